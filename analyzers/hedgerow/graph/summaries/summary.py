"""A summary as it is shown: boxes in a tree, and the edges that are not part of the tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hedgerow.graph.document import Graph, Route
from hedgerow.graph.reasoning.models import Model
from hedgerow.graph.reasoning.regular import Word, spell, spell_letter
from hedgerow.graph.summaries.bisimulation import one_index, perfect_index
from hedgerow.graph.summaries.dataguide import dataguide
from hedgerow.graph.summaries.edges import REFERENCE, Edges, edges_of, step_of
from hedgerow.text.work import OutOfBudget, paced

KINDS = ("path", "dataguide", "1-index", "perfect")


@dataclass(eq=False, slots=True)
class Box:
    parent: Box | None
    step: str
    """The letter that leads here from the parent."""
    count: int | None = 0
    remark: str = ""
    number: int = 0
    children: list[Box] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)

    @property
    def path(self) -> str:
        steps, box = [], self
        while box.parent is not None:
            steps.append(box.step if box.step.startswith(REFERENCE) else f"/{box.step}")
            box = box.parent
        return "".join(reversed(steps)) or "/"

    @property
    def label(self) -> str:
        return self.step or "/"

    def walk(self) -> Iterator[tuple[Box, int]]:
        """Itself and all below it, with their depths."""
        pending = [(self, 0)]
        while pending:
            box, depth = pending.pop()
            yield box, depth
            pending += [(child, depth + 1) for child in reversed(box.children)]


@dataclass(frozen=True, slots=True)
class Arrow:
    step: str
    end: Box
    count: int | None = None


@dataclass(slots=True)
class Summary:
    boxes: list[Box] = field(default_factory=list)
    """The first is the root."""
    notes: list[str] = field(default_factory=list)

    def add(self, parent: Box | None, step: str, count: int | None = 0) -> Box:
        box = Box(parent, step, count, number=len(self.boxes))
        self.boxes.append(box)
        if parent is not None:
            parent.children.append(box)
        return box


def summary_of(graphs: Sequence[Graph], kind: str, most_states: int) -> Summary:
    """Raises OutOfBudget if not even a part of the dataguide fits."""
    if kind == "path":
        return by_path(graphs)[0]
    edges = edges_of(graphs)
    if kind == "dataguide":
        return _by_dataguide(edges, most_states)
    return _by_classes(edges, one_index(edges) if kind == "1-index" else perfect_index(edges))


def by_path(graphs: Sequence[Graph]) -> tuple[Summary, dict[Route, Box]]:
    """The tree guide, with an arrow wherever a reference joins two paths. It is a picture, not an index."""
    summary = Summary()
    root = summary.add(None, "", len(graphs))
    boxes = {graph.guide: root for graph in graphs}
    known: dict[tuple[Box, str], Box] = {}
    references: Counter[tuple[Box, Box]] = Counter()
    for graph in graphs:
        for route in graph.routes:
            if route.parent is not None:
                key = boxes[route.parent], route.letter
                box = boxes[route] = known.get(key) or known.setdefault(key, summary.add(key[0], route.step))
                box.count = (box.count or 0) + len(route.extent)
        of = graph.route
        references.update((boxes[of[n]], boxes[of[end]]) for n, ends in paced(graph.targets.items()) for end in ends)
    for (start, end), count in references.most_common():
        start.arrows.append(Arrow(REFERENCE + end.step, end, count))
    for box in summary.boxes:
        box.children.sort(key=lambda child: not child.step.startswith("@"))
    return summary, boxes


def _by_dataguide(edges: Edges, most_states: int) -> Summary:
    summary = Summary()
    try:
        guide = dataguide(edges, most_states)
    except OutOfBudget:
        summary.notes.append(
            f"References make the full path summary too large (over {most_states:,} states, or too many nodes in "
            "them); using paths that cross at most one reference."
        )
        guide = dataguide(edges, most_states, most_references=1)
    for entry, extent in zip(guide.entries, guide.extents, strict=True):
        summary.add(summary.boxes[entry[0]] if entry else None, step_of(entry[1]) if entry else "", len(extent))
    for state, moves in enumerate(guide.moves):
        others = ((letter, end) for letter, end in moves.items() if guide.entries[end] != (state, letter))
        summary.boxes[state].arrows += [Arrow(step_of(letter), summary.boxes[end]) for letter, end in others]
    return summary


def _by_classes(edges: Edges, classes: Sequence[int]) -> Summary:
    summary, sizes = Summary(), Counter(classes)
    leaving: dict[int, list[tuple[str, int, int]]] = {}
    triples = zip(map(classes.__getitem__, edges.start), edges.letter, map(classes.__getitem__, edges.end), strict=True)
    for (start, letter, end), count in Counter(paced(triples)).items():
        leaving.setdefault(start, []).append((step_of(edges.letters[letter]), end, count))
    # The perfect index can tell the roots of two documents apart. They are drawn as one.
    order = list(dict.fromkeys(classes[root] for root in edges.roots))
    boxes = dict.fromkeys(order, summary.add(None, "", len(edges.roots)))
    for start in order:
        for step, end, _ in leaving.get(start, ()):
            if not step.startswith(REFERENCE) and end not in boxes:
                boxes[end] = summary.add(boxes[start], step, sizes[end])
                order.append(end)
    for start, own in leaving.items():
        boxes[start].arrows += [Arrow(x, boxes[end], n) for x, end, n in own if x.startswith(REFERENCE)]
    return summary


def summary_of_model(model: Model, namespaces: Mapping[str, str]) -> Summary:
    summary = Summary()
    named: dict[Word, Box] = {}
    for name, others in model.classes.items():
        # If a shorter word were equal to the start of a name, that would not be the name.
        parent = named.get(name[:-1], named.get(()))
        box = named[name] = summary.add(parent, spell_letter(name[-1], namespaces) if name else "", None)
        remarks = ["(a root)"] * bool(name and name in model.roots) + [f"= {spell(w, namespaces)}" for w in others]
        box.remark = " ".join(remarks)
    for start, letter, end in model.edges:
        step = spell_letter(letter, namespaces)
        if (named[end].parent, named[end].step) != (named[start], step):
            named[start].arrows.append(Arrow(step, named[end]))
    for inner, outer in model.within:
        named[inner].arrows.append(Arrow("within", named[outer]))
    return summary
