"""The dataguide: one state for each set of nodes that some word reaches. It can be exponentially large."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field

from hedgerow.graph.summaries.edges import REFERENCE, Edges
from hedgerow.text.work import Budget, OutOfBudget, paced

_ENTRIES_PER_STATE = 250


@dataclass(slots=True)
class Dataguide:
    extents: list[Sequence[int]]
    entries: list[tuple[int, str] | None] = field(default_factory=lambda: [None])
    """The edge by which each state was first reached."""
    moves: list[dict[str, int]] = field(default_factory=list)

    def name(self, state: int) -> tuple[str, ...]:
        """The shortest, then the alphabetically first, word that reaches a state."""
        word = []
        while (entry := self.entries[state]) is not None:
            state = entry[0]
            word.append(entry[1])
        return tuple(reversed(word))


def dataguide(edges: Edges, most_states: int, most_references: int | None = None) -> Dataguide:
    """With `most_references`, only the words that cross so many. Raises OutOfBudget."""
    # A large document needs room for its plain paths alone.
    budget = Budget(max(most_states * _ENTRIES_PER_STATE, 4 * edges.size))
    guide = Dataguide([array("i", sorted(edges.roots))])
    crossed = [0]
    numbers = {(array("i", guide.extents[0]).tobytes(), 0): 0}
    first, places, letter_of, end_of = edges.leaving.first, edges.leaving.places, edges.letter, edges.end
    for state, extent in enumerate(guide.extents):
        reached: dict[int, set[int]] = {}
        for node in paced(extent):
            for edge in places[first[node] : first[node + 1]]:
                if (ends := reached.get(letter_of[edge])) is None:
                    ends = reached[letter_of[edge]] = set()
                ends.add(end_of[edge])
        guide.moves.append({})
        for letter, ends in sorted((edges.letters[number], ends) for number, ends in reached.items()):
            count = 0 if most_references is None else crossed[state] + letter.startswith(REFERENCE)
            if count > (most_references or 0):
                continue
            nodes = array("i", sorted(ends))
            after = guide.moves[state][letter] = numbers.setdefault((nodes.tobytes(), count), len(numbers))
            if after == len(guide.extents):
                if after >= most_states:
                    raise OutOfBudget
                budget.spend(len(nodes))
                guide.extents.append(nodes)
                guide.entries.append((state, letter))
                crossed.append(count)
    return guide
