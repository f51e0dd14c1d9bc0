"""Rules follow a mapping, and say the same of a migrated document as they said of the original."""

import json
from random import Random

import pytest

SCHEMA = """#- old.dtd
<!ELEMENT shop (item*)> <!ELEMENT item (name, stock, note?)> <!ATTLIST item code CDATA #REQUIRED>
<!ELEMENT stock (count, place)> <!ELEMENT name (#PCDATA)> <!ELEMENT count (#PCDATA)>
<!ELEMENT place (#PCDATA)> <!ELEMENT note (#PCDATA)>
"""
HEAD = 'schema "old.dtd"\n'
KEY = "key k in /shop: item by @code, name"
FD = "fd f in /shop: item/name -> item/stock/place"
LINES = [
    "rename item to article",
    "wrap name..stock in item as data",
    "unwrap stock in item",
    "move name from item to stock first",
    "move place from stock to item last",
    "convert item/@code to element code first",
    "convert name in item to attribute title",
    "rename attribute item/@code to id",
]


def carried(project, line, rules):
    project.write(f"{SCHEMA}#- m.xmap\nxmap 1\nfrom old.dtd\n{line}\n#- r.xrules\n{HEAD}{rules}\n")
    result = project.run("migrate", "m.xmap", "r.xrules")
    return result.exit_code, result.stdout.removeprefix(HEAD).strip()


@pytest.mark.parametrize(
    ("line", "old", "new"),
    [
        (LINES[0], "key k: //item by @code  # why", "key k: //article by @code  # why"),
        (LINES[1], FD, "fd f in /shop: item/data/name -> item/data/stock/place"),
        (LINES[2], FD, "fd f in /shop: item/name -> item/place"),
        (LINES[3], KEY, "key k in /shop: item by @code, stock/name"),
        (LINES[4], FD, "fd f in /shop: item/name -> item/place"),
        (LINES[5], KEY, "key k in /shop: item by code, name"),
        (LINES[6], "key k: /shop/* by name/text()", "key k: /shop/* by @title"),
        (LINES[1], "view v: /shop/item[stock/count > 1]/name", "view v: /shop/item[data/stock/count > 1]/data/name"),
    ],
)
def test_paths_are_rewritten(project, line, old, new):
    assert carried(project, line, old) == (0, new)


@pytest.mark.parametrize(
    ("line", "rules", "why"),
    [
        ("delete note from item", "key k: /shop/item\n  by note", "<note> is deleted from <item>"),
        (LINES[2], "key k: /shop/item/stock by place", "<stock> is unwrapped in <item>"),
        (LINES[4], "key k: /shop/item/stock by place", "one of its paths leaves the context that it starts from"),
        (LINES[0], "view v: //name/parent::item", "'item' changes, and is used outside a plain path"),
        ("delete note from item", "key k: //item by note\nref r: //item by name -> k", "it needs 'k'"),
    ],
)
def test_what_cannot_follow_is_listed_and_kept_as_a_comment(project, line, rules, why):
    code, text = carried(project, line, rules)
    assert code == 1 and f"# Cannot follow the mapping: {why}." in text
    assert [each[2:] for each in text.splitlines() if "Cannot follow" not in each] == rules.splitlines()


@pytest.mark.parametrize("line", LINES)
def test_rules_judge_migrated_documents_alike(project, line):
    random = Random(line)
    item = '<item code="{}"><name>{}</name><stock><count/><place>{}</place></stock></item>'
    for number in range(8):
        items = "".join(item.format(*random.choices("xy", k=3)) for _ in range(3))
        project.write(f"#- docs/{number}.xml\n<shop>{items}</shop>")

    def broken():
        found = json.loads(project.run("check", "docs", "--rules", "r.xrules", "--format", "json").stdout)
        return [(each["file"], each["code"]) for each in found["diagnostics"] if each["severity"] == "error"]

    assert carried(project, line, f"{KEY}\n{FD}")[0] == 0
    before = broken()
    assert project.run("migrate", "m.xmap", "docs", "r.xrules", "--write").exit_code == 0
    assert before and broken() == before
