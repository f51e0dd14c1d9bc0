"""Put the analysis and the oracle side by side on one seeded schema."""

from collections import Counter
from random import Random

from lxml import etree

from hedgerow.independence.analysis import Verdict
from tests.independence.asking import study_of
from tests.oracles import independence as oracle

UPDATES, VIEWS, RULES = 8, 8, 2


def compare(seed, folder, report=lambda *_: None):
    """Fails on a wrong verdict. Counts pairs by verdict, and by whether the oracle saw harm."""
    random = Random(seed)
    language = ["dtd", "rng", "dtd", None][seed % 4]
    while len(documents := (grammar := oracle.Grammar(random, language)).documents()) < 30:
        pass

    def drawn(make, count, is_alive):
        """Most random paths select nothing, and those are too easy: one in ten may stay."""
        found = []
        while len(found) < count:
            each = make(random)
            found += [each] * (any(is_alive(each, root) for root in documents[::3]) or random.random() < 0.02)
        return found

    updates = drawn(oracle.update, UPDATES, lambda each, root: root.xpath(each.path))
    targets = drawn(oracle.view, VIEWS, lambda each, root: each.result(root))
    targets += drawn(oracle.rule, RULES, lambda each, root: root.xpath(f"{each.target}/{each.first}"))
    lines = [f'schema "s.{language}" root r'] if language else []
    lines += [each.statement.format(f"s{number}") for number, each in enumerate([*updates, *targets])]
    (folder / f"s.{language}").write_text(grammar.text)
    (folder / "s.xrules").write_text("\n".join(lines))
    study = study_of(folder / "s.xrules")
    counts = Counter()
    before = [[target.result(root) for root in documents] for target in targets]
    for update, ours in zip(updates, study.updates, strict=True):
        changed = [(at, after) for at, root in enumerate(documents) for after in update.results(root, grammar)]
        for target, results, our_target in zip(targets, before, study.targets, strict=True):
            impact = study.analysis.decide(ours, our_target)
            harmed = (at for at, after in changed if oracle.harms(target, results[at], target.result(after)))
            shown = next((etree.tostring(documents[at]).decode() for at in harmed), None)
            case = f"seed {seed}\n{grammar.text}\n{update.statement}\n{target.statement}\n{shown}\n{impact.reason}"
            assert not (shown and impact.verdict is Verdict.INDEPENDENT), case
            # In a rules file a bare name matches in any namespace. In lxml it does not, so it cannot judge those.
            if impact.verdict is Verdict.CONFLICT and "xmlns" not in impact.witness.before:
                _check_witness(impact.witness, grammar, update, target, f"{case}\n{impact.witness}")
            counts[impact.verdict, shown is not None] += 1
            report(impact, case)
    return counts


def _check_witness(witness, grammar, update, target, case):
    before, after = etree.XML(witness.before), etree.XML(witness.after)
    assert grammar.is_valid(before), case
    if update.kind == "class":
        assert grammar.is_valid(after), case
        assert _differ_only_inside(before, after, before.xpath(update.path)), case
    else:
        assert etree.tostring(update.applied(before), method="c14n") == etree.tostring(after, method="c14n"), case
    assert oracle.harms(target, target.result(before), target.result(after)), case


def _differ_only_inside(old, new, selected):
    if (old.tag, old.tail) != (new.tag, new.tail):
        return False
    is_same = (old.text, dict(old.attrib), len(old)) == (new.text, dict(new.attrib), len(new))
    return old in selected or (
        is_same and all(_differ_only_inside(a, b, selected) for a, b in zip(old, new, strict=True))
    )
