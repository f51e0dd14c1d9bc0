"""Draw a summary. Cards are indented as the elements nest, with attributes and leaves as chips inside them.

References run in lanes on the right, one lane for each target, so that no line crosses a card.
A large summary is folded at the depth that fits, but the ends of references stay in view.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from html import escape
from unicodedata import east_asian_width

from hedgerow.graph.summaries.edges import REFERENCE
from hedgerow.graph.summaries.summary import Arrow, Box, Summary
from hedgerow.text.wording import counted, printable

_USUAL_CARDS = 45
_MOST_CARDS = 300
_MOST_CHIPS = 60
_MOST_ARROWS = 12
_LONGEST_LABEL = 48
_CHARACTER, _LINE, _PAD, _INDENT, _LANE, _WIDTH = 7.3, 22, 8, 20, 11, 560
_COLOURS = ("#2f7ed8", "#d9661f", "#2e9e5b", "#b04fc4", "#d1435b", "#1a9ba8", "#a08318", "#7a6fe0")
# Inside VS Code the variables are the theme's.
_STYLE = """
.map text{font:12px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:var(--vscode-editor-foreground,#1f2328)}
.map .paper{fill:var(--vscode-editor-background,#fff)}
.map .card{fill:#8881;stroke:#8888}
.map .chip{fill:#8882}
.map .attribute{fill:none;stroke:#8885}
.map .name{font-weight:bold}
.map .count{fill-opacity:.62}
.map .tree{fill:none;stroke:#888}
.map .arrow{fill:none;stroke-width:1.3;stroke-dasharray:4 3}
"""


def svg_of(summary: Summary, depth: int | None = None) -> str:
    """Each box has its path in `data-path`. `depth` is the level of elements at which to fold."""
    return _Drawing(summary, _cards(summary, depth)).text()


def _cards(summary: Summary, depth: int | None) -> set[Box]:
    """The boxes that are drawn with what they hold."""
    walk = list(summary.boxes[0].walk())
    ends = {arrow.end for box in summary.boxes for arrow in box.arrows}
    levels = {box: level for box, level in walk if box.children or box in ends or box.remark or not level}
    pinned: set[Box] = set()
    for start in [*ends, *(box.parent for box in summary.boxes if box.arrows)]:
        while start is not None and start not in pinned:
            pinned.add(start)
            start = start.parent
    if depth is not None:
        return {box for box, level in levels.items() if level <= depth}
    sizes = Counter(level for box, level in levels.items() if box not in pinned)
    room, depth = _USUAL_CARDS - len(pinned) // 2 - sizes[0] - sizes[1], 1
    while depth < len(walk) and (room := room - sizes[depth + 1]) >= 0:
        depth += 1
    wanted = [box for box, level in levels.items() if level <= depth or box in pinned]
    return set(sorted(wanted, key=levels.__getitem__)[:_MOST_CARDS])


def _shown(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…")


def _width(text: str) -> float:
    return _CHARACTER * sum(2 if east_asian_width(each) in "WF" else 1 for each in text)


@dataclass(slots=True)
class _Lane:
    """The arrows into one card."""

    starts: list[float] = field(default_factory=list)
    colour: str = ""


class _Drawing:
    def __init__(self, summary: Summary, cards: set[Box]) -> None:
        self._cards = cards
        self._parts: list[str] = []
        self._lanes: dict[Box, _Lane] = {}
        self._heads: dict[Box, float] = {}
        self._y = float(_PAD)
        root = summary.boxes[0]
        # The document node says nothing that its one child does not.
        skips = int(
            len(root.children) == 1 and root.children[0] in cards and root.count is not None and not root.arrows
        )
        order = [(box, level - skips) for box, level in root.walk() if box in cards and level >= skips]
        self._right = _PAD + _WIDTH + _INDENT * min(max(level for _, level in order), 30)
        bottoms: dict[Box | None, tuple[float, float]] = {}
        for box, level in order:
            x = _PAD + _INDENT * min(level, 30)
            if box.parent in bottoms:
                left, top = bottoms[box.parent]
                self._parts.append(f'<path class="tree" d="M{left + _INDENT / 2:g} {top:g}V{self._y + 13:g}H{x}"/>')
            self._card(box, x)
            bottoms[box] = x, self._y
            self._y += _PAD
        self._width = self._draw_lanes()

    def _card(self, box: Box, x: float) -> None:
        top, first = self._y, len(self._parts)
        self._heads[box] = top + 13
        self._y += 2
        self._label(box, x + 2, "", "name")
        inside = [child for child in box.children if child not in self._cards]
        chips = [child for child in inside if not child.arrows]
        at = x + 2 + self._chip_width(box) + _PAD
        for child in chips[:_MOST_CHIPS]:
            if at + self._chip_width(child) > self._right - 4:
                at, self._y = x + _PAD, self._y + _LINE
            self._label(child, at, "attribute" if child.step.startswith("@") else "chip")
            at += self._chip_width(child) + 4
        self._y += _LINE
        if len(chips) > _MOST_CHIPS:
            self._note(x + _PAD, f"and {counted(len(chips) - _MOST_CHIPS, 'more path')}")
        self._arrows(box.arrows, x + _PAD)
        for child in [child for child in inside if child.arrows][:_MOST_CHIPS]:
            self._label(child, x + _PAD, "attribute")
            self._arrows(child.arrows, x + 2 * _PAD + self._chip_width(child))
        self._y += 2
        size = f'width="{self._right - x:g}" height="{self._y - top:g}"'
        self._parts.insert(first, f'<rect class="card" x="{x:g}" y="{top:g}" {size} rx="5"/>')

    def _words(self, box: Box) -> tuple[str, str]:
        hidden = sum(1 for _ in box.walk()) - 1 if box not in self._cards else 0
        details = [
            "" if box.count is None else f"{box.count:,}",
            _shown(box.remark),
            f"(+{hidden:,} below)" * bool(hidden),
        ]
        return _shown(box.label), "".join(f" {each}" for each in details if each)

    def _chip_width(self, box: Box) -> float:
        return _width("".join(self._words(box))) + 10

    def _label(self, box: Box, x: float, frame: str, weight: str = "") -> None:
        name, details = map(escape, self._words(box))
        path, y = escape(printable(box.path)), self._y
        paint = 'fill="transparent"' if weight else f'class="{frame}"'
        self._parts.append(
            f'<g data-path="{path}"><title>{escape(printable(f"{box.path} {box.remark}".rstrip()))}</title>'
            f'<rect {paint} x="{x:g}" y="{y + 2:g}" width="{self._chip_width(box):g}" height="{_LINE - 4}" rx="4"/>'
            f'<text x="{x + 5:g}" y="{y + 15:g}"><tspan class="{weight}">{name}</tspan>'
            f'<tspan class="count">{details}</tspan></text></g>'
        )

    def _note(self, x: float, text: str) -> None:
        self._parts.append(f'<text class="count" x="{x:g}" y="{self._y + 15:g}">{escape(text)}</text>')
        self._y += _LINE

    def _arrows(self, arrows: list[Arrow], x: float) -> None:
        for arrow in arrows[:_MOST_ARROWS]:
            end = arrow.end.path
            room = max(12, int((self._right - x) / _CHARACTER) - 16 - len(arrow.step) * (arrow.count is None))
            sign = "→" if arrow.step == REFERENCE + arrow.end.step else f"{_shown(arrow.step)} →"
            count = "" if arrow.count is None else f" {arrow.count:,}"
            text = printable(f"{sign} {end if len(end) <= room else '…' + end[1 - room :]}{count}")
            colour, y = "#888", self._y + 11
            if arrow.end in self._cards:
                lane = self._lanes.setdefault(arrow.end, _Lane(colour=_COLOURS[len(self._lanes) % len(_COLOURS)]))
                lane.starts.append(y)
                colour, start = lane.colour, min(x + _width(text) + 6, self._right)
                self._parts.append(f'<path class="arrow" stroke="{colour}" d="M{start:g} {y:g}H{self._right:g}"/>')
            self._parts.append(f'<text style="fill:{colour}" x="{x:g}" y="{y + 4:g}">{escape(text)}</text>')
            self._y += _LINE
        if len(arrows) > _MOST_ARROWS:
            self._note(x, f"and {counted(len(arrows) - _MOST_ARROWS, 'more target')}")

    def _draw_lanes(self) -> float:
        """Short lanes lie nearest, and lanes that do not overlap share a column. Returns the picture's width."""
        spans = {
            box: sorted([self._heads[box], *lane.starts]) for box, lane in self._lanes.items() if box in self._heads
        }
        columns: list[list[tuple[float, float]]] = []
        right = self._right
        for box, ys in sorted(spans.items(), key=lambda each: each[1][-1] - each[1][0]):
            top, bottom, lane, head = ys[0], ys[-1], self._lanes[box], self._heads[box]
            free = (at for at, taken in enumerate(columns) if all(end < top or bottom < start for start, end in taken))
            if (column := next(free, len(columns))) == len(columns):
                columns.append([])
            columns[column].append((top, bottom))
            x = right + _LANE * (column + 2)
            lines = f"M{x:g} {top:g}V{bottom:g}" + "".join(f"M{right:g} {y:g}H{x:g}" for y in ys)
            self._parts.append(f'<path class="arrow" stroke="{lane.colour}" d="{lines}"/>')
            dots = "".join(f'<circle cx="{x:g}" cy="{y:g}" r="2.2"/>' for y in ys)
            self._parts.append(f'<g fill="{lane.colour}">{dots}<path d="M{right:g} {head:g}l10 -5v10z"/></g>')
        return right + _LANE * (len(columns) + 2)

    def text(self) -> str:
        size = f'width="{self._width:g}" height="{self._y:g}"'
        frame = f'viewBox="0 0 {self._width:g} {self._y:g}"'
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" class="map" {size} {frame}>',
                f'<style>{_STYLE}</style><rect class="paper" {size}/>',
                *self._parts,
                "</svg>\n",
            ]
        )
