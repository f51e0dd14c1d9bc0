"""A document's graph, where its references come from, and the checks on it."""

import gc
import random
import weakref

import pytest

from hedgerow.assist.fixes import fixes_for
from hedgerow.expressions.model import ELEMENT, Paths, document_node
from hedgerow.graph.checking import RuleChecker
from hedgerow.graph.paths import Evaluator
from hedgerow.text.edits import Edit, edited_text
from hedgerow.text.limits import Limits
from hedgerow.workspace.graphs import graph_of
from tests import shop
from tests.fixtures import mark
from tests.graph.samples import BIB, CITED, COAUTHORS, COLOURS, JOURNAL, graph, rules
from tests.oracles.graphs import LINK, Pairs, random_document, random_path

AWKWARD = """<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e "<k id='in'>&f;</k>"><!ENTITY f "<m/>"><!ENTITY v "x y">
<!ATTLIST k d CDATA "given" t NMTOKENS #IMPLIED>]>
<r xmlns="u" xmlns:p="v"><!-- <no/> --><k t=" a  b " p:t='>'>&e;<![CDATA[<no/>]]></k><?pi <no/>?><p:k a="&v;&#10;"/>
<k xmlns=""><k>text</k >&lt;</k><n a="1
2" b=""></n><n/><n><n>&e;</n></n></r>"""


def edges(own):
    return sorted((own.place(node), own.place(end)) for node, ends in own.targets.items() for end in ends)


def test_the_graph_has_the_nodes_of_the_tree_whatever_the_text():
    chance = random.Random(1)
    for number in range(150):
        at = chance.randrange(AWKWARD.index("<r "), len(AWKWARD))
        slip = chance.choice(["<", "</k>", "<q>", '"', "<q a=", "", "<!--"])
        own = graph(AWKWARD[:at] + slip + AWKWARD[at + chance.randrange(4) :] if number else AWKWARD, block_size=30)
        elements = [node for node in document_node(own.view).descendants() if node.kind is ELEMENT]
        nodes = [each for element in elements for each in (element, *element.attributes)]
        assert [(route.name, own.values[n]) for n, route in enumerate(own.route)][1:] == [
            (each.name, each.value) for each in nodes
        ]
        assert [own.parent[n + 1] for n in range(len(nodes))] == [
            nodes.index(each.parent) + 1 if each.parent in nodes else 0 for each in nodes
        ]


def test_a_place_is_the_path_that_other_commands_give():
    own = graph(JOURNAL)
    elements = [node for node in document_node(own.view).descendants() if node.kind is ELEMENT]
    assert [own.place(n) for n in range(1, len(own))] == [Paths().of(n) for e in elements for n in (e, *e.attributes)]


@pytest.mark.parametrize("language", ["dtd", "xsd", "rng"])
def test_each_schema_language_gives_references(project, language):
    (project.folder / f"shop.{language}").write_text(shop.SCHEMAS[language])
    own = graph_of(project.open(shop.document(language, 300)))
    assert {each.origin for each in own.linkages} == {"schema"}
    assert own.targets
    assert all([own.name_of(end) for end in ends] == [own.values[node]] for node, ends in own.targets.items())


def test_xsd_ids_are_references_too(project):
    document = project.open(
        """
        #- s.xsd
        <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r"><xs:complexType>
          <xs:attribute name="key" type="xs:ID"/><xs:attribute name="to" type="xs:IDREFS"/>
        </xs:complexType></xs:element></xs:schema>
        #- doc.xml
        <r key="k" to="k lost gone"/>
        """,
        schemas=["s.xsd"],
    )
    assert edges(graph_of(document)) == [("/r/@to", "/r")]


@pytest.mark.parametrize(
    ("attributes", "count"),
    [
        ('to="a #b a b x"', 2),
        ('to="a b x"', 0),
        ('size="1"', 0),
        ('parentRef="1"', 1),
        ('xml:id="z" to="z a"', 2),
        ('id="z" name="z"', 0),
    ],
)
def test_an_attribute_is_guessed_to_refer_if_most_of_its_tokens_are_ids(attributes, count):
    assert len(edges(graph(f'<r><e id="a"/><e id="b"/><e id="1"/><e id="a"/><f {attributes}/></r>'))) == count


def test_a_link_comes_before_a_guess_and_several_links_add_up():
    text = '<r><a id="x"/><b name="x"/><c name="two words"/><f to="x"/><f to="two words"/></r>'
    links = "link: //f/@to to //b/@name\nlink: //@to to //c/@name"
    assert edges(graph(text, links)) == [("/r/f[1]/@to", "/r/b"), ("/r/f[2]/@to", "/r/c")]


def checked(project, text, statements):
    return project.open(f"#- r.xrules\n{statements}\n#- doc.xml\n{text}", rules=["r.xrules"])


def problems(project, text, statements):
    found = (each for each in checked(project, text, statements).check() if each.code.family == "rule")
    return [(mark(each)[1], each.message) for each in found]


def test_a_reference_of_the_wrong_type_is_marked_on_its_token_and_can_be_mended(project):
    document = checked(project, BIB, CITED)
    [problem] = document.check()
    assert mark(problem) == ("rule/outside-path", "b1")
    assert problem.message == "cited-are-articles: 'b1' is a /bib/book, but the rule wants /bib/article"
    assert [each.span.line for each in problem.related] == [4, 1]
    mended = {fix.title: edited_text(document.buffer, fix.edits) for fix in fixes_for(document, problem).fixes}
    assert mended == {"Change to 'a1'": BIB.replace("a2 b1", "a2 a1"), "Remove 'b1'": BIB.replace("a2 b1", "a2")}
    at = BIB.index(" b1")
    document.edit(Edit(at, at + 3, ""))
    assert document.check() == []


def test_rules_that_hold(project):
    wider = (
        "path: /bib/article/@cites=>* <= /bib/(article|book)\npath all-cited: /bib/article <= /bib/article/@cites=>*"
    )
    assert problems(project, BIB, wider) == []
    mutual = "path mutual in /doc/author: coauthor/@href=>author back coauthor/@href=>author"
    assert problems(project, JOURNAL, COAUTHORS + mutual) == []
    assert problems(project, JOURNAL.replace('"n8" href="n4"', '"n8" href="n7"'), mutual) == [
        ("n7", "mutual: 'n4' leads to 'n7', but 'n7' does not lead back by coauthor/@href=>author")
    ]


def test_what_is_unused_or_unreachable_is_marked_on_its_tag(project):
    [problem] = checked(project, JOURNAL, "path p: /doc/author == /doc/author/coauthor/@href=>author").check()[1:]
    assert (problem.span.line, problem.message) == (2, "p: no @href refers to this <author>")
    book = '<book start="a"><section id="a" next="b"/><section id="b"/><section id="c" next="c"/></book>'
    way = "/book/@start=>section/(@next=>section)*"
    assert problems(project, book, f"path r: /book/section <= {way}") == [
        ("section", f"r: this <section> cannot be reached by {way}")
    ]


def test_a_context_keeps_references_inside_it(project):
    text = '<lib><book id="x"><chapter id="a" see="b c"/><chapter id="b"/></book><book><chapter id="c"/></book></lib>'
    assert problems(project, text, "path inside in /lib/book: chapter/@see=>* <= chapter") == [
        ("c", "inside: 'c' is a /lib/book/chapter, but the rule wants chapter from 'x'")
    ]


def test_a_dangling_token_breaks_its_link_and_no_rule(project):
    statements = "link hrefs: //@to to //@name\npath: //@to=>* <= /r/a"
    assert problems(project, '<r><a name="one"/><b to="#one #two"/></r>', statements) == [
        ("two", "hrefs: no element has the name 'two'")
    ]


def test_renaming_a_link_keeps_the_graph_and_changes_the_message(project):
    document = checked(project, '<r><a name="one"/><b to="two"/></r>', "link old: //@to to //@name")
    before = graph_of(document)
    project.write("#- r.xrules\n\nlink renamed: //@to to //@name")
    [problem] = [each for each in document.check() if each.is_error]
    assert (problem.message.partition(":")[0], problem.related[0].span.line) == ("renamed", 2)
    assert graph_of(document) is before


def test_a_rule_that_selects_nothing_or_cannot_be_evaluated_says_so(project):
    [(_, idle)] = problems(project, JOURNAL, "path p: /doc/autor <= /doc/*")
    assert idle.endswith("The step 'autor' selects nothing in this document; did you mean 'author'?")
    [(_, failed)] = problems(project, JOURNAL, "path p: /doc/author[xs:integer(@id) > 1] <= /doc/*")
    assert failed.startswith("p: ")
    assert "FORG0001" in failed


def test_a_rule_is_checked_across_colours(project):
    project.write(COLOURS + "path refereed: /{green}papers/{green}article <= //{red}TCS/{red}article\n")
    document = project.open("#- green.xml\n" + (project.folder / "green.xml").read_text(), rules=["colours.xrules"])
    [problem] = document.check()[1:]
    assert document.buffer.slice(problem.span.start, problem.span.end + 8) == 'article id="p2"'
    (project.folder / "red.xml").unlink()
    assert [each.code.name for each in document.check() if each.is_error] == ["rule/not-evaluated"]


def test_checking_equals_set_recursion():
    chance = random.Random(4)
    broken = 0
    for _ in range(200):
        text, sign = random_document(chance), chance.choice(["<=", "==", "back"])
        left, right = (f"({random_path(chance, 1)})/self::*" for _ in range(2))
        [rule] = rules(f"path p in //*: {left} {sign} {right}").statements
        oracle, evaluator = Pairs(text), Evaluator.of(graph(text, LINK))
        there, other = ({(a, b) for a, b in oracle.relation(each)} for each in (rule.left, rule.right))
        other = {(b, a) for a, b in other} if sign == "back" else other
        faults = {a for a, _ in (there ^ other if sign == "==" else there - other)} & oracle.select(rule.context)
        assert bool(list(RuleChecker(rule, evaluator, evaluator.forest.trees[0]).problems())) == bool(faults)
        broken += bool(faults)
    assert 40 < broken < 160


def test_a_dropped_graph_is_freed_without_the_garbage_collector():
    """The server makes one behind each keystroke, and hardly ever collects in full."""
    gc.disable()
    try:
        own = graph('<a><b id="x"/><b ref="x"/></a>')
        left = [weakref.ref(each) for each in (own, *own.routes)]
        del own
        assert [each() for each in left] == [None] * 6
    finally:
        gc.enable()


@pytest.mark.parametrize("rule", ["in //b: following::b <= ../b", "in /a: b back following::b/.. | .."])
def test_a_path_rule_that_reaches_much_from_each_of_many_nodes_stops_at_a_limit(project, rule):
    fixture = f"#- r.xrules\npath {rule}\n#- doc.xml\n<a>{'<b/>' * 200}</a>"

    def codes(steps):
        document = project.open(fixture, rules=["r.xrules"], limits=Limits(graph_steps=steps))
        return [each.code.name for each in document.check() if each.is_error]

    assert (codes(1000), codes(100_000)) == (["limit/graph-steps"], [])
