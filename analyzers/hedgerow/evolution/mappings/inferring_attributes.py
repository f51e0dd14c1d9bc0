"""The lines of a drafted mapping that concern attributes and values."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.evolution.mappings.differences import Comparer
from hedgerow.evolution.mappings.likeness import alike, best_pairs
from hedgerow.evolution.names import short
from hedgerow.evolution.values import accepts, covers, trials
from hedgerow.schema.datatypes import ANY_TEXT, Datatype
from hedgerow.schema.rtg.expressions import TEXT
from hedgerow.schema.rtg.rules import ANY, Attribute, Rules
from hedgerow.schema.rtg.syntax import in_quotes
from hedgerow.syntax.namespaces import is_declaration
from hedgerow.text.wording import listing, printable, quoted


def attribute_lines(
    comparer: Comparer, where: str, rule: str, other: str, spells_out: bool
) -> Iterator[tuple[str, str]]:
    """Each line with its guess. The caller runs one before it asks for the next."""
    theirs = comparer.target[other].attributes

    def own() -> dict[str, Attribute]:
        return dict(comparer.own[rule].attributes)

    def spelt(name: str) -> str:
        return comparer.own.spell(name, "")

    def score(old: str, new: str) -> float:
        first, second = own()[old], theirs[new]
        same_type = covers(first.datatype, second.datatype) and first.is_required == second.is_required
        is_alone = len(gone) == len(added) == 1 and (first.is_required or first.datatype is not ANY_TEXT)
        return 0 if is_declaration(old) or is_declaration(new) else alike(old, new) + same_type * (0.1 + 0.7 * is_alone)

    def scope(name: str) -> str:
        """All elements at once, if the target has no such attribute anywhere."""
        is_wanted = any(name in each.attributes for each in comparer.target.rules.values())
        return where if is_wanted or sum(name in each.attributes for each in comparer.own.rules.values()) < 2 else ANY

    gone = [name for name in own() if name not in theirs and ANY not in theirs]
    added = [name for name in theirs if name not in own() and name != ANY]
    for old, new in best_pairs(gone, added, score, 0.8):
        yield f"rename attribute {where}/@{spelt(old)} to {spelt(new)}", "similar name or type"
    for name in gone:
        if name in own():
            yield f"delete attribute {scope(name)}/@{spelt(name)}", "no place found; DROPS DATA"
    for name, wanted in theirs.items():
        mine, how = own().get(name), "required" if wanted.is_required else "optional"
        if name != ANY and (wanted.is_required or spells_out) and (not mine or mine.is_required != wanted.is_required):
            value = None if not wanted.is_required or (mine and mine.default) else _stand_in(wanted.datatype)
            default = "" if value is None else f" default {in_quotes(value)}"
            is_sure = not wanted.is_required or len(wanted.datatype.choices) == 1 or (mine and mine.default)
            line = f"{'make' if mine else 'add'} attribute {where}/@{spelt(name)} {how}{default}"
            yield line, "" if is_sure else "choose the default"
        if mine and (change := _new_value(name, mine, wanted, rule in comparer.own.starts)):
            yield f"replace {in_quotes(change[0])} with {in_quotes(change[1])} in {where}/@{spelt(name)}", change[2]


def _stand_in(datatype: Datatype) -> str | None:
    """An ID must differ each time, so it gets no default."""
    return None if datatype.link else datatype.example() or None


def _new_value(name: str, old: Attribute, new: Attribute, is_root: bool) -> tuple[str, str, str] | None:
    before, after = (each.default or next(reversed(each.datatype.choices), None) for each in (old, new))
    if before is None or after is None or before == after:
        return None
    if len(old.datatype.choices) == 1 == len(new.datatype.choices):
        return before, after, ""
    if is_root and "version" in short(name).lower():
        return before, after, "it names the schema's version"
    lost = [each for each in old.datatype.choices if not accepts(new.datatype, each)]
    gained = [each for each in new.datatype.choices if not accepts(old.datatype, each)]
    return next(((a, b, "similar value") for a, b in best_pairs(lost, gained, alike, 0.6)), None)


def value_notes(comparer: Comparer, source: Rules) -> Iterator[str]:
    """Comments on the values that the target rejects. No line can say what should become of them."""
    found: dict[str, list[str]] = {}
    for rule, other in comparer.pairs():
        mine, theirs = comparer.own[rule], comparer.target[other]
        if rule not in source.rules:
            continue
        # What the mapping itself has added has no type yet.
        shared = (n for n in source[rule].attributes if n in mine.attributes and n in theirs.attributes and n != ANY)
        types = [(f"/@{short(n)}", mine.attributes[n].datatype, theirs.attributes[n].datatype) for n in shared]
        types += [("", mine.value or ANY_TEXT, theirs.value)] if theirs.value and mine.content == TEXT else []
        for suffix, old, new in types:
            text = trials(old, [new]).texts.get(frozenset())
            if text is not None and not accepts(new, text.strip()):
                found.setdefault(text, []).append(short(mine.element) + suffix)
    for text, places in found.items():
        yield printable(f"# Values such as {quoted(text)} will be corrected in {listing(places, 'and', most=3)}.")
