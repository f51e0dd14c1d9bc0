"""The commands of schema evolution, mostly on the example in the manual."""

import json
import shutil
from pathlib import Path

import pytest
from lxml import etree

EXAMPLE = Path(__file__).parents[2] / "docs/examples/migration"
TEXTS = "".join(f"<!ELEMENT {name} (#PCDATA)>" for name in ("first", "last", "title", "year"))
PUBLICATIONS = f"""#- flat.dtd
<!ELEMENT publi ((first, last)+, title, biblio?)> <!ELEMENT biblio (publi+)> {TEXTS}
#- rich.dtd
<!ELEMENT publi (author*, paper)> <!ELEMENT author (first, last)>
<!ELEMENT paper (title, year, biblio?)> <!ELEMENT biblio (publi+)> {TEXTS}
"""


@pytest.fixture
def billing(project):
    shutil.copytree(EXAMPLE, project.folder, dirs_exist_ok=True)
    return project


def is_valid(project, name):
    parser = etree.XMLParser(load_dtd=True)
    tree = etree.parse(str(project.folder / name), parser)
    return tree.docinfo.externalDTD.validate(tree)


def operations(text):
    return [line.partition("# ")[0].strip() for line in text.splitlines()[4:]]


def test_compare_says_what_breaks(billing):
    result = billing.run("schema", "compare", "billing-1.dtd", "billing-2.dtd", "--root", "hospital")
    assert result.exit_code == 1
    assert "breaking  <info> is no longer allowed in <hospital> (billing-2.dtd:1:11)" in result.stdout
    assert billing.run("schema", "compare", "billing-1.dtd", "billing-1.dtd").exit_code == 0
    assert billing.run("schema", "compare", "billing-1.dtd", "none.dtd").exit_code == 2


def test_info_paths_relax_and_drafts(project):
    project.write(PUBLICATIONS)
    assert project.run("schema", "compare", "flat.dtd", "rich.dtd", "--root", "publi", "--weak").exit_code == 0
    facts = json.loads(project.run("schema", "info", "flat.dtd", "--root", "publi", "--format", "json").stdout)
    assert (facts["grammar_class"], facts["recursive_twice"], facts["unreachable"]) == (
        "LTG",
        ["biblio", "publi"],
        ["year"],
    )
    assert project.run("schema", "paths", "flat.dtd", "--root", "publi").stdout.split()[-2:] == [
        "/publi/biblio",
        "/publi/biblio/publi/…",
    ]
    relaxed = etree.RelaxNG(etree.fromstring(project.run("schema", "relax", "rich.dtd", "--root", "author").stdout))
    for text, is_draft in (("<author>Ada <last/></author>", True), ("<author><last/><first/></author>", False)):
        project.write(text)
        assert relaxed.validate(etree.fromstring(text)) == is_draft
        assert project.run("check", "doc.xml", "--schema", "rich.dtd").exit_code == 1
        result = project.run("check", "--draft", "doc.xml", "--schema", "rich.dtd")
        assert (result.exit_code, "valid/cannot-complete" in result.stdout) == (not is_draft, not is_draft)


def test_the_example_migrates_with_its_rules_and_back(billing):
    assert billing.run("mapping", "check", "billing.xmap").exit_code == 0
    assert billing.run("migrate", "billing.xmap", ".", "--write").exit_code == 0
    assert is_valid(billing, "bills.xml") and "billing-2.dtd" in (billing.folder / "bills.xml").read_text()
    assert "entry/bill/item/charge/price" in (billing.folder / "bills.xrules").read_text()
    assert billing.run("check", ".").exit_code == 0
    assert "fits the new schema already" in billing.run("migrate", "billing.xmap", ".", "--write").stderr
    back = billing.run("migrate", "billing.xmap", ".", "--write", "--reverse")
    assert "bills.xml:9:7: dropped: <currency> from <bill>: 'EUR'" in back.stderr
    for name in ("bills.xml", "bills.xrules"):
        assert (billing.folder / name).read_text() == (EXAMPLE / name).read_text()


def test_named_operations_on_one_line(billing):
    billing.write("<info><bill><SSN>1</SSN><item><trId>t</trId><price>9</price></item><date>d</date></bill></info>")
    assert billing.run("migrate", "billing.xmap", "doc.xml").stdout == (
        '<entry><bill status="open"><date>d</date><SSN>1</SSN><currency>EUR</currency>'
        "<item><charge><trId>t</trId><price>9</price></charge></item></bill></entry>"
    )


def test_infer_finds_the_example(billing):
    result = billing.run("mapping", "infer", "billing-1.dtd", "billing-2.dtd")
    assert operations(result.stdout) == [
        "rename info to entry",
        "move date in bill first",
        "insert currency in bill after SSN",
        'add attribute bill/@status required default "open"',
        "wrap trId..price in item as charge",
    ]
    assert (result.exit_code, result.stdout.count("# guess")) == (0, 4)


def test_invert_compose_expand_and_apply(billing):
    (billing.folder / "out").mkdir()
    assert billing.run("mapping", "invert", "billing.xmap", "-o", "out/back.xmap").exit_code == 0
    back = (billing.folder / "out/back.xmap").read_text()
    assert "from ../billing-2.dtd" in back and operations(back)[1:3] == [
        "unwrap charge in item",
        "move date in bill last",
    ]
    assert billing.run("mapping", "compose", "billing.xmap", "out/back.xmap", "-o", "round.xmap").exit_code == 0
    assert billing.run("migrate", "round.xmap", "bills.xml").stdout == (EXAMPLE / "bills.xml").read_text()
    assert billing.run("mapping", "compose", "billing.xmap", "billing.xmap").exit_code == 1
    billing.run("mapping", "expand", "billing.xmap", "-o", "positions.xmap")
    assert (
        billing.run("migrate", "positions.xmap", "bills.xml").stdout
        == billing.run("migrate", "billing.xmap", "bills.xml").stdout
    )
    assert billing.run("mapping", "invert", "positions.xmap", "-o", "undo.xmap").exit_code == 0
    assert billing.run("mapping", "check", "undo.xmap").exit_code == 0
    assert "<!ELEMENT hospital (entry*)>" in billing.run("mapping", "apply", "billing.xmap", "--step", 1).stdout


def test_substitute_only_adds_and_wraps(project):
    publication = "<publi><first>A</first><last>B</last><title>C</title>{}</publi>"
    project.write(
        f'{PUBLICATIONS}#- doc.xml\n<!DOCTYPE publi SYSTEM "flat.dtd">'
        + publication.format(f"<biblio>{publication.format('')}</biblio>")
    )
    assert (
        project.run("mapping", "substitute", "flat.dtd", "rich.dtd", "--root", "publi", "-o", "lift.xmap").exit_code
        == 0
    )
    assert project.run("migrate", "lift.xmap", "doc.xml", "--write").exit_code == 0
    leaves = [(each.tag, each.text) for each in etree.parse(str(project.folder / "doc.xml")).iter() if each.text]
    assert is_valid(project, "doc.xml") and leaves == [("first", "A"), ("last", "B"), ("title", "C")] * 2
    refused = project.run("mapping", "substitute", "rich.dtd", "flat.dtd", "--root", "publi")
    assert refused.exit_code == 1 and "<paper>" in refused.stderr


def test_merge_writes_a_dtd_and_a_mapping_for_each_source(billing):
    billing.write(
        "#- cover.dtd\n<!ENTITY co '&#233;'>"
        "<!ELEMENT hospital (info*)><!ELEMENT info (cover)><!ELEMENT cover (#PCDATA)>"
        "<!ATTLIST info kind (a|b) #REQUIRED>\n"
        '#- doc.xml\n<!DOCTYPE hospital SYSTEM "all.dtd"><hospital><info><cover>&co;</cover></info></hospital>'
    )
    assert billing.run("schema", "merge", "billing-1.dtd", "cover.dtd", "-o", "all.dtd").exit_code == 0
    text = (billing.folder / "all.dtd").read_text()
    assert "<!ELEMENT info (bill | cover)>\n<!ATTLIST info kind (a | b) #IMPLIED>" in text
    assert billing.run("migrate", "billing-1-to-all.xmap", "bills.xml", "--write").exit_code == 0
    assert billing.run("migrate", "cover-to-all.xmap", "doc.xml", "--write", "--reverse").exit_code == 0
    assert is_valid(billing, "bills.xml") and is_valid(billing, "doc.xml")
    assert billing.run("schema", "merge", "billing-1.dtd", "cover.dtd", "--union", "-o", "either.rtg").exit_code == 0
    assert billing.run("check", "either.rtg", "--format", "json").stdout.split() == ["{", '"diagnostics":', "[]", "}"]
    assert billing.run("check", "bills.xml", "--schema", "either.rtg").exit_code == 0
    assert billing.run("schema", "compare", "all.dtd", "either.rtg", "--root", "hospital").exit_code == 1


@pytest.mark.parametrize(
    ("first", "second", "model"),
    [
        ("(b, c?)", "(b, c*, d?)", "(b, c*, d?)"),
        ("(b?, c, e*)", "(b?, d, e*)", "(b?, (c | d), e*)"),
        ("(b, c)", "(b, c, d)", "(b, c, d?)"),
        ("(b | c)*", "(c | b)*", "(b | c)*"),
    ],
)
def test_merged_versions_of_a_model_are_deterministic(project, first, second, model):
    leaves = "".join(f"<!ELEMENT {name} EMPTY>" for name in "bcde")
    project.write(f"#- 1.dtd\n<!ELEMENT a {first}>{leaves}\n#- 2.dtd\n<!ELEMENT a {second}>{leaves}")
    result = project.run("schema", "merge", "1.dtd", "2.dtd", "--root", "a")
    assert (result.stdout.splitlines()[0], result.stderr) == (f"<!ELEMENT a {model}>", "")


@pytest.mark.parametrize("target", ["", "to new.rtg root z"])
def test_mappings_made_from_a_mapping_keep_its_roots(project, target):
    project.write(
        "#- old.rtg\nstart A C\nA -> a[B]\nB -> b[]\nC -> c[]\n#- new.rtg\nstart Z D\nZ -> z[B]\nB -> b[]\nD -> d[]\n"
        f"#- m.xmap\nxmap 1\nfrom old.rtg root a\n{target}\nrename a to z"
    )
    for command in (
        ["invert", "m.xmap", "-o", "back.xmap"],
        ["expand", "m.xmap", "-o", "long.xmap"],
        ["compose", "m.xmap", "back.xmap", "-o", "both.xmap"],
    ):
        assert project.run("mapping", *command).exit_code == 0
        assert project.run("mapping", "check", command[-1]).exit_code == 0


def test_a_document_is_left_alone_unless_all_is_well(billing):
    billing.write(
        "#- drop.xmap\nxmap 1\nfrom billing-1.dtd\nchange bill to SSN, date\n#- bad.xml\n<hospital><bill/></hospital>"
    )
    (billing.folder / "bills.xrules").unlink()
    billing.write("#- other.xml\n<project/>")
    report = billing.run("migrate", "drop.xmap", ".", "--write", "--format", "json")
    outcomes = {Path(each["file"]).name: each["outcome"] for each in json.loads(report.stdout)["files"]}
    assert (report.exit_code, outcomes) == (
        1,
        {"bad.xml": "invalid", "bills.xml": "would-drop", "other.xml": "unrelated"},
    )
    assert (billing.folder / "bills.xml").read_text() == (EXAMPLE / "bills.xml").read_text()
    forced = billing.run("migrate", "drop.xmap", "bills.xml", "--force")
    assert forced.exit_code == 0 and "x-ray" in forced.stderr and "x-ray" not in forced.stdout


XSD = '<schema xmlns="http://www.w3.org/2001/XMLSchema"{}><element name="a" type="string"/></schema>'
XSI = '<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance"'


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        ("1.dtd", "1.xsd", '<!DOCTYPE a SYSTEM "1.dtd">\n<a/>', '\n<?xml-model href="1.xsd"?>\n<a/>'),
        (
            "1.xsd",
            "2.xsd",
            f'{XSI} i:noNamespaceSchemaLocation="1.xsd"/>',
            f'{XSI} i:schemaLocation="urn:2 2.xsd" xmlns="urn:2"/>',
        ),
        ("1.xsd", "1.rnc", "<?xml-model href='1.xsd'?><a/>", '<?xml-model href="1.rnc"?><a/>'),
    ],
)
def test_hints_follow(project, old, new, before, after):
    project.write(
        f"#- 1.dtd\n<!ELEMENT a (#PCDATA)>\n#- 1.xsd\n{XSD.format('')}\n#- 1.rnc\nelement a {{ text }}\n"
        + "#- 2.xsd\n"
        + XSD.format(' targetNamespace="urn:2"')
        + f"\n#- doc.xml\n{before}"
    )
    assert project.run("mapping", "infer", old, new, "-o", "m.xmap").exit_code == 0
    assert project.run("migrate", "m.xmap", "doc.xml").stdout == after
