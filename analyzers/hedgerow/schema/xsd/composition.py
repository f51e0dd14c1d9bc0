"""Check that groups and extensions put content models together as XSD allows: the rules for <all> and `mixed`."""

from __future__ import annotations

from collections.abc import Iterator

from hedgerow.schema.xsd import codes
from hedgerow.schema.xsd.components import Type
from hedgerow.schema.xsd.models import Models
from hedgerow.schema.xsd.source import Node
from hedgerow.text.diagnostics import Problem

_ALL = "An <all> group must be the whole content of its type, once"


def composition_problems(models: Models) -> Iterator[Problem]:
    library = models.library
    for node in library.group_references:
        if why := _reference_fault(node, models.particle(node).kind == "all"):
            yield node.fault(codes.STRUCTURE, why)
    for kind in library.all_types.values():
        if kind.node and kind.derivation == "extension" and (why := _extension_fault(models, kind, kind.node.body)):
            yield kind.node.body.fault(codes.DERIVATION, why, "base")


def _reference_fault(node: Node, is_all: bool) -> str | None:
    place = node.parent.kind if node.parent else ""
    if place == "all":
        return None if is_all and node.bounds == (1, 1) else "Within <all>, a group must be another <all>, used once"
    return _ALL if is_all and (place in ("sequence", "choice") or node.bounds[1] not in (0, 1)) else None


def _extension_fault(models: Models, kind: Type, body: Node) -> str | None:
    base, inherited = kind.base_type, models.inherited(kind)
    if base is None or kind.simple_type is not None:
        return None
    if kind.mixed != base.mixed and (inherited or base.mixed):
        return "An extension and its base must agree on 'mixed'"
    own = models.particle(body.model) if body.model else None
    # Mixed content without children counts as an empty sequence. XSD 1.1 lets such an extension add to anything.
    is_older = models.library.version == "1.0"
    ours = own.kind if own else "sequence" * (kind.mixed and is_older)
    theirs = inherited.kind if inherited else "sequence" * base.mixed
    if not (ours and theirs) or "all" not in (ours, theirs):
        return None
    if own is None or inherited is None or ours != theirs or is_older:
        return f"{_ALL}, so this extension is not possible"
    return None if own.least == inherited.least else "An <all> and the one that it extends need the same minOccurs"
