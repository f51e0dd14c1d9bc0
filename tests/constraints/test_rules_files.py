"""A rules file's own diagnostics, and how documents find it."""

import random

import pytest

from hedgerow.constraints.parser import parse_rules
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit, edited_text
from tests.constraints.helpers import rules

SCHEMA = """\
#- shop.dtd
<!ELEMENT shop (item*, order*)>
<!ELEMENT item (name, price, tax?)>
<!ATTLIST item sku CDATA #REQUIRED>
<!ELEMENT order (line*)>
<!ELEMENT line (#PCDATA)>
<!ATTLIST line count CDATA #IMPLIED>
<!ELEMENT name (#PCDATA)>
<!ELEMENT price (#PCDATA)>
<!ELEMENT tax (#PCDATA)>
#- shop.xrules
schema "shop.dtd" root shop
"""


@pytest.mark.parametrize(
    ("statement", "code", "marked"),
    [
        ("kye a: /r/a by @id", "syntax", "kye"),
        ("key a /r/a by @id", "syntax", "/"),
        ("key a: /r/a @id", "syntax", "@"),
        ("key a: r/a by @id", "syntax", "r/a"),
        ("key a: /r/a/@b by .", "syntax", "@b"),
        ("key a: /r/a by @id [node]", "syntax", "[node]"),
        ("key a: /r/a by b extra", "syntax", "extra"),
        ("fd a in /r: /a -> b", "syntax", "/a"),
        ("fd a: /r/a[1] -> /r/b", "syntax", "a[1]"),
        ("fd a: /r/../a -> /r/b", "syntax", ".."),
        ("fd a: /r/@a/b -> /r/b", "syntax", "b"),
        ("fd a: /r/p:a -> /r/b", "syntax", "p"),
        ("fd a: /r/a ->", "syntax", ">"),
        ("include a: /r/a <= /r/b, /r/c", "syntax", "/r/b, /r/c"),
        ("ref a: /r/a by @to -> god", "name", "god"),
        ("ref a: /r/a by @x, @y -> good", "name", "good"),
        ("ref a: /r/a by @x -> good", "name", "good"),
        ('namespace xml = "urn:x"', "syntax", "urn:x"),
        ("schema shop.dtd", "syntax", "shop.dtd"),
        ("#no space", "syntax", "#"),
    ],
)
def test_a_slip_is_located_and_costs_only_its_statement(statement, code, marked):
    text = f"{statement}\nkey good in /r: b by @id\n"
    file = parse_rules(Buffer(text))
    assert [(each.code.name, text[each.span.start : each.span.end]) for each in file.problems] == [
        (f"rule/{code}", marked)
    ]
    assert [each.name for each in file.rules] == ["good"]


def test_layout_comments_and_order_are_free():
    text = """\
# Not about the next rule.

# Said to
# the user.
ref r in /p:a/p:b :
    .//c by @to   # a remark
# Another remark.
    -> k
key k in /p:a: * by text()
namespace p = "urn:p"
"""
    reference, key = rules(text.replace("\n", "\r\n"))
    assert reference.source.comment == "Said to the user." and key.source.comment == ""
    assert [str(reference), str(key)] == ["ref r in /p:a/p:b: .//c by @to -> k", "key k in /p:a: * by text()"]


def test_any_damage_gives_problems_and_never_an_exception(project):
    document = project.open(
        SCHEMA + "key k: /shop/item by @sku\nref r in /shop/order: line by text() -> k\n"
        "fd f in /shop: item/name [node], .//tax -> item/price, item/*\ninverse i: //line == /shop/item/@sku\n"
    )
    chance = random.Random(0)
    seen = set()
    for _ in range(300):
        start = chance.randrange(len(document.buffer))
        end = min(len(document.buffer), start + chance.choice([0, 1, 4]))
        with document.trying([Edit(start, end, chance.choice([*"/@*.,:[(|'\"# \n\0é", "", "//", "->", "(:"]))]):
            problems = document.check()
            assert all(0 <= each.span.start <= each.span.end <= len(document.buffer) for each in problems)
            seen |= {each.code.name for each in problems}
    assert seen >= {"rule/syntax", "rule/name", "rule/impossible-path"}


@pytest.mark.parametrize(
    ("statements", "expected", "fixed"),
    [
        ("key k: /shop/itme by @sku", ("rule/impossible-path", "itme"), "key k: /shop/item by @sku"),
        ("key k: //item by @sk", ("rule/impossible-path", "@sk"), "key k: //item by @sku"),
        ("key k: /shop/order by .//price", ("rule/impossible-path", "price"), None),
        ("fd f in /shop/item: name -> price", ("rule/suspicious", "price"), None),
        ("key k: //* by name", ("rule/suspicious", "name"), None),
        ("include i: //line <= //@sku", ("rule/suspicious", "//line"), "include i: //line/text() <= //@sku"),
        ("fd f: /shop/item -> /shop/item/@sku", ("rule/trivial", "fd f: /shop/item -> /shop/item/@sku"), ""),
        (
            "fd f in /shop: item/name -> item/price, item/name",
            ("rule/trivial", "item/name"),
            "fd f in /shop: item/name -> item/price",
        ),
    ],
)
def test_warnings_and_their_fixes(project, statements, expected, fixed):
    document = project.open(f"{SCHEMA}{statements}\n")
    (problem,) = document.check()
    assert (problem.code.name, document.buffer.slice(problem.span.start, problem.span.end)) == expected
    results = [edited_text(document.buffer, fix.edits).partition("\n")[2].strip() for fix in problem.fixes]
    assert results == ([] if fixed is None else [fixed])


@pytest.mark.parametrize(("middle", "may_go"), [("price", True), ("tax", False)])
def test_a_redundant_rule_may_be_removed_only_if_the_paths_of_its_proof_are_required(project, middle, may_go):
    pairs = {"a": ("@sku", middle), "b": (middle, "name"), "c": ("@sku", "name")}
    text = "".join(f"fd {name} in /shop: item/{left} -> item/{right}\n" for name, (left, right) in pairs.items())
    (problem,) = project.problems(SCHEMA + text)
    assert problem.details["faded"] and problem.span.line == 4
    assert problem.message == "This follows from a and b" + ", where no path is missing" * (not may_go)
    assert bool(problem.fixes) == may_go


def test_a_missing_schema_is_shown_on_its_name(project):
    assert project.marks('#- a.xrules\nschema "gone.dtd"\n') == [("schema/not-found", "gone.dtd")]


def test_rules_add_up_from_all_sources_and_a_slip_leaves_the_others_running(project):
    problems = project.problems(
        """
        #- hedgerow.toml
        [[documents]]
        files = "*.xml"
        rules = "b.xrules"
        #- a.xrules
        key a: /r/e by @a
        #- b.xrules
        key b: /r/e by @b
        #- c.xrules
        fd broken: /r/e/@a => /r/e/@b
        key c: /r/e by @c
        #- doc.xml
        <?xml-model href="c.xrules"?><?xml-model href="a.xrules"?><?xml-model href="gone.xrules"?>
        <r><e/></r>
        """,
        rules=["a.xrules"],
    )
    assert [each.code.name for each in problems[:2]] == ["rule/faulty-file", "schema/not-found"]
    assert problems[0].message.startswith("In c.xrules, line 1: ")
    assert [each.message for each in problems[2:]] == [f"{each}: <e> has no @{each}" for each in "abc"]


def test_an_edit_to_a_rule_rechecks_the_document_but_does_not_validate_it_again(project):
    document = project.open('#- a.xrules\nkey a: /r/e by @a\n#- d.xml\n<r><e a="1"/></r>', rules=["a.xrules"])
    path = str(project.folder / "a.xrules")

    def errors_with(text):
        document.workspace.store.unsaved[path] = Buffer(text, path)
        return [each.message for each in document.check() if each.is_error]

    assert errors_with("key a: /r/e by @a") == [] and document.depends_on(path)
    validations = list(document.validations)
    assert errors_with("key a: /r/e by @b") == ["a: <e> has no @b"]
    checker = document.rules.checker
    assert errors_with("# Why.\nkey renamed: /r/e by @b") == ["renamed: <e> has no @b"]
    assert document.validations == validations and document.rules.checker is checker


def test_a_byte_order_mark_that_an_editor_left_in_the_text_is_passed_over():
    (rule,) = rules("\ufeff# Why.\nkey: /a by b")
    assert rule.source.comment == "Why."
