"""The exact search over the restoration graph: the distance, and all corrections within a threshold.

`least` is the cheapest cost from a vertex to a goal. It is worked out only as far as a budget asks,
so the valid parts of a document are walked once. `solutions` follows an edge only if `least` shows
that it leads to a result. Both keep their own stack, since documents can be deep and wide.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable
from math import inf
from typing import TypeVar

from hedgerow.repair.graph import END, Graph, Vertex
from hedgerow.repair.smallest import elements_needed
from hedgerow.repair.steps import DONE, Insert, Solution
from hedgerow.text.work import Budget

_Result = TypeVar("_Result")
_Call = tuple[Vertex, float]


class Search:
    """Its methods raise OutOfBudget."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.graph = graph
        self.budget = budget
        self._exact: dict[Vertex, float] = {}
        self._more_than: dict[Vertex, float] = {}
        self._found: dict[tuple[Vertex, float], list[Solution]] = {}
        self._keys: dict[Hashable, int] = {}
        self._limit = 0

    def distance(self, start: Vertex, most: float = inf) -> float:
        """Infinite if there is no correction within `most`."""
        budget = 0.0
        while (found := self.least(start, budget)) == inf and budget < most:
            # Doubling alone would never end where there is no correction at all.
            if budget == 8 and not self._is_possible(start):
                break
            budget = min(most, budget + 1 if budget < 4 else 2 * budget)
        return found

    def least(self, start: Vertex, budget: float) -> float:
        return _run(self._least, self._known_least, (start, budget))

    def solutions(self, start: Vertex, threshold: float, limit: int) -> list[Solution]:
        """The `limit` cheapest results within the threshold, each once."""
        if limit != self._limit:
            self._limit, self._found = limit, {}
        return _run(self._solutions, self._found.get, (start, threshold))

    def _known_least(self, call: _Call) -> float | None:
        at, budget = call
        if (exact := self._exact.get(at)) is not None:
            return exact if exact <= budget else inf
        if self._more_than.get(at, -1) >= budget or at.state.is_dead:
            return inf
        return 0 if at.is_goal else None

    def _least(self, call: _Call) -> Generator[_Call, float, float]:
        at, budget = call
        best = inf
        floor = self._more_than.get(at, -1) + 1
        if at.cell is END and not at.carried and not self.graph.costs.by_step:
            needed = elements_needed(at.state.pattern)
            floor = max(floor, needed * self.graph.costs.add if needed else 0)
        for edge in self.graph.edges(at, budget) if floor <= budget else ():
            self.budget.spend()
            room = min(budget, best - 1) - edge.cost
            if room < 0 or (rest := (yield edge.following, room)) == inf:
                continue
            for option in edge.options():
                spent = edge.cost + rest + option.cost
                room = min(budget, best - 1) - spent
                if room >= 0:
                    best = min(best, spent + (0 if option.inner is None else (yield option.inner, room)))
            if best <= floor:
                break
        if best < inf:
            self._exact[at] = best
        else:
            self._more_than[at] = max(budget, self._more_than.get(at, -1))
        return best

    def _solutions(self, call: _Call) -> Generator[_Call, list[Solution], list[Solution]]:
        at, budget = call
        found = {DONE.key: DONE} if at.is_goal else {}
        for edge in self.graph.edges(at, budget) if self.least(at, budget) < inf else ():
            self.budget.spend()
            rest_cost = self.least(edge.following, budget - edge.cost)
            for option in edge.options() if rest_cost < inf else ():
                own = edge.cost + option.cost
                room = budget - own - rest_cost
                inner_cost = 0 if option.inner is None or room < 0 else self.least(option.inner, room)
                if inner_cost > room:
                    continue
                inners = [DONE] if option.inner is None else (yield option.inner, room)
                rests = yield edge.following, budget - own - inner_cost
                for number, inner in enumerate(inners, 1):
                    # The n-th best inside can only be among the best with the first limit/n of the rests.
                    for rest in rests[: self._limit // number]:
                        cost, penalty = own + inner.cost + rest.cost, option.penalty + inner.penalty + rest.penalty
                        if cost > budget:
                            break
                        key = self._key(option.token, inner, rest)
                        if key not in found or (cost, penalty) < (found[key].cost, found[key].penalty):
                            found[key] = Solution(cost, penalty, key, option.step, inner, rest)
                self.budget.spend(len(rests) // 4)
        best = self._found[call] = sorted(found.values(), key=lambda each: (each.cost, each.penalty))[: self._limit]
        return best

    def _key(self, token: Hashable | None, inner: Solution, rest: Solution) -> int:
        return rest.key if token is None else self._keys.setdefault((token, inner.key, rest.key), len(self._keys) + 1)

    def _is_possible(self, start: Vertex) -> bool:
        """Whether any path leads to a goal, whatever it costs."""
        known: dict[Vertex, bool] = {}

        def search(first: Vertex) -> Generator[Vertex, bool, bool]:
            seen, pending = {first}, [first]
            while pending and not pending[-1].is_goal and pending[-1] not in self._exact:
                for edge in reversed(list(self.graph.edges(pending.pop(), _ANY_COST))):
                    self.budget.spend()
                    if edge.following in seen or edge.following.state.is_dead:
                        continue
                    for option in edge.options():
                        # What can be inserted at all has a finite instance.
                        if option.inner is None or isinstance(option.step, Insert) or (yield option.inner):
                            seen.add(edge.following)
                            pending.append(edge.following)
                            break
            known[first] = bool(pending)
            return bool(pending)

        return _run(search, known.get, start)


_ANY_COST = 1e18
_Argument = TypeVar("_Argument")


def _run(
    work: Callable[[_Argument], Generator[_Argument, _Result, _Result]],
    known: Callable[[_Argument], _Result | None],
    argument: _Argument,
) -> _Result:
    """Run a recursive function that yields its calls."""
    stack: list[Generator[_Argument, _Result, _Result]] = []
    while True:
        result = known(argument)
        if result is None:
            stack.append(work(argument))
        while stack:
            try:
                argument = stack[-1].send(result)  # type: ignore[arg-type]
                break
            except StopIteration as stop:
                stack.pop()
                result = stop.value
        else:
            assert result is not None
            return result
