"""Fuzz one of our parsers with atheris: `python -m tests.fuzz xml -max_total_time=60`. No input may raise."""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["hedgerow"]):
    from tests.fuzz.targets import EXTENSIONS, read, seeds

    # Some parsers are imported on first use, and only what is imported here is instrumented.
    for each in EXTENSIONS:
        for seed in seeds(each):
            read(each, seed)

extension, *flags = sys.argv[1:]
with tempfile.TemporaryDirectory() as folder:
    for number, seed in enumerate(seeds(extension)):
        Path(folder, str(number)).write_bytes(seed)
    atheris.Setup([sys.argv[0], folder, "-max_len=2000", "-timeout=20", *flags], lambda data: read(extension, data))
    atheris.Fuzz()
