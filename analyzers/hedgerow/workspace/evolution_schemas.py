"""What the commands that compare schemas need from the workspace."""

from __future__ import annotations

import os
from copy import copy

from hedgerow.schema.grammar import ElementType, Grammar
from hedgerow.schema.patterns import choice, symbols
from hedgerow.syntax.names import local_of
from hedgerow.text.limits import Limits
from hedgerow.workspace.document import Workspace


def limits_for(workspace: Workspace, path: str) -> Limits:
    return workspace.configure(os.path.abspath(path))[1].policy.limits


def rooted_alike(first: Grammar, second: Grammar) -> tuple[Grammar, Grammar]:
    """A DTD names no root. Beside a schema that does, it gets the same ones."""

    def like(dtd: Grammar, other: Grammar) -> Grammar:
        if dtd.language != "DTD" or dtd.root or other.language == "DTD":
            return dtd
        roots = {local_of(name) for kind in symbols(other.start, ElementType) for name in kind.names.listed}
        shared = [kind for kind in symbols(dtd.start, ElementType) if local_of(kind.names.listed[0]) in roots]
        result = copy(dtd)
        result.start = choice(*shared) if shared else dtd.start
        return result

    return like(first, second), like(second, first)
