"""Path rules by brute force: set recursion on the syntax tree, over every small graph, and rewriting word by word."""

from itertools import chain, combinations, product

from hedgerow.expressions import tree

LETTERS = "ab"


def reached(path, edges, nodes):
    """`edges` are (start, letter, end), and `nodes` is where the path starts."""
    match path:
        case tree.Root() | tree.ContextItem():
            return set(nodes)
        case tree.Step(axis, test):
            kind = {"child": "", "attribute": "@", "=>": "=>"}[axis]
            return {end for start, letter, end in edges if start in nodes and letter == kind + test.local}
        case tree.Path(steps):
            for step in steps:
                nodes = reached(step, edges, nodes)
            return nodes
        case tree.SetOperation(_, operands):
            return set().union(*(reached(each, edges, nodes) for each in operands))
    found = reached(path.body, edges, nodes)
    while path.occurs != "?" and not (more := reached(path.body, edges, found)) <= found:
        found |= more
    return found if path.occurs == "+" else found | set(nodes)


def holds(rule, edges, roots):
    left, right = reached(rule.left, edges, roots), reached(rule.right, edges, roots)
    return left == right if rule.sign == "==" else left <= right


def subsets(items):
    items = list(items)
    return chain.from_iterable(combinations(items, size) for size in range(len(items) + 1))


def small_graphs(chance, samples):
    """All with up to two nodes, up to swapping them, and some with three."""
    yield from ((edges, roots) for edges in subsets(product((0, 1), LETTERS, (0, 1))) for roots in ({0}, {0, 1}))
    for _ in range(samples):
        edges = [each for each in product(range(3), LETTERS, range(3)) if chance.random() < 0.3]
        yield edges, set(range(chance.randint(1, 3)))


def random_word(chance, longest=3):
    return "/" + "/".join(chance.choices(LETTERS, k=chance.randint(0, longest)))


def random_regular(chance):
    def part(letters):
        kind = chance.random()
        if letters == 1:
            text = chance.choice([*LETTERS, *LETTERS, *LETTERS, "."])
        else:
            cut = chance.randint(1, letters - 1)
            text = f"({part(cut)}|{part(letters - cut)})" if kind < 0.3 else f"{part(cut)}/{part(letters - cut)}"
        return f"({text}){chance.choice('*+')}" if chance.random() < 0.25 else text

    return "/" + part(chance.randint(1, 3))


def has_word(path, word):
    return len(word) in reached(path, [(at, letter, at + 1) for at, letter in enumerate(word)], {0})


def words_up_to(length):
    return ["".join(each) for size in range(length + 1) for each in product(LETTERS, repeat=size)]


def rewritten(rules, word, longest):
    """All that a word rewrites to without growing longer than that. Each right side must be a word."""
    sides = [(r.left, "".join(s.test.local for s in tree.steps_of(r.right) if isinstance(s, tree.Step))) for r in rules]
    found = [word]
    for current in found:
        for left, right in sides:
            cuts = reached(left, [(at, letter, at + 1) for at, letter in enumerate(current)], {0})
            found += {new for cut in cuts if len(new := right + current[cut:]) <= longest} - set(found)
    return found
