"""The definitions of the rules, by brute force: every assignment of nodes to steps, and every pair of rows.

It shares no code with the checker. A path is a tuple of (is_deep, name); a column is (path, by_node).
"""

from dataclasses import dataclass, field
from itertools import permutations, product


@dataclass(eq=False)
class Node:
    """An element, or under the name `@x` or `text()` an attribute or an element's own text."""

    name: str
    text: str = ""
    children: list = field(default_factory=list)
    parent: "Node" = None
    start: int = 0

    def add(self, child):
        child.parent = self
        self.children.append(child)
        return child

    @property
    def is_element(self):
        return self.name[0] != "@" and self.name != "text()"

    def descendants(self):
        return [node for child in self.children for node in (child, *child.descendants())]

    def ancestry(self):
        return [*self.parent.ancestry(), self] if self.parent else [self]


def element(name, text="", children=()):
    node = Node(name)
    for child in [*children, *([Node("text()", text)] if text else [])]:
        node.add(child)
    return node


def document(root):
    top = Node("/")
    top.add(root)
    return top


def from_lxml(source):
    attributes = [Node(f"@{name}", value) for name, value in source.attrib.items()]
    return element(source.tag, (source.text or "").strip(), attributes + [from_lxml(each) for each in source])


def serialise(node, start=0):
    """Also notes where each element starts; its attributes and text get the same offset."""
    node.start = start
    if node.name == "/":
        return serialise(node.children[0])
    text = f"<{node.name}" + "".join(f' {c.name[1:]}="{c.text}"' for c in node.children if c.name[0] == "@") + ">"
    text += "".join(each.text for each in node.children if each.name == "text()")
    for child in node.children:
        child.start = start
        if child.is_element:
            text += serialise(child, start + len(text))
    return f"{text}</{node.name}>\n"


def path(text):
    pieces = text.removeprefix(".").replace("//", "/!").split("/")
    return tuple((piece[0] == "!", piece.lstrip("!")) for piece in pieces if piece)


def column(text):
    return path(text.removesuffix(" [node]")), text.endswith(" [node]")


def step(node, deep, name):
    candidates = node.descendants() if deep else node.children
    return [each for each in candidates if each.name == name or (name == "*" and each.is_element)]


def select(node, steps):
    nodes = [node]
    for each in steps:
        nodes = list(dict.fromkeys(found for start in nodes for found in step(start, *each)))
    return nodes


def string(node):
    """None if the node has a structure."""
    if not node.is_element:
        return node.text
    return "".join(c.text for c in node.children) if all(c.name == "text()" for c in node.children) else None


def same_value(first, second):
    if string(first) is not None or string(second) is not None:
        return string(first) == string(second)
    if sorted(each.name for each in first.children) != sorted(each.name for each in second.children):
        return False
    for name in {each.name for each in first.children}:
        ours, theirs = ([c for c in node.children if c.name == name] for node in (first, second))
        if not any(all(map(same_value, ours, order)) for order in permutations(theirs)):
            return False
    return True


def matches(context, paths):
    vertices = list(dict.fromkeys(each[:length] for each in paths for length in range(1, len(each) + 1)))

    def reachable(chosen, vertex):
        return step(chosen[vertex[:-1]], *vertex[-1]) if chosen[vertex[:-1]] else []

    def is_close(chosen):
        nodes = {above for node in chosen.values() if node for above in node.ancestry()}
        return len({tuple(each.name for each in node.ancestry()) for node in nodes}) == len(nodes)

    found = [{(): context}]
    for vertex in vertices:
        found = [chosen | {vertex: node} for chosen in found for node in (*reachable(chosen, vertex), None)]
        found = [chosen for chosen in found if is_close(chosen)]
    return [
        chosen
        for chosen in found
        if not any(is_close(chosen | {v: node}) for v in vertices if not chosen[v] for node in reachable(chosen, v))
    ]


def rows(context, paths):
    return [chosen for chosen in matches(context, paths) if any(chosen[each] for each in paths)]


def equal(first, second, column):
    ours, theirs = first[column[0]], second[column[0]]
    return bool(ours and theirs) and (ours is theirs if column[1] else same_value(ours, theirs))


def slot(row, steps):
    return None if row[steps] else next(row[steps[:n]] for n in range(len(steps), -1, -1) if row[steps[:n]])


def fd_holds(top, context, left, right, strong=False):
    def sure(a, b, each):
        return equal(a, b, each) or (slot(a, each[0]) is not None and slot(a, each[0]) is slot(b, each[0]))

    def may(a, b, each):
        return sure(a, b, each) or (not each[1] and not (a[each[0]] and b[each[0]]))

    if not strong:
        return not fd_groups(top, context, left, right)
    return not any(
        all(may(a, b, each) for each in left) and not sure(a, b, right)
        for node in select(top, context)
        for a, b in product(rows(node, [each for each, _ in (*left, right)]), repeat=2)
    )


def fd_groups(top, context, left, right):
    """Each group of rows that agree on the left but not on the right, as classes of right-hand nodes."""
    groups = []
    paths = [each for each, _ in (*left, right)]
    for node in select(top, context):
        whole = [row for row in rows(node, paths) if all(row[each] for each in paths)]
        for group in classes(whole, lambda a, b: all(equal(a, b, each) for each in left)):
            if len(found := classes(group, lambda a, b: equal(a, b, right))) > 1:
                groups.append([[row[right[0]] for row in each] for each in found])
    return groups


def classes(items, same):
    found = []
    for item in items:
        home = next((each for each in found if same(each[0], item)), None)
        home.append(item) if home else found.append([item])
    return found


def fd_offenders(top, context, left, right):
    offenders = set()
    for group in fd_groups(top, context, left, right):
        ranked = sorted(group, key=lambda nodes: (-len(nodes), min(node.start for node in nodes)))
        offenders |= {node for nodes in ranked[1:] for node in nodes}
    return offenders


def key_offenders(top, context, target, fields):
    """The targets with a bad field, and how many targets repeat the values of another."""
    faulty, repeats = set(), 0
    for node in select(top, context):
        found = {each: [select(each, steps) for steps in fields] for each in select(node, target)}
        faulty |= {each for each, nodes in found.items() if any(len(one) != 1 for one in nodes)}
        tuples = [[one[0] for one in nodes] for nodes in found.values() if all(len(one) == 1 for one in nodes)]
        repeats += len(tuples) - len(classes(tuples, lambda a, b: all(map(same_value, a, b))))
    return faulty, repeats


def include_holds(top, context, left, right, strong=False):
    def fits(ours, theirs):
        pairs = [(ours[a], theirs[b]) for a, b in zip(left, right, strict=True)]
        return all((not strong) if a is None else (b is not None and same_value(a, b)) for a, b in pairs)

    def is_blamed(match):
        """Strongly, even a row of gaps alone counts if the element that should hold it is there."""
        holder = left[0][:-1] if len(left) == 1 else shared_elements(left)
        return any(match[each] for each in left) or (strong and holder and match[holder])

    return all(
        any(fits(ours, theirs) for theirs in rows(node, right))
        for node in select(top, context)
        for ours in filter(is_blamed, matches(node, left))
    )


def shared_elements(paths):
    shared = ()
    for steps in zip(*paths, strict=False):
        if len(set(steps)) > 1 or not Node(steps[0][1]).is_element:
            break
        shared += steps[:1]
    return shared
