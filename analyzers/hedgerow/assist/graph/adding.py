"""Turn what all references at one path have in common into a rule."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from hedgerow.assist.actions import REWRITE, Action, Change
from hedgerow.assist.graph import ADD_RULE
from hedgerow.assist.graph.guide import names_at, route_of
from hedgerow.assist.items import Refused
from hedgerow.assist.markup.binding import bound_to
from hedgerow.assist.markup.spot import spot_at
from hedgerow.constraints.graph_statements import PathRule
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.statements import RuleFile, unique_name
from hedgerow.graph.discovery import links_for, usage_of
from hedgerow.graph.reasoning.implication import Theory, inclusions_of
from hedgerow.schema.locations import is_url
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.workspace import graphs
from hedgerow.workspace.document import Document
from hedgerow.workspace.graph_checks import EDITOR_SHARE
from hedgerow.workspace.xml_document import XmlDocument

_MOST_COUNTED = 20_000


class _Offer(NamedTuple):
    title: str
    lines: list[str]
    file: RuleFile | None
    """Where it goes. None if there is no such file yet."""


def rule_offers(document: Document, start: int, end: int) -> Iterator[Action]:
    if not isinstance(document, XmlDocument) or (offer := _offer(document, start)) is None:
        return
    if offer.file is not None:
        buffer = offer.file.buffer
        gap = buffer.newline * (buffer.slice(len(buffer) - 1, len(buffer)) not in "\r\n")
        text = gap + "".join(line + buffer.newline for line in offer.lines)
        yield Action(offer.title, REWRITE, change=Change(buffer, (Edit(len(buffer), len(buffer), text),)))
    elif not is_url(document.buffer.path):
        yield Action(offer.title, REWRITE, command=ADD_RULE)


def first_rules_file(document: Document, offset: int) -> list[Edit]:
    """Write the rule into a new file beside the document. Returns the edits that bind it."""
    if not isinstance(document, XmlDocument) or (offer := _offer(document, offset)) is None:
        raise Refused("There is no rule to add here.")
    stem = os.path.splitext(document.buffer.path)[0]
    target = next(name for n in count(1) if not os.path.lexists(name := f"{stem}{f'-{n}' * (n > 1)}.xrules"))
    try:
        files.write(target, "".join(f"{line}\n" for line in offer.lines).encode())
    except files.FileError as error:
        raise Refused(f"No rules file was written: {error}.") from None
    return bound_to(document, target)


def _offer(document: XmlDocument, offset: int) -> _Offer | None:
    spot = spot_at(document.view(), offset)
    graph = graphs.last_graph(document) if spot and spot.attribute else None
    route = route_of(graph.guide, names_at(spot)) if graph and spot else None
    if graph is None or route is None or graph.buffer is not document.buffer or len(route.extent) > _MOST_COUNTED:
        return None
    usage = usage_of(graph, route)
    if usage.tokens.total() < 2 or (wanted := usage.all_paths()) is None:
        return None
    bound = graphs.rule_files(document)
    # The rule is written with bare names, which match in any namespace only where none is declared.
    file = next((f for f in bound if not f.namespaces and document.resolver.is_users_own(f.buffer.path)), None)
    taken = {each.name for each in file.statements} if file else set()
    line = f"path {unique_name(usage.stem, taken)}: {usage.path}=>* <= {wanted}"
    states = document.limits.path_states // EDITOR_SHARE
    theory = Theory.of((each for one in bound for each in one.statements), states)
    rules = [each for each in parse_rules(Buffer(line)).statements if isinstance(each, PathRule)]
    if not rules or theory.proves(*inclusions_of(rules[0])):
        return None
    links = [each.statement for each in links_for([graph], taken, only=usage.path)]
    return _Offer(f"All {usage.tokens.total():,} targets are {wanted}. Add as a rule", [*links, line], file)
