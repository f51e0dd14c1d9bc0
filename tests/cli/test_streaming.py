"""A file that is streamed gives what a file in memory gives."""

import io
import os
import random
import subprocess
import sys
import tracemalloc
from unittest.mock import patch

import pytest

from hedgerow.text.buffer import Buffer, Unit
from hedgerow.text.files import FileError
from hedgerow.text.streaming import open_text
from hedgerow.text.work import pulse
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import check_file
from hedgerow_server.cli.progress import progress
from tests import shop
from tests.updates import random_cases as cases
from tests.updates.test_examples import AUCTION, XMARK

SLIPS = ["<", "</item>", "<item>", '"', "<!--", "<!-- <a> <b> -->", "<![CDATA[<<]]>", "&x;", "é", "<note/>", "i1", "\r"]


def both_ways(project, *arguments):
    held = project.run(*arguments)
    with cases.as_if_huge():
        streamed = project.run(*arguments)
    assert (streamed.exit_code, streamed.stdout_bytes, streamed.stderr) == (
        held.exit_code,
        held.stdout_bytes,
        held.stderr,
    )
    return held


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "Shift_JIS", "ISO-2022-JP"])
def test_a_stored_buffer_equals_a_held_one(encoding, tmp_path):
    chance = random.Random(1)
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + "".join(chance.choices("ab日本\r\n\r", k=600))
    (tmp_path / "a.xml").write_bytes(text.encode(encoding))
    held = Buffer(text)
    with cases.as_if_huge(7):
        file = open_text(str(tmp_path / "a.xml"), 1)
        for _ in range(300):
            start, line = chance.randrange(len(text)), chance.randrange(250)
            assert file.buffer.slice(start, start + line) == text[start : start + line]
            assert file.buffer.position(start, Unit.UTF8) == held.position(start, Unit.UTF8)
            assert file.buffer.line_end(line) == held.line_end(line)
        file.check_exact()


def test_a_file_that_changes_on_the_way_is_not_replaced(tmp_path):
    (path := tmp_path / "a.xml").write_text("<a/>")
    file = open_text(str(path), 100)
    path.write_text("<other/>")
    with pytest.raises(FileError, match="changed on disk"):
        file.replace_with(Buffer("<b/>"))
    assert [each.read_text() for each in tmp_path.iterdir()] == ["<other/>"]


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_a_streamed_check_gives_the_same_diagnostics(language, tmp_path):
    chance, workspace, found = random.Random(1), Workspace(), 0
    for _ in range(25):
        text = shop.document(language, 25, chance.choice(["\n", "\r\n"]))
        for _ in range(chance.randint(0, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(SLIPS) + text[at + chance.choice([0, 0, 1, 9]) :]
        path = str(shop.write(tmp_path, language, text))
        expected = [each.diagnostic() for each in check_file(workspace, path)]
        with cases.as_if_huge(60), patch("hedgerow.syntax.streaming.BLOCK_SIZE", 40):
            problems = check_file(workspace, path)
            assert [each.diagnostic() for each in problems] == expected, text
        found += sum(each.span.buffer.is_stored for each in problems)
    assert found > 20


def test_the_memory_of_a_check_does_not_follow_the_size(tmp_path):
    def peak(count):
        (path := tmp_path / f"{count}.xml").write_text("<r>" + f"<a>{'text ' * 400}</a>" * count + "</r>")
        with (
            patch.multiple("hedgerow.text.streaming", STREAMED_FROM=0),
            patch("hedgerow.syntax.streaming._MOST_BLOCKS", 400),
        ):
            tracemalloc.start()
            assert not any(each.is_error for each in check_file(Workspace(), str(path)))
            size = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return size

    assert peak(8_000) < 1.3 * peak(3_000)


@pytest.mark.parametrize("options", [[], ["--diff"], ["--dry-run"], ["--force"]])
def test_updates(options, project):
    for name, (update, _, _) in XMARK.items():
        project.write(f"#- {name}.xqu\n{update}")
    project.write("#- doc.xml\n" + AUCTION.replace("><", ">\r\n<"))
    assert both_ways(project, "update", *(f"{name}.xqu" for name in XMARK), "doc.xml", *options).exit_code == 0


def test_a_diff_is_a_patch(project):
    lines = "".join(f"<a n='{number}'/>\n" for number in range(200))
    project.write(
        f"#- u.xqu\nfor $a in //a[@n = (0, 50, 54, 199)] return insert node '&#10;' into $a\n#- doc.xml\n<r>{lines}</r>"
    )
    result, difference = (both_ways(project, "update", "u.xqu", "doc.xml", *each) for each in ([], ["--diff"]))
    subprocess.run(["git", "apply", "-p0", "-"], cwd=project.folder, input=difference.stdout_bytes, check=True)
    assert (project.folder / "doc.xml").read_bytes() == result.stdout_bytes


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        ("<r><a/><b></r>", "doc.xml:1:9: error syntax/"),
        ("<r><a/><b>&x;</b></r>", "doc.xml:1:11: error syntax/"),
        ("<r><a/><p:b/></r>", "doc.xml:1:9: error syntax/"),
        ("<!DOCTYPE r [<!oops>]><r><a/></r>", "error syntax/"),
        ("<!DOCTYPE r [<!ELEMENT r (a)><!ELEMENT a EMPTY>]><r><a/></r>", "The result would have 1 error"),
    ],
)
def test_a_fault_in_a_part_that_is_not_loaded_stops_an_update(xml, message, project):
    path = project.write(f"#- u.xqu\ndelete node /r/a\n#- doc.xml\n{xml}")
    done = both_ways(project, "update", "u.xqu", "doc.xml", "--write")
    assert (done.exit_code, path.read_text()) == (1, xml) and message in done.stderr


@pytest.mark.parametrize("innermost", ["<b/>", "<b>x</b>"])
@pytest.mark.parametrize("depth", [9, 10])
def test_the_limit_on_depth_is_exact(depth, innermost, project):
    xml = f"<r><![CDATA[</a></a>]]>{'<a>' * (depth - 2)}<!--<c>-->{innermost}{'</a>' * (depth - 2)}</r>"
    project.write(f"#- hedgerow.toml\n[limits]\ndepth = 9\n#- u.xqu\ninsert node <n/> into //b\n#- doc.xml\n{xml}")
    with patch("hedgerow.syntax.streaming._COUNTED", 7):
        assert ("limit/depth" in both_ways(project, "query", "count(//b)", "doc.xml").stderr) == (depth > 9)
        assert "limit/depth" in both_ways(project, "update", "u.xqu", "doc.xml", "--force").stderr
        with cases.as_if_huge():
            assert ("limit/depth" in project.run("history", "add", "doc.xml").stderr) == (depth > 9)


@pytest.mark.parametrize("options", [["-n"], ["--format", "json"]])
def test_a_query_gives_true_lines_and_paths(options, project):
    project.write("#- doc.xml\n" + AUCTION.replace("><", ">\n<"))
    assert "Malaysia" in both_ways(project, "query", "//address/country", "doc.xml", *options).stdout


def test_explain_project_and_dry_run(project):
    path = project.write(f"#- u.xqu\n{XMARK['U1'][0]}\n#- doc.xml\n{AUCTION}")
    assert project.run("update", "u.xqu", "doc.xml", "--explain").stdout.splitlines() == [
        "u.xqu reads 4 of 30 element types, writes closed_auction",
        "  node only: annotation closed_auctions site",
        "  one level below: closed_auction",
        "  needs 14.0% of the file: 127 of 907 characters",
    ]
    assert "saves nothing" in project.run("query", "string(/)", "doc.xml", "--explain").stdout
    done = project.run("update", "u.xqu", "doc.xml", "--dry-run", "--write")
    assert done.stdout.endswith(": insert <annotation> as last into <closed_auction>\n")
    assert (done.stderr, path.read_text()) == ("Dry run: inserts 1.\n", AUCTION)
    assert project.run("project", "//privacy", "doc.xml").stdout == (
        "<site><open_auctions><open_auction><privacy>Yes</privacy></open_auction></open_auctions></site>"
    )


def test_a_long_run_shows_a_bar_only_in_a_terminal(monkeypatch):
    def shown(is_terminal):
        monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
        stream.isatty = lambda: is_terminal
        with patch("hedgerow_server.cli.progress._QUIET_SECONDS", 0), progress("Reading [big].xml"):
            pulse(0.5)
        return stream.getvalue()

    with patch.dict(os.environ, TERM="xterm"):
        assert "Reading [big].xml" in shown(True) and "50%" in shown(True)
        assert shown(False) == ""
