"""Which paths of several sources mean the same thing."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from hedgerow.constraints import codes
from hedgerow.constraints.cursor import Cursor, Slip, extents
from hedgerow.constraints.paths import Path, is_simple
from hedgerow.constraints.reasoning.dependencies import Atom, Dependency, atom, dependency, prefixes
from hedgerow.constraints.reasoning.implication import Reasoner
from hedgerow.constraints.statements import RuleFile
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits

Line = tuple[Path | None, ...]
"""One path for each source, or None where it has none."""


def parse_table(buffer: Buffer, files: Sequence[RuleFile]) -> tuple[list[Line], list[Problem]]:
    """Lines such as `/a/b == /c/d`, with a column for each file and `-` for no counterpart."""
    text = buffer.text
    lines, problems = [], []
    seen: dict[tuple[int, Path], int] = {}
    for extent in extents(text):
        cursor = Cursor(RuleFile(buffer), text, extent, Limits())
        cursor.at = extent.start
        line: list[Path | None] = []
        try:
            for number, file in enumerate(files):
                if number:
                    cursor.need("==", f"'==' and a path for each of the {len(files)} files")
                cursor.file.namespaces = file.namespaces
                column = None if cursor.take("-") else cursor.column(absolute=True)
                line.append(column.path if column else None)
                if column and not (column.path and is_simple(column.path)):
                    cursor.fail(column.start, column.end, "A path in this table must name each of its steps")
                if column and seen.setdefault((number, column.path), extent.start) != extent.start:
                    earlier = cursor.span(seen[number, column.path], 0).line
                    cursor.fail(column.start, column.end, f"This path is already paired on line {earlier}", codes.NAME)
            cursor.finish()
            lines.append(tuple(line))
        except Slip as slip:
            problems.append(slip.problem)
    return lines, problems


class Correspondence:
    """Roots correspond, and so do paths that are spelt alike below them, unless the table says otherwise."""

    def __init__(self, sources: Sequence[Reasoner], table: Sequence[Line]) -> None:
        self.paths = [
            prefixes([*source.paths, *(p for each in source.theory().dependencies for p in each.paths)])
            for source in sources
        ]
        """Those that each source is known to have."""
        for number, source in enumerate(sources):
            own = prefixes([*self.paths[number], *filter(None, (line[number] for line in table))])
            if source.schema is not None:
                others = (path for paths in self.paths for path in paths)
                candidates = ((*(own[0] if own else path[:1]), *path[1:]) for path in others)
                own = prefixes([*own, *filter(source.schema.allows, candidates)])
            self.paths[number] = own
        self._meanings: list[dict[Path, Hashable]] = [{path: path[1:] for path in paths} for paths in self.paths]
        for line in table:
            for meanings, path in zip(self._meanings, line, strict=True):
                if path is not None and len(path) > 1:
                    meanings[path] = line
        for number, meanings in enumerate(self._meanings):
            # A source that the table does not mention may still spell a path like one that it does.
            for line in (line for line in table if line[number] is None):
                spellings = {path[1:] for path in line if path}
                for path in [path for path, meaning in meanings.items() if meaning in spellings][:1]:
                    meanings[path] = line
        self._spellings = [{meaning: path for path, meaning in each.items()} for each in self._meanings]

    def path(self, path: Path, source: int, target: int) -> Path | None:
        return path if source == target else self._spellings[target].get(self._meanings[source][path])

    def is_private(self, path: Path, source: int) -> bool:
        return not any(self.path(path, source, other) for other in range(len(self.paths)) if other != source)

    def atoms(self, atoms: Sequence[Atom], source: int, target: int) -> list[Atom] | None:
        paths = [self.path(each.path, source, target) for each in atoms]
        found = [atom(path, each.by_node) for path, each in zip(paths, atoms, strict=True) if path]
        return found if len(found) == len(atoms) else None

    def dependency(self, given: Dependency, source: int, target: int) -> Dependency | None:
        """In the words of another source, if it applies there."""
        atoms = self.atoms([*given.left, given.right], source, target)
        return dependency(atoms[:-1], atoms[-1], given.name) if atoms else None
