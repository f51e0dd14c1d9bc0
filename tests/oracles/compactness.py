"""The order of compactness on archives (Baazizi 2012, chapter 6), computed with lxml on their bodies."""

from collections import Counter

from lxml import etree


def addresses(body):
    """How often each element is stored. Its address is the names and `id` attributes from the root down to it."""
    root = etree.fromstring(f'<h:body xmlns:h="urn:h">{body}</h:body>')
    return Counter(
        tuple((each.tag, each.get("id")) for each in [element, *element.iterancestors("{}*")])
        for element in root.iter("{}*")
    )


def at_least_as_compact(first, second):
    return addresses(first) <= addresses(second)


def naive(versions):
    """The body that shares only the root element, which must be the same in all versions."""
    name = etree.fromstring(versions[0]).tag
    contents = (each[len(name) + 2 : -len(name) - 3] for each in versions)
    runs = (f'<h:t from="{number}" to="{number + 1}">{each}</h:t>' for number, each in enumerate(contents))
    return f"<{name}>{''.join(runs)}</{name}>"
