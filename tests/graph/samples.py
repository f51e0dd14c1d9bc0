"""Documents that several tests use, and short ways to a graph, a path and a rule."""

from hedgerow.constraints.parser import parse_rules
from hedgerow.graph.paths import Evaluator
from hedgerow.graph.queries import answer
from hedgerow.text.buffer import Buffer
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.graphs import graph_of
from hedgerow.workspace.xml_document import XmlDocument

JOURNAL = """\
<doc id="n1">
  <author id="n2"><name id="n3"/></author>
  <author id="n4"><name id="n5"/><coauthor id="n6" href="n7"/></author>
  <author id="n7"><coauthor id="n8" href="n4"/><name id="n9"/></author>
  <journal id="n10"><article id="n11">
    <writtenBy id="n12" href="n4"/><writtenBy id="n13" href="n7"/><title id="n14"/>
  </article></journal>
</doc>
"""
BIB = """\
<!DOCTYPE bib [<!ELEMENT bib ANY><!ELEMENT article ANY><!ELEMENT book ANY><!ELEMENT title ANY>
<!ATTLIST article id ID #IMPLIED cites IDREFS #IMPLIED><!ATTLIST book id ID #IMPLIED>]>
<bib><article id="a1" cites="a2 b1"><title/></article>
  <article id="a2" cites="a1"><title/></article><book id="b1"><title/></book></bib>
"""
CITED = "path cited-are-articles: /bib/article/@cites=>* <= /bib/article\n"
COAUTHORS = "path coauthors: /doc/author/coauthor/@href=>author <= /doc/author\n"
COLOURS = """
#- red.xml
<journals><TCS><article id="p1"/></TCS><VLDB><article id="p2"/></VLDB></journals>
#- green.xml
<papers><article id="p1"><author id="ann"/></article><article id="p2"><author id="bob"/></article></papers>
#- colours.xrules
colour red: "red.xml"
colour green: "green.xml"
"""


def film_ring(n, is_regular=False):
    actors = [f'<actor playsIn="f{i}"/>' * (i < n or is_regular) for i in range(1, n + 1)]
    films = (f'<film id="f{i}" next="f{i % n + 1}">{actors[i - 1]}</film>' for i in range(1, n + 1))
    return f"<films>{''.join(films)}</films>"


def colouring(vertices, edges):
    """A query whose rows, on <doc><R/><B/><G/></doc>, are the proper colourings of a graph."""
    names = [f"$v{each}" for each in range(vertices)]
    apart = [f"($v{b} in $v{a}/preceding-sibling::* or $v{b} in $v{a}/following-sibling::*)" for a, b in edges]
    return f"query colourings({', '.join(names)}): {', '.join([*(f'{each} in /doc/*' for each in names), *apart])}"


def rules(text):
    file = parse_rules(Buffer(text))
    assert [each.message for each in file.problems] == []
    return file


def path(text):
    return rules(f"query q($x): $x in {text}").statements[0].body.path


def graph(text, links="", block_size=6000):
    return graph_of(XmlDocument(Workspace(), Buffer(text, "untitled:doc"), block_size), [rules(links)])


def selected(text, expression):
    """The IDs of the elements."""
    own = graph(text)
    return [own.name_of(node) for node in sorted(Evaluator.of(own).select(path(expression)))]


def rows(text, query, steps=10**6):
    own = graph(text)
    found = answer(rules(query).statements[0], Evaluator.of(own), steps)
    assert not found.stopped
    return [tuple(own.name_of(node) or own.route[node].local for node in row) for row in found.rows]
