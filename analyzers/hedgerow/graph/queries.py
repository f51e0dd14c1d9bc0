"""Queries with variables: every assignment of nodes that makes the body true, cut down to the output variables.

Candidates are first narrowed through each atom, both ways. Where the atoms form a forest, that leaves no dead end.
Otherwise the search backtracks, which can take exponential time, so it has a budget and says when it stopped.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from hedgerow.constraints.graph_statements import Atom, Body, Junction, NamedQuery
from hedgerow.expressions import tree
from hedgerow.expressions.dependencies import free_variables
from hedgerow.expressions.tree import Expr, steps_of
from hedgerow.graph.axes import Nodes
from hedgerow.graph.paths import Back, Evaluator
from hedgerow.text.wording import counted, listing, printable, quoted
from hedgerow.text.work import Budget, OutOfBudget

MOST_ALTERNATIVES = 256
MOST_SHOWN = 1_000
_LONGEST_VALUE = 80


@dataclass(frozen=True, slots=True)
class Rows:
    rows: list[tuple[int, ...]]
    """In document order. A query without outputs has one empty row for yes."""
    stopped: str = ""
    """Why the search ended early, if it did."""

    @property
    def caveat(self) -> str:
        if not self.stopped:
            return ""
        if not self.rows:
            return f"{self.stopped}. No row was found so far; there may be some."
        shown = counted(len(self.rows), "row")
        return f"{self.stopped}. The {shown} shown {'are' if self.rows[1:] else 'is'} correct; there may be more."


@dataclass(frozen=True, slots=True, eq=False)
class _Arc:
    """`$target in $source/path`. `needs` has the variables that its predicates read, or its branches start from."""

    source: str | None
    path: Expr
    target: str
    needs: frozenset[str]

    @property
    def variables(self) -> set[str]:
        return {self.target, *self.needs, *filter(None, [self.source])}


def answer(query: NamedQuery, evaluator: Evaluator, steps: int) -> Rows:
    """Raises QueryError."""
    budget = Budget(steps)
    rows: set[tuple[int, ...]] = set()
    alternatives = _alternatives(query.body)
    stopped = ""
    for arcs in islice(alternatives, MOST_ALTERNATIVES):
        try:
            _Search(arcs, query.outputs, evaluator, budget, rows).run()
        except OutOfBudget:
            cycle = listing((f"${each}" for each in _cycle(arcs, keep=())), "and")
            stopped = f"Stopped after {steps:,} steps" + f": {cycle} form a cycle" * bool(cycle)
            break
        finally:
            evaluator.variables = {}
        if rows and not query.outputs:
            return Rows([()])
    if not stopped and next(alternatives, None) is not None:
        stopped = f"Stopped after {MOST_ALTERNATIVES} combinations of 'or'"
    return Rows(sorted(rows)[: MOST_SHOWN if stopped else None], stopped)


def cell_text(evaluator: Evaluator, node: int) -> str:
    """A node in a table: its path, then its ID, or else its value if that is all it has."""
    home, number = evaluator.forest.home(node)
    graph = home.graph
    name = graph.values[number] if graph.is_attribute(number) else graph.name_of(number)
    if name is None and graph.last[number] == number + len(graph.attributes(number)):
        name = " ".join(home.bridge.alone(number).string.split())
    return printable(graph.place(number)) + (f" {quoted(name, _LONGEST_VALUE)}" if name else "")


def _alternatives(body: Body) -> Iterator[list[_Arc]]:
    if isinstance(body, Atom):
        yield [_arc(body)]
    elif body.operator == "and":
        yield from _combined(body.parts)
    elif (arc := _merged(body)) is not None:
        yield [arc]
    else:
        yield from (each for part in body.parts for each in _alternatives(part))


def _combined(parts: tuple[Body, ...]) -> Iterator[list[_Arc]]:
    """`itertools.product` would list the alternatives of each part first."""
    if not parts:
        yield []
        return
    for first in _alternatives(parts[0]):
        yield from (first + rest for rest in _combined(parts[1:]))


def _merged(choice: Junction) -> _Arc | None:
    """Alternatives between the same two variables are one atom with a union."""
    arcs = [_arc(part) for part in choice.parts if isinstance(part, Atom)]
    if len(arcs) < len(choice.parts) or len({(each.source, each.target, each.needs) for each in arcs}) > 1:
        return None
    return _Arc(arcs[0].source, tree.SetOperation("union", tuple(a.path for a in arcs)), arcs[0].target, arcs[0].needs)


def _arc(atom: Atom) -> _Arc:
    first, *rest = steps_of(atom.path)
    if isinstance(first, tree.Filter) and isinstance(first.base, tree.Variable):
        rest.insert(0, tree.Filter(tree.ContextItem(), first.predicates))
        first = first.base
    if not isinstance(first, tree.Variable):
        return _Arc(None, atom.path, atom.variable, frozenset(free_variables(atom.path)))
    path = tree.Path(tuple(rest)) if rest[1:] else rest[0] if rest else tree.ContextItem()
    return _Arc(first.name, path, atom.variable, frozenset(free_variables(path)))


def _cycle(arcs: list[_Arc], keep: Iterable[str]) -> list[str]:
    """The variables that are left when those that hang on by one atom are taken off, again and again."""
    edges = [[*each.variables, *[each.target] * (each.source == each.target)] for each in arcs if each.source]
    edges += [[*each.variables] * 2 for each in arcs if each.needs]
    while True:
        degrees = Counter([*(name for edge in edges for name in edge), *keep, *keep])
        left = [edge for edge in edges if all(degrees[name] > 1 for name in edge)]
        if len(left) == len(edges):
            return sorted(degrees)
        edges = left


class _Search:
    def __init__(
        self,
        arcs: list[_Arc],
        outputs: tuple[str, ...],
        evaluator: Evaluator,
        budget: Budget,
        rows: set[tuple[int, ...]],
    ) -> None:
        self._arcs, self._outputs, self._evaluator, self._budget, self._rows = arcs, outputs, evaluator, budget, rows
        self._candidates: dict[str, Nodes] = {}
        self._backs: dict[_Arc, Back] = {}
        self._images: dict[tuple[_Arc, bool, int], Nodes] = {}
        self._chosen: dict[str, int] = {}
        self._done: set[tuple[int, ...]] = set()

    def run(self) -> None:
        is_stable = self._narrow()
        if not all(self._candidates.values()):
            return
        # A variable that only hangs on is sure to find a node, once the candidates are stable.
        names = set(_cycle(self._arcs, self._outputs) if is_stable else self._candidates)
        arcs = [each for each in self._arcs if (each.source or each.needs) and each.variables <= names]
        self._order = self._ordered(names, arcs)
        rank = {name: number for number, name in enumerate(self._order)}
        self._due = [
            [each for each in arcs if max(map(rank.__getitem__, each.variables)) == at] for at in rank.values()
        ]
        # What the rest of the search can still depend on.
        self._live = [
            [name for name in self._order[:at] if any(name in arc.variables for due in self._due[at:] for arc in due)]
            for at in rank.values()
        ]
        self._settled = max((rank[name] + 1 for name in self._outputs), default=0)
        self._extend(0)

    def _narrow(self) -> bool:
        evaluator, candidates = self._evaluator, self._candidates
        plain = [each for each in self._arcs if not each.needs]
        for arc in (each for each in plain if each.source is None):
            found = evaluator.select(arc.path)
            candidates[arc.target] = candidates[arc.target] & found if arc.target in candidates else found
        joins = [(each.source, each) for each in plain if each.source]
        while fed := [(s, arc) for s, arc in joins if s in candidates and arc.target not in candidates]:
            candidates[fed[0][1].target] = evaluator.select(fed[0][1].path, candidates[fed[0][0]])
        if free := {name for arc in self._arcs for name in arc.variables} - candidates.keys():
            candidates |= dict.fromkeys(free, evaluator.forest.everything())
        # A forest needs no more rounds than this. A cycle may lose one node in each.
        for _ in range(len(joins) + 1):
            before = sum(map(len, candidates.values()))
            for source, arc in joins:
                found, self._backs[arc] = evaluator.trace(arc.path, candidates[source])
                candidates[arc.target] = candidates[arc.target] & found
                candidates[source] = candidates[source] & self._backs[arc](candidates[arc.target])
            if sum(map(len, candidates.values())) == before:
                return True
        return False

    def _ordered(self, names: set[str], arcs: list[_Arc]) -> list[str]:
        order: list[str] = []

        def promise(name: str) -> tuple[object, ...]:
            joining = [arc for arc in arcs if name in arc.variables and len(arc.variables.difference(order)) == 1]
            # Following a path is cheaper than going back along it.
            is_target = any(arc.target == name for arc in arcs)
            is_fed = any(arc.target == name for arc in joining)
            return -len(joining), is_target and not is_fed, name not in self._outputs, len(self._candidates[name]), name

        while len(order) < len(names):
            order.append(min(names.difference(order), key=promise))
        return order

    def _extend(self, at: int) -> bool:
        """Whether it found a row. Once the outputs are chosen, one witness for the other variables is enough."""
        chosen = self._chosen
        if at == self._settled and tuple([chosen[name] for name in self._outputs]) in self._rows:
            return True
        if at == len(self._order):
            self._budget.spend(len(self._outputs))
            self._rows.add(tuple([chosen[name] for name in self._outputs]))
            return True
        live = self._live[at]
        if at < self._settled:
            live = [name for name in self._order[:at] if name in live or name in self._outputs]
        # Variables that are finished with must not multiply the work.
        state = (at, *[chosen[name] for name in live]) if len(live) < at else None
        if state in self._done:
            return False
        name = self._order[at]
        for node in self._options(name, self._due[at]):
            self._budget.spend()
            chosen[name] = node
            is_fitting = all(self._holds(arc) for arc in self._due[at] if _is_test(arc, name))
            if is_fitting and self._extend(at + 1) and at >= self._settled:
                return True
        if state is not None:
            self._done.add(state)
        return False

    def _options(self, name: str, arcs: list[_Arc]) -> list[int]:
        options = self._candidates[name]
        for arc in (each for each in arcs if not _is_test(each, name)):
            options = options & self._image(arc, forward=arc.target == name)
        return sorted(options)

    def _holds(self, arc: _Arc) -> bool:
        return self._chosen[arc.target] in self._image(arc, forward=True)

    def _image(self, arc: _Arc, forward: bool) -> Nodes:
        evaluator, chosen = self._evaluator, self._chosen
        if arc.needs or arc.source is None:
            evaluator.variables = chosen
            before = evaluator.steps
            reached = evaluator.select(arc.path, {chosen[arc.source]} if arc.source else None)
            self._budget.spend(10 + evaluator.steps - before)
            return reached
        node = chosen[arc.source if forward else arc.target]
        if (found := self._images.get((arc, forward, node))) is None:
            found = evaluator.select(arc.path, {node}) if forward else self._backs[arc]({node})
            self._images[arc, forward, node] = found
            self._budget.spend(len(found))
        return found


def _is_test(arc: _Arc, name: str) -> bool:
    """Whether an atom can only check a node for this variable, and cannot list some."""
    return name in arc.needs or arc.source == arc.target or (bool(arc.needs) and arc.target != name)
