"""Many files: the same output however the work is shared out, and no file stops the run."""

import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import jsonschema
import pytest

from hedgerow.workspace.document import Workspace
from hedgerow_server.cli.batch import Batch
from tests import shop
from tests.fixtures import HEDGEROW


@pytest.fixture
def collection(project):
    project.write(f"#- shop.dtd\n{shop.DTD}")
    for number in range(30):
        text = shop.document("dtd", 2)
        (project.folder / f"{number:02}.xml").write_text(text.replace("title", "titel") if number % 7 == 0 else text)
    return project


def test_the_output_does_not_depend_on_the_number_of_jobs(collection):
    (collection.folder / "10.xml").write_bytes(bytes(100))
    one, two = (collection.spawn("check", ".", f"--jobs={jobs}", text=True) for jobs in (1, 2))
    assert (one.stdout, one.stderr, one.returncode) == (two.stdout, two.stderr, two.returncode)
    assert [line[2:4] for line in two.stdout.splitlines() if line.startswith("./")] == [
        "00",
        "07",
        "10",
        "14",
        "21",
        "28",
    ]


def test_a_folder_is_mended_in_parallel(collection):
    assert collection.spawn("fix", ".", "--write", "--jobs=2").returncode == 0
    assert {path.read_text() for path in collection.folder.glob("*.xml")} == {shop.document("dtd", 2)}


def test_summaries(collection):
    collection.write("#- 07.xml\n<r>& &</r>")
    assert collection.run("check", ".", "--summary=rule", "-j1").stdout.split() == [
        *("4", "valid/unknown-element", "2", "syntax/stray-ampersand")
    ]
    assert collection.run("check", ".", "--summary=file", "-j1").stdout.split()[:4] == [
        "2",
        "./07.xml",
        "1",
        "./00.xml",
    ]


def test_files_are_ignored_in_folders_but_not_when_named(project):
    project.write("#- hedgerow.toml\nignore = ['build']\n#- build/a.xml\n<\n#- old/b.xml\n<\n#- c.xml\n<r/>")
    assert project.run("check", ".").stderr == "Checked 2 files: 1 error.\n"
    assert project.run("check", ".", "--ignore=old/*.xml").exit_code == 0
    assert project.run("check", "build/a.xml").exit_code == 1


def test_a_document_can_switch_a_code_off(project):
    text = "<!DOCTYPE r [<!ELEMENT r EMPTY>]><r a='1'>x</r>"
    assert project.marks('<?hedgerow ignore="valid/text-not-allowed"?>' + text) == [("valid/unknown-attribute", "a")]


def test_standard_input(project):
    project.write(f"#- shop.dtd\n{shop.DTD}")
    text = shop.document("dtd", 1)
    faulty = text.replace("title", "titel").encode("utf-16")
    assert project.spawn("check", "-", input=faulty).stdout.startswith(b"-:3:4: error valid/unknown-element")
    assert project.spawn("fix", "-", input=faulty).stdout == text.encode("utf-16")
    assert project.spawn("fix", "-", "--write", input=faulty).returncode == 2


def troubled(workspace, path):
    """A job that fails on one file and takes its process down on another."""
    if path == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    return 1 // (path != "bug")


def test_neither_a_bug_nor_a_dead_worker_stops_the_run(capfd):
    paths = [*map(str, range(40)), "crash", "bug", *map(str, range(40))]
    assert list(Batch(Workspace(), 2, None).run(troubled, paths, None)) == [1] * 40 + [None, None] + [1] * 40
    assert [line.split("'")[1] for line in capfd.readouterr().err.splitlines()] == ["crash", "bug"]


def test_a_cluster_gives_the_same_output_though_a_worker_is_killed_midway(collection):
    from distributed import Client, LocalCluster

    for number in range(30, 62):
        (collection.folder / f"{number}.xml").write_text(shop.document("dtd", 1500).replace("title", "titel"))
    expected = collection.spawn("check", ".").stdout
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "silence_logs": 50,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim = min(client.run(os.getpid).values())
        command = [*HEDGEROW, "check", ".", "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command, cwd=collection.folder, stdout=subprocess.PIPE, bufsize=0) as process:
            first = process.stdout.readline()
            os.kill(victim, signal.SIGKILL)
            assert process.poll() is None
            assert (first + process.stdout.read(), process.wait()) == (expected, 1)


ODD = "#- a,b%.xml\n<r>\n&[x];%0A</r>::"


def test_github_annotations_keep_text_as_text(project):
    project.write(ODD)
    assert project.run("check", "a,b%.xml", "--format=github").stdout.splitlines()[1:] == [
        "::error file=a%2Cb%25.xml,line=2,endLine=2,col=1,endColumn=2,title=syntax/stray-ampersand::"
        "'&' starts no reference here; write &amp;",
        "::error file=a%2Cb%25.xml,line=2,endLine=2,col=13,endColumn=15,title=syntax/root::"
        "'::' stands outside the root element",
    ]


def test_sarif_has_each_diagnostic_with_its_rule(collection):
    (run,) = json.loads(collection.run("check", "00.xml", "--format=sarif").stdout)["runs"]
    (result,), (rule,) = run["results"], run["tool"]["driver"]["rules"]
    place = result["locations"][0]["physicalLocation"]
    assert (result["ruleId"], place["artifactLocation"]["uri"], place["region"]["startLine"]) == (
        rule["id"],
        "00.xml",
        3,
    )


@pytest.mark.skipif("HEDGEROW_SARIF_SCHEMA" not in os.environ, reason="HEDGEROW_SARIF_SCHEMA is not set")
def test_the_sarif_schema_accepts_a_report(collection):
    collection.write(ODD)
    schema = json.loads(Path(os.environ["HEDGEROW_SARIF_SCHEMA"]).read_text(encoding="utf-8"))
    report = json.loads(collection.run("check", ".", "gone.xml", "--format=sarif", "-j1").stdout)
    jsonschema.validate(report, schema)
    assert len(report["runs"][0]["results"]) > 7


def test_colour_is_for_terminals_without_no_color(project):
    project.write("<r>&</r>")

    def shown(**variables):
        ours, theirs = pty.openpty()
        environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | variables
        subprocess.run([*HEDGEROW, "check", "doc.xml"], cwd=project.folder, stdout=theirs, env=environment)
        try:
            return os.read(ours, 10_000)
        finally:
            os.close(ours), os.close(theirs)

    assert (b"\x1b[" in shown(), b"\x1b[" in shown(NO_COLOR="1")) == (True, False)


def test_the_shell_completes_commands_and_flags(project):
    def completions(words):
        variables = {"_HEDGEROW_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
        return project.spawn(env=os.environ | variables, text=True).stdout.split()

    assert completions("hedgerow sch") == ["plain,schema"]
    assert completions("hedgerow check --req") == ["plain,--require-schema"]


def test_the_pre_commit_hooks_are_commands_that_run(collection):
    hooks = (Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text().splitlines()
    entries = [line.split()[2:] for line in hooks if line.startswith("  entry: hedgerow ")]
    assert [collection.run(*entry, "00.xml", "01.xml").exit_code for entry in entries] == [1, 0]
