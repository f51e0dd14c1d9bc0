"""Random small schemas and documents get the verdicts that libxml2 gives them."""

import random
from collections import Counter
from itertools import count

import pytest
from lxml import etree

from hedgerow.text.edits import Edit
from tests.schema.xsd.schemas import xsd

TYPES = {
    "xs:int": ["1", "-20", "01"],
    "xs:decimal": ["1.5", "1", "-.5"],
    "xs:boolean": ["true", "0"],
    "xs:date": ["2024-02-29", "1999-12-31Z"],
    "xs:string": ["", "a b"],
    "digit": ["1", "9"],
    "code": ["AB-1", "ZZ-007"],
    "few": ["1 2", "3"],
    "either": ["5", "true"],
}
TEXTS = [text for texts in TYPES.values() for text in texts] + ["2023-02-29", "10", "1 2 3", "ab-1"]
SIMPLE_TYPES = r"""
<xs:simpleType name="digit">
  <xs:restriction base="xs:int"><xs:minExclusive value="0"/><xs:maxInclusive value="9"/></xs:restriction>
</xs:simpleType>
<xs:simpleType name="code">
  <xs:restriction base="xs:token"><xs:pattern value="[A-Z]{2}-\d+"/></xs:restriction>
</xs:simpleType>
<xs:simpleType name="few">
  <xs:restriction><xs:simpleType><xs:list itemType="digit"/></xs:simpleType><xs:maxLength value="2"/></xs:restriction>
</xs:simpleType>
<xs:simpleType name="either"><xs:union memberTypes="digit xs:boolean"/></xs:simpleType>
"""
BOUNDS = [(1, 1), (1, 1), (0, 1), (0, None), (1, None), (2, 3)]


class Maker:
    """Each part is its XSD and a function that writes content for it, now and then with a slip."""

    def __init__(self, chance):
        self.chance = chance
        self.numbers = count()

    def slips(self):
        return self.chance.random() < 0.04

    def value(self, kind):
        return self.chance.choice(TEXTS if self.slips() else TYPES[kind])

    def element(self, depth, bounds=""):
        name = f"e{next(self.numbers)}"
        if depth > 1 or (depth and self.chance.random() < 0.6):
            kind = self.chance.choice(list(TYPES))
            return f'<xs:element name="{name}" type="{kind}" {bounds}/>', lambda: f"<{name}>{self.value(kind)}</{name}>"
        model, children = self.group(depth + 1, self.chance.choice(["sequence", "choice", "all"]), top=True)
        kind, use = self.chance.choice(list(TYPES)), self.chance.choice(["required", "optional"])
        mixed = self.chance.choice(["true", "false"])

        def write():
            attribute = f' a="{self.value(kind)}"' if self.chance.random() < 0.9 else ""
            return f"<{name}{attribute}>{'text' * self.slips()}{children()}</{name}>"

        declared = f'<xs:attribute name="a" type="{kind}" use="{use}"/>'
        inner = f'<xs:complexType mixed="{mixed}">{model}{declared}</xs:complexType>'
        return f'<xs:element name="{name}" {bounds}>{inner}</xs:element>', write

    def group(self, depth, kind, bounds="", top=False):
        parts = [self.particle(depth, kind, may_nest=top) for _ in range(self.chance.randint(1, 3))]

        def write():
            chosen = [self.chance.choice(parts)] if kind == "choice" else parts
            if kind == "all" or self.slips():
                chosen = self.chance.sample(parts, len(parts))
            return "".join(each() for _, each in chosen)

        return f"<xs:{kind} {bounds}>{''.join(text for text, _ in parts)}</xs:{kind}>", write

    def particle(self, depth, within, may_nest):
        nests = may_nest and within != "all" and self.chance.random() < 0.4
        # libxml2 miscounts where a counted group holds parts that repeat or may be absent.
        least, most = self.chance.choice(BOUNDS[:3] if within == "all" else BOUNDS[:5] if nests else BOUNDS)
        bounds = f'minOccurs="{least}" maxOccurs="{most or "unbounded"}"'
        kind = self.chance.choice(["sequence", "choice"])
        text, write = self.group(depth, kind, bounds) if nests else self.element(depth, bounds)

        def repeated():
            times = self.chance.randint(0, 4) if self.slips() else self.chance.randint(least, most or 2)
            return "".join(write() for _ in range(times))

        return text, repeated


@pytest.mark.parametrize("seed", range(2))
def test_verdicts_agree_with_lxml(project, seed):
    chance, verdicts = random.Random(seed), Counter()
    for _ in range(40):
        declaration, write = Maker(chance).element(0)
        file = xsd(SIMPLE_TYPES + declaration)
        try:
            judge = etree.XMLSchema(etree.fromstring(file.partition("\n")[2]))
        except etree.XMLSchemaParseError:
            # It takes some nested repeats of one declaration for ambiguous.
            continue
        document = project.open(f"{file}#- doc.xml\n<e0/>", schemas=["s.xsd"], xsd_version="1.0")
        for _ in range(12):
            text = write()
            document.edit(Edit(0, len(document.buffer), text))
            expected = judge.validate(etree.fromstring(text))
            assert (not document.check()) == expected, (declaration, text)
            verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) > 80
