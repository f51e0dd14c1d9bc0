"""A small document that Hedgerow wrote itself, such as a witness. It lies in memory, and refers to no other file."""

from __future__ import annotations

from hedgerow.schema.grammar import Grammar
from hedgerow.syntax.codes import ENTITY
from hedgerow.syntax.dtd import Address, Dtd, Unavailable
from hedgerow.syntax.entities import Entities
from hedgerow.syntax.tree import Tree
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Problem
from hedgerow.text.limits import Limits
from hedgerow.validation.validation import Validation


class _NoFiles:
    def load(self, address: Address, *, content: bool = False) -> Buffer:
        raise Unavailable(ENTITY, "An external entity is not read here")


class Sample:
    limits = Limits()

    def __init__(self, text: str, dtd: Dtd | None = None) -> None:
        self.text = text
        self.tree = Tree(Buffer(text))
        self.tree.mend(None, self.limits.diagnostics)
        self.entities = Entities(dtd or Dtd(), _NoFiles(), self.limits)

    def errors(self, grammar: Grammar) -> list[Problem]:
        problems = Validation(self.tree, grammar, self.entities, self.limits).problems()
        return [each for each in (*self.tree.recovery.problems, *problems) if each.is_error]
