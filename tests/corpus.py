"""The conformance suites and real documents, which are kept outside the project: see docs/development.md."""

import csv
import os
import tarfile
from dataclasses import dataclass
from pathlib import Path

import pytest

import hedgerow

CORPUS = Path(os.environ.get("HEDGEROW_CORPUS", "no corpus")).resolve()
REAL = CORPUS / "real"
CATALOG = REAL / "catalog.xml"

needs_corpus = pytest.mark.skipif("HEDGEROW_CORPUS" not in os.environ, reason="HEDGEROW_CORPUS is not set")


@dataclass
class Case:
    id: str
    file: Path | None
    schema: Path | None
    expected: str
    notes: dict


def cases(suite, folder=None):
    """The rows of a suite. A packed suite is unpacked into `folder` first."""
    if folder is not None:
        with tarfile.open(CORPUS / suite / "files.tar.xz") as archive:
            archive.extractall(folder)
    folder = folder or CORPUS / suite
    with open(CORPUS / suite / "cases.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    found = []
    for row in rows:
        notes = dict(note.split("=", 1) for note in row["notes"].split(";") if "=" in note)
        schema = (Path("/") if "debian" in notes else folder) / row["schema"] if row["schema"] else None
        found.append(Case(row["id"], folder / row["file"] if row["file"] else None, schema, row["expected"], notes))
    return found


def real_cases():
    return cases("real") if (REAL / "cases.tsv").exists() else []


def verdict(path, **options):
    families = {d.code.partition("/")[0] for d in hedgerow.check(path, **options) if d.severity == "error"}
    for family, outcome in (("limit", "limit"), ("syntax", "not-wf"), ("schema", "schema-error")):
        if family in families:
            return outcome
    return "invalid" if families else "valid"


def known_misses(name):
    """The cases of a suite that get another verdict, each with its reason."""
    lines = (Path(__file__).parent / "conformance" / f"{name}-misses.tsv").read_text(encoding="utf-8").splitlines()
    return dict(line.split("\t") for line in lines[1:])
