"""One vocabulary in all three schema languages, and documents of it at any size."""

DTD = """\
<!ELEMENT shop (title, item*)>
<!ELEMENT title (#PCDATA)>
<!ELEMENT item (name, price, stock, note?, item*)>
<!ATTLIST item id ID #REQUIRED see IDREF #IMPLIED kind (new|used) #IMPLIED>
<!ELEMENT name (#PCDATA)>
<!ELEMENT price (#PCDATA)>
<!ELEMENT stock (#PCDATA)>
<!ELEMENT note (#PCDATA|b|br)*>
<!ELEMENT b (#PCDATA)>
<!ELEMENT br EMPTY>
"""

XSD = """\
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="shop">
    <xs:complexType><xs:sequence>
      <xs:element name="title" type="xs:string"/>
      <xs:element name="item" type="item" minOccurs="0" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType>
    <xs:key name="items"><xs:selector xpath=".//item"/><xs:field xpath="@id"/></xs:key>
    <xs:keyref name="see" refer="items"><xs:selector xpath=".//item"/><xs:field xpath="@see"/></xs:keyref>
  </xs:element>
  <xs:complexType name="item">
    <xs:sequence>
      <xs:element name="name" type="xs:string"/>
      <xs:element name="price" type="xs:decimal"/>
      <xs:element name="stock" type="xs:int"/>
      <xs:element name="note" minOccurs="0">
        <xs:complexType mixed="true"><xs:choice minOccurs="0" maxOccurs="unbounded">
          <xs:element name="b" type="xs:string"/>
          <xs:element name="br"><xs:complexType/></xs:element>
        </xs:choice></xs:complexType>
      </xs:element>
      <xs:element name="item" type="item" minOccurs="0" maxOccurs="unbounded"/>
    </xs:sequence>
    <xs:attribute name="id" type="xs:NCName" use="required"/>
    <xs:attribute name="see" type="xs:NCName"/>
    <xs:attribute name="kind">
      <xs:simpleType><xs:restriction base="xs:token">
        <xs:enumeration value="new"/><xs:enumeration value="used"/>
      </xs:restriction></xs:simpleType>
    </xs:attribute>
  </xs:complexType>
</xs:schema>
"""

RELAX_NG = """\
<grammar xmlns="http://relaxng.org/ns/structure/1.0" datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">
  <start>
    <element name="shop"><element name="title"><text/></element><zeroOrMore><ref name="item"/></zeroOrMore></element>
  </start>
  <define name="item">
    <element name="item">
      <attribute name="id"><data type="ID"/></attribute>
      <optional><attribute name="see"><data type="IDREF"/></attribute></optional>
      <optional><attribute name="kind"><choice><value>new</value><value>used</value></choice></attribute></optional>
      <element name="name"><text/></element>
      <element name="price"><data type="decimal"/></element>
      <element name="stock"><data type="int"/></element>
      <optional><element name="note"><mixed><zeroOrMore><choice>
        <element name="b"><text/></element><element name="br"><empty/></element>
      </choice></zeroOrMore></mixed></element></optional>
      <zeroOrMore><ref name="item"/></zeroOrMore>
    </element>
  </define>
</grammar>
"""

SCHEMAS = {"dtd": DTD, "xsd": XSD, "rng": RELAX_NG}
_OPENINGS = {
    "dtd": '<!DOCTYPE shop SYSTEM "shop.dtd">\n<shop>',
    "xsd": '<shop xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="shop.xsd">',
    "rng": '<?xml-model href="shop.rng"?>\n<shop>',
}


def document(language, items, newline="\n"):
    """100,000 items make 400,000 elements and about 10 MB."""
    records = (
        f'  <item id="i{n}" see="i{n * 7919 % items}"><name>Item {n}</name>'
        f"<price>{n % 997}.{n % 89}</price><stock>{n % 50}</stock></item>"
        for n in range(items)
    )
    return newline.join([*_OPENINGS[language].split("\n"), "  <title>Shop</title>", *records, "</shop>", ""])


def write(folder, language, text):
    (folder / f"shop.{language}").write_text(SCHEMAS[language])
    path = folder / f"shop-{language}.xml"
    path.write_bytes(text.encode())
    return path
