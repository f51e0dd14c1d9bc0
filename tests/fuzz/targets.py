"""Read any bytes as each kind of file that one of our parsers handles."""

import contextlib
from functools import cache
from pathlib import Path

from hedgerow.history.archive import Archive, HistoryError
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import document_for
from hedgerow.workspace.settings import Settings
from tests import shop
from tests.lsp.soak import EXAMPLES, MORE_FILES
from tests.workspace.test_incremental import start_text

EXTENSIONS = ("xml", "dtd", "rnc", "xq", "xqu", "xrules", "xmap", "rtg", "xhist")
_OWN_SEEDS = {
    "xml": [start_text("dtd").replace(' SYSTEM "shop.dtd" [', " [" + shop.DTD)],
    "dtd": [
        "<!ENTITY % a 'b|c'><![%i;[<!ELEMENT r (%a;)*>]]><!ATTLIST r n NOTATION (x) #FIXED 'x'><!NOTATION x PUBLIC 'p'>"
    ],
}
_WORKSPACE = Workspace(Settings(limits=Limits(entity_expansion=100_000, search_steps=2000, impact_steps=2000)))


@cache
def samples(extension):
    return [*EXAMPLES.rglob(f"*.{extension}"), *Path(__file__).parents[1].rglob(f"*.{extension}")]


def seeds(extension):
    texts = [*_OWN_SEEDS.get(extension, ()), *(text for name, text in MORE_FILES.items() if name.endswith(extension))]
    return [*(text.encode() for text in texts), *(path.read_bytes() for path in samples(extension))]


def read(extension, data):
    with contextlib.suppress(files.FileError, HistoryError):
        # Beside a sample, so that the schemas which it names are there.
        folder = next((path.parent for path in samples(extension)), EXAMPLES)
        buffer = Buffer(files.decode(data)[0], str(folder / f"fuzzed.{extension}"))
        if extension == "xhist":
            Archive(buffer).check_seal()
        else:
            for problem in document_for(_WORKSPACE, buffer).check():
                problem.diagnostic()
