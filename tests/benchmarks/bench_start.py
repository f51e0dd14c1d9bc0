"""The time to first diagnostics under large real schemas: a whole process, against one that only starts Python."""

import subprocess
import sys

from tests.benchmarks.measure import process_seconds, report
from tests.corpus import CATALOG, REAL
from tests.fixtures import HEDGEROW

DOCBOOK = "/usr/share/xml/docbook/schema"
CASES = {
    "JATS, DTD": ("jats/docs/journal.pone.0146913.xml", None),
    "MusicXML 3.1, DTD": ("musicxml/docs/Land_der_Berge.musicxml", None),
    "MusicXML 4.0, XSD": ("musicxml/docs/Land_der_Berge.musicxml", REAL / "musicxml/schema/4.0/musicxml.xsd"),
    "DocBook 5, RELAX NG": ("docbook5/docs/appe.xml", f"{DOCBOOK}/rng/5.0/docbookxi.rng"),
    "DocBook 5, XSD": ("docbook5/docs/appe.xml", f"{DOCBOOK}/xsd/5.0/docbook.xsd"),
}


def run(folder):
    for label, (document, schema) in CASES.items():
        command = [*HEDGEROW, "check", REAL / document, "--catalog", CATALOG, *(["--schema", schema] if schema else [])]
        subprocess.run(command, check=True, capture_output=True)
        ours, bare = process_seconds(command, [sys.executable, "-c", "pass"])
        report(f"{label}: check / starting Python", ours / bare, detail=f"{ours:.2f} s")
