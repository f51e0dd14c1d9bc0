import os
from collections.abc import Iterator

import click

from hedgerow.schema.infer import inferred
from hedgerow.schema.infer.summary import CannotInfer
from hedgerow.syntax.nodes import Element
from hedgerow.text import files
from hedgerow.text.wording import printable
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import BY_EXTENSION, extension
from hedgerow.workspace.opening import files_in
from hedgerow.workspace.xml_document import XmlDocument
from hedgerow_server.cli.changes import emit
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.options import open_or_stop, with_workspace

_LANGUAGES = ("dtd", "xsd", "rng", "rnc")


@click.command("infer")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--to", "language", type=click.Choice(_LANGUAGES), help="Default: the extension of --output, or dtd.")
@click.option("-o", "--output", metavar="PATH", help="Write the schema to this file.")
@with_workspace("catalogs")
def command(paths: tuple[str, ...], language: str | None, output: str | None, workspace: Workspace) -> None:
    """Write a schema that accepts all the sample documents.

    \b
    Example:
      hedgerow schema infer orders/ -o order.xsd
    """
    language = language or next((each for each in _LANGUAGES if extension(output or "") == f".{each}"), "dtd")
    try:
        text = inferred(_roots(workspace, paths), language)
        if output is None:
            emit(text, files.Form())
        else:
            files.write(output, text.encode())
    except CannotInfer as error:
        raise CannotRun(f"{printable(str(error))}; RELAX NG (--to rng) has no such limit") from None
    except files.FileError as error:
        raise CannotRun(f"'{output}' cannot be written: {error}") from None


def _roots(workspace: Workspace, paths: tuple[str, ...]) -> Iterator[Element]:
    """A schema in a folder is no sample."""
    found = False
    for given in paths:
        for path in files_in(workspace, given):
            if os.path.isdir(given) and extension(path) in BY_EXTENSION:
                continue
            document, _ = open_or_stop(workspace, path)
            if not isinstance(document, XmlDocument):
                if os.path.isdir(given):
                    continue
                raise CannotRun(f"'{path}' is not an XML document")
            for problem in document.check(quick=True):
                if problem.is_error and problem.code.family in ("syntax", "limit"):
                    raise CannotRun(printable(f"{path}:{problem.span.line}: {problem.message}"))
            if root := document.view().root:
                found = True
                yield root
    if not found:
        raise CannotRun("there is no document to learn from")
