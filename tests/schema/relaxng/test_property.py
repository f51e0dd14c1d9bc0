"""Random schemas and documents, judged by section 6 of the specification, written out as a search.

libxml2 is no judge here: it is known to err on interleave and on attributes in choices.
A pattern is a tuple of its kind and its parts. An element of a document is (name, attributes, children).
"""

import random
from functools import cache
from itertools import product

import pytest

import hedgerow

NAMES = "abc"
TEXTS = ("1", "x", "x 1", " ", "")
OPERATORS = {"group": ", ", "choice": " | ", "interleave": " & "}
REPEATS = {"optional": "?", "zeroOrMore": "*", "oneOrMore": "+"}
EMPTY, TEXT = ("empty",), ("text",)


def random_value(rng):
    one, word = ("data",), ("value", rng.choice("1x"))
    return rng.choice([one, word, ("choice", one, word), ("list", ("oneOrMore", ("choice", one, word)))])


def random_element(rng, depth):
    content = random_pattern(rng, depth) if depth > 0 else rng.choice([EMPTY, TEXT, random_value(rng)])
    return ("element", rng.choice([*NAMES, "a", "ab"]), content)


def random_pattern(rng, depth):
    roll = rng.random()
    if depth and roll < 0.6:
        return (rng.choice([*OPERATORS]), random_pattern(rng, depth - 1), random_pattern(rng, depth - 1))
    if depth and roll < 0.8:
        return (rng.choice([*REPEATS]), random_pattern(rng, depth - 1))
    if rng.random() < 0.55:
        return random_element(rng, depth - rng.randrange(2))
    attribute = ("attribute", rng.choice("pq"), rng.choice([TEXT, ("optional", ("data",)), random_value(rng)]))
    return rng.choice([attribute] * 5 + [TEXT, TEXT, EMPTY, ("notAllowed",), random_value(rng)])


def compact(pattern):
    kind, *parts = pattern
    if kind in ("element", "attribute"):
        return f"{kind} {'|'.join(parts[0])} {{ {compact(parts[1])} }}"
    if kind in OPERATORS or kind in REPEATS:
        return f"({OPERATORS.get(kind, '').join(map(compact, parts))}){REPEATS.get(kind, '')}"
    if kind == "list":
        return f"list {{ {compact(parts[0])} }}"
    return f"'{parts[0]}'" if parts else {"data": "xsd:int"}.get(kind, kind)


def xml(pattern):
    kind, *parts = pattern
    if kind in ("element", "attribute"):
        return f"<{kind}><choice>{''.join(f'<name>{n}</name>' for n in parts[0])}</choice>{xml(parts[1])}</{kind}>"
    if kind == "data":
        return "<data type='int' datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'/>"
    return f"<{kind}>{parts[0] if kind == 'value' else ''.join(map(xml, parts))}</{kind}>"


def sample(rng, pattern):
    """Attributes and children that nearly fit: now and then a part is lost, doubled or changed."""
    kind, *parts = pattern
    if rng.random() < 0.03:
        return [], []
    if kind == "element":
        attributes, children = sample(rng, parts[1])
        return [], [(rng.choice(parts[0]), frozenset(dict(attributes).items()), joined(children))]
    if kind == "attribute":
        return [(parts[0], "".join(sample(rng, parts[1])[1]))], []
    if kind in ("value", "data", "text", "list"):
        return [], [rng.choice(TEXTS) if kind == "text" or rng.random() < 0.2 else (*parts, "1")[kind == "list"]]
    parts = [rng.choice(parts)] if kind == "choice" else parts * rng.randrange(3) if kind in REPEATS else parts
    samples = [sample(rng, part) for part in parts]
    children = [child for _, each in samples for child in each]
    if rng.random() < (0.8 if kind == "interleave" else 0.1):
        rng.shuffle(children)
    return [attribute for each, _ in samples for attribute in each], children


def joined(children):
    result = []
    for child in filter(None, children):
        if isinstance(child, str) and result and isinstance(result[-1], str):
            result[-1] += child
        else:
            result.append(child)
    return tuple(result)


def written(node):
    if isinstance(node, str):
        return node
    name, attributes, children = node
    return f"<{name}{''.join(f' {n}={v!r}' for n, v in sorted(attributes))}>{''.join(map(written, children))}</{name}>"


def shares(items):
    for sides in product((0, 1), repeat=len(items)):
        yield [tuple(item for item, at in zip(items, sides, strict=True) if at == side) for side in (0, 1)]


def matches_weakly(pattern, attributes, children):
    if any(isinstance(child, tuple) for child in children):
        return matches(pattern, attributes, tuple(c for c in children if isinstance(c, tuple) or c.strip()))
    text = "".join(children)
    return matches(pattern, attributes, (text,)) or (not text.strip() and matches(pattern, attributes, ()))


@cache
def matches(pattern, attributes, children):
    kind, *parts = pattern
    if kind == "choice":
        return any(matches(part, attributes, children) for part in parts)
    if kind in ("optional", "zeroOrMore"):
        inner = parts[0] if kind == "optional" else ("oneOrMore", parts[0])
        return matches(("choice", inner, EMPTY), attributes, children)
    if kind in ("group", "interleave", "oneOrMore"):
        first, second = parts if kind != "oneOrMore" else (parts[0], pattern)
        cuts = [(children[:at], children[at:]) for at in range(len(children) + 1)]
        return (kind == "oneOrMore" and matches(first, attributes, children)) or any(
            (kind != "oneOrMore" or mine or left) and matches(first, mine, left) and matches(second, yours, right)
            for mine, yours in shares(attributes)
            for left, right in (shares(children) if kind == "interleave" else cuts)
        )
    if kind == "attribute":
        fits = len(attributes) == 1 and not children and attributes[0][0] == parts[0]
        return fits and matches_weakly(parts[1], (), attributes[0][1:])
    if attributes or kind in ("empty", "notAllowed"):
        return kind == "empty" and not attributes and not children
    if kind == "text":
        return all(isinstance(child, str) for child in children)
    if len(children) != 1 or isinstance(child := children[0], tuple) != (kind == "element"):
        return False
    if kind == "element":
        return child[0] in parts[0] and matches_weakly(parts[1], tuple(sorted(child[1])), child[2])
    if kind == "list":
        return matches(parts[0], (), tuple(child.split()))
    return child.strip() == parts[0] if kind == "value" else child.strip().isdigit()


@pytest.mark.parametrize("seed", range(3))
def test_verdicts_agree_with_the_specification(tmp_path, seed):
    rng = random.Random(seed)
    counts = {True: 0, False: 0}
    for _ in range(40):
        pattern = random_element(rng, 3)
        schemas = [tmp_path / "s.rnc", tmp_path / "s.rng"]
        schemas[0].write_text(compact(pattern))
        schemas[1].write_text(f"<group xmlns='http://relaxng.org/ns/structure/1.0'>{xml(pattern)}</group>")
        refused = [bool(hedgerow.check(schema)) for schema in schemas]
        assert refused[0] == refused[1], compact(pattern)
        roots = [] if refused[0] else [root for _ in range(12) for root in sample(rng, pattern)[1]]
        for root in dict.fromkeys(root for root in roots if len(written(root)) < 120):
            (tmp_path / "doc.xml").write_text(written(root))
            expected = matches(pattern, (), (root,))
            found = hedgerow.check(tmp_path / "doc.xml", schemas=[rng.choice(schemas)])
            assert (not found) == expected, (compact(pattern), written(root), found)
            counts[expected] += 1
    assert min(counts.values()) > 20
