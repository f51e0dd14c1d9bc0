"""Rules files are a promise. Those in format-1/ use all that the first release read, and must never be changed."""

import json
import re
from pathlib import Path
from shutil import copytree

import pytest

from hedgerow.constraints.parser import parse_rules
from hedgerow.text.buffer import Buffer

FOLDER = Path(__file__).parent / "format-1"


@pytest.fixture
def run(project):
    copytree(FOLDER, project.folder, dirs_exist_ok=True)
    return lambda *arguments: json.loads(project.run(*arguments, "--format", "json").stdout)


@pytest.mark.parametrize("name", ["shop.xml", "names.xml", "red.xml"])
def test_each_line_breaks_the_rules_that_its_comment_names(run, name):
    lines = enumerate((FOLDER / name).read_text().splitlines(), 1)
    comments = [(number, comment) for number, line in lines for comment in re.findall("<!-- (.*) -->", line)]
    errors = [each for each in run("check", name)["diagnostics"] if each["severity"] == "error"]
    assert {(each["line"], each["message"].partition(":")[0]) for each in errors} == {
        (number, rule) for number, comment in comments for rule in comment.split("; ")
    }


def test_the_queries_give_the_same_rows(run):
    def lines(name):
        return [[cell["line"] for cell in row] for row in run("query", name, "shop.xml")["rows"]]

    assert lines("buyers") == [[15, 12], [22, 12], [28, 12]]
    assert lines("either") == [[4], [12], [13], [14]]
    assert lines("any") == [[]]


def test_the_views_updates_and_assertions_get_the_same_verdicts(run):
    report = run("impact", "views.xrules")
    verdicts = {(each["update"], each["target"]): each["verdict"] for each in report["pairs"]}
    assert {
        update: [view for view in ("prices", "makers", "pairs") if verdicts[update, view] != "independent"]
        for update in ("reprice", "retag", "purge", "clear")
    } == {"reprice": ["prices"], "retag": ["pairs"], "purge": ["pairs"], "clear": ["prices"]}
    assert [each["line"] for each in report["diagnostics"] if each["severity"] == "error"] == [12]


def test_the_schema_and_the_comments_are_read_alike():
    file = parse_rules(Buffer((FOLDER / "shop.xrules").read_text()))
    assert (file.problems, file.schema.location, file.schema.root) == ([], "shop.dtd", "shop")
    assert {each.name: each.source.comment.split() for each in file.statements if each.source.comment} == {
        "sku": ["Products", "are", "told", "apart", "by", "their", "codes."]
    }
