"""Diagnostics in the forms that CI systems read."""

from __future__ import annotations

import os
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from hedgerow.schema.locations import is_url
from hedgerow.text.diagnostics import Diagnostic, Related
from hedgerow.text.wording import printable
from hedgerow.workspace.catalogue import all_codes

_SARIF_LEVELS = {"error": "error", "warning": "warning", "info": "note", "hint": "note"}
_GITHUB_LEVELS = {"error": "error", "warning": "warning", "info": "notice", "hint": "notice"}


def sarif(diagnostics: list[Diagnostic]) -> dict[str, Any]:
    """SARIF 2.1.0."""
    codes = all_codes()
    rules = [
        {"id": name, "fullDescription": {"text": _sarif_text(codes[name].explanation)}}
        for name in sorted({each.code for each in diagnostics})
    ]
    results = [
        {
            "ruleId": each.code,
            "level": _SARIF_LEVELS[each.severity],
            "message": {"text": _sarif_text(each.message)},
            "locations": [_location(each)],
            "relatedLocations": [
                {"id": number, "message": {"text": _sarif_text(note.message)}, **_location(note)}
                for number, note in enumerate(each.related)
            ],
        }
        for each in diagnostics
    ]
    tool = {"driver": {"name": "Hedgerow", "version": version("hedgerow"), "rules": rules}}
    return {"version": "2.1.0", "runs": [{"tool": tool, "columnKind": "unicodeCodePoints", "results": results}]}


def _sarif_text(text: str) -> str:
    """In SARIF, square brackets make a link."""
    return text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")


def _location(place: Diagnostic | Related) -> dict[str, Any]:
    file = place.file
    relative = quote(os.fsencode(os.path.normpath(file).replace(os.sep, "/")))
    uri = Path(file).as_uri() if os.path.isabs(file) else quote(file, safe="/:?&=%#") if is_url(file) else relative
    region = {
        "startLine": place.line,
        "startColumn": place.column,
        "endLine": place.end_line,
        "endColumn": place.end_column,
    }
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def github(diagnostic: Diagnostic) -> str:
    """A workflow command of GitHub Actions."""

    def escaped(text: str, also: str = "") -> str:
        return printable("".join(f"%{ord(each):02X}" if each in f"%\r\n{also}" else each for each in text))

    properties = {
        "file": os.path.normpath(diagnostic.file),
        "line": diagnostic.line,
        "endLine": diagnostic.end_line,
        # GitHub drops an annotation that has columns and more than one line.
        **(
            {"col": diagnostic.column, "endColumn": diagnostic.end_column}
            if diagnostic.line == diagnostic.end_line
            else {}
        ),
        "title": diagnostic.code,
    }
    listed = ",".join(f"{name}={escaped(str(value), ':,')}" for name, value in properties.items())
    return f"::{_GITHUB_LEVELS[diagnostic.severity]} {listed}::{escaped(diagnostic.message)}"
