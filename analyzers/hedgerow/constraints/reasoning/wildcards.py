"""Spell out `//` and `*`. The expansions of a rule follow from it, but together they are weaker than it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from hedgerow.constraints.paths import Path, Step, is_simple, named_step, starts_with
from hedgerow.constraints.reasoning.dependencies import Dependency, atom, dependency, prefixes, sort_key
from hedgerow.constraints.schema_paths import Parents, SchemaPaths
from hedgerow.syntax.names import local_of
from hedgerow.text.work import pulse

MOST_EXPANSIONS = 200
_MOST_VISITS = 2000


class Expander:
    """Expands over a schema's paths, or without one, over the paths that are known."""

    def __init__(self, schema: SchemaPaths | None, known: Iterable[Path], namespaces: Mapping[str, str]) -> None:
        self._schema = schema
        self._known = [path for path in prefixes(known) if is_simple(path)]
        self._namespaces = namespaces
        self._is_cut = False

    def expand(self, written: Dependency) -> tuple[list[Dependency], bool]:
        """The expansions, and whether a valid document can have no others."""
        if written.is_simple:
            return [written], True
        self._is_cut = self._schema is None
        choices: list[dict[Path, Path]] = [{(): ()}]
        for path in prefixes(each.path for each in (*sorted(written.left, key=sort_key), written.right)):
            pulse()
            reached = {base: self._reached(base, path[-1]) for base in {chosen[path[:-1]] for chosen in choices}}
            choices = [chosen | {path: each} for chosen in choices for each in reached[chosen[path[:-1]]]]
            self._is_cut |= len(choices) > MOST_EXPANSIONS
            del choices[MOST_EXPANSIONS:]
        found = (
            _mapped(written, chosen) for chosen in choices if len({path[0] for path in chosen.values() if path}) == 1
        )
        return list(dict.fromkeys(found)), not self._is_cut

    def _reached(self, base: Path, step: Step) -> list[Path]:
        if step.is_simple:
            return [(*base, step)] if self._schema is None or self._schema.allows((*base, step)) else []
        if self._schema is not None:
            return list(self._in_schema(self._schema, base, step))
        below = (path for path in self._known if starts_with(path, base) and len(path) > len(base))
        return [path for path in below if (step.deep or len(path) == len(base) + 1) and _accepts(step, path[-1])]

    def _in_schema(self, schema: SchemaPaths, base: Path, step: Step) -> Iterator[Path]:
        pending: list[tuple[Path, tuple[Parents, ...]]] = [(base, (schema.follow(base)[1],))]
        self._is_cut |= schema.is_open(schema.below(pending[0][1][0]) if step.deep else pending[0][1][0])
        for path, trail in pending:
            for name, types in schema.offers(trail[-1]):
                child = self._step(name, step)
                if _accepts(step, child):
                    yield (*path, child)
                if step.deep and types and schema.can_reach(types, step):
                    # A recursive schema is followed twice round.
                    if trail.count(types) < 2 and len(pending) < _MOST_VISITS:
                        pending.append(((*path, child), (*trail, types)))
                    else:
                        self._is_cut = True

    def _step(self, name: str, wanted: Step) -> Step:
        if self._schema is None or self._schema.grammar.has_namespaces:
            return named_step(name, self._namespaces)
        plain = "@" * (name[0] == "@") + local_of(name.removeprefix("@"))
        return Step(plain, wanted.namespace) if plain == wanted.name else Step(plain)


def _accepts(step: Step, other: Step) -> bool:
    return step.accepts(other.name, "?" if other.namespace is None else other.namespace)


def _mapped(written: Dependency, chosen: Mapping[Path, Path]) -> Dependency:
    left = (atom(chosen[each.path], each.by_node) for each in written.left)
    return dependency(left, atom(chosen[written.right.path], written.right.by_node), written.name)


def invented(written: Dependency) -> Iterator[Dependency]:
    """Expansions with made-up names, for a counterexample where nothing says which paths there are."""
    for filler in ((), (Step("any"),)):
        chosen: dict[Path, Path] = {(): ()}
        for path in prefixes(written.paths):
            base, step = chosen[path[:-1]], path[-1]
            if step.deep:
                base = (base or (Step("root"),)) + filler
            chosen[path] = (*base, Step("any" if step.name == "*" else step.name, step.namespace))
        yield _mapped(written, chosen)
