"""After any edits, through broken states too, a document equals one that is checked from scratch."""

import random

import pytest
from lxml import etree

from hedgerow.syntax.nodes import Element
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import Edit
from hedgerow.text.limits import Limits
from hedgerow.text.work import Cancelled, watching
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.settings import Settings
from hedgerow.workspace.xml_document import XmlDocument
from tests import shop

NESTED = """\
  <item id="a" kind="new">
    <name>A &amp; B</name>
    <price>1</price>
    <stock><![CDATA[2]]></stock>
    <note>Some <b>bold</b> text<br/><!-- a <comment> --></note>
    <item id="b" see="a">
      <name>é😀</name><price>3<?pi x?>.5</price><stock>4</stock>
    </item>
  </item>
"""
PIECES = [
    *"<<>>\"'&/= \n\rx1;",
    *["<item>", "</item>", "<item id='n'>", "<name>", "</name>", "<br/>", "<x>", "</shop>", "<shop>", "<p:q/>"],
    *["<!--", "-->", "<![CDATA[", "]]>", "<?", "?>", "&amp;", "&e;", "&#0;", "\x01", "<!DOCTYPE", "[", "]"],
    *[' id="i1"', ' see="gone"', ' xmlns="urn:x"', ' xmlns:p="urn:p"', "<price>9</price>", "\r\n", 'a="<"'],
]


def start_text(language):
    text = shop.document(language, 4).replace("</shop>", NESTED + "</shop>")
    return text.replace('"shop.dtd"', '"shop.dtd" [<!ENTITY e "<b>x</b>">]')


def random_edit(chance, text):
    start = chance.randrange(len(text) + 1)
    if chance.random() < 0.4:
        start = max(0, text.find("<", start))
    kind = chance.random()
    if kind < 0.5:
        return Edit(start, start, chance.choice(PIECES))
    if kind < 0.65:
        return Edit(start, max(start, text.find(">", start) + 1))
    end = min(len(text), start + chance.choice([1, 1, 2, 5, 30, 200]))
    source = chance.randrange(len(text) + 1)
    return Edit(start, end, text[source : source + chance.choice([0, 0, 3, 80])])


def outline(document):
    return [(node.start, node.end, node.name, node.parent.start) for node in document.view().document.descendants()]


def cancel_after(count):
    left = iter(range(count))

    def watcher(_):
        if next(left, None) is None:
            raise Cancelled

    return watcher


def edited(document, chance, make_edit, count, pulses):
    """The text after each edit. Some edits are taken back, and some checks are cancelled within so many pulses."""
    text, undo = document.buffer.text, []
    for _ in range(count):
        edit = undo.pop() if undo and chance.random() < 0.4 else None
        if edit is None:
            edit = make_edit(chance, text)
            undo.append(Edit(edit.start, edit.start + len(edit.text), text[edit.start : edit.end]))
        text = text[: edit.start] + edit.text + text[edit.end :]
        document.edit(edit)
        if chance.random() < 0.25:
            try:
                with watching(cancel_after(chance.randrange(pulses))):
                    document.check()
            except Cancelled:
                continue
        yield text


@pytest.mark.parametrize("language", shop.SCHEMAS)
@pytest.mark.parametrize("seed", range(4))
def test_edits_give_the_same_result_as_a_check_from_scratch(tmp_path, language, seed):
    chance = random.Random(seed)
    workspace = Workspace()
    path = str(shop.write(tmp_path, language, ""))
    for _ in range(12):
        document = XmlDocument(
            workspace, Buffer(start_text(language), path), block_size=chance.choice([1, 10, 40, 150])
        )
        assert document.check() == []
        for text in edited(document, chance, random_edit, count=16, pulses=3):
            scratch = XmlDocument(workspace, Buffer(text, path))
            assert [each.diagnostic() for each in document.check()] == [each.diagnostic() for each in scratch.check()]
            assert "".join(token.text for token in document.tree.written_tokens()) == text
            assert outline(document) == outline(scratch)


@pytest.mark.parametrize("seed", range(3))
def test_verdicts_on_damaged_documents_agree_with_lxml(tmp_path, seed):
    chance = random.Random(seed)
    workspace = Workspace()
    path = shop.write(tmp_path, "dtd", "")
    whole = shop.document("dtd", 3).replace("</shop>", NESTED + "</shop>")
    body = whole.index("<shop>")
    verdicts = set()
    for _ in range(250):
        edit = random_edit(chance, whole[body:])
        text = whole[: body + edit.start] + edit.text + whole[body + edit.end :]
        document = XmlDocument(workspace, Buffer(text, str(path)), block_size=50)
        families = {each.code.family for each in document.check() if each.is_error}
        verdict = "not-wf" if "syntax" in families else "invalid" if families else "valid"
        assert verdict == lxml_verdict(text, path), text
        verdicts.add(verdict)
        if verdict == "valid":
            root = etree.fromstring(text.encode())
            elements = [node for node in document.view().document.descendants() if isinstance(node, Element)]
            assert [(e.name, e.text) for e in elements] == [(e.tag, e.xpath("string()")) for e in root.iter("{*}*")]
    assert verdicts == {"valid", "invalid", "not-wf"}


def test_without_a_schema_plain_elements_are_passed_over_with_the_same_result():
    """Where each tag has a block of its own, none is passed over."""
    chance, seen = random.Random(0), set()
    whole = '<r>\n<a x="1"><b>t</b><c/></a>u<a><a><b y="2"/></a></a></r>'
    slips = ["]]>", "&e;", "p:", "1", ' x="1"', ' xmlns="http://www.w3.org/2000/xmlns/"', ' xml:id="1"', "<c/>", "\xd7"]
    places = [n + (each == "<") for n, each in enumerate(whole) if each in '<>/"t']
    edits = [Edit(at, at, slip) for at in places for slip in slips] + [random_edit(chance, whole) for _ in range(60)]
    for number, edit in enumerate(edits):
        text = whole[: edit.start] + edit.text + whole[edit.end :]
        workspace = Workspace(Settings(limits=Limits(depth=3 if number > len(edits) - 20 else 5000)))
        quick, slow = (XmlDocument(workspace, Buffer(text), size).check() for size in (6000, 1))
        assert [each.diagnostic() for each in quick] == [each.diagnostic() for each in slow], text
        seen |= {each.code.name for each in quick}
    assert len(seen) > 10 and "limit/depth" in seen


def lxml_verdict(text, path):
    for verdict, validate in (("not-wf", False), ("invalid", True)):
        parser = etree.XMLParser(
            dtd_validation=validate, load_dtd=True, resolve_entities=validate, collect_ids=validate
        )
        try:
            etree.fromstring(text.encode(), parser, base_url=str(path))
        except etree.XMLSyntaxError:
            return verdict
    return "valid"


def test_an_edit_rechecks_only_the_blocks_near_it(tmp_path):
    text = shop.document("dtd", 3000)
    document = XmlDocument(Workspace(), Buffer(text, str(shop.write(tmp_path, "dtd", ""))))
    document.check()
    (validation,) = document.validations
    middle = text.index('<item id="i1500"')
    for typed in ["<", "<item>", '<item id="x', "<oops/>", "</item>", "text", "<!-- -->"]:
        before = dict(validation.outcomes)
        with document.trying([Edit(middle, middle, typed)]):
            assert len(document.check()) <= 2
            assert (
                len([block for block, outcome in validation.outcomes.items() if before.get(block) is not outcome]) <= 2
            )
        assert document.check() == []
    assert len(before) > 40
