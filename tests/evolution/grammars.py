"""Small grammars for the tests, and the examples of Amavi's thesis."""

import re

from hedgerow.evolution.comparison import compare
from hedgerow.schema.rtg import compile_rtg
from hedgerow.text.buffer import Buffer
from hedgerow.text.limits import Limits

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
