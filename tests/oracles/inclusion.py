"""Brute force on small grammars. A tree is (name, children); an expression is (operator, parts…) or a rule's name."""

import re
from functools import cache
from itertools import product

EMPTY = (",",)


def random_expression(random, names, depth=2, operators=",,||*?+"):
    if not depth or random.random() < 0.3:
        return random.choice([*names, *names, EMPTY])
    operator = random.choice(operators)
    count = random.choice((2, 2, 3)) if operator in ",|" else 2 if operator == "&" else 1
    return (operator, *(random_expression(random, names, depth - 1, operators) for _ in range(count)))


def random_grammar(random, labels="aabc", operators=",,||*?+"):
    """Rules by name; the first is the start. Some share an element name, unless `labels` is None."""
    names = "ABCD"[: random.randint(2, 4)]
    return {
        name: (
            name.lower() if labels is None or name == "A" else random.choice(labels),
            EMPTY if name == names[-1] else random_expression(random, names[random.random() < 0.6 :], 2, operators),
        )
        for name in names
    }


def as_rtg(grammar):
    def text(part):
        if isinstance(part, str) or part == EMPTY:
            return part if isinstance(part, str) else "()"
        return f"({part[0].join(map(text, part[1:]))})" + part[0] * (part[0] in "*?+")

    return "".join(f"{name} -> {label}[{text(content)}]\n" for name, (label, content) in grammar.items())


@cache
def size(forest):
    return sum(1 + size(children) for _, children in forest)


def trees(grammar, most, unwrapping=False, starts=None):
    """All with at most so many nodes; with `unwrapping`, of the relaxed language."""
    forests = {name: set() for name in grammar}

    def joined(firsts, seconds):
        by_size = [[each for each in seconds if sum(map(size, each)) < room] for room in range(most + 1)]
        return {a + b for a in firsts for b in by_size[most - sum(map(size, a))]}

    def words(part):
        """Words of pieces. A piece is the forest that one child stands for, so that shuffling keeps it whole."""
        if isinstance(part, str):
            whole = {(((grammar[part][0], each),),) for each in forests[part] if size(each) + 1 < most}
            return whole | {(each,) if each else () for each in forests[part] if unwrapping}
        operator, *parts = part
        found = [words(each) for each in parts]
        if operator in "|?":
            return set().union(*found, [()] * (operator == "?"))
        if operator == "&":
            return {w for a, b in product(*found) if sum(map(size, a + b)) < most for w in _shuffles(a, b)}
        result = found[0] if operator == "+" else {()}
        for each in found if operator == "," else ():
            result = joined(result, each)
        while operator != "," and (more := joined(result, found[0]) - result):
            result = result | more
        return result

    while (grown := {name: {sum(w, ()) for w in words(rule[1])} for name, rule in grammar.items()}) != forests:
        forests = grown
    return {(grammar[name][0], each) for name in starts or list(grammar)[:1] for each in forests[name]}


def _shuffles(first, second):
    if not (first and second):
        return [first + second]
    return [first[:1] + w for w in _shuffles(first[1:], second)] + [
        second[:1] + w for w in _shuffles(first, second[1:])
    ]


def unwrappings(tree):
    """The tree with every subset of its inner nodes removed."""

    def forests(children):
        options = [[form for rest in forests(inner) for form in (((name, rest),), rest)] for name, inner in children]
        return {sum(each, ()) for each in product(*options)}

    return {(tree[0], each) for each in forests(tree[1])}


def as_xml(tree):
    return f"<{tree[0]}>{''.join(map(as_xml, tree[1]))}</{tree[0]}>" if tree[1] else f"<{tree[0]}/>"


def from_xml(text):
    from lxml import etree

    def tree(element):
        return element.tag, tuple(map(tree, element.iterchildren("*")))

    return tree(etree.fromstring(text.encode()))


def term(text):
    """A tree from `a(b,c(d))`."""
    path = [[]]
    for name, mark in re.findall(r"(\w*)([(),]|$)", text):
        if name:
            path[-1].append((name, ()))
        if mark == "(":
            path.append([])
        elif mark == ")":
            children = tuple(path.pop())
            path[-1][-1] = path[-1][-1][0], children
    return path[0][0]
