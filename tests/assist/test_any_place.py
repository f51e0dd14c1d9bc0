"""Every feature answers, with ranges that lie in the text, wherever the typing stopped."""

import gc
import re
import weakref
from contextlib import suppress

import pytest

from hedgerow.assist import navigation
from hedgerow.assist.actions import actions
from hedgerow.assist.completion import completions
from hedgerow.assist.folding import folds
from hedgerow.assist.formatting import formatted
from hedgerow.assist.formatting.style import Style
from hedgerow.assist.hover import hover
from hedgerow.assist.items import Refused
from hedgerow.assist.lenses import lenses
from hedgerow.assist.links import links
from hedgerow.assist.markup.closing import closing
from hedgerow.assist.markup.ranges import linked_names, selections
from hedgerow.assist.search import identifiers
from hedgerow.assist.symbols import symbols
from hedgerow.text.edits import Edit, in_order
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import open_file
from tests.assist.asking import RNG, XS
from tests.lsp.soak import EXAMPLES

TEXTS = {
    "d.xml": '<?xml version="1.0"?><!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST r i ID #IMPLIED s IDREF "a">'
    '<!ENTITY e "<r/>">]>\n<r i="a" xmlns:p=\'u\'>&e;<![CDATA[x]]><!-- c --><p:r s="a"/>&#33;</r>',
    "s.xsd": f'<xs:schema {XS}><xs:element name="a" type="t"/>\n<xs:simpleType name="t"/></xs:schema>',
    "s.rng": f'<grammar {RNG}><define name="a"><element><name>b</name><ref name="a"/></element></define></grammar>',
    "s.dtd": '<!ENTITY % p "a|b"><![INCLUDE[<!ELEMENT a (%p;)*>]]>\n'
    '<!ATTLIST a n NOTATION (x) "x"><!NOTATION x SYSTEM "x">',
    "s.rnc": 'namespace p = "u"\ninclude "m.rnc"\n## d\n'
    'start = element p:a { [x="1"] attribute b { xsd:int {a="1"} }, \\c }',
}


@pytest.mark.parametrize(("name", "rest"), [*((name, 12) for name in TEXTS), ("d.xml", 0), ("s.dtd", 0)])
def test_typing_a_file_character_by_character(project, name, rest):
    text = TEXTS[name]
    document = project.open(f"#- {name}\n{text[len(text) - rest :]}")
    for offset, character in enumerate(text[: len(text) - rest], 1):
        document.edit(Edit(offset - 1, offset - 1, character))
        for each in completions(document, offset):
            assert 0 <= each.start <= offset <= each.end <= len(document.buffer), (each, document.buffer.text)
            assert "\n" not in document.buffer.slice(each.start, each.end)
        for feature in (hover, closing, linked_names, navigation.type_definitions, navigation.highlights):
            feature(document, offset)
        for span in [*selections(document, offset), *navigation.references(document, offset)]:
            assert 0 <= span.start <= span.end <= len(span.buffer)
        with suppress(Refused):
            in_order(Edit(span.start, span.end) for span, _ in navigation.rename(document, offset, "new"))
        for each in symbols(document):
            assert each.span.start <= each.name_span.start <= each.name_span.end <= each.span.end
        for feature in (folds, links):
            feature(document)
        in_order(formatted(document, Style()))


@pytest.mark.parametrize(
    "name",
    [
        "handbook/handbook.xml",
        "library/library.xml",
        "shop/shop.xml",
        "shop/shop.dtd",
        "library/library.xrules",
        "bibliography/bibliography.xrules",
        "bibliography/purge.xqu",
        "migration/billing.xmap",
    ],
)
def test_no_feature_keeps_a_document_alive(name):
    workspace = Workspace(folders=(str(EXAMPLES),))
    document = open_file(workspace, str(EXAMPLES / name))[0]
    workspace.store.unsaved[document.buffer.path] = document.buffer
    document.check()
    lenses(document)
    for word in list(re.finditer(r'(?<=")\w|(?<=<)\w|(?<= )[/a-z]', document.buffer.text))[::3]:
        for feature in (completions, hover, navigation.references):
            feature(document, word.start())
        actions(document, word.start(), word.start())
    list(identifiers(document, ""))
    kept = [weakref.ref(each) for each in (document, *getattr(document, "validations", ()))]
    del document
    gc.collect()
    assert [each() for each in kept] == [None] * len(kept)
