"""Grammars for the vocabularies of XML itself. They guide completion and hovers; nothing is checked against them."""

from __future__ import annotations

import os
from functools import cache

from hedgerow.schema.grammar import Grammar
from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.syntax.namespaces import RELAX_NG, XSD

CATALOG = "urn:oasis:names:tc:entity:xmlns:xml:catalog"
XSLT = "http://www.w3.org/1999/XSL/Transform"
FILES = {XSD: "xsd.rnc", RELAX_NG: "relaxng.rnc", CATALOG: "catalog.rnc", XSLT: "xslt.rnc"}


def builtin_grammar(namespace: str) -> Grammar | None:
    return _compiled(FILES[namespace]) if namespace in FILES else None


def common_grammar() -> Grammar | None:
    """One element, with the `xml:` and `xsi:` attributes."""
    return _compiled("xml.rnc")


def is_builtin(path: str) -> bool:
    return os.path.dirname(path) == os.path.dirname(__file__)


@cache
def _compiled(name: str) -> Grammar | None:
    from hedgerow.schema.relaxng import compile_relaxng

    resolver = Resolver(Store(), Policy())
    return compile_relaxng(resolver.read(os.path.join(os.path.dirname(__file__), name)), resolver, compact=True).grammar
