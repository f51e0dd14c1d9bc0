"""Make a document name a schema, in the way that is usual for the schema's language."""

from __future__ import annotations

import re

from hedgerow.assist.items import Refused
from hedgerow.assist.markup.prolog import MODEL_EXTENSIONS, dtd_at, likely_roots
from hedgerow.assist.paths import relative_reference
from hedgerow.assist.schemas.family import quiet_resolver, workspace_files
from hedgerow.schema.locations import short_name
from hedgerow.syntax.dtd import Address
from hedgerow.syntax.entities import escaped
from hedgerow.syntax.names import NAME, namespace_of
from hedgerow.syntax.namespaces import XSI
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.prolog import read_prolog
from hedgerow.text.edits import Edit
from hedgerow.text.wording import listing, quoted
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import extension
from hedgerow.workspace.xml_document import XmlDocument

_LITERAL = r"""\s+(?:"[^"]*"|'[^']*')"""
_DOCTYPE = re.compile(rf"<!DOCTYPE\s+{NAME}((?:\s+SYSTEM{_LITERAL}|\s+PUBLIC{_LITERAL}{_LITERAL})?)")


def schemas_near(workspace: Workspace, path: str) -> dict[str, str]:
    """The workspace's schemas, nearest first, by how the file at `path` would name them."""
    files = (each for each in workspace_files(workspace, [path]) if extension(each) in MODEL_EXTENSIONS)
    named = {relative_reference(each, path): each for each in files if each != path}
    return dict(sorted(named.items(), key=lambda item: (item[0].count("/"), item[0])))


def bound_to(document: XmlDocument, location: str) -> list[Edit]:
    kind = extension(location)
    if kind not in MODEL_EXTENSIONS:
        raise Refused(f"{quoted(short_name(location))} is no schema: its name must end in {listing(MODEL_EXTENSIONS)}.")
    buffer, root = document.buffer, document.view().root
    prolog = read_prolog(document.tree)
    reference = relative_reference(location, buffer.path)
    if kind == ".xsd" and root and not root.tag.problems:
        return _located(root, reference)
    line = f'<?xml-model href="{reference}"?>'
    if kind == ".dtd" and prolog.doctype and (found := _DOCTYPE.match(prolog.doctype.text)):
        return [
            Edit(prolog.doctype.start + found.start(1), prolog.doctype.start + found.end(1), f' SYSTEM "{reference}"')
        ]
    if kind == ".dtd":
        dtd = None if root else dtd_at(Address(location), quiet_resolver(document))
        names = [root.name] if root else likely_roots(dtd) if dtd else []
        line = f'<!DOCTYPE {names[0]} SYSTEM "{reference}">' if names else line
    start = root.start if root else len(buffer)
    is_mid_line = buffer.slice(start - 1, start).strip()
    return [Edit(start, start, (buffer.newline if is_mid_line else "") + line + buffer.newline)]


def _located(root: Element, reference: str) -> list[Edit]:
    namespace = namespace_of(root.expanded_name)
    name, value = (
        ("schemaLocation", f"{namespace} {reference}") if namespace else ("noNamespaceSchemaLocation", reference)
    )
    if written := root.written(f"{{{XSI}}}{name}"):
        start, end = root.start + written.value_start, root.start + written.value_end
        old = re.search(rf"(?<!\S){re.escape(namespace)}\s+(\S+)", written.raw) if namespace else None
        if old:
            return [Edit(start + old.start(1), start + old.end(1), reference)]
        return [Edit(end, end, " " + escaped(value, '"'))] if namespace else [Edit(start, end, reference)]
    spelling = root.scope.spell(f"{{{XSI}}}{name}", attribute=True)
    declaration = "" if spelling else f' xmlns:xsi="{XSI}"'
    end = root.start + root.tag.attributes[-1].end if root.tag.attributes else root.tag.name_end
    text = escaped(value, '"')
    return [Edit(end, end, f'{declaration} {spelling or f"xsi:{name}"}="{text}"')]
