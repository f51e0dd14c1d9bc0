"""Read any bytes as each kind of file that one of our parsers handles, and use what was read."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple
from xml.parsers import expat
from zlib import crc32

from hedgerow.expressions.context import Environment
from hedgerow.expressions.errors import QueryError
from hedgerow.expressions.model import document_node
from hedgerow.expressions.serialise import serialised
from hedgerow.history.archive import Archive, HistoryError
from hedgerow.history.differences import differences
from hedgerow.history.snapshots import Snapshot
from hedgerow.text import files
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from hedgerow.text.limits import Limits
from hedgerow.text.work import Budget, OutOfBudget
from hedgerow.updates.program import load
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.opening import document_for
from hedgerow.workspace.settings import Settings
from hedgerow.workspace.streaming import Source, syntax_errors
from tests.fuzz.seeds import ROOT

_LIMITS = Limits(
    entity_expansion=100_000, query_items=2000, search_steps=2000, impact_steps=2000, graph_steps=2000, path_states=2000
)
_WORKSPACE = Workspace(Settings(limits=_LIMITS))
_SOURCE = Source(
    _WORKSPACE,
    Buffer(
        '<!DOCTYPE r [<!ENTITY e "u<b/>">]><r xmlns:p="urn:p"><a id="x" i="1">1<b>2.5</b><!--c--><c/></a>'
        '<p:a><?i v?>&e;</p:a><b xml:lang="en">x<![CDATA[]]>y</b></r>',
        str(ROOT / "doc.xml"),
    ),
)
# The slow checks take a hundred times as long as parsing, so only one input in so many gets them.
_SLOW_SHARE = 32


def _check(buffer, quick=False):
    document = document_for(_WORKSPACE, buffer)
    for problem in document.check(quick):
        problem.diagnostic()
    return document


def _is_drawn(buffer):
    return crc32(buffer.text.encode(errors="replace")) % _SLOW_SHARE == 0


def _is_well_formed(text):
    try:
        expat.ParserCreate("utf-8", "\x01").Parse(text, True)
    except (expat.ExpatError, UnicodeError):
        return False
    return True


def _xml(buffer):
    """Without a prolog, whatever expat takes has no syntax error. Large files rely on that."""
    errors = syntax_errors(_check(buffer))
    if "<?" not in buffer.text and "<!DOCTYPE" not in buffer.text and _is_well_formed(buffer.text):
        assert not errors, errors[0].message


def _program(buffer):
    """A projection gives the same result as the whole document."""
    program, problems = load(buffer, bounds=_LIMITS)
    for problem in problems:
        problem.diagnostic()
    if program is None:
        return
    with suppress(OutOfBudget):
        whole = _outcome(program, _SOURCE.document.view())
        if not program.needs.unbounded and "current-" not in buffer.text:
            assert _outcome(program, _SOURCE.projection([program.needs])) == whole
    if _is_drawn(buffer):
        _check(buffer)


def _outcome(program, view):
    environment = Environment(budget=Budget(2000), limits=_LIMITS)
    try:
        if program.is_update:
            return edited_text(view.buffer, program.edits(document_node(view), environment))
        return [serialised(item) for item in program.run(document_node(view), environment)]
    except QueryError as error:
        return error.w3c


def _rules(buffer):
    _check(buffer, quick=not _is_drawn(buffer))


def _archive(buffer):
    archive = Archive(buffer)
    with suppress(HistoryError):
        archive.check_seal()
    intact = []
    for number in range(archive.now + 1):
        with suppress(HistoryError):
            intact.append(Snapshot(archive, number).check())
    if intact:
        list(differences(intact[0], intact[-1]))


class Target(NamedTuple):
    use: Callable
    modules: tuple[str, ...]
    """Those whose coverage guides the search, and whose words it tries."""
    looks_like: str
    """Tells the strings in the tests that make good seeds."""
    folder: str = "shop"
    """The example whose schemas an input can name."""


_PROGRAMS = ("expressions", "updates")
TARGETS = {
    "xml": Target(_xml, ("syntax", "validation", "text.files"), r"(?s)\A<[^!].*(</|/>)|\A<!DOCTYPE"),
    "dtd": Target(_check, ("syntax", "schema.dtd"), r"\A<!(ELEMENT|ATTLIST|ENTITY|NOTATION|\[)"),
    "rnc": Target(_check, ("schema.relaxng",), r"\b(element|attribute) \S+ \{.*\}|\Astart ="),
    "xq": Target(_program, _PROGRAMS, r"\A(for|let|some|every|declare) |\A[\w:-]+\(|\A[(/]|\A<.*\{", "bibliography"),
    "xqu": Target(_program, _PROGRAMS, r"\b(insert|delete|replace|rename) (nodes?|value) ", "bibliography"),
    "xrules": Target(
        _rules,
        ("constraints", "expressions.scanner", "expressions.path_parser"),
        r"(?m)^(key|fd|ref|include|inverse|link|colour|path|query|view|update|assert) ",
    ),
    "xmap": Target(
        _check, ("evolution", "schema.rtg"), r"(?m)^(xmap|rename|insert|move|wrap|add|remove) (?!node)", "migration"
    ),
    "rtg": Target(_check, ("schema.rtg",), r"\w -> [\w:-]+ ?\["),
    "xhist": Target(_archive, ("history", "syntax.streaming"), r"\A<h:history"),
}


def read(extension, data):
    target = TARGETS[extension]
    path = ROOT / "docs/examples" / target.folder / f"fuzzed.{extension}"
    with suppress(files.FileError, HistoryError):
        target.use(Buffer(files.decode(data)[0], str(path)))
