import pytest

from hedgerow.expressions.parser import Dialect
from hedgerow.expressions.references import References
from tests.expressions.running import result

RULES = Dialect.of_rules()
XML = """<!DOCTYPE g [<!ATTLIST n id ID #REQUIRED to IDREFS #IMPLIED>]>
<g><n id="a" to="b nowhere"/><n id="b" to="c a"/><n id="c" to="e"><n id="d" see="#a"/></n><m xml:id="e"/></g>"""


def ids(path, **environment):
    return result(f"({path})/string(@*:id)", XML, RULES, **environment).replace("|", "")


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("id('b')/@to=>n", "ac"),
        ("id('c')/@to=>n", ""),
        ("id('c')/@*=>*", "e"),
        ("id('b')/@to=>n[2]", "c"),
        ("id('a')/(@to=>n)*", "abc"),
        ("id('c')/(@to=>*)+", "e"),
        ("id('a')/(@to=>n)+", "abc"),
        ("id('a')/(@to=>n)?", "ab"),
        ("id('a')/(@to=>n/@to=>n)*", "ac"),
        ("id('a')/(@to=>* | n)*[not(@to)]", "de"),
        ("id('a')/(@to=>n[@id != 'c'])*", "ab"),
        ("//n[(@to=>*)*/self::m]", "abc"),
        ("/g/(n)+", "abcd"),
        ("id('b')/idref::n", "ac"),
        ("//m/(ridref::n)+", "abc"),
        ("idref('a')/..", "b"),
    ],
)
def test_steps_follow_the_references_of_the_dtd(path, expected):
    assert ids(path) == expected


def test_references_can_come_from_elsewhere():
    class Hashes(References):
        def tokens(self, attribute):
            return [attribute.value[1:]] if attribute.value.startswith("#") else []

    assert ids("//@*=>*", references=Hashes()) == "a"
    assert ids("id('a')/ridref::*", references=Hashes()) == "d"


def test_a_bare_name_matches_any_namespace_only_in_rules():
    xml = '<a xmlns="u" xmlns:p="v"><p:b p:c="1"/></a>'
    assert result("count(/a/b/@c)", xml, RULES) == "1"
    assert result("count(/a/b/@c)", xml) == "0"
