"""Print problems and reports. Results go to standard output, notes to standard error."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any
from unicodedata import east_asian_width

import click

from hedgerow.text.diagnostics import Problem, Severity, Span
from hedgerow.text.wording import counted, printable

_COLOURS = {Severity.ERROR: "red", Severity.WARNING: "yellow", Severity.INFO: "blue", Severity.HINT: "cyan"}
_CONTEXT = 50


class Names:
    """Shows a file as the user named it, or else relative to the working folder if it is under that."""

    def __init__(self, given: Iterable[str] = ()) -> None:
        self._given = {os.path.abspath(path): path for path in given}
        self._folder = os.path.join(os.getcwd(), "")

    def __call__(self, path: str) -> str:
        return self._given.get(path) or path.removeprefix(self._folder)

    def place(self, span: Span) -> str:
        return printable("{file}:{line}:{column}".format_map(place_json(span, self)))


def note(text: str) -> None:
    click.echo("\n".join(map(printable, text.split("\n"))), err=True)


def json_text(report: dict[str, Any]) -> str:
    import json

    return json.dumps(report, indent=2)


def print_json(report: dict[str, Any]) -> None:
    click.echo(json_text(report))


def as_json(problem: Problem, names: Names) -> dict[str, Any]:
    return asdict(problem.diagnostic(names))


def place_json(span: Span, names: Names) -> dict[str, Any]:
    line, column = span.buffer.position(span.start)
    return {"file": names(span.buffer.path), "line": line + 1, "column": column + 1}


def echo(text: str, *, err: bool = False) -> None:
    """Text that may be styled."""
    click.echo(text, err=err, color=False if os.environ.get("NO_COLOR") else None)


def print_problem(problem: Problem, names: Names, *, err: bool = False) -> None:
    colour = _COLOURS[problem.severity]
    label = click.style(f"{problem.severity} {problem.code.name}", fg=colour, bold=True)
    lines = [f"{names.place(problem.span)}: {label}: {printable(problem.message)}"]
    if problem.severity is not Severity.HINT and (excerpt := _excerpt(problem.span)):
        lines += [f"    {excerpt[0]}", f"    {click.style(excerpt[1], fg=colour)}"]
    lines += [f"    {names.place(each.span)}: {printable(each.message)}" for each in problem.related]
    echo("\n".join(lines), err=err)


def _excerpt(span: Span) -> tuple[str, str] | None:
    """The line around a span, cut short if it is long, and the marks to go under it."""
    buffer = span.buffer
    line, column = buffer.position(span.start)
    end = buffer.line_end(line)
    stop = min(span.end, end, span.start + 2 * _CONTEXT)
    pieces = (span.start - min(column, _CONTEXT), span.start), (span.start, stop), (stop, min(end, stop + _CONTEXT))
    before, marked, after = (printable(buffer.slice(*piece).replace("\t", " ")) for piece in pieces)
    before = "…" + before if column > _CONTEXT else before.lstrip()
    text = before + marked + after + "…" * (end > stop + _CONTEXT)
    return (text, " " * _width(before) + "^" * max(1, _width(marked))) if text.strip() else None


def _width(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)


def summary(files: int, severities: Counter[Severity]) -> str:
    found = [counted(severities[each], each) for each in (Severity.ERROR, Severity.WARNING) if severities[each]]
    return f"Checked {counted(files, 'file')}: {', '.join(found) or 'no errors'}."
