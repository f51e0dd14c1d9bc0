import click

from hedgerow.history.differences import Difference, differences
from hedgerow.history.snapshots import Snapshot
from hedgerow.text.diagnostics import Span
from hedgerow.text.wording import printable
from hedgerow_server.cli import archives, output
from hedgerow_server.cli.options import format_option
from hedgerow_server.cli.progress import progress

_MOST_SHOWN = 70


@click.command("diff")
@archives.archive_argument
@click.argument("old", type=int)
@click.argument("new", type=int)
@format_option()
def command(archive: str, old: int, new: int, output_format: str) -> None:
    """List the nodes that only OLD has (-), those that only NEW has (+), and the start tags that differ (~).

    \b
    Example:
      hedgerow history diff shop.xml.xhist 2 5
    """
    with archives.reading(archive) as opened:
        with progress(f"Reading {archive}"):
            found = list(differences(Snapshot(opened, old).check(), Snapshot(opened, new).check()))
        if output_format == "json":
            output.print_json({"changes": [{"path": d.path, "old": _side(d.old), "new": _side(d.new)} for d in found]})
        else:
            for each in found:
                click.echo(_line(each))


def _side(span: Span | None) -> dict[str, object] | None:
    return {"line": span.line, "text": span.buffer.slice(span.start, span.end)} if span else None


def _line(difference: Difference) -> str:
    path, old, new = difference
    spans = [span for span in (old, new) if span]
    texts = (
        span.buffer.slice(span.start, min(span.end, span.start + _MOST_SHOWN))
        + "…" * (span.end - span.start > _MOST_SHOWN)
        for span in spans
    )
    return printable(
        f"{'~' if old and new else '-' if old else '+'} {path}, line {spans[-1].line}: {' → '.join(texts)}"
    )
