"""The names in a RELAX NG schema in compact syntax."""

from __future__ import annotations

from hedgerow.assist.schemas.mentions import Import, Mention, Module, Sort
from hedgerow.schema.relaxng.compact_tokens import Token, Tokens
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.names import local_of
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Span


def compact_module(buffer: Buffer) -> Module:
    module = Module(buffer)
    tokens = _without_annotations(Tokens(buffer).all)
    naming: Sort | None = None
    in_parameters = False

    def add(sort: Sort, token: Token, is_definition: bool) -> None:
        name = local_of(token.text.lstrip("\\"))
        span = Span(buffer, max(token.start, token.end - len(name)), token.end)
        module.mentions.append(Mention(sort, name, span, is_definition, is_local=sort is not Sort.PATTERN))

    for before, token, following in zip([tokens[-1], *tokens], tokens, tokens[1:], strict=False):
        if naming is not None:
            if token.is_word or token.kind == "prefixed":
                add(naming, token, True)
            naming = None if token.kind in ("{", "=") else naming
        elif token.kind in ("element", "attribute") and not in_parameters:
            naming = Sort(token.kind)
        elif token.kind in ("{", "}"):
            in_parameters = token.kind == "{" and before.kind in ("prefixed", "string", "token")
        elif token.kind == "literal" and before.kind in ("include", "external"):
            address = Address(token.text.strip("\"'"), None, buffer.path)
            module.imports.append(Import(Span(buffer, token.start + 1, token.end - 1), address))
        elif token.kind == "name" and not in_parameters and before.kind not in ("namespace", "datatypes", "inherit"):
            add(Sort.PATTERN, token, following.kind in ("=", "|=", "&="))
    return module


def _without_annotations(tokens: list[Token]) -> list[Token]:
    kept = []
    depth = 0
    for token in tokens[:-1]:
        depth += token.kind == "["
        if not depth and token.kind != "documentation":
            kept.append(token)
        depth -= token.kind == "]" and depth > 0
    return [*kept, tokens[-1]]
