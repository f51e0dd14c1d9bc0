"""Fuzz one of our parsers with atheris: `python -m tests.fuzz xml -max_total_time=60`. No input may raise."""

import random
import re
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import atheris

from tests.fuzz import seeds, targets

extension, *flags = sys.argv[1:]
modules, looks_like = targets.TARGETS[extension][1:3]
texts, words = seeds.seeds(extension, looks_like), [each.encode() for each in seeds.words(modules)]
words += [b"0", b"-1", b"1e999", b"9" * 30, b"9" * 5000, "²".encode(), "😀".encode(), b"&#0;", b"()", b"''", b"\r"]
_TOKEN = re.compile(rb"""\s+|[\w$@#%&:.;-]+|"[^"]{0,30}"|'[^']{0,30}'|.""")

# Tracing is slow, so only the target's own modules get it. They are imported afresh for that.
for name in [name for name in sys.modules if name.startswith(("hedgerow", "tests.fuzz.targets"))]:
    del sys.modules[name]
others = {path.stem for path in (seeds.ROOT / "analyzers/hedgerow").iterdir()} - {
    name.split(".")[0] for name in modules
}
tracing = atheris.instrument_imports(include=["hedgerow"], exclude=[f"hedgerow.{name}" for name in others])
tracing.__enter__()
read = import_module("tests.fuzz.targets").read


def mutated(data, size, seed):
    """Changing bytes rarely gets past a parser, so most changes are to whole tokens."""
    chance = random.Random(seed)
    if chance.random() < 0.25:
        return atheris.Mutate(data, size)
    tokens, other = _TOKEN.findall(data), _TOKEN.findall(chance.choice([data, chance.choice(texts)]))
    at, start = chance.randint(0, len(tokens)), chance.randint(0, len(other))
    alike = [each for each in other if tokens[at:] and each[:1].isalnum() == tokens[at][:1].isalnum()]
    new = chance.choice([[], [chance.choice(words)], other[start : start + chance.randint(1, 12)], None, None])
    if new is None:
        tokens[at : at + 1] = [chance.choice(alike or words)]
    else:
        tokens[at : at + chance.choice([0, 1, 1, 3])] = new
    return b"".join(tokens)[:size]


with tempfile.TemporaryDirectory() as folder:
    for number, text in enumerate(texts):
        Path(folder, str(number)).write_bytes(text)
    arguments = [sys.argv[0], folder, "-max_len=3000", "-len_control=0", "-timeout=30", *flags]
    atheris.Setup(arguments, lambda data: read(extension, data), custom_mutator=mutated)
    atheris.Fuzz()
