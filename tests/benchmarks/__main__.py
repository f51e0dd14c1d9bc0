"""Run the benchmarks: all, or those named (`python -m tests.benchmarks keystroke`). Exits with 1 on a missed target."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from tests.benchmarks import measure

names = sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
for name in names:
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        import_module(f"tests.benchmarks.bench_{name}").run(Path(folder))
print(f"\n{len(measure.missed)} targets missed")
sys.exit(bool(measure.missed))
