from hedgerow.expressions.model import Paths
from tests.expressions.running import document, program, result

XML = """<?xml version="1.0"?>
<!DOCTYPE r [<!ENTITY e "x<i k='1'><j/></i>y<i/>"><!ATTLIST r d CDATA "default">]>
<!--top-->
<r>a&e;b<![CDATA[c]]>&e;<z  k="2"/></r>
"""


def test_the_prolog_holds_only_comments_and_instructions():
    assert result("/node()/name(), /r/@d", XML) == '|r|d="default"'


def test_text_joins_across_cdata_and_entities():
    assert result("/r/text()", XML) == "ax|y|bcx|y"


def test_nodes_of_one_entity_reference_are_in_order():
    assert result("string-join(reverse(//* | //@k)/./name(), ' ')", XML) == "r i k j i i k j i z k"


def test_nodes_know_their_text_and_their_path():
    nodes = program("/r/text()[3], //z/@k, (//j)[2]").run(document(XML))
    assert [XML[node.span.start : node.span.end] for node in nodes] == ["b<![CDATA[c]]>&e;", 'k="2"', "&e;"]
    assert list(map(Paths().of, nodes)) == ["/r/text()[3]", "/r/z/@k", "/r/i[3]/j"]


def test_a_run_can_start_at_any_node():
    (node,) = program("//z").run(document(XML))
    assert program("string(../@d)").run(node) == ["default"]


def test_deep_documents_need_no_recursion():
    xml = "<a>" * 1100 + "t" + "</a>" * 1100
    assert result("count(//a//a/ancestor::a), deep-equal(/a, <b>{/a}</b>/a), /a", xml) == f"1099|true|{xml}"
