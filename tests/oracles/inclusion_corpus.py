"""Judge comparisons and migrations of the corpus with lxml."""

import csv
import os
import re
from collections import Counter
from functools import cache
from pathlib import Path
from random import Random

from lxml import etree

from hedgerow.evolution.comparing.shapes import Side
from hedgerow.evolution.comparing.witnesses import confirmed
from hedgerow.evolution.words import shortest
from hedgerow.repair.smallest import Filler, Sketch, filler_for, size_of, smallest
from hedgerow.schema.datatypes import Link
from hedgerow.schema.grammar import ElementType
from hedgerow.schema.patterns import TEXT, Choice, Repeat, Symbol
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.grammars import load_schema
from hedgerow.workspace.settings import Settings
from tests.corpus import CATALOG, CORPUS, REAL


def version_pairs():
    """Each as its name, its root, and the two schemas."""
    with open(CORPUS / "versions/pairs.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        folder = Path("/") if row["debian"] else CORPUS / "versions"
        yield row["id"], row["root"], (folder / row["old"]).resolve(), (folder / row["new"]).resolve()


def grammar(path, root=None):
    return load_schema(Workspace(Settings(catalogs=(str(CATALOG),), root=root)), str(path))[0].grammar


@cache
def judge(path):
    os.environ["XML_CATALOG_FILES"] = str(CATALOG)
    return etree.DTD(str(path)) if path.suffix == ".dtd" else etree.XMLSchema(file=str(path))


def tree_of(data):
    os.environ["XML_CATALOG_FILES"] = str(CATALOG)
    return etree.fromstring(data, etree.XMLParser(load_dtd=True, no_network=True, resolve_entities=True))


def real_documents(pair):
    family = {"docbook": "docbook4"}.get(pair.partition("-")[0], pair.partition("-")[0])
    return [path.read_bytes() for path in sorted((REAL / family / "docs").glob("*"))] if family != "maven" else []


def generated_documents(source, count):
    random, side, made = Random(1), Side(source), []

    def word(part, depth):
        if isinstance(part, Symbol):
            return [part]
        if depth > 6 or len(made) > 150:
            return shortest(part, lambda each: size_of(each) if isinstance(each, ElementType) else 0)
        if isinstance(part, Repeat):
            times = min(part.least + random.choice((0, 0, 1, 2)), part.most or 9)
            return [each for _ in range(times) for each in word(part.items[0], depth)]
        items = [random.choice(part.items)] if isinstance(part, Choice) else part.items
        return [each for item in items for each in word(item, depth)]

    def element(kind, depth):
        made[:] = [*made, kind] if depth else []
        if kind is TEXT:
            return Sketch("", value=Filler("text", True))
        if kind.names.is_wildcard:
            return smallest(kind)
        shape, attributes = side.shapes[kind][0], []
        for name, (attribute, is_required) in shape.attributes.items():
            datatype = attribute.datatype
            if is_required or (random.random() < 0.15 and datatype.link is not Link.USES and not datatype.contextual):
                chosen = datatype.choices and Filler(random.choice(datatype.choices), True)
                attributes.append((name, chosen or filler_for(datatype, is_attribute=True)))
        children = () if shape.value else (element(each, depth + 1) for each in word(shape.children, depth))
        return Sketch(kind.names.listed[0], tuple(attributes), tuple(children), shape.value and filler_for(shape.value))

    texts = (confirmed(element(side.starts[0], 0), side, None) for _ in range(count))
    return [text.encode() for text in texts if text]


def lost_words(old, new, events):
    """The words in texts and values that are neither in the new document nor in the report."""

    def words(tree):
        values = (value for each in tree.iter("*") for name, value in each.items() if not _may_change(name))
        return Counter(re.findall(r"\w+", " ".join([*tree.itertext(), *values])))

    reported = Counter(word for each in events for word in re.findall(r"\w+", each["text"]))
    return words(old) - words(new) - reported


def _may_change(attribute):
    return attribute.endswith(("version", "chemaLocation"))
