"""`hedgerow rules …`, and `check` with rules."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from tests import shop
from tests.corpus import REAL, needs_corpus

FILES = """
#- a.xrules
fd ab in /t: r/@a -> r/@b
fd bc in /t: r/@b -> r/@c
# Follows.
fd ac in /t: r/@a -> r/@c
#- b.xrules
fd ac in /t: r/@a -> r/@c
#- bad.xrules
fd x in /t r/@a -> r/@c
#- gap.xml
<t><r a="1" c="1"/><r a="1"/></t>
"""


@pytest.fixture
def run(project):
    project.write(FILES)
    return project.run


def test_missing_values_are_weak_unless_asked(run, project):
    assert run("check", "--rules", "b.xrules", "gap.xml").exit_code == 0
    result = run("check", "--rules", "b.xrules", "--missing", "strong", "gap.xml")
    assert result.exit_code == 1 and "gap.xml:1:21: error rule/missing-value: ac: <r> has no @c" in result.stdout
    project.write('#- hedgerow.toml\nmissing = "strong"\n')
    assert run("check", "--rules", "b.xrules", "gap.xml").exit_code == 1


def test_check_reads_the_rules_files_in_a_folder(run):
    result = run("check", ".")
    assert result.exit_code == 1 and "bad.xrules:1:12: error rule/syntax: Expected ':', not 'r'" in result.stdout


def test_implies_ends_with_its_verdict(run):
    assert run("rules", "implies", "a.xrules", "fd in /t: r/@a, r/@x -> r/@c").exit_code == 0
    assert run("rules", "implies", "a.xrules", "include: /t/a <= /t/b").exit_code == 3
    result = run("rules", "implies", "a.xrules", "fd in /t: r/@c -> r/@a", "--format", "json")
    assert result.exit_code == 1 and len(etree.fromstring(json.loads(result.stdout)["counterexample"])) == 2


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["implies", "a.xrules", "fd in /t: r/@a"], 2, "STATEMENT:1:14: error rule/syntax"),
        (["implies", "a.xrules", ""], 2, "must be one"),
        (["implies", "bad.xrules", "fd: /t/a -> /t/b"], 2, "bad.xrules:1:12"),
        (["implies", "a.xrules", "fd: /t/a -> /t/b", "--trust-schema"], 2, "needs --schema"),
        (["cover", "gap.xml"], 2, "not a rules file"),
        (["cover", "gone.xrules"], 2, "cannot be read"),
        (["closure", "a.xrules", "//r"], 1, "must name each of its steps"),
        (["closure", "a.xrules", ""], 1, "Expected a path"),
        (["integrate", "a.xrules"], 2, "at least two"),
        (["integrate", "a.xrules", "b.xrules", "--paths", "gap.xml"], 1, "gap.xml:1:"),
        (["discover", "a.xrules"], 2, "not an XML document"),
    ],
)
def test_bad_input_stops_with_a_message(run, arguments, status, message):
    result = run("rules", *arguments)
    assert result.exit_code == status and message in result.stderr


@pytest.mark.parametrize("language", shop.SCHEMAS)
def test_a_counterexample_is_valid_where_it_can_be(project, language):
    project.write(f'#- shop.{language}\n{shop.SCHEMAS[language]}#- s.xrules\nschema "shop.{language}" root shop\n')

    def ask(statement, *more):
        return json.loads(project.run("rules", "implies", "s.xrules", statement, "--format=json", *more).stdout)

    answer = ask("fd in /shop: item/stock, item/@kind -> item/price")
    project.write(f"#- no.xml\n{answer['counterexample']}")
    assert not answer["ignores_schema"] and project.run("check", f"--schema=shop.{language}", "no.xml").exit_code == 0
    assert ask("fd in /shop/item: . -> price")["ignores_schema"]
    assert ask("fd in /shop/item: . -> price", "--trust-schema")["verdict"] == "implied"
    assert ask("fd in /shop/item: . -> item", "--trust-schema")["verdict"] == "not implied"
    assert ask("fd: //title -> //title/text()")["verdict"] == "implied"


def test_closure_cover_compare_and_integrate(run):
    assert run("rules", "closure", "a.xrules", "--in", "/t", "r/@b").stdout == ". [node]\nr/@b\nr/@c\n"
    result = run("rules", "cover", "a.xrules")
    assert result.stdout.count("\n") == 2 and "ac: r/@c follows from ab and bc, where no path" in result.stderr
    result = run("rules", "compare", "a.xrules", "b.xrules")
    assert result.exit_code == 1 and result.stdout.startswith("a.xrules is stronger than b.xrules.")
    assert run("rules", "compare", "a.xrules", "a.xrules").exit_code == 0
    report = json.loads(run("rules", "integrate", "a.xrules", "b.xrules", "--format", "json").stdout)
    assert [each.split()[1] for each in report["rules"]] == ["ab", "bc", "ac"]
    assert report["private"] == {"a.xrules": ["/t/r/@b"], "b.xrules": []}


def test_discover_writes_a_rules_file_that_finds_the_planted_errors(project):
    lines = [f'<line id="L{n}" sku="s{n % 7}" count="{n * n % 11}"><price>{n % 7}.50</price></line>' for n in range(60)]
    lines[20], lines[30] = lines[20].replace(".50", ".05"), lines[30].replace("L30", "L3")
    project.write("<shop>\n" + "\n".join(lines) + "\n</shop>")
    text = project.run("rules", "discover", "doc.xml").stdout
    assert [line for line in text.splitlines() if line[:1].isalpha()] == [
        "key line-id: /shop/line by @id",
        "fd line-price-by-sku: /shop/line/@sku -> /shop/line/price",
    ]
    assert "  # doc.xml:22:" in text and "  # doc.xml:32:" in text
    project.write(f"#- found.xrules\n{text}")
    found = json.loads(project.run("check", "--rules=found.xrules", "doc.xml", "found.xrules", "--format=json").stdout)
    assert [each["line"] for each in found["diagnostics"] if each["code"].startswith("rule/")] == [22, 32]


@needs_corpus
def test_discover_on_dblp(project):
    report = json.loads(project.run("rules", "discover", REAL / "dblp/docs/dblp_demo.xml", "--format=json").stdout)
    assert [each["statement"].partition(": ")[2].replace("/dblp/", "") for each in report["rules"]] == [
        "* by @key",
        "*/url -> * [node]",
        "article/volume, article/journal -> article/year",
        "article/journal -> article/publisher",
    ]


def test_the_example_has_one_violation(project):
    shutil.copytree(Path(__file__).parents[2] / "docs/examples/shop", project.folder / "shop")
    found = json.loads(project.run("check", "shop", "--format", "json").stdout)["diagnostics"]
    assert [each["code"] for each in found] == ["rule/conflict"]


def test_a_document_without_rules_does_not_load_their_code(project):
    script = "import sys, hedgerow; hedgerow.check(sys.argv[1]); print(any('constraints' in m for m in sys.modules))"
    path = shop.write(project.folder, "dtd", shop.document("dtd", 2))
    assert subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True).stdout == "False\n"
