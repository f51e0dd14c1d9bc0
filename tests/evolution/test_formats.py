"""The first formats of `.xmap` and `.rtg`. The files in format-1/ use every construct, and must never be changed."""

from pathlib import Path

import pytest

from hedgerow.assist.mappings.migration import Migrator
from hedgerow.schema.rtg import compile_rtg
from hedgerow.schema.rtg.syntax import read_rules, rules_text
from hedgerow.text.buffer import Buffer
from hedgerow.validation.samples import Sample
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.mapping_files import MappingDocument
from tests.evolution.grammars import mapping_of
from tests.fixtures import mark

FOLDER = Path(__file__).parent / "format-1"
PLAIN = '<plain xmlns=""/>'
BOOK = (
    f'<book xmlns="urn:one" xmlns:t="urn:two" id="1" xml:lang="en" t:rank="2"><title/><head><title/>{PLAIN}</head>'
    f'<part><note to=""/><note to=""/>{PLAIN * 2}<title/></part><note>a<title/>b</note><índice/></book>'
)


def stored(name):
    return Buffer((FOLDER / name).read_text(encoding="utf-8"), str(FOLDER / name))


@pytest.mark.parametrize("name", ["named", "positional", "typed", "chained"])
def test_a_mapping_of_the_first_format_means_what_it_meant(name):
    mapping = MappingDocument(Workspace(), stored(f"{name}.xmap")).mapping
    assert mapping.problems == []
    result = Migrator(Workspace(), mapping).migrate(stored(f"{name}-before.xml"))
    assert (result.outcome, result.buffers[-1].text) == ("migrated", stored(f"{name}-after.xml").text)


@pytest.mark.parametrize(
    ("name", "text", "is_valid"),
    [
        ("every", BOOK, True),
        ("every", BOOK.replace(f"<title/>{PLAIN}", f"<índice/><t:foreign/>{PLAIN}"), True),
        ("every", BOOK.replace(f"<title/>{PLAIN}", f"<title/>{PLAIN}<t:foreign/>"), False),
        ("every", BOOK.replace(' id="1"', ""), False),
        ("every", BOOK.replace('<note to=""/>', "", 1), False),
        ("every", BOOK.replace('<note to=""/>', '<note to=""/>' * 2), False),
        ("every", BOOK.replace(PLAIN * 2, PLAIN * 9), True),
        ("every", BOOK.replace(PLAIN * 2, "<plain/>" * 2), False),
        ("every", BOOK.replace("</part>", "<never/></part>"), False),
        ("every", '<leaflet xmlns="urn:one"><title/><x xmlns="u" y="">a<z/></x></leaflet>', True),
        ("every", '<note xmlns="urn:one">a</note>', True),
        ("every", '<title xmlns="urn:one"/>', False),
        ("prefixed", '<p:a xmlns:p="any" xmlns="other"><b/></p:a>', True),
        ("prefixed", '<q:a xmlns:q="any" xmlns:p="any"><b/></q:a>', False),
        ("prefixed", "<b/>", False),
    ],
)
def test_a_tree_grammar_of_the_first_format_accepts_what_it_accepted(name, text, is_valid):
    buffer = stored(f"{name}.rtg")
    for each in (buffer, Buffer(rules_text(read_rules(buffer)[0]))):
        assert (not Sample(text).errors(compile_rtg(each).grammar)) == is_valid


@pytest.mark.parametrize(
    ("text", "marked", "message"),
    [
        ('A -> a[]\nnamespace "u"', 'namespace "u"', "A grammar has one 'namespace' line"),
        ('namespace "u"\nnamespace "v"\nA -> a[]', 'namespace "v"', "A grammar has one 'namespace' line"),
        ('namespace "u"\nA -> p:a[]', 'namespace "u"', "A grammar with prefixed names"),
        ("A -> {u}a[] @xmlns", "{u}a", "A grammar with prefixed names"),
        ("A -> {u}p:a[]", "{u}p:a", "'{u}p:a' is not a possible name"),
        ("A=B -> a[]", "A=B", "'A=B' is not a possible name"),
        ("A -> a[] @x @x?", "@x?", "'A' already has this attribute"),
        ("A -> a[] @*?", "@*?", "'@*' is optional"),
        ("A -> a[A{2}]", "{", "A count has both its bounds"),
        ("A -> a[A{٢,}]", "{", "A count has both its bounds"),
        ("A -> a[#PCDATAA]", "#", "Expected a name"),
        ("#note\nA -> a[]", "#note", "A comment starts with '#' and a space"),
    ],
)
def test_what_a_tree_grammar_cannot_say(text, marked, message):
    [problem] = read_rules(Buffer(text))[1]
    assert (mark(problem)[1], problem.message[: len(message)]) == (marked, message)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("add attribute a/@* required", "This needs a name"),
        ('add attribute b/@* optional default "x"', "This needs a name"),
        ("make attribute a/@* required", "This needs a name"),
        ("rename attribute a/@* to y", "This needs a name"),
        ("convert b in a to attribute *", "This needs a name"),
        ("convert a/@x to element * last", "This needs a name"),
        ("rename b to p:b", "'p:b' is not a possible name"),
        ("ins_rule C=D -> c", "'C=D' is not a possible name"),
        ("rel_root A: a to c always", "rel_root has no use for 'always'"),
        ('insert c in a last default "\0"', "XML does not allow '\\x00'"),
        ('insert c in a last default "\udce9"', "XML does not allow '[byte E9: wrong encoding]'"),
        ("#note", "A comment starts with '#' and a space"),
    ],
)
def test_what_a_mapping_cannot_say(project, line, message):
    [problem] = mapping_of(project, '#- g.rtg\nnamespace "u"\nA -> a[B] @x @*\nB -> b[#PCDATA]', line).problems
    assert problem.message.startswith(message)


def test_a_later_format_is_named_and_not_read(project):
    [problem] = project.problems("#- m.xmap\nxmap 2\nfrom missing.dtd\nfold a into b")
    assert problem.message == "This mapping has format 2, and this release of Hedgerow reads format 1"


def test_a_root_holds_for_a_mapping_as_for_any_source(project):
    project.write("#- g.rtg\nstart A B\nA -> a[]\nB -> b[]\n#- 1.xmap\nxmap 1\nfrom g.rtg\nrename b to c")
    assert project.open("#- 2.xmap\nxmap 1\nfrom 1.xmap root c").mapping.after().starts == ("B",)
    assert project.marks("#- 2.xmap\nxmap 1\nfrom 1.xmap root b") == [("mapping/schema", "1.xmap")]
