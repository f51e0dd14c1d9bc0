"""Tell a schema's language, and compile it. A language's code is imported only when it is needed."""

from __future__ import annotations

import os
from enum import StrEnum
from typing import NamedTuple

from hedgerow.schema.dtd.checks import broken_rules
from hedgerow.schema.dtd.compile import compile_dtd
from hedgerow.schema.grammar import Compiled
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Dtd
from hedgerow.syntax.dtd_parser import parse_dtd
from hedgerow.syntax.names import namespace_of
from hedgerow.syntax.parse import parse
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits


class Language(StrEnum):
    DTD = "DTD"
    XSD = "XSD"
    RELAX_NG = "RELAX NG"
    COMPACT = "RELAX NG compact"
    SCHEMATRON = "Schematron"
    RTG = "RTG"


BY_EXTENSION = {
    ".dtd": Language.DTD,
    ".mod": Language.DTD,
    ".ent": Language.DTD,
    ".xsd": Language.XSD,
    ".rng": Language.RELAX_NG,
    ".rnc": Language.COMPACT,
    ".sch": Language.SCHEMATRON,
    ".rtg": Language.RTG,
}
BY_NAMESPACE = {
    "http://www.w3.org/2001/XMLSchema": Language.XSD,
    "http://relaxng.org/ns/structure/1.0": Language.RELAX_NG,
    "http://purl.oclc.org/dsdl/schematron": Language.SCHEMATRON,
    "http://www.ascc.net/xml/schematron": Language.SCHEMATRON,
}
RULES_EXTENSION = ".xrules"
MAPPING_EXTENSION = ".xmap"
BY_MEDIA_TYPE = {"application/xml-dtd": Language.DTD, "application/relax-ng-compact-syntax": Language.COMPACT}


def extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def sniffed(buffer: Buffer, bounds: Limits) -> Language | None:
    """For a file whose name does not tell."""
    root, _ = parse(buffer, bounds)
    if root is not None:
        return BY_NAMESPACE.get(namespace_of(root.expanded_name))
    return Language.DTD if "<!ELEMENT" in buffer.text or "<!ENTITY" in buffer.text else None


class CompiledDtd(NamedTuple):
    dtd: Dtd
    compiled: Compiled


def compiled_dtd(dtd: Dtd) -> CompiledDtd:
    """A DTD that may lack declarations gives no grammar: it would only cause false errors."""
    grammar = compile_dtd(dtd) if dtd.complete and dtd.elements else None
    return CompiledDtd(dtd, Compiled(grammar, [*dtd.problems, *broken_rules(dtd)]))


def compile_dtd_file(buffer: Buffer, resolver: Resolver) -> CompiledDtd:
    return compiled_dtd(parse_dtd(buffer, resolver, resolver.policy.limits))


def compile_schema(
    language: Language, buffers: list[Buffer], resolver: Resolver, xsd_version: str | None = None
) -> Compiled:
    """Only XSDs come several at once: they form one set."""
    if language is Language.XSD:
        from hedgerow.schema.xsd import compile_xsd

        return compile_xsd(buffers, resolver, xsd_version)
    if language in (Language.RELAX_NG, Language.COMPACT):
        from hedgerow.schema.relaxng import compile_relaxng

        return compile_relaxng(buffers[0], resolver, compact=language is Language.COMPACT)
    if language is Language.RTG:
        from hedgerow.schema.rtg import compile_rtg

        return compile_rtg(buffers[0])
    if language is Language.SCHEMATRON:
        from hedgerow.schema.schematron import compile_schematron

        return compile_schematron(buffers[0], resolver)
    return compile_dtd_file(buffers[0], resolver).compiled
