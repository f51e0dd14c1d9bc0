"""Comparing and migrating the corpus. The tests run a few cases, and the benchmark all."""

import json
import shutil
from pathlib import Path

from hedgerow.evolution.comparing.comparison import compare
from hedgerow.text.limits import Limits
from tests.corpus import CATALOG, REAL
from tests.oracles.inclusion_corpus import (
    generated_documents,
    grammar,
    judge,
    lost_words,
    real_documents,
    tree_of,
)

DOCBOOK = Path("/usr/share/xml/docbook/schema/dtd")
JATS, MUSIC, GPX = (REAL / family / "schema" for family in ("jats", "musicxml", "gpx"))
MIGRATIONS = {
    "gpx": (GPX / "gpx-1.0.xsd", GPX / "gpx-1.1.xsd", "gpx", ["M*", "c*", "k*", "r*"]),
    "jats": (JATS / "1.1d3/JATS-journalpublishing1.dtd", JATS / "1.4/JATS-journalpublishing1-4.dtd", "jats", ["*"]),
    "musicxml 3.0": (MUSIC / "3.0/partwise.dtd", MUSIC / "4.0/partwise.dtd", "musicxml", ["*.xml"]),
    "musicxml 3.1": (MUSIC / "3.1/partwise.dtd", MUSIC / "4.0/partwise.dtd", "musicxml", ["*.musicxml"]),
    "musicxml 3.1 to XSD": (MUSIC / "3.1/partwise.dtd", MUSIC / "4.0/musicxml.xsd", "musicxml", ["*.musicxml"]),
    "docbook 4.1.2": (DOCBOOK / "4.1.2/docbookx.dtd", DOCBOOK / "4.5/docbookx.dtd", "docbook4", ["E*", "V*"]),
    "docbook 4.2": (DOCBOOK / "4.2/docbookx.dtd", DOCBOOK / "4.5/docbookx.dtd", "docbook4", ["T*", "L*"]),
    "docbook 4.4": (DOCBOOK / "4.4/docbookx.dtd", DOCBOOK / "4.5/docbookx.dtd", "docbook4", ["F*"]),
}


def check_pair(name, root, old, new, samples):
    """Returns the verdict, the witnesses that lxml confirms, and the documents on which "included" was tried."""
    grammars = grammar(old, root), grammar(new, root)
    result = compare(*grammars, Limits())
    witnesses = tried = 0
    for direction, source, own, other in (
        (result.forward, grammars[0], old, new),
        (result.backward, grammars[1], new, old),
    ):
        assert direction.included is not None, name
        if direction.included:
            trees = map(tree_of, generated_documents(source, samples) + real_documents(name))
            verdicts = [judge(other).validate(each) for each in trees if judge(own).validate(each)]
            assert all(verdicts) and len(verdicts) > samples // 4, name
            tried += len(verdicts)
        else:
            tree = tree_of(direction.witness.encode())
            assert (judge(own).validate(tree), judge(other).validate(tree)) == (True, False), (name, direction.witness)
            witnesses += 1
    return result.verdict, witnesses, tried


def check_migration(project, name):
    """With the inferred mapping as it is. Returns the number of documents, and the report's events."""
    old, new, family, patterns = MIGRATIONS[name]
    folder = project.folder / name.replace(" ", "-")
    folder.mkdir()
    for path in (path for pattern in patterns for path in (REAL / family / "docs").glob(pattern)):
        shutil.copyfile(path, folder / path.name)
    options = ["--catalog", CATALOG, "--jobs", 1]
    assert project.run("fix", folder, "--write", "--unsafe", *options).exit_code == 0
    before = {path: tree_of(path.read_bytes()) for path in folder.iterdir()}
    assert project.run("mapping", "infer", old, new, "-o", "m.xmap", *options[:2]).exit_code == 0
    result = project.run("migrate", "m.xmap", folder, "--write", "--format", "json", *options)
    reports = json.loads(result.stdout)["files"]
    assert [each["outcome"] for each in reports] == ["migrated"] * len(before), reports
    for report in reports:
        tree = tree_of(Path(report["file"]).read_bytes())
        assert judge(new).validate(tree), judge(new).error_log
        assert not lost_words(before[Path(report["file"])], tree, report["events"])
    assert project.run("check", folder, "--require-schema", *options).exit_code == 0
    return len(before), [event for report in reports for event in report["events"]]
