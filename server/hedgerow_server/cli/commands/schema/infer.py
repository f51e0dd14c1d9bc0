import click

from hedgerow.schema.infer import inferred
from hedgerow.schema.infer.summary import CannotInfer
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import extension
from hedgerow_server.cli.changes import send
from hedgerow_server.cli.frame import CannotRun
from hedgerow_server.cli.inputs import open_samples
from hedgerow_server.cli.options import output_option, with_workspace

_LANGUAGES = ("dtd", "xsd", "rng", "rnc")


@click.command("infer")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--to", "language", type=click.Choice(_LANGUAGES), help="Default: the extension of --output, or dtd.")
@output_option
@with_workspace("ignore")
def command(paths: tuple[str, ...], language: str | None, target: str | None, workspace: Workspace) -> None:
    """Write a schema that accepts all the sample documents.

    \b
    Example:
      hedgerow schema infer orders/ -o order.xsd
    """
    language = language or next((each for each in _LANGUAGES if extension(target or "") == f".{each}"), "dtd")
    roots = (root for document in open_samples(workspace, paths) if (root := document.view().root))
    try:
        send([inferred(roots, language)], target)
    except CannotInfer as error:
        raise CannotRun(f"{error}; RELAX NG (--to rng) has no such limit") from None
