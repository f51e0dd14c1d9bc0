"""Random pairs of a type and its extension are accepted exactly if libxml2 accepts them, and allow the same."""

import random
from collections import Counter

from lxml import etree

from hedgerow.schema.resources import Policy, Resolver, Store
from hedgerow.schema.xsd import compile_xsd
from hedgerow.text.buffer import Buffer

SHARED = """<element name="r" type="t:B"/><group name="all"><all><element name="g"/></all></group>
<attributeGroup name="inner"><attribute name="m" use="required"/></attributeGroup>
<attributeGroup name="outer"><attributeGroup ref="t:inner"/></attributeGroup>"""
MODELS = [
    "",
    "<sequence/>",
    "<sequence><element name='{}'/></sequence>",
    "<choice minOccurs='0'><element name='{}'/></choice>",
    "<all><element name='{}'/></all>",
    "<group ref='t:all'/>",
    "<sequence><group ref='t:all'/></sequence>",
]
CONTENTS = ["", "1", "<a/>", "<b/>", "<g/>", "<a/><b/>", "<b/><a/>", "x<a/>"]


def random_schema(chance):
    def body(name, is_simple, attributes):
        return ("" if is_simple else chance.choice(MODELS).format(name)) + "".join(
            chance.sample(attributes, chance.randrange(3))
        )

    def extension(base, is_simple, inside):
        tag = "simpleContent" if is_simple else "complexContent"
        return f"<{tag}><extension base='{base}'>{inside}</extension></{tag}>"

    is_simple = chance.random() < 0.25
    first = body("a", is_simple, ["<attribute name='k'/>", "<attribute name='i' type='ID'/>"])
    first = extension("int", True, first) if is_simple else first
    mixed = [not is_simple and chance.random() < 0.3]
    is_simple ^= chance.random() < 0.15
    mixed.append(not is_simple and mixed[0] ^ (chance.random() < 0.2))
    others = ["<attributeGroup ref='t:outer'/>", "<attribute name='j' type='ID'/>", "<attribute name='m'/>"]
    second = extension("t:A", is_simple, body("b", is_simple, others))
    types = zip("AB", mixed, (first, second), strict=True)
    written = "".join(f"<complexType name='{n}' mixed='{int(m)}'>{inside}</complexType>" for n, m, inside in types)
    return (
        f'<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="t" targetNamespace="t">{SHARED}{written}</schema>'
    )


def test_extensions_are_judged_as_libxml2_judges_them(project):
    chance, seen = random.Random(1), Counter()
    for _ in range(120):
        text = random_schema(chance)
        try:
            judge = etree.XMLSchema(etree.fromstring(text))
        except etree.XMLSchemaParseError:
            judge = None
        compiled = compile_xsd([Buffer(text, "/s.xsd")], Resolver(Store(), Policy()), "1.0")
        assert (compiled.grammar is None) == (judge is None), text
        if judge is None:
            seen["refused"] += 1
            continue
        attribute = " m=''" * ("t:outer" in text[text.index("name='B'") :])
        documents = [f"<t:r xmlns:t='t'{attribute}>{content}</t:r>" for content in CONTENTS]
        valid = [each for each in documents if judge.validate(etree.fromstring(each))]
        document = chance.choice(chance.choice([documents, valid or documents]))
        is_valid = not project.problems(f"#- s.xsd\n{text}\n#- doc.xml\n{document}", schemas=["s.xsd"])
        assert is_valid == judge.validate(etree.fromstring(document)), (text, document)
        seen[is_valid] += 1
    assert min(seen[each] for each in ("refused", True, False)) >= 10
