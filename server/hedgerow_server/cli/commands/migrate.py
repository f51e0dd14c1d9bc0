import sys
from dataclasses import dataclass
from functools import partial
from typing import Any

import click

from hedgerow.assist.mappings.migration import Migration, Migrator, Outcome
from hedgerow.evolution.migration.adaptation import Event
from hedgerow.schema.resources import Policy, Resolver
from hedgerow.text.wording import counted, quoted
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.languages import RULES_EXTENSION, extension
from hedgerow_server.cli import output
from hedgerow_server.cli.batch import Batch, with_batch
from hedgerow_server.cli.changes import Destination, with_destination
from hedgerow_server.cli.frame import CANNOT_RUN, NO, OK, worst
from hedgerow_server.cli.inputs import documents_of, open_input
from hedgerow_server.cli.mapping_files import sound_mapping
from hedgerow_server.cli.options import format_option, with_workspace

_MOST_SHOWN = 5


@dataclass(frozen=True, slots=True)
class _Request:
    mapping: str
    reverse: bool
    force: bool
    is_json: bool
    destination: Destination
    named: frozenset[str]
    """The paths as given. A file that was only found in a folder may be of another vocabulary."""


@click.command("migrate")
@click.argument("mapping_path", metavar="MAPPING")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@click.option("--reverse", is_flag=True, help="Go from the mapping's target back to its source.")
@click.option("--force", is_flag=True, help="Drop text that fits nowhere, even if no line asks for that.")
@with_destination
@with_workspace("id_check", "ignore")
@with_batch
@format_option()
def command(
    mapping_path: str,
    paths: tuple[str, ...],
    reverse: bool,
    force: bool,
    destination: Destination,
    batch: Batch,
    output_format: str,
) -> None:
    """Adapt documents and .xrules files to a new schema, and report what was dropped, invented or chosen.

    A file is changed only if its result is valid. Exits with 1 if one could not be migrated, or if a rule
    could not follow.

    \b
    Example:
      hedgerow migrate book.xmap chapters/ --diff
    """
    found = documents_of(batch.workspace, paths, RULES_EXTENSION)
    request = _Request(mapping_path, reverse, force, output_format == "json", destination, frozenset(paths))
    if request.is_json and destination.diff:
        raise click.UsageError("Use either --diff or --format json.")
    destination.check_files(found, prints_result=not request.is_json)
    _migrator(request, batch.workspace)
    failure: tuple[int, dict[str, Any]] = CANNOT_RUN, {}
    results = list(batch.run(partial(_migrate, request), found, failure))
    if request.is_json:
        output.print_json({"files": [report for _, report in results if report]})
    else:
        done = sum(report.get("outcome") == Outcome.MIGRATED for _, report in results)
        output.note(f"Migrated {done:,} of {counted(len(found), 'file')}.")
    sys.exit(worst(code for code, _ in results))


def _migrator(request: _Request, workspace: Workspace) -> Migrator:
    """One for all the files that a process gets."""

    def make(_: object) -> Migrator:
        return Migrator(workspace, sound_mapping(workspace, request.mapping), request.reverse)

    return Resolver(workspace.store, Policy()).cached(("migrator", request.mapping, request.reverse), make)


def _migrate(request: _Request, workspace: Workspace, file: str) -> tuple[int, dict[str, Any]]:
    opened = open_input(workspace, file)
    buffer = opened.buffer
    migrator, names, destination = _migrator(request, workspace), output.Names([file]), request.destination
    if extension(file) == RULES_EXTENSION:
        from hedgerow.assist.mappings.rules import migrate_rules

        result = migrate_rules(migrator, buffer)
    else:
        result = migrator.migrate(buffer, may_drop=request.force)
    if not request.is_json:
        _report(file, result, names)
    is_done = result.outcome in (Outcome.MIGRATED, Outcome.CURRENT)
    if is_done and (not request.is_json or destination.write or destination.output):
        destination.deliver(file, opened, result.buffers[-1], result.edits)
    is_bystander = result.outcome is Outcome.UNRELATED and file not in request.named
    report = _as_json(file, result, names) if request.is_json else {"outcome": result.outcome}
    return OK if is_bystander or (is_done and not result.problems) else NO, report


def _as_json(file: str, result: Migration, names: output.Names) -> dict[str, Any]:
    def event(each: Event) -> dict[str, Any]:
        line, column = result.buffers[0].position(each.offset)
        rest = {name: getattr(each, name) for name in ("kind", "message", "text", "alternatives")}
        return {"line": line + 1, "column": column + 1, **rest}

    return {
        "file": file,
        "outcome": result.outcome,
        "reason": result.reason,
        "events": list(map(event, result.events)),
        "diagnostics": [output.as_json(each, names) for each in result.problems],
    }


def _report(file: str, result: Migration, names: output.Names) -> None:
    groups: dict[tuple[str, str], list[Event]] = {}
    for event in result.events:
        groups.setdefault((event.kind, event.message), []).append(event)
    for (kind, message), events in groups.items():
        line, column = result.buffers[0].position(events[0].offset)
        texts = list(dict.fromkeys(quoted(each.text, 60) for each in events if each.text))
        shown = ": " + ", ".join(texts[:_MOST_SHOWN]) + ", …" * (len(texts) > _MOST_SHOWN) if texts else ""
        times = f" ({len(events):,} times)" * (len(events) > 1)
        output.note(f"{file}:{line + 1}:{column + 1}: {kind}: {message}{times}{shown}")
        for other in events[0].alternatives[:_MOST_SHOWN]:
            output.note(f"    or: {other}")
    if result.outcome is not Outcome.MIGRATED:
        advice = "; --force drops it" * (result.outcome is Outcome.WOULD_DROP)
        output.note(f"{file} is left as it is: {result.reason}{advice}")
    for problem in result.problems[: None if result.outcome is Outcome.MIGRATED else _MOST_SHOWN]:
        output.print_problem(problem, names, err=True)
