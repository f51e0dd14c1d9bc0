"""What a violation says and marks, what counts as the same value, and what an edit costs."""

import pytest

from hedgerow.assist.fixes import fixes_for
from hedgerow.text.edits import Edit, edited_text
from hedgerow.text.limits import Limits
from tests.constraints.helpers import checked, violations
from tests.constraints.workloads import projects
from tests.fixtures import mark

PRICE = "fd one-price: /shop/line/@sku -> /shop/line/price"


def shop(*prices):
    return "<shop>\n" + "".join(f'<line sku="a"><price>{each}</price></line>\n' for each in prices) + "</shop>"


def test_the_minority_is_blamed_once_with_the_others_as_related_places():
    (problem,) = violations(PRICE, shop(" 9 ", 5, 5))
    assert mark(problem) == ("rule/conflict", "9")
    assert problem.message == "one-price: 'a' has price '9' here and '5' on line 3"
    assert [(note.span.line, note.message) for note in problem.related] == [
        (3, "Here it is '5'"),
        (4, "Here it is '5'"),
        (1, "The rule 'one-price'"),
    ]
    assert [mark(each)[1] for each in violations(PRICE, shop(1, 2, 3))] == ["2", "3"]


@pytest.mark.parametrize(
    ("rule", "xml", "marked", "message"),
    [
        (
            "key k: /r/e by @a, b",
            '<r><e a="1"><b>x</b></e>\n<e a="1"><b>x</b></e></r>',
            "1",
            "('1', 'x') already identifies the <e> on line 1",
        ),
        ("key k: /r/e by b", "<r><e><b>x</b><b>y</b></e></r>", "y", "<e> has more than one b"),
        ("fd k: /r/e/@a -> /r/e [node]", '<r><e a="1"/>\n<e a="1"/></r>', "1", "'1' already has another e, on line 1"),
        ("fd k in /r: . -> e/@a", '<r><e a="1"/><e a="2"/></r>', "2", "the context has @a '2' here and '1' on line 1"),
        ("fd k: /r/e/@a -> /r/e", '<r><e a="1"/><e a="1">x</e></r>', "e", "'1' has a different e here than on line 1"),
        ("include k: /r/e <= /r/@a", '<r a="1"><e>1</e><e>2</e></r>', "2", "'2' is not among the values of /r/@a"),
    ],
)
def test_messages(rule, xml, marked, message):
    (problem,) = violations(rule, xml)
    assert (mark(problem)[1], problem.message) == (marked, f"k: {message}")


@pytest.mark.parametrize(
    ("first", "second", "is_same"),
    [
        ("<v> a </v>", "<v>a</v>", True),
        ("<v>185,00</v>", "<v>185,0</v>", False),
        ("<v/>", "<v> </v>", True),
        ("<v>a<!-- c --> <![CDATA[&]]>&#98;</v>", "<v>a &amp;b</v>", True),
        ("<v>a\r\nb</v>", "<v>a\nb</v>", True),
        ("<v><x>1</x> <y/></v>", "<v><y/><x>1</x></v>", True),
        ("<v><x/><x/></v>", "<v><x/></v>", False),
        ("<v>a<x/>b</v>", "<v>b<x/>a</v>", True),
        ("<v>a<x/>b</v>", "<v>ab<x/></v>", False),
        ("<v a='1' b=\"2\"/>", '<v b="2" a="1" xmlns:p="urn:p"/>', True),
        ('<v a="1"/>', "<v><a>1</a></v>", False),
        ('<v><p:x xmlns:p="urn:a"/></v>', '<v><x xmlns="urn:a"/></v>', True),
        ('<v><x xmlns="urn:b"/></v>', '<v><x xmlns="urn:a"/></v>', False),
        ("<v>&markup;</v>", "<v><x>é</x></v>", True),
        ("<v><d/></v>", '<v><d unit="kg"/></v>', True),
    ],
)
@pytest.mark.parametrize("block_size", [1, 6000])
def test_value_equality(first, second, is_same, block_size):
    doctype = '<!DOCTYPE r [<!ENTITY markup "<x>&#233;</x>"><!ATTLIST d unit CDATA "kg">]>'
    assert (not violations("fd in /r: . -> v", f"{doctype}<r>{first}{second}</r>", "weak", block_size)) == is_same


def test_namespaces():
    xml = '<r xmlns="urn:a" xmlns:b="urn:b"><e id="1"/><b:e id="1"/><b:e id="2" b:id="1"/></r>'
    assert [each.code.name for each in violations("key k: /r/e by @id", xml)] == [
        "rule/duplicate-key",
        "rule/key-field",
    ]
    assert not violations('namespace "urn:a"\nnamespace p = "urn:b"\nkey: /r/e by @id\nkey: /r/p:e by @id', xml)
    assert len(violations('namespace p = "urn:b"\nkey: //p:e by @p:id\nkey: /r by @none', xml)) == 1


def test_a_reference_looks_in_the_enclosing_context_of_its_key():
    rules = "key k in /r/g: e by @id\nref to in /r/g/list: i by . -> k"
    xml = '<r><g><e id="a"/><list><i>a</i><i>b</i></list></g><g><e id="b"/></g></r>'
    assert [mark(each) for each in violations(rules, xml)] == [("rule/dangling-reference", "b")]


def test_rules_see_entities_and_included_files(project):
    fixture = """
        #- r.xrules
        key k: /r/e by @id
        #- part.xml
        <e id="1"/>
        #- doc.xml
        <!DOCTYPE r [<!ENTITY more '<e id="1"/>'>]>
        <r xmlns:xi="http://www.w3.org/2001/XInclude"><e id="1"/>&more;<xi:include href="part.xml"/></r>
        """
    assert [text for _, text in project.marks(fixture, rules=["r.xrules"], xinclude=True)] == ["&more;", "xi:include"]


def test_half_typed_text_gives_one_error_and_violations_elsewhere_stay():
    xml = shop(5, 5, 9).replace("</shop>", '<line sku="a"><price>7</line></shop>')
    codes = [each.code.name for each in checked(PRICE, xml).check() if each.is_error]
    assert [each.partition("/")[0] for each in codes] == ["rule", "syntax"]


def test_too_many_rows_are_reported_as_not_checked():
    xml = "<r><e>" + "<a>1</a><b>1</b>" * 11 + "</e><e><a>2</a><b>1</b><b>2</b></e></r>"
    for rule in ("fd f: /r/e/a -> /r/e/b", "fd f: /r/e//a -> /r/e/b"):
        problems = [each for each in checked(rule, xml, limits=Limits(rule_rows=100)).check() if each.is_error]
        assert [mark(each) for each in problems] == [("limit/rule-rows", "e"), ("rule/conflict", "2")]


def nested(depth):
    return "".join(f'<a x="{n % 7}"><b>{n % 5}</b>' for n in range(depth)) + "</a>" * depth


@pytest.mark.parametrize(
    "rule",
    [
        "fd: //a//a//b -> //a//a//@x",
        "fd in //a: .//a/b -> .//a/@x",
        "key: //a by .//b",
        "key in //a//a: .//a by @x",
        "include in //a: .//a//b <= .//a//a//@x",
    ],
)
def test_a_rule_that_fits_in_too_many_ways_is_given_up_and_the_others_are_checked(rule):
    problems = checked(f"{rule}\nkey: /a by @y", nested(300), limits=Limits(rule_steps=5000)).check()
    assert sorted(mark(each) for each in problems if each.is_error) == [
        ("limit/rule-steps", "a"),
        ("rule/key-field", "a"),
    ]


def test_many_elements_that_are_each_under_the_limit_on_rows_add_up():
    def codes(count):
        xml = "<r>" + f"<e>{'<a/><b/>' * 30}</e>" * count + "</r>"
        problems = checked("fd: /r/e/a -> /r/e/b", xml, limits=Limits(rule_steps=5000)).check()
        return [each.code.name for each in problems if each.is_error]

    assert (codes(3), codes(4)) == ([], ["limit/rule-steps"])


def fixed(document, number=0):
    problem = [each for each in document.check() if each.is_error][number]
    return {fix.title: edited_text(document.buffer, fix.edits) for fix in fixes_for(document, problem).fixes}


def test_either_value_can_win_and_neither_is_applied_in_bulk():
    document = checked(PRICE, shop(5, "a&amp;b", 5))
    assert fixed(document) == {
        "Change to '5', as on line 2": shop(5, 5, 5),
        "Change the 2 others to 'a&b'": shop(*["a&amp;b"] * 3),
    }
    assert not any(fix.is_safe for fix in document.check()[-1].details["find_fixes"]())


def test_fixes_survive_the_trying_of_others():
    document = checked(PRICE, shop(5, 5, 7, 8).replace("<price>8</price>", "<price/>"), block_size=10)
    first, second = (each for each in document.check() if each.is_error)
    assert fixes_for(document, first).fixes
    assert edited_text(document.buffer, fixes_for(document, second).fixes[0].edits) == shop(5, 5, 7, 5)


def test_a_dangling_reference_is_pointed_at_a_near_key_of_its_context():
    xml = "<r><g><e id='apple'/><e id='pear'/><i to='aple'/></g><g><e id='able'/></g></r>"
    document = checked("key k in /r/g: e by @id\nref to in /r/g: i by @to -> k", xml)
    assert fixed(document) == {"Change 'aple' to 'apple'": xml.replace("'aple'", "'apple'")}


def test_under_strong_checking_a_gap_can_be_filled():
    document = checked(PRICE, shop(5).replace("</shop>", '<line sku="a"/>\n</shop>'), "strong")
    assert fixed(document) == {"Fill in price '5', as one-price determines": shop(5, 5)}


def test_an_edit_reads_only_the_blocks_near_it():
    text = projects(1)
    document = checked("fd: /db/project/name -> /db/project\nkey in /db/project: supplier by @name", text)
    document.check()
    outcomes = document.rules.checker.outcomes
    for offset, typed in [(text.index("S50") + 2, "1"), (text.index("<project>"), "<!-- -->"), (text.index("P7"), "<")]:
        before = dict(outcomes)
        with document.trying([Edit(offset, offset, typed)]):
            document.check()
            assert len([block for block, outcome in outcomes.items() if before.get(block) is not outcome]) <= 2
        document.check()
    assert len(outcomes) > 20
