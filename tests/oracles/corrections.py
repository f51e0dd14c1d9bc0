"""Corrections by brute force: a uniform-cost search over whole trees, with a validator of its own.

A tree is (name, children). A grammar is {type: (name, expression)} with start types; an expression
is a Python regular expression over one-letter type names.
"""

import heapq
import itertools
import re
from functools import cache


def neighbours(tree, names):
    name, children = tree
    for other in names:
        if other != name:
            yield "relabel", (other, children)
    for index in range(len(children) + 1):
        for other in names:
            yield "add", (name, (*children[:index], (other, ()), *children[index:]))
    for index, child in enumerate(children):
        if not child[1]:
            yield "delete", (name, children[:index] + children[index + 1 :])
        for operation, changed in neighbours(child, names):
            yield operation, (name, (*children[:index], changed, *children[index + 1 :]))


def validator(rules, starts):
    @cache
    def types(tree):
        words = ["".join(word) for word in itertools.product(*map(types, tree[1]))]
        return [
            t for t, (name, model) in rules.items() if name == tree[0] and any(re.fullmatch(model, w) for w in words)
        ]

    return lambda tree: any(each in starts for each in types(tree))


def corrections(tree, rules, starts, costs, threshold):
    """Each valid tree within the threshold, with its cost."""
    names = sorted({name for name, _ in rules.values()})
    cheapest = {tree: 0}
    pending = [(0, tree)]
    while pending:
        cost, current = heapq.heappop(pending)
        if cost == cheapest[current] and cost < threshold:
            for operation, changed in neighbours(current, names):
                total = cost + costs[operation]
                if total <= threshold and total < cheapest.get(changed, total + 1):
                    cheapest[changed] = total
                    heapq.heappush(pending, (total, changed))
    is_valid = validator(rules, starts)
    return {each: cost for each, cost in cheapest.items() if is_valid(each)}
