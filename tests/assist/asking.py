"""Ask the editor features about the `$0` in a fixture, and show their answers as text."""

import os
from collections import defaultdict

from hedgerow.assist.completion import completions
from hedgerow.assist.navigation import rename
from hedgerow.text.edits import Edit, edited_text
from tests import shop

XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
RNG = 'xmlns="http://relaxng.org/ns/structure/1.0"'
ITEM = "<name>N</name><price>1</price><stock>1</stock>"


def in_shop(project, language, content):
    """A document of the shop vocabulary with this after its title."""
    (project.folder / f"shop.{language}").write_text(shop.SCHEMAS[language])
    return project.open(shop.document(language, 0).replace("</shop>", f"{content}</shop>"))


def offered(project, document, category=None, **options):
    found = completions(document, project.cursor, **options)
    return [each.label for each in found if category in (None, each.category)]


def accepted(project, document, label, **options):
    """The document's text with a completion's snippet in it."""
    [item] = [each for each in completions(document, project.cursor, **options) if each.label == label]
    return edited_text(document.buffer, [Edit(item.start, item.end, item.snippet or item.label)])


def shown(spans):
    """Each span as its file, its line and its text."""
    return [f"{os.path.basename(s.buffer.path)}:{s.line} {s.buffer.slice(s.start, s.end)}" for s in spans]


def renamed(project, document, name):
    """The new text of each file that changes."""
    edits, buffers = defaultdict(list), {}
    for span, text in rename(document, project.cursor, name):
        file = os.path.basename(span.buffer.path)
        edits[file].append(Edit(span.start, span.end, text))
        buffers[file] = span.buffer
    return {file: edited_text(buffers[file], each) for file, each in edits.items()}
