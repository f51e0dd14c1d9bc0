"""Lines of text that the editor shows between those of a file. They are asked for after every edit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from hedgerow.assist.graph.references import reference_lenses
from hedgerow.assist.graph.tables import query_lenses
from hedgerow.assist.history.lenses import history_lenses
from hedgerow.assist.impact.offers import impact_lenses
from hedgerow.assist.items import Lens
from hedgerow.assist.queries.offers import run_lenses
from hedgerow.assist.schemas.dtd_mentions import settled
from hedgerow.assist.schemas.family import is_schema, own_module, quiet_resolver, taken_in
from hedgerow.text.wording import counted
from hedgerow.workspace.document import Document


def lenses(document: Document, counts_uses: bool = False) -> list[Lens]:
    found = [each for source in _SOURCES for each in source(document)]
    return [*found, *(_use_counts(document) if counts_uses else ())]


def _use_counts(document: Document) -> Iterator[Lens]:
    """Above each named part of a schema, how often this file and those that it takes in refer to it."""
    if not is_schema(document) or (module := own_module(document)) is None:
        return
    mentions = settled(taken_in(module, quiet_resolver(document)))
    uses = Counter((each.sort, each.name) for each in mentions if not each.is_definition)
    for each in module.mentions:
        if each.is_definition and not each.is_local:
            yield Lens(each.span, counted(uses[each.sort, each.name], "reference"))


# Each source gets every kind of document, and yields nothing for those that it does not know.
_SOURCES: list[Callable[[Document], Iterable[Lens]]] = [
    run_lenses,
    history_lenses,
    query_lenses,
    reference_lenses,
    impact_lenses,
]
