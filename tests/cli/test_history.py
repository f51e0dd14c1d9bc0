"""The history commands, and what they and `update --write` leave behind when something goes wrong."""

import json
import os
import random
import resource
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from hedgerow.text import files
from tests.history.keeping import History

FIRST = "<shop>\n<item id='a'><price>1</price></item>\n<old/>\n</shop>\n"
SECOND = "<shop>\n<item id='a' sale='y'><price>2</price></item>\n</shop>\n"
WRITERS = {
    "update": ["update", "u.xqu", "doc.xml", "--write"],
    "add": ["history", "add", "doc.xml"],
    "import": ["history", "import", "doc.xml", "other.xml", "-o", "doc.xml.xhist"],
    "history update": ["history", "update", "doc.xml", "u.xqu"],
    "show": ["history", "show", "doc.xml", "0", "-o", "doc.xml"],
}


@pytest.fixture
def history(project):
    return History(project).add(FIRST, "-m", "Start").add(SECOND)


def test_log_stats_diff_when_and_query(history, project):
    assert [line[:2] + line[24:] for line in history.run("log").stdout.splitlines()] == ["0  Start", "1 "]
    assert json.loads(history.run("stats", "--format", "json").stdout)["version_bytes"] == [len(FIRST), len(SECOND)]
    assert history.run("diff", 0, 1).stdout.splitlines() == [
        "~ /shop/item, line 2: <item id='a'> → <item id='a' sale='y'>",
        "- /shop/item/price/text(), line 2: 1",
        "+ /shop/item/price/text(), line 2: 2",
        "- /shop/old, line 3: <old/>",
    ]
    assert history.run("when", "/shop/*").stdout == "/shop/item: since version 0\n/shop/old: version 0\n"
    assert history.run("when", "//none").exit_code == 1
    assert project.run("query", "string(//price)", "doc.xml.xhist", "--at", 0).stdout == "1\n"
    assert project.run("query", "string(//price)", "doc.xml.xhist").stdout == "2\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["add", "doc.xml"], 0, "the same as the last version"),
        (["update", "doc.xml", "nothing.xqu"], 0, "the same as the last version"),
        (["import", "good.xml", "bad.xml", "-o", "doc.xml.xhist"], 1, "bad.xml:1:2: error syntax/"),
        (["import", "good.xml", "missing.xml", "-o", "doc.xml.xhist"], 2, "'missing.xml' cannot be read"),
        (["show", "doc.xml", "7"], 2, "it has no version 7: it has 2 versions"),
        (["log", "good.xml"], 2, "there is no such file"),
        (["update", "good.xml", "nothing.xqu"], 2, "there is no such archive"),
        (["when", "doc.xml", "1 + 1"], 2, "must select nodes"),
        (["add", "doc.xml", "--key", "id"], 2, "ELEMENT=@ATTRIBUTE"),
    ],
)
def test_what_records_nothing(arguments, status, message, history, project):
    project.write("#- nothing.xqu\ndelete nodes //none\n#- good.xml\n<a/>\n#- bad.xml\n<a>")
    before, done = history.path.read_bytes(), project.run("history", *arguments)
    assert (done.exit_code, history.path.read_bytes()) == (status, before) and message in done.stderr


def test_an_update_stops_at_a_working_file_that_is_not_recorded(history):
    history.file.write_text("<mine/>")
    done = history.update("delete node //price")
    assert (done.exit_code, history.file.read_text()) == (2, "<mine/>") and "history add" in done.stderr
    history.file.unlink()
    assert history.update("delete node //price").exit_code == 0 and not history.file.exists()


def test_a_newer_format_is_refused(history):
    history.path.write_text(history.path.read_text().replace("history:1", "history:2"))
    assert "needs a newer Hedgerow" in history.run("show").stderr


def test_converted_line_ends_are_named_as_the_cause(history):
    history.path.write_bytes(history.path.read_bytes().replace(b"\n", b"\r\n"))
    assert "line ends were converted" in history.run("show").stderr
    assert "line ends were converted" in history.run("verify").stdout


def test_an_extension_may_be_in_capitals(history, project):
    history.path.rename(project.folder / "doc.xml.XHIST")
    project.write("#- q.XQ\nstring(//price)\n#- q.txt\nstring(//price)")
    assert project.run("query", "q.XQ", "doc.xml.XHIST").stdout == "2\n"
    assert "is taken as an expression" in project.run("query", "q.txt", "doc.xml").stderr
    assert project.run("history", "show", "doc.xml.XHIST", "-o", "doc.xml.XHIST").exit_code == 2


def test_verify_finds_a_flipped_byte(history, project):
    history.update("insert node <n>é</n> into /shop")
    chance, intact = random.Random(1), history.path.read_bytes()
    assert history.run("verify").exit_code == 0
    for at in range(0, len(intact), 2):
        history.path.write_bytes(intact[:at] + bytes([intact[at] ^ 1 << chance.randrange(8)]) + intact[at + 1 :])
        assert history.run("verify").exit_code != 0, at
    history.path.write_bytes(damaged := intact.replace(b"<old/>", b"<odd/>"))
    assert "version 0 is damaged" in history.run("verify").stdout
    assert (history.run("show", 0).exit_code, history.show(1).decode()) == (2, SECOND)
    assert history.update("delete node //n").exit_code == 2 and history.path.read_bytes() == damaged


def prepared(project, name):
    history = History(project).add(FIRST).add(SECOND)
    project.write("#- u.xqu\ninsert node <n/> into /shop\n#- other.xml\n<other/>")
    if name in ("add", "import"):
        history.file.write_text(FIRST)
    return history


def state(history):
    """The document and the versions. A half-written file would be neither the old one nor the new."""
    assert history.run("verify").exit_code == 0
    versions = json.loads(history.run("log", "--format", "json").stdout)["versions"]
    return history.file.read_bytes(), [each["sha256"] for each in versions]


def in_child(project, arguments, prepare):
    """The exit code of a command that runs in a process of its own, or minus the signal that ended it."""
    if (child := os.fork()) == 0:
        try:
            prepare()
            os._exit(project.run(*arguments).exit_code)
        finally:
            os._exit(99)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def die_at(point):
    """Have this process killed just before or after its n-th call that can touch a file."""
    calls = count()

    def watch(frame, event, function):
        touching = (
            "open",
            "writelines",
            "write",
            "flush",
            "fsync",
            "chmod",
            "link",
            "replace",
            "unlink",
            "flock",
            "close",
        )
        if event in ("c_call", "c_return") and function.__name__ in touching and function.__module__ != "builtins":
            is_ours = frame.f_code.co_name in ("write", "locked", "_taken") and "hedgerow" in frame.f_code.co_filename
            if is_ours and next(calls) == point:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


@pytest.mark.parametrize("name", WRITERS)
def test_a_kill_at_any_point_leaves_the_old_file_or_the_new(name, project):
    history = prepared(project, name)
    saved = {path: path.read_bytes() for path in (history.file, history.path)}
    old = state(history)
    assert project.run(*WRITERS[name]).exit_code == 0
    new, seen = state(history), []
    for point in count():
        for path, data in saved.items():
            path.write_bytes(data)
        status = in_child(project, WRITERS[name], lambda: die_at(point))  # noqa: B023
        seen.append(state(history))
        # The archive is written first, so the document is never ahead of it.
        assert seen[-1] in (old, (old[0], new[1]), new)
        if status != -signal.SIGKILL:
            break
    assert status == 0 and old != new and min(seen.count(old), seen.count(new)) > 1


@pytest.mark.parametrize("has_unnamed_files", [True, False])
def test_a_write_has_no_name_until_it_is_whole(has_unnamed_files, tmp_path, monkeypatch):
    def data():
        yield b"new"
        seen.append(len(list(tmp_path.iterdir())))

    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except (AttributeError, OSError):
        pytest.skip("the system has no unnamed files")
    if not has_unnamed_files:
        monkeypatch.delattr(os, "O_TMPFILE")
    (path := tmp_path / "a.xml").touch(0o640)
    seen = []
    files.write(str(path), data())
    assert seen == [1 if has_unnamed_files else 2] and list(tmp_path.iterdir()) == [path]
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o640)


@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_leaves_the_old_file(name, project):
    """A limit on the size of files makes a write fail halfway, as a full disk does."""

    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (30, 30))

    prepared(project, name)
    before = {path: path.read_bytes() for path in project.folder.iterdir()}
    assert in_child(project, WRITERS[name], fill_disk) == 2
    assert {path: path.read_bytes() for path in project.folder.iterdir()} == before


def test_writers_at_once_take_turns(project):
    history = History(project).add(f"<shop>{'<item/>' * 5000}</shop>")
    project.write("#- u.xqu\ninsert node <n>{$n}</n> into /shop")

    def write(number):
        return project.spawn("history", "update", "doc.xml", "u.xqu", "--var", f"n={number}").returncode

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(write, range(4))) == [0] * 4
    document, versions = state(history)
    assert len(versions) == 5 and document == history.show(4)
    assert sorted(project.run("query", "//n/string()", "doc.xml").stdout.split()) == list("0123")


@pytest.mark.parametrize("command", [["format"], ["fix"], ["update", "u.xqu"]])
def test_other_commands_leave_an_archive_alone(command, project):
    history = prepared(project, "update")
    before = history.path.read_bytes()
    assert project.run(*command, history.path.name, "--write").exit_code == 2
    assert history.path.read_bytes() == before


def test_the_archive_of_a_private_file_is_private(project):
    history = History(project)
    history.file.touch(0o600)
    assert history.add(FIRST).path.stat().st_mode & 0o777 == 0o600
