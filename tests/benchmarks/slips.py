"""Plant one slip, of the kinds that people make, in a real document."""

from hedgerow.schema.grammar import AttributeType
from hedgerow.schema.patterns import symbols
from hedgerow.syntax.nodes import Element
from hedgerow.syntax.tokens import Kind
from hedgerow.text.edits import Edit


def typo(chance, word):
    at = chance.randrange(word.rfind(":") + 1, len(word))
    swapped = word[:at] + word[at + 1 : at + 2] + word[at] + word[at + 2 :]
    return chance.choice(
        [word[:at] + word[at + 1 :], word[:at] + word[at] + word[at:], swapped, word[:at] + "q" + word[at + 1 :]]
    )


def source(element):
    return element.view.buffer.slice(element.start, element.end)


def misspelt_element(chance, element, names):
    name = typo(chance, element.name)
    return [Edit(tag.name_start, tag.name_end, name) for tag in (element.tag, element.end_tag) if tag.text]


def missing_element(chance, element, names):
    return [Edit(element.start, element.end)]


def swapped_elements(chance, element, names):
    later = [each for each in element.parent.elements if each.start > element.start][:1]
    return [Edit(a.start, a.end, source(b)) for other in later for a, b in ((element, other), (other, element))]


def stray_element(chance, element, names):
    return [Edit(element.end, element.end, f"<{chance.choice(['stray', chance.choice(names)])}/>")]


def doubled_element(chance, element, names):
    return [Edit(element.end, element.end, source(element))]


def missing_wrapper(chance, element, names):
    if not element.elements or element.tag.attributes:
        return []
    return [Edit(tag.start, tag.end) for tag in (element.tag, element.end_tag)]


def extra_wrapper(chance, element, names):
    name = chance.choice(["wrapper", chance.choice(names)])
    return [Edit(element.start, element.start, f"<{name}>"), Edit(element.end, element.end, f"</{name}>")]


def misspelt_attribute(chance, element, names):
    plain = [each for each in element.tag.attributes if not each.name.startswith("xmlns")]
    chosen = chance.sample(plain, min(1, len(plain)))
    return [Edit(element.start + a.start, element.start + a.name_end, typo(chance, a.name)) for a in chosen]


def wrong_enumerated_value(chance, element, names):
    grammar = element.view.tree.observers[0].grammar
    kinds = grammar.by_name.get(element.expanded_name if grammar.has_namespaces else element.name, [])
    listed = {
        n for kind in kinds for a in symbols(kind.content, AttributeType) if a.datatype.choices for n in a.names.listed
    }
    written = [
        each for each in element.tag.attributes if each.name in listed and len(each.raw) > 2 and ":" not in each.raw
    ]
    return [Edit(element.start + a.value_start, element.start + a.value_end, typo(chance, a.raw)) for a in written[:1]]


def missing_end_tag(chance, element, names):
    return [Edit(element.end_tag.start, element.end)] if element.tag.kind is Kind.START else []


# Whether the slip leaves all that is needed to undo it.
SLIPS = {
    misspelt_element: True,
    missing_element: False,
    swapped_elements: True,
    stray_element: True,
    doubled_element: True,
    missing_wrapper: False,
    extra_wrapper: True,
    misspelt_attribute: True,
    wrong_enumerated_value: True,
    missing_end_tag: False,
}


def elements_of(document):
    nodes = document.view().root.descendants()
    return [node for node in nodes if isinstance(node, Element) and not node.from_entity]
