"""Short ways to write an XSD and check a document against it."""

XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def xsd(body, attributes="", name="s.xsd"):
    """A file of a fixture."""
    return f"#- {name}\n<xs:schema {XS} {attributes}>\n{body}\n</xs:schema>\n"


def root(content, rest=""):
    """The element <r>, with a complex type of this content."""
    return f'<xs:element name="r"><xs:complexType>{content}</xs:complexType>{rest}</xs:element>'


def problems(project, files, document, **flags):
    return project.problems(f"{files}#- doc.xml\n{document}", schemas=["s.xsd"], **flags)


def marks(project, files, document, **flags):
    return project.marks(f"{files}#- doc.xml\n{document}", schemas=["s.xsd"], **flags)
