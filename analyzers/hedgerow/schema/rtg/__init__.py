"""Tree grammars as named rules: the `.rtg` format, and the form in which mappings edit any schema."""

from hedgerow.schema.grammar import Compiled
from hedgerow.schema.rtg.compile import grammar_of
from hedgerow.schema.rtg.syntax import read_rules
from hedgerow.text.buffer import Buffer


def compile_rtg(buffer: Buffer) -> Compiled:
    rules, problems = read_rules(buffer)
    return Compiled(None if problems else grammar_of(rules), problems)
