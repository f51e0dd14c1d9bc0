import json
import shutil
from pathlib import Path

import pytest
from lxml import etree

from hedgerow.constraints.checking.checker import Checker

EXAMPLE = Path(__file__).parents[2] / "docs/examples/bibliography"
RULES = "bibliography.xrules"


@pytest.fixture
def example(project):
    shutil.copytree(EXAMPLE, project.folder, dirs_exist_ok=True)
    return project


def append(project, text):
    with (project.folder / RULES).open("a") as file:
        file.write(text)


def test_the_table_is_the_one_in_the_manual(example):
    result = example.run("impact", RULES)
    assert result.exit_code == 0
    assert "conflict" in result.stdout
    assert result.stdout in (EXAMPLE.parents[1] / "impact.md").read_text()


def test_a_narrow_terminal_gets_marks_and_a_legend(example, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    lines = example.run("impact", RULES).stdout.splitlines()
    assert (lines[1], lines[-1]) == ("thesis-title   . X .", "  3  purge")


def test_json_has_valid_witnesses_also_for_an_update_that_is_given(example):
    example.write("#- more.xqu\ndelete nodes //article[journal]")
    pairs = json.loads(example.run("impact", RULES, "more.xqu", "--format", "json").stdout)["pairs"]
    conflicts = [each for each in pairs if each["verdict"] == "conflict"]
    assert [each["target"] for each in conflicts if each["update"] == "more.xqu"] == ["journal-titles", "pairs"]
    assert all(etree.DTD(EXAMPLE / "bibliography.dtd").validate(etree.XML(each["before"])) for each in conflicts)
    assert all(each["before"] is None for each in pairs if each not in conflicts)


def test_a_failed_assertion_is_an_error_with_its_place(example):
    append(example, "assert purge keeps unreviewed\n")
    result = example.run("impact", RULES, "--explain")
    assert result.exit_code == example.run("check", ".").exit_code == 1
    assert "bibliography.xrules:16:20: error impact/conflict" in result.stderr
    assert "-       <reviewer>" in result.stdout


@pytest.mark.parametrize(
    ("fixture", "arguments", "code", "message"),
    [
        ("#- a.xrules\nview v: //a", ["a.xrules"], 2, "nothing to compare"),
        ('#- a.xrules\nschema "lost.dtd"\nview v: //a\nupdate u: //a', ["a.xrules"], 1, "a.xrules:1:9"),
        ("#- a.xqu\ndelete nodes //", [RULES, "a.xqu"], 1, "query/syntax"),
        ("#- a.xqu\n//title", [RULES, "a.xqu"], 2, "updates nothing"),
        ("#- a.xml\n<a/>", ["a.xml"], 2, "not a rules file"),
    ],
)
def test_bad_input(example, fixture, arguments, code, message):
    example.write(fixture)
    result = example.run("impact", *arguments)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr


def test_update_checks_only_the_rules_that_it_may_break(example, monkeypatch):
    checked, start = [], Checker.__init__

    def spy(self, tree, entities, rules, *rest):
        if "<phone>" not in tree.buffer.text:
            checked.extend(each.name for each in rules)
        start(self, tree, entities, rules, *rest)

    monkeypatch.setattr(Checker, "__init__", spy)
    append(example, "key has-reviewers: /bib/thesis by reviewer\n")
    xml = example.folder / "bibliography.xml"
    xml.write_text(xml.read_text().replace("<reviewer>Ben Sloe</reviewer>", ""))
    result = example.run("update", "purge.xqu", xml.name)
    assert (result.exit_code, checked) == (1, ["has-reviewers"])
