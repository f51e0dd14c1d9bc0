"""Naive counterparts for mappings: random operations, validation by backtracking, and edit distance by search."""

from hedgerow.evolution.mappings.operations import Operation
from hedgerow.schema.rtg.expressions import EMPTY, Expression


def as_plain(rules):
    """Rules in the form that `tests.oracles.inclusion` reads."""

    def plain(part):
        return (",",) if part == EMPTY else (part.label, *map(plain, part.items)) if part.items else part.label

    return {name: (rule.element, plain(rule.content)) for name, rule in rules.rules.items()}


def is_valid(grammar, starts, tree):
    def fits(name, node):
        return grammar[name][0] == node[0] and len(node[1]) in ends(grammar[name][1], node[1], 0)

    def ends(part, children, at):
        if isinstance(part, str):
            return {at + 1} if at < len(children) and fits(part, children[at]) else set()
        operator, *parts = part
        if operator in "|?":
            return {end for each in parts for end in ends(each, children, at)} | ({at} if operator == "?" else set())
        reached = {at} if operator in ",*" else ends(parts[0], children, at)
        for each in parts if operator == "," else ():
            reached = {end for start in reached for end in ends(each, children, start)}
        while operator != "," and (more := {e for start in reached for e in ends(parts[0], children, start)} - reached):
            reached |= more
        return reached

    return any(fits(name, tree) for name in starts)


def positions(part, at=(0,)):
    return [at, *(each for index, item in enumerate(part.items) for each in positions(item, (*at, index)))]


def random_operation(random, rules):
    """One that is likely to apply."""
    rule, other = (random.choice(list(rules.rules)) for _ in range(2))
    content = rules[rule].content
    at = random.choice(positions(content))
    part, leaf = content.at(at), Expression(random.choice([*rules.rules, "()"]))
    tree = Expression(random.choice("*?+"), (leaf,))
    operator, label, fresh = random.choice(",|*?+"), random.choice("abcde"), rules.fresh("N")
    return random.choice(
        [
            Operation(random.choice(("set_startelm", "unset_startelm")), rule),
            Operation("ins_elm", rule, at, leaf),
            Operation("ins_tree", rule, at, tree),
            Operation("del_tree", rule, at, part),
            Operation("rel_root", rule, old=rules[rule].element, new=label),
            Operation("rel_elm", rule, at, old=part.label, new=leaf.label) if not part.items else None,
            Operation("ins_opr", rule, at, old=operator, count=random.choice((1, 1, 2))),
            Operation("del_opr", rule, at, old=part.label, count=len(part.items)) if part.items else None,
            Operation("rel_opr", rule, at, old=part.label, new=operator) if part.items else None,
            Operation("ins_treerule", fresh, tree=part, old=label),
            Operation("del_treerule", rule, tree=content, old=rules[rule].element),
            Operation("ins_elm_treerule", rule, at, tree, old=label, other=fresh),
            Operation("inv_tree", rule, at),
            Operation("agg_elm", rule, at, other=other),
            Operation("ext_elm", rule, at, other=part.label) if part.label in rules.rules else None,
        ]
    ) or random_operation(random, rules)


def distance(tree, accepts, labels, most):
    """The fewest renames, leaf insertions and leaf deletions after which a tree is accepted; None beyond `most`."""

    def neighbours(node):
        name, children = node
        yield from ((label, children) for label in labels)
        for index in range(len(children) + 1):
            yield from ((name, (*children[:index], (label, ()), *children[index:])) for label in labels)
        for index, child in enumerate(children):
            changed = [(each,) for each in neighbours(child)] + [()] * (not child[1])
            yield from ((name, (*children[:index], *each, *children[index + 1 :])) for each in changed)

    layer = {tree}
    for cost in range(most + 1):
        if any(map(accepts, layer)):
            return cost
        layer = {each for node in layer for each in neighbours(node)} if cost < most else set()
    return None


def families(tree):
    """Each element's name with the names of its children."""
    return {(tree[0], tuple(name for name, _ in tree[1]))}.union(*map(families, tree[1]))
