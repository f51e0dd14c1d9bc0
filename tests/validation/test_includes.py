import pytest

BOOK = """
    #- s.rnc
    element book { element chapter { attribute xml:id { xsd:ID }?, element p { text }* }+ }
    #- ch.xml
    <!DOCTYPE chapter [<!ENTITY e "<p>x</p>">]>
    <chapter>&e;</chapter>
    #- bad.xml
    <chapter>
    <q/></chapter>
    #- two.xml
    <part><chapter xml:id="a"/><p/></part>
    #- loop.xml
    <include xmlns="http://www.w3.org/2001/XInclude" href="loop.xml"/>
    #- nested.xml
    <chapter xmlns:xi="http://www.w3.org/2001/XInclude">
      <xi:include href="gone.xml"><xi:fallback><p><xi:include href="s.rnc" parse="text"/></p></xi:fallback></xi:include>
    </chapter>
    #- doc.xml
    <book xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include ATTRIBUTES/></book>
"""


@pytest.mark.parametrize(
    ("attributes", "code"),
    [
        ('href="ch.xml"', None),
        ('href="nested.xml"', None),
        ('href="two.xml" xpointer="a"', None),
        ('href="two.xml" xpointer="element(/1/1)"', None),
        ('href="two.xml" xpointer="b"', "valid/include"),
        ('href="bad.xml"', "valid/unknown-element"),
        ('href="gone.xml"', "schema/not-found"),
        ('href="loop.xml"', "valid/include"),
        ('href="/etc/passwd" parse="text"', "schema/forbidden"),
    ],
)
def test_the_target_is_checked_in_place(project, attributes, code):
    marks = project.marks(BOOK.replace("ATTRIBUTES", attributes), schemas=["s.rnc"], xinclude=True)
    assert marks == ([(code, "xi:include")] if code else [])


def test_nothing_is_included_unless_it_is_switched_on(project):
    marks = project.marks(BOOK.replace("ATTRIBUTES", 'href="ch.xml"'), schemas=["s.rnc"])
    assert marks == [("valid/unknown-element", "xi:include")]


def test_a_part_can_be_checked_with_its_own_root(project):
    project.write(BOOK)
    part = "#- part.xml\n<chapter><p/></chapter>"
    assert project.marks(part, schemas=["s.rnc"]) == [("valid/wrong-root", "chapter")]
    assert project.marks(part, schemas=["s.rnc"], root="chapter") == []
