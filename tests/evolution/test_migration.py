"""Each named operation on documents, and what a migration keeps, refuses and reports."""

import re
from random import Random

import pytest

from hedgerow.evolution.mappings.algebra import expanded_lines, inverse_lines
from hedgerow.schema.rtg.syntax import read_rules
from hedgerow.text.buffer import Buffer
from tests.evolution.grammars import adapted, mapping_of, migrated

TEXTS = "".join(f"<!ELEMENT {name} (#PCDATA)>" for name in "bcd")


def dtd(model, more=""):
    return f"#- old.dtd\n<!ELEMENT a {model}>{TEXTS}{more}"


INNER = "<!ELEMENT w (c, d?)>"
X = "<!ATTLIST a x CDATA #IMPLIED>"
REVERSIBLE = [
    (dtd("(b)"), "rename b to e", "<a><b >1</b ></a>", "<a><e >1</e ></a>", "rename e to b"),
    (
        dtd("(b)"),
        'insert e in a first default "&"',
        "<a><b/></a>",
        "<a><e>&amp;</e><b/></a>",
        'delete e from a default "&"',
    ),
    (
        dtd("(b)"),
        "insert e in a last as c+ default <e><c>#</c></e> # why",
        "<a><b/></a>",
        "<a><b/><e><c>#</c></e></a>",
        "",
    ),
    (
        dtd("(b,c)*"),
        "insert e in a after b",
        "<a><b/><c/><b/><c/></a>",
        "<a><b/><e/><c/><b/><e/><c/></a>",
        "delete e from a",
    ),
    (dtd("(b)"), "allow c in a or b", "<a><b/></a>", "<a><b/></a>", "disallow c in a"),
    (dtd("(b,c,d)"), "wrap b..c in a as w", "<a><b/><c/><d/></a>", "<a><w><b/><c/></w><d/></a>", "unwrap w in a"),
    (dtd("(b?,c?,d)"), "wrap b..c in a as w?", "<a><d/></a>", "<a><d/></a>", ""),
    (dtd("(#PCDATA)"), "wrap #PCDATA in a as w", "<a> x &lt; </a>", "<a><w> x &lt; </w></a>", "unwrap w in a"),
    (dtd("(b,w)", INNER), "unwrap w in a", "<a><b/><w><c/><d/></w></a>", "<a><b/><c/><d/></a>", "wrap c..d in a as w"),
    (dtd("(b*,c,d)"), "move b in a last", "<a><b/><b/><c/><d/></a>", "<a><c/><d/><b/><b/></a>", "move b in a first"),
    (dtd("(b,c,b)"), "move b[2] in a before c", "<a><b>1</b><c/><b>2</b></a>", "<a><b>1</b><b>2</b><c/></a>", ""),
    (
        dtd("(b,w)", INNER),
        "move b from a to w last",
        "<a><b>1</b><w><c/></w></a>",
        "<a><w><c/><b>1</b></w></a>",
        "move b from w to a first",
    ),
    (dtd("(b)"), "make b in a optional", "<a><b/></a>", "<a><b/></a>", "make b in a required"),
    (
        dtd("(b)"),
        'add attribute a/@x required default "1"',
        "<a><b/></a>",
        '<a x="1"><b/></a>',
        'delete attribute a/@x default "1"',
    ),
    (
        dtd("EMPTY", X),
        "rename attribute a/@x to y",
        "<a x = '&#49;'/>",
        "<a y = '&#49;'/>",
        "rename attribute a/@y to x",
    ),
    (dtd("EMPTY", X), 'replace "1" with "2" in a/@x', "<a x='1'/>", "<a x='2'/>", 'replace "2" with "1" in a/@x'),
    (
        dtd("(b)", X),
        "convert a/@x to element e first",
        '<a x="&lt;"><b/></a>',
        "<a><e>&lt;</e><b/></a>",
        "convert e in a to attribute x",
    ),
    (
        dtd("(b,c)"),
        "convert b in a to attribute x",
        '<a><b>"</b><c/></a>',
        '<a x="&quot;"><c/></a>',
        "convert a/@x to element b first",
    ),
    (
        '#- old.rtg\nnamespace "u"\nA -> a[B]\nB -> b[]',
        'namespace "u" to "v"',
        "<p:a xmlns:p='u'><b xmlns='u'/></p:a>",
        "<p:a xmlns:p='v'><b xmlns='v'/></p:a>",
        'namespace "v" to "u"',
    ),
    (
        "#- old.rtg\nA -> a[B]\nB -> b[]",
        'namespace "" to "v"',
        "<a><b/></a>",
        '<a xmlns="v"><b/></a>',
        'namespace "v" to ""',
    ),
]


@pytest.mark.parametrize(("schema", "line", "old", "new", "inverse"), REVERSIBLE)
def test_an_operation_both_ways(project, schema, line, old, new, inverse):
    mapping = mapping_of(project, schema, line)
    assert adapted(mapping, old) == new
    assert adapted(mapping, new, reverse=True) == old
    assert not inverse or list(inverse_lines(mapping)) == [inverse]
    positional = mapping_of(project, schema, *expanded_lines(mapping))
    assert positional.after().same_trees(mapping.after())
    assert adapted(positional, old) == new
    there_and_back = mapping_of(project, schema, line, *inverse_lines(mapping))
    assert there_and_back.after().same_trees(mapping.after(0))
    assert adapted(there_and_back, old) == old


@pytest.mark.parametrize(
    ("schema", "line", "old", "new", "event"),
    [
        (dtd("(b,c)"), "delete b from a", "<a><!--kept--><b>x</b><c/></a>", "<a><!--kept--><c/></a>", ("dropped", "x")),
        (dtd("(#PCDATA|b)*"), "delete b from *", "<a>1 <b>x</b> 2</a>", "<a>1  2</a>", ("dropped", "x")),
        (dtd("(#PCDATA|b)*"), "disallow b in a", "<a>1 <b>x</b> 2</a>", "<a>1 x 2</a>", ("chosen", "")),
        (dtd("(b|c)"), "delete b from a", "<a><b>x</b></a>", "<a><c>x</c></a>", ("chosen", "")),
        (dtd("(b+)"), "make b in a single", "<a><b>1</b><b>2</b></a>", "<a><b>1</b></a>", ("dropped", "2")),
        (dtd("(b?)"), "make b in a required", "<a/>", "<a><b/></a>", ("invented", "")),
        (dtd("EMPTY", X), "delete attribute a/@x", "<a x='1'/>", "<a/>", ("dropped", "1")),
        (dtd("EMPTY", X), "make attribute a/@x required", "<a/>", '<a x=""/>', ("invented", "")),
        (
            dtd("(w)", INNER + "<!ATTLIST w x CDATA #IMPLIED>"),
            "unwrap w in a",
            "<a><w x='1'><c/></w></a>",
            "<a><c/></a>",
            ("dropped", "1"),
        ),
    ],
)
def test_what_is_dropped_invented_or_chosen_is_reported(project, schema, line, old, new, event):
    result = migrated(mapping_of(project, schema, line), old)
    assert (result.outcome, result.buffers[-1].text) == ("migrated", new)
    assert [(each.kind, each.text) for each in result.events] == [event]


def test_text_that_no_line_drops_is_refused(project):
    mapping = mapping_of(project, dtd("(b,c)"), "change a to b")
    assert migrated(mapping, "<a><b>1</b><c>2</c></a>").outcome == "would-drop"
    forced = migrated(mapping, "<a><b>1</b><c>2</c></a>", may_drop=True)
    assert (forced.outcome, [each.kind for each in forced.events]) == ("migrated", ["dropped"])
    assert forced.events[0].text not in forced.buffers[-1].text


def test_edits_are_small_and_keep_the_layout(project):
    mapping = mapping_of(project, dtd("(b*,c,d)"), "wrap c..d in a as w", "insert e in w first", "rename a to z")
    old = "<!DOCTYPE a [<!ENTITY t 'x'>]>\r\n<a>\r\n\t<b>&t;<![CDATA[<]]></b>\r\n\t<c/><?pi?>\r\n\t<d/>\r\n</a>\r\n"
    new = (
        "<!DOCTYPE z [<!ENTITY t 'x'>]>\r\n<z>\r\n\t<b>&t;<![CDATA[<]]></b>\r\n"
        "\t<w>\r\n\t\t<e/>\r\n\t\t<c/><?pi?>\r\n\t\t<d/>\r\n\t</w>\r\n</z>\r\n"
    )
    assert adapted(mapping, old) == new
    assert sum(edit.end - edit.start for edit in migrated(mapping, old).edits) <= 6


def test_elements_in_an_entity_stay_or_stop_the_migration(project):
    text = "<!DOCTYPE a [<!ENTITY two '<b>1</b><b/>'>]><a>&two;<c/></a>"
    assert adapted(mapping_of(project, dtd("(b*,c)"), "rename c to e"), text) == text.replace("<c/>", "<e/>")
    result = migrated(mapping_of(project, dtd("(b*,c)"), "rename b to e"), text)
    assert (result.outcome, result.reason) == (
        "failed",
        "line 1: This entity holds <b>, which must change; write it out first",
    )


def test_a_prefix_survives_the_unwrapping_of_its_declaration(project):
    mapping = mapping_of(project, "#- old.rtg\nA -> a[W]\nW -> w[B]\nB -> {u}b[]", "unwrap w in a")
    assert adapted(mapping, "<a><w xmlns:p='u'><p:b/></w></a>") == '<a><p:b xmlns:p="u"/></a>'


def test_a_deep_document(project):
    mapping = mapping_of(project, dtd("(b,a?)"), "move b in a last", "wrap b in a as w")
    assert adapted(mapping, "<a><b/>" * 2000 + "</a>" * 2000) == "<a>" * 2000 + "<w><b/></w></a>" * 2000


@pytest.mark.parametrize(
    ("line", "marked", "message"),
    [
        ("renam b to e", "renam", "There is no operation 'renam'; did you mean 'rename'?"),
        ("rename b to c", "c", "A DTD has one declaration for each name, and <c> has one already"),
        ("move b in a first", "b", "<a> has 'b' 2 times; write b[1] for the first"),
        ("delete d from a", "d", "<a> has no child 'd' at this point"),
        ("del_elm a at 0.1: b", "0.1", "Position 0.1 of a holds 'c', not 'b'"),
        ("ins_tree a at 0.1: (b,,c)", ",c)", "Expected a name, '#PCDATA', '()' or '('"),
        ("del_treerule c -> c[#PCDATA]", "c", "c is still used by a"),
        ("insert e in a last default <c/>", "<c/>", "The default does not fit 'e': <c> is not allowed in <default>"),
        ("ins_elm a at 0.0: a", "ins_elm a at 0.0: a", None),
    ],
)
def test_a_line_that_does_not_apply(project, line, marked, message):
    problem = mapping_of(project, dtd("(b,c,b)"), line).problems[-1]
    assert problem.span.buffer.slice(problem.span.start, problem.span.end) == marked
    assert problem.message.startswith(message or "No document can use a")


def test_damaged_files_give_problems_and_no_exception(project):
    random = Random(1)
    lines = [each[1] for each in REVERSIBLE] + ["widen to old.dtd", "change a to b{2,3} & (c|)", "to m.xmap"]
    lines += [line for schema, text, *_ in REVERSIBLE for line in expanded_lines(mapping_of(project, schema, text))]
    words = sorted({"*", "0.9", "\0", "{u}", *(word for line in lines for word in re.findall(r"\w+|\S", line))})

    def damaged(text):
        parts = re.findall(r"\w+|.", text, re.DOTALL)
        for _ in range(random.randint(0, 2)):
            parts[random.randrange(len(parts))] = random.choice(words)
        return "".join(parts)

    for _ in range(200):
        schema, _, old, *_ = random.choice(REVERSIBLE)
        mapping = mapping_of(project, schema, *(damaged(each) for each in random.sample(lines, random.randint(1, 2))))
        if mapping.is_sound:
            assert migrated(mapping, old).outcome in ("migrated", "would-drop", "failed")
            assert (
                mapping_of(project, schema, *expanded_lines(mapping), *inverse_lines(mapping)).done or not mapping.steps
            )
        text = damaged('namespace "u"\nstart A\nA -> a[(B|A)* & #PCDATA] @x @y?\nB -> b[]\n')
        assert all(each.span.end <= len(text) + 1 for each in read_rules(Buffer(text))[1])


def test_the_target_gives_types_to_what_a_line_adds(project):
    project.write(dtd("(b)", "<!ATTLIST a x (p|q) #REQUIRED>").replace("old", "new"))
    line = "add attribute a/@x required"
    result = migrated(mapping_of(project, dtd("(b)"), "to new.dtd", line), "<a><b/></a>")
    assert (result.buffers[-1].text, [each.kind for each in result.events]) == ('<a x="p"><b/></a>', ["invented"])
    [problem] = mapping_of(project, dtd("(b)"), "to new.dtd", f'{line} default "r"').problems
    assert problem.message == "The target wants 'p' or 'q' here"


@pytest.mark.parametrize("padding", [0, 4000], ids=["small", "large"])
@pytest.mark.parametrize(
    ("kind", "value", "outcome", "forced"),
    [
        ("(larger|tiny)", "large", "would-drop", ' x="larger"'),
        ("(large|tiny)", "LARGE", "migrated", ' x="large"'),
        ("IDREF", "item2", "would-drop", ""),
    ],
)
def test_a_value_is_not_taken_for_a_typo(project, padding, kind, value, outcome, forced):
    identified = "<!ATTLIST b id ID #REQUIRED>"
    project.write(dtd("(b)", f"{identified}<!ATTLIST a x {kind} #IMPLIED>").replace("old", "new"))
    mapping = mapping_of(project, dtd("(b)", identified + X), "to new.dtd")
    rest = f'><b id="item1">{"." * padding}</b></a>'
    assert migrated(mapping, f'<a x="{value}"{rest}').outcome == outcome
    assert migrated(mapping, f'<a x="{value}"{rest}', may_drop=True).buffers[-1].text == f"<a{forced}{rest}"


def test_an_inferred_mapping_keeps_what_one_of_an_elements_new_types_allows(project):
    project.write("#- new.rtg\nA -> a[Plain, W]\nW -> w[Marked]\nPlain -> b[#PCDATA]\nMarked -> b[#PCDATA] @x?")
    project.write(dtd("(b, w)", "<!ELEMENT w (b)><!ATTLIST b x CDATA #IMPLIED>"))
    project.write('<a><b x="1"/><w><b x="2"/></w></a>')
    assert project.run("mapping", "infer", "old.dtd", "new.rtg", "--root", "a", "-o", "m.xmap").exit_code == 0
    assert project.run("migrate", "m.xmap", "doc.xml").stdout == '<a><b/><w><b x="2"/></w></a>'


def test_a_rule_that_is_called_like_its_element_can_be_named_beside_others(project):
    lines = "insert b in a last as c", "rename b to d", "rename b~2 to e"
    assert adapted(mapping_of(project, "#- g.rtg\na -> a[b]\nb -> b[]\nc -> c[]", *lines), "<a><b/></a>") == (
        "<a><d/><e><c/></e></a>"
    )


def test_types_that_differ_only_in_their_attributes_are_reached(project):
    project.write("#- new.rtg\nA -> a[B | Marked]\nB -> b[] @x?\nMarked -> b[] @y")
    assert mapping_of(project, "#- old.rtg\nA -> a[B]\nB -> b[]", "to new.rtg", "widen to new.rtg").problems == []


@pytest.mark.parametrize("new", ["G -> g[N, G*]", "G -> g[N, H?]\nH -> h[G]", "G -> g[N | G]"])
def test_a_mapping_is_inferred_to_new_elements_that_hold_themselves(project, new):
    project.write(f"#- old.rtg\nA -> a[]\n#- new.rtg\nA -> a[G*]\n{new}\nN -> n[]")
    assert project.run("mapping", "infer", "old.rtg", "new.rtg").exit_code == 0


def test_a_new_child_does_not_share_the_rule_of_its_parent(project):
    assert adapted(mapping_of(project, "#- g.rtg\nA -> a[]", "insert a in a first as ()"), "<a/>") == "<a><a/></a>"


def test_an_attribute_that_gains_a_prefix_is_renamed_and_not_dropped(project):
    project.write("#- old.rtg\nA -> a[] @id? @style?\n#- new.rtg\nA -> a[] @xml:id?")
    assert "rename attribute a/@id to xml:id" in project.run("mapping", "infer", "old.rtg", "new.rtg").stdout
