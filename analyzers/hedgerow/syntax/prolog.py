"""What a document says about itself before its content starts."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice

from hedgerow.syntax.markup import pseudo_attributes
from hedgerow.syntax.tokens import Kind, Token
from hedgerow.syntax.tree import Tree

# More than this before the root is no prolog but some other kind of file.
_MOST_TOKENS = 20_000


@dataclass(slots=True)
class Prolog:
    standalone: bool = False
    doctype: Token | None = None
    models: list[Token] = field(default_factory=list)
    """The `xml-model` instructions."""
    ignored: frozenset[str] = frozenset()
    """The codes that a `hedgerow` instruction switches off."""
    root: Token | None = None
    end: int = 0
    """No edit after this offset can change the prolog."""


def read_prolog(tree: Tree) -> Prolog:
    prolog = Prolog(end=len(tree.buffer))
    unsettled = False
    for token in islice(tree.written_tokens(), _MOST_TOKENS):
        unsettled = unsettled or token.awaits is not None or bool(token.problems)
        if token.kind in (Kind.START, Kind.EMPTY):
            prolog.root = token
            if not unsettled:
                prolog.end = token.end
            break
        if token.kind is Kind.DOCTYPE and prolog.doctype is None:
            prolog.doctype = token
        elif token.kind is Kind.INSTRUCTION and token.name == "xml-model":
            prolog.models.append(token)
        elif token.kind is Kind.INSTRUCTION and token.name == "hedgerow":
            prolog.ignored |= {*pseudo_attributes(token).get("ignore", "").replace(",", " ").split()}
        elif token.kind is Kind.INSTRUCTION and token.name == "xml" and token.start <= 1:
            prolog.standalone = pseudo_attributes(token).get("standalone") == "yes"
    return prolog
