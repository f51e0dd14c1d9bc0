"""Random grammars and scripts against naive oracles."""

from contextlib import suppress
from random import Random

from hedgerow.evolution.mappings.differences import Comparer, unfinishable
from hedgerow.evolution.mappings.editing import Editor
from hedgerow.evolution.mappings.inferring import infer
from hedgerow.evolution.mappings.merging import merged, reduced
from hedgerow.evolution.mappings.named import run_line
from hedgerow.evolution.mappings.operations import Mistake, parse_operation
from hedgerow.evolution.mappings.script import Script
from hedgerow.evolution.mappings.substitution import relaxing_script
from hedgerow.repair.costs import Costs
from hedgerow.schema.rtg.syntax import read_rules, rules_text
from hedgerow.text.buffer import Buffer
from hedgerow.text.work import Budget
from tests.evolution.grammars import adapted, mapping_of, migrated, rules
from tests.oracles import mappings as oracle
from tests.oracles.inclusion import as_rtg, as_xml, from_xml, random_grammar, trees, unwrappings


def some_rules(random, labels="aabc"):
    while unfinishable(found := rules(as_rtg(random_grammar(random, labels)))):
        pass
    return found


def some_script(random, source, length):
    script = Script(source)
    while len(script.steps) < length:
        trial = Script(script.rules)
        with suppress(Mistake):
            trial.run(oracle.random_operation(random, script.rules))
            if trial.rules.starts and not unfinishable(trial.rules):
                script.rules, script.steps = trial.rules, script.steps + trial.steps
    return script


def language(found, most=5, **options):
    return trees(oracle.as_plain(found), most, starts=found.starts, **options)


def documents(random, found, count, most=6):
    everything = sorted(language(found, most))
    return random.sample(everything, min(count, len(everything)))


def test_scripts_print_invert_and_keep_the_language_for_free():
    random = Random(1)
    for _ in range(100):
        source = some_rules(random)
        script, again = some_script(random, source, 6), Script(source)
        assert read_rules(Buffer(rules_text(script.rules)))[0].same_trees(script.rules)
        for step in script.steps:
            before = again.rules.copy()
            assert parse_operation(str(step.operation)) == step.operation
            again.run(parse_operation(str(step.operation)))
            assert step.cost() or language(before, 4) == language(again.rules, 4)
        assert again.rules.same_trees(script.rules)
        for step in reversed(script.steps):
            again.run(parse_operation(str(step.operation.inverse())))
        assert again.rules.same_trees(source)


def test_migrated_documents_are_valid_both_ways(project):
    random = Random(0)
    for _ in range(25):
        source = some_rules(random)
        script = some_script(random, source, 4)
        mapping = mapping_of(project, f"#- g.rtg\n{rules_text(source)}", *(str(s.operation) for s in script.steps))
        for old, new, reverse in ((source, script.rules, False), (script.rules, source, True)):
            for tree in documents(random, old, 2, 5):
                assert oracle.is_valid(
                    oracle.as_plain(new), new.starts, from_xml(adapted(mapping, as_xml(tree), reverse))
                )


def test_composition_is_one_after_the_other(project):
    random = Random(2)
    for _ in range(12):
        source = some_rules(random)
        first = some_script(random, source, 3)
        second = some_script(random, first.rules, 3)
        project.write(f"#- g.rtg\n{rules_text(source)}#- h.rtg\n{rules_text(first.rules)}")
        for name, start, script in (("1", "g", first), ("2", "h", second)):
            project.write(
                f"#- {name}.xmap\nxmap 1\nfrom {start}.rtg\n" + "\n".join(str(s.operation) for s in script.steps)
            )
        assert project.run("mapping", "compose", "1.xmap", "2.xmap", "-o", "3.xmap").exit_code == 0
        assert read_rules(Buffer(project.run("mapping", "apply", "3.xmap").stdout))[0].same_trees(second.rules)


def test_a_correction_costs_what_a_search_finds(project):
    random, checked = Random(3), 0
    while checked < 12:
        source = some_rules(random, None)
        script = some_script(random, source, 1)
        operation, plain = script.steps[0].operation, oracle.as_plain(script.rules)
        if operation.verb not in ("ins_opr", "del_opr", "rel_opr"):
            continue
        mapping = mapping_of(project, f"#- g.rtg\n{rules_text(source)}", str(operation))
        for tree in sorted(language(source, 4) - language(script.rules, 4))[:2]:
            result = from_xml(migrated(mapping, as_xml(tree), costs=Costs().basic()).buffers[-1].text)
            least = oracle.distance(tree, lambda t, plain=plain: oracle.is_valid(plain, ["A"], t), "abcd", 2)
            assert oracle.distance(tree, result.__eq__, "abcd", 2) == least
            checked += 1


def test_renames_moves_and_wraps_come_back_to_the_same_text(project):
    random = Random(4)
    for _ in range(30):
        names = random.sample("bcde", 4)
        source = rules(f"A -> a[{' '.join(n.upper() + random.choice(['', '?', '*', '+']) for n in names)} A?]")
        editor, lines = Editor(source), []
        for _ in range(12):
            x, y = random.sample([*names, "n", "w"], 2)
            line = random.choice([f"rename {x} to n", f"move {x} in a after {y}", f"wrap {x}..{y} in a as w?"])
            with suppress(Mistake):
                run_line(trial := Editor(editor.rules), line)
                # Two elements that get one name cannot be told apart again.
                if line.startswith("move") or all(each[:4] != line[:4] for each in lines):
                    editor, lines = trial, [*lines, line]
        mapping = mapping_of(project, f"#- g.rtg\n{rules_text(source)}", *lines)
        for tree in documents(random, source, 2):
            text = "<a>" + "".join(f"\n  <!-- {n} -->\n  {as_xml(each)}" for n, each in enumerate(tree[1])) + "\n</a>"
            assert adapted(mapping, adapted(mapping, text), reverse=True) == text


def test_a_merge_is_the_least_local_language():
    random = Random(5)
    for _ in range(25):
        sources = [some_rules(random), some_rules(random)]
        result = merged(sources, Budget(10**6))
        # Every word of children that a source's usable rule has, whatever the size of its trees.
        words = {
            (rule.element, tuple(name for name, _ in tree[1]))
            for source in map(reduced, sources)
            for rule in source.rules.values()
            for tree in trees(
                {"": ("", oracle.as_plain(source)[next(n for n, r in source.rules.items() if r is rule)][1])}
                | {name: (each.element, (",",)) for name, each in source.rules.items()},
                4,
            )
        }
        anything = {name: (name, ("*", ("|", *"abc"))) for name in "abc"}
        assert language(result, 4) == {tree for tree in trees(anything, 4) if oracle.families(tree) <= words}


def test_the_relaxing_script_gives_all_unwrappings():
    random = Random(6)
    for _ in range(40):
        source = reduced(some_rules(random))
        relaxed = language(relaxing_script(source).rules, 4)
        assert relaxed == language(source, 4, unwrapping=True)
        assert all(each in relaxed for tree in language(source, 4) for each in unwrappings(tree))


def test_inference_ends_where_types_compete():
    old = rules("A -> a[C?]")
    new = rules("A -> a[A*, C, B, D]; B -> a[D|C]; C -> b[B, B, B]; D -> b[]")
    assert 0 < len(infer(old, new, "new", Budget(10**6))) < 100


def test_an_inferred_mapping_reaches_its_target():
    random = Random(7)
    for _ in range(80):
        old, new = (reduced(some_rules(random, None)) for _ in range(2))
        old.is_dtd = new.is_dtd = True
        editor = Editor(old)
        for line in infer(old, new, "new", Budget(10**6)):
            if line.startswith("widen"):
                editor.widen(new, Budget(10**6))
            else:
                run_line(editor, line.partition("# ")[0].strip())
        assert not Comparer(editor.rules, new, Budget(10**6)).differences()
        assert language(editor.rules, 4) == language(new, 4)
