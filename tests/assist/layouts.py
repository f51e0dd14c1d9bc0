"""What formatting must leave as it is."""

from hedgerow.assist.formatting import formatted
from hedgerow.assist.formatting.style import Style
from hedgerow.schema.resources import Store
from hedgerow.syntax.nodes import Element
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import document_for, open_file
from hedgerow.workspace.settings import Settings
from tests import corpus

_store = Store()


def real_cases(large):
    """The large ones take too long for every test run, so the benchmark has them."""
    return [case for case in corpus.real_cases() if (case.file.stat().st_size > 120_000) == large]


def harm_done(case):
    settings = Settings(schemas=(str(case.schema),), catalogs=(str(corpus.CATALOG),))
    document, _ = open_file(Workspace(settings, store=_store), str(case.file))
    style = Style(indent="\t")
    text = edited_text(document.buffer, formatted(document, style))
    result = document_for(document.workspace, Buffer(text, document.buffer.path))
    harms = {
        "another verdict": verdict(result) != verdict(document),
        "other text": list(content(result)) != list(content(document)),
        "a second run changes more": formatted(result, style),
    }
    return [harm for harm, happened in harms.items() if happened]


def content(document):
    """All but the blanks of elements that hold no other text."""
    root = document.view().root
    for element in [root, *(each for each in root.descendants() if isinstance(each, Element))] if root else ():
        leaves = [each for each in element.children if not isinstance(each, Element)]
        is_text = any(each.is_text and not each.is_blank for each in leaves) or not element.elements
        is_text = is_text and any(each.is_text and (not each.is_blank or "\n" not in each.value) for each in leaves)
        yield element.name, element.depth, element.values, element.text if is_text else None


def verdict(document):
    return sorted(each.code.name for each in document.check())
