"""Small grammars for the tests, and the examples of Amavi's thesis."""

import re

from hedgerow.assist.mappings.migration import Migrator
from hedgerow.evolution.comparing.comparison import compare
from hedgerow.schema.rtg import compile_rtg
from hedgerow.schema.rtg.syntax import read_rules
from hedgerow.text.buffer import Buffer
from hedgerow.text.edits import edited_text
from hedgerow.text.limits import Limits
from hedgerow.workspace.document import Workspace
from hedgerow.workspace.mapping_files import MappingDocument

PUBLICATIONS = "P -> publi[(F L)+ T B?]; B -> biblio[P+]; F -> firstName[]; L -> lastName[]; T -> title[]"
PAPERS = (
    "P -> publi[A* R]; A -> author[F L]; R -> paper[T Y B?]; B -> biblio[P+];"
    "F -> firstName[]; L -> lastName[]; T -> title[]; Y -> year[]"
)
_BOOK = "B -> book[Tb S*]; Tb -> title[St?]; St -> subtitle[]; Ts -> title[]; Ct -> content[];"
BOOKS_STTG = _BOOK + "S -> section[Ts P+]; P -> paragraph[Ct*]"
BOOKS_LTG = BOOKS_STTG.replace("Tb -> title", "Tb -> titleBook").replace("Ts -> title", "Ts -> titleSection")
BOOKS_RTG = _BOOK + "S -> section[Ts P1 P2]; P1 -> paragraph[Ts Ct]; P2 -> paragraph[Ct*]"


def rtg(text):
    """Rules joined by `;`. A capital letter without a rule is an empty element."""
    defined = re.findall(r"(\w+) ->", text)
    leaves = [f"{name} -> {name.lower()}[]" for name in sorted({*re.findall(r"\b[A-Z]\b", text)} - {*defined})]
    return "\n".join(each.strip() for each in [*text.split(";"), *leaves]) + "\n"


def grammar(text):
    compiled = compile_rtg(Buffer(rtg(text)))
    assert not compiled.problems
    return compiled.grammar


def compared(old, new):
    return compare(grammar(old), grammar(new), Limits())


def rules(text):
    found, problems = read_rules(Buffer(rtg(text)))
    assert not problems
    return found


def mapping_of(project, files, *lines):
    """Writes the files, and a mapping of these lines from the last of them."""
    source = project.write(files).name
    document = MappingDocument(
        Workspace(), Buffer("\n".join(["xmap 1", f"from {source}", *lines]), str(project.folder / "m.xmap"))
    )
    return document.mapping


def migrated(mapping, text, reverse=False, **options):
    assert [each.message for each in mapping.problems if each.is_error] == []
    migrator = Migrator(Workspace(), mapping, reverse, options.pop("costs", None))
    return migrator.migrate(Buffer(text, mapping.buffer.path + ".xml"), **options)


def adapted(mapping, text, reverse=False):
    result = migrated(mapping, text, reverse)
    assert result.outcome == "migrated", (result.reason, result.problems)
    assert edited_text(result.buffers[0], result.edits) == result.buffers[-1].text
    return result.buffers[-1].text
