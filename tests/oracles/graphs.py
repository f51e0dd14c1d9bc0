"""Graphs by brute force. A document is read by lxml, an axis is a set of pairs, and a query tries every assignment."""

from itertools import product

from lxml import etree

from hedgerow.constraints.graph_statements import Atom
from hedgerow.expressions import tree

NAMES = "abc"
AXES = [each.value for each in tree.Axis if each.value not in ("=>", "attribute")]
LINK = "link refs: //@r to //@id\n"


def random_document(chance, most=8):
    """Its references are cyclic, several to a value, dangling, and to IDs that repeat."""
    elements = [etree.Element(chance.choice(NAMES))]
    for _ in range(chance.randrange(most)):
        elements.append(etree.SubElement(chance.choice(elements), chance.choice(NAMES)))
    for element in elements:
        if chance.random() < 0.8:
            element.set("id", f"n{chance.randrange(6)}")
        if chance.random() < 0.6:
            element.set("r", " ".join(f"n{chance.randrange(7)}" for _ in range(chance.randint(1, 2))))
        element.text = chance.choice([None, "1", "2"])
    return etree.tostring(elements[0]).decode()


def random_path(chance, depth=2, axes=AXES, graphic=True):
    """A relative one. Without `graphic`, it is XPath 1.0."""

    def step():
        kind, name = chance.random(), chance.choice([*NAMES, "*", "*"])
        if graphic and kind < 0.2 and depth:
            inner = "|".join(random_path(chance, depth - 1, axes) for _ in range(chance.randint(1, 2)))
            return f"({inner}){chance.choice(['*', '+', '?', ''])}"
        if graphic and kind < 0.4:
            return f"@r=>{name}"
        text = chance.choice(["@id", "@*"]) if kind > 0.93 else f"{chance.choice([*axes, 'child', 'child'])}::{name}"
        return f"{text}[{condition()}]" if depth and len(axes) > 1 and chance.random() < 0.3 else text

    def condition():
        first, second = (random_path(chance, depth - 1, axes, graphic) for _ in range(2))
        values = [] if graphic else ["2", "last()", f"{first} = '1'", f"count({first}) > 1", "@id = 'n1'", "text()"]
        return chance.choice([first, f"not({first})", f"({first} or {second})", f"({first} and {second})", *values])

    return "/".join(step() for _ in range(chance.randint(1, 2)))


class Pairs:
    """Nodes are numbered in document order, the root first, and attributes right after their elements."""

    def __init__(self, text):
        self.root = etree.fromstring(text)
        self.kinds, self.number, self.edges = [("document-node", "")], {}, set()
        values = {}
        for element in self.root.iter():
            own = self.number[element] = len(self.kinds)
            self.kinds.append(("element", element.tag))
            self.edges.add((self.number.get(element.getparent(), 0), element.tag, own))
            for name, value in element.items():
                values[len(self.kinds)] = own, name, value
                self.number[element, name] = len(self.kinds)
                self.edges.add((own, f"@{name}", len(self.kinds)))
                self.kinds.append(("attribute", name))
        ids = {value: own for own, name, value in reversed(values.values()) if name == "id"}
        for node, (_, name, value) in values.items():
            ends = [ids[token] for token in value.split() if name == "r" and token in ids]
            self.edges |= {(node, f"=>{self.kinds[end][1]}", end) for end in ends}
        self.nodes = range(len(self.kinds))
        self.axes = self._axes()

    def _axes(self):
        child, attribute, reference = ({(a, b) for a, x, b in self.edges if f(x)} for f in _LETTER_KINDS)
        same = {(n, n) for n in self.nodes}
        below, above = closure(child), closure(inverse(child | attribute))
        elements = [n for n in self.nodes if self.kinds[n][0] == "element"]
        later = {(a, b) for a, b in compose(inverse(child), child) if a < b}
        return {
            "child": child,
            "attribute": attribute,
            "=>": reference,
            "self": same,
            "descendant": below,
            "descendant-or-self": below | same,
            "parent": inverse(child | attribute),
            "ancestor": above,
            "ancestor-or-self": above | same,
            "following-sibling": later,
            "preceding-sibling": inverse(later),
            "following": {(a, b) for a in self.nodes for b in elements if a < b and (b, a) not in above},
            "preceding": {(a, b) for a in self.nodes for b in elements if b < a and (a, b) not in above},
            "idref": compose(attribute, reference),
            "ridref": inverse(compose(attribute, reference)),
        }

    def relation(self, path):
        match path:
            case tree.Root():
                return {(n, 0) for n in self.nodes}
            case tree.ContextItem():
                return self.axes["self"]
            case tree.Step(axis, test, predicates):
                fits = {
                    n
                    for n, (kind, name) in enumerate(self.kinds)
                    if test.kind in (None, kind) and test.local in (None, name)
                }
                fits = fits.intersection(*map(self.holding, predicates))
                return {(a, b) for a, b in self.axes[axis] if b in fits}
            case tree.Path(steps):
                pairs = self.axes["self"]
                for step in steps:
                    pairs = compose(pairs, self.relation(step))
                return pairs
            case tree.SetOperation(_, operands):
                return set().union(*map(self.relation, operands))
            case tree.Repeat(body, occurs):
                once = self.relation(body)
                return (once if occurs == "?" else closure(once)) | (set() if occurs == "+" else self.axes["self"])
        raise AssertionError(path)

    def holding(self, condition):
        if isinstance(condition, tree.Logical):
            return (set.union if condition.operator == "or" else set.intersection)(
                *map(self.holding, condition.operands)
            )
        if isinstance(condition, tree.Call):
            return set(self.nodes) - self.holding(condition.arguments[0])
        return {a for a, _ in self.relation(condition)}

    def select(self, path, start=0):
        return {b for a, b in self.relation(path) if a == start}

    def xpath(self, text):
        found = self.root.getroottree().xpath(text)
        return {self.number[(n.getparent(), n.attrname) if isinstance(n, str) else n] for n in found}

    def rows(self, query, variables):
        relations = {}

        def is_true(body, chosen):
            if not isinstance(body, Atom):
                return (all if body.operator == "and" else any)(is_true(part, chosen) for part in body.parts)
            first, *rest = tree.steps_of(body.path)
            is_bound = isinstance(first, tree.Variable)
            if id(body) not in relations:
                relations[id(body)] = self.relation(tree.Path(tuple(rest)) if is_bound else body.path)
            return (chosen[first.name] if is_bound else 0, chosen[body.variable]) in relations[id(body)]

        choices = (dict(zip(variables, nodes, strict=True)) for nodes in product(self.nodes, repeat=len(variables)))
        return sorted({tuple(each[name] for name in query.outputs) for each in choices if is_true(query.body, each)})


_LETTER_KINDS = (lambda x: x[0] not in "@=", lambda x: x[0] == "@", lambda x: x[0] == "=")


def inverse(pairs):
    return {(b, a) for a, b in pairs}


def compose(first, second):
    after = {}
    for a, b in second:
        after.setdefault(a, []).append(b)
    return {(a, c) for a, b in first for c in after.get(b, ())}


def closure(pairs):
    while not (longer := compose(pairs, pairs)) <= pairs:
        pairs = pairs | longer
    return pairs


def recoloured(size, roots, edges, both_ways):
    """The coarsest bisimulation, as a set of classes."""
    colours = [node in roots for node in range(size)]
    while True:
        keys = [
            (
                colours[node],
                frozenset((x, colours[a]) for a, x, b in edges if b == node),
                frozenset((x, colours[b]) for a, x, b in edges if a == node and both_ways),
            )
            for node in range(size)
        ]
        if len(set(keys)) == len(set(colours)):
            return classes_of(colours)
        colours = [keys.index(key) for key in keys]


def classes_of(colours):
    return {frozenset(node for node, own in enumerate(colours) if own == colour) for colour in set(colours)}
