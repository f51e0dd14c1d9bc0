"""What holds for every command: exit codes, errors, standard input, -o, JSON, and flags that stay."""

import json
import re
import shlex
from pathlib import Path

import click
import pytest
from click.shell_completion import ShellComplete

from hedgerow_server.cli import hedgerow

FILES = """
#- s.dtd
<!ELEMENT r (a*)> <!ELEMENT a (#PCDATA)> <!ATTLIST a id ID #REQUIRED to IDREF #IMPLIED>
#- d.xml
<r><a id="x" to="y">1</a><a id="y" to="x">2</a></r>
#- r.xrules
key k: /r/a by @id
path p: /r/a/@to=>* <= /r/a
view v: /r/a
update u: //b
#- m.xmap
xmap 1
from s.dtd
to s.dtd
#- u.xqu
delete node //a[1]/@to
#- q.xq
//a
"""
BROKEN = {"s.dtd": "<!ELEMENT r (a", "d.xml": "<r><a", "r.xrules": "key :", "m.xmap": "xmap 1\nfrom s.dtd\nno"}
BROKEN |= {"u.xqu": "delete node //", "q.xq": "//a["}
# For each command, arguments with which it succeeds.
CALLS = {
    "check": "d.xml",
    "explain": "valid/missing-child",
    "fix": "d.xml",
    "format": "d.xml",
    "history add": "d.xml",
    "history diff": "h.xhist 0 0",
    "history import": "d.xml -o new.xhist",
    "history log": "h.xhist",
    "history show": "h.xhist",
    "history stats": "h.xhist",
    "history update": "h.xhist u.xqu",
    "history verify": "h.xhist",
    "history when": "h.xhist q.xq",
    "impact": "r.xrules u.xqu",
    "mapping apply": "m.xmap",
    "mapping check": "m.xmap",
    "mapping compose": "m.xmap m.xmap",
    "mapping expand": "m.xmap",
    "mapping infer": "s.dtd s.dtd",
    "mapping invert": "m.xmap",
    "mapping substitute": "s.dtd s.dtd",
    "migrate": "m.xmap d.xml",
    "project": "q.xq d.xml",
    "query": "q.xq d.xml",
    "rules closure": "r.xrules /r/a/@id",
    "rules compare": "r.xrules r.xrules",
    "rules cover": "r.xrules",
    "rules discover": "d.xml",
    "rules implies": "r.xrules 'key: /r/a by @id'",
    "rules integrate": "r.xrules r.xrules",
    "rules model": "r.xrules",
    "rules simplify": "r.xrules /r/a --bound",
    "schema compare": "s.dtd s.dtd",
    "schema infer": "d.xml",
    "schema info": "s.dtd",
    "schema merge": "s.dtd",
    "schema nearest": "d.xml --schema s.dtd",
    "schema paths": "s.dtd",
    "schema relax": "s.dtd",
    "schema skeleton": "s.dtd",
    "structure": "d.xml",
    "update": "u.xqu d.xml",
}
# With these, 1 means no.
QUESTIONS = {"history when", "mapping substitute", "rules compare", "rules implies", "rules simplify"}
QUESTIONS |= {"schema compare", "schema nearest", "schema skeleton"}


def commands(group=hedgerow, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))
        else:
            yield " ".join((*path, name)), command


COMMANDS = dict(commands())


def options(name):
    return {flag: each for each in COMMANDS[name].params for flag in each.opts if flag.startswith("-")}


def inputs(name):
    return [each for each in dict.fromkeys(CALLS[name].split()) if each in BROKEN]


@pytest.fixture
def run(project):
    project.write(FILES)
    assert project.run("history", "import", "d.xml", "-o", "h.xhist").exit_code == 0
    return lambda name, more="": project.run(*shlex.split(f"{name} {CALLS[name]} {more}"))


def test_every_command_is_tried():
    assert {*CALLS, "serve"} == set(COMMANDS)


@pytest.mark.parametrize("name", [name for name in CALLS if inputs(name)])
def test_bad_input(run, project, name):
    for file in inputs(name):
        path = project.folder / file
        good = path.read_text()
        path.unlink()
        result = run(name)
        assert (result.exit_code, file in result.output) == (2, True), result.output
        # These two are there to mend what is broken.
        if (name, file) not in (("fix", "d.xml"), ("schema nearest", "d.xml")):
            path.write_text(BROKEN[file])
            result = run(name)
            assert result.exit_code == (2 if name in QUESTIONS else 1), result.output
            assert re.search(rf"{file}:\d+:\d+: error \w+/", result.output), result.output
        path.write_text(good)
    project.write("#- hedgerow.toml\n\nshema = 's.dtd'")
    result = run(name)
    assert (result.exit_code, "hedgerow.toml:2:1" in result.output) == (2, True), result.output


@pytest.mark.parametrize("name", CALLS)
def test_good_input(run, project, name):
    printed = run(name)
    assert printed.exit_code == 0, printed.output
    if "--format" in options(name):
        assert isinstance(json.loads(run(name, "--format json").stdout), dict)
    if "d.xml" in inputs(name) and not name.startswith("history"):
        arguments = shlex.split(f"{name} {CALLS[name]}".replace("d.xml", "-"))
        piped = project.run(*arguments, input=(project.folder / "d.xml").read_bytes())
        assert (piped.exit_code, piped.stdout) == (0, printed.stdout.replace("d.xml", "-"))
    if "-o" in options(name) and name != "history import":
        assert run(name, "-o result").stdout == ""
        assert (project.folder / "result").read_text() == printed.stdout != ""


def test_whatever_reads_schemas_can_find_and_download_them():
    for name in COMMANDS:
        assert len({"--catalog", "--download", "--xsd-version"} & options(name).keys()) in (0, 3), name


def test_every_option_is_explained():
    assert [(name, flag) for name in COMMANDS for flag, each in options(name).items() if not each.help] == []


def test_no_released_flag_is_gone():
    """Add to flags.txt what a release adds. Take nothing out."""

    def spelt(flag, option):
        choices = getattr(option.type, "choices", ())
        return [f"{flag}={each}" for each in choices] or [flag + "=" * (not option.is_flag)]

    offered = {name: {word for pair in options(name).items() for word in spelt(*pair)} for name in COMMANDS}
    lines = (line.partition(":") for line in Path(__file__).with_name("flags.txt").read_text().splitlines())
    assert {name: set(flags.split()) for name, _, flags in lines} == offered


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("rules im", "plain,implies"),
        ("fix sh", "file,sh"),
        ("query //a --schema sh", "file,sh"),
        ("check --format s", "plain,sarif"),
        ("explain valid/missing-c", "plain,valid/missing-child"),
    ],
)
def test_the_shell_completes(typed, offered):
    *words, last = typed.split()
    found = ShellComplete(hedgerow, {}, "hedgerow", "").get_completions(words, last)
    assert [f"{each.type},{each.value}" for each in found] == [offered]


@pytest.mark.parametrize(
    ("typed", "status", "message"),
    [
        ("chek d.xml", 2, "did you mean 'check'?"),
        ("update d.xml u.xqu", 2, "Expected an .xqu file, not 'd.xml'"),
        ("migrate d.xml m.xmap", 2, "Expected an .xmap file, not 'd.xml'"),
        ("schema info d.xml", 2, "no known schema language"),
        ("update u.xqu .", 2, "it is a folder"),
        ("fix d.xml -o nowhere/d.xml", 2, "its folder does not exist"),
        ("fix . --diff", 0, "0 of 6 files would change; 0 with errors left."),
    ],
)
def test_a_slip_of_the_hand_is_named(run, project, typed, status, message):
    result = project.run(*typed.split())
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr
