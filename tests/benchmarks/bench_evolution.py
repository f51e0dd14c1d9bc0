"""Comparing and migrating: the speed of each, and all of the corpus judged by lxml."""

import os
import resource
import subprocess
import time
from collections import Counter
from pathlib import Path

from hedgerow.evolution.comparing.comparison import compare
from hedgerow.evolution.comparing.recursion import recursion_classes
from hedgerow.evolution.comparing.shapes import Side
from hedgerow.text.limits import Limits
from tests.benchmarks.measure import report
from tests.evolution.corpus_runs import MIGRATIONS, check_migration, check_pair
from tests.fixtures import HEDGEROW, Project
from tests.oracles.inclusion_corpus import grammar, version_pairs

EXAMPLE = Path(__file__).parents[2] / "docs/examples/migration"
# About a kilobyte and ten elements, which every line of the mapping changes.
BILL = """  <info>
    <bill>
      <SSN>{0}</SSN>
      <item><trId>TEXT</trId><price>90</price></item>
      <item><trId>TEXT</trId><price>25</price></item>
      <date>2024-03-18</date>
    </bill>
  </info>
""".replace("TEXT", "An examination, described at some length. " * 10)


def run(folder):
    if "HEDGEROW_CORPUS" in os.environ:
        analyses()
        corpus(folder)
    migration(folder, (1, 10, 100) if os.environ.get("HEDGEROW_BENCH_LARGE") else (1, 10))


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def analyses():
    pairs = {name: rest for name, *rest in version_pairs()}
    _, xhtml, _ = pairs["xhtml-1.0transitional-1.0strict"]
    runs = []
    for _ in range(5):
        loaded, loading = timed(lambda: grammar(xhtml))
        # This includes compiling the content models, which loading puts off.
        runs.append((timed(lambda g=loaded: recursion_classes(Side(g)))[1], loading))
    finding, loading = map(min, zip(*runs, strict=True))
    report("XHTML: recursion classes / loading", finding / loading, most=1, detail=f"{finding * 1000:.0f} ms")
    for name in (each for each in pairs if each.startswith("jats")):
        root, *paths = pairs[name]
        both, loading = timed(lambda root=root, paths=paths: [grammar(each, root) for each in paths])
        comparing = timed(lambda both=both: compare(*both, Limits()))[1]
        report(f"{name}: comparing / loading both", comparing / loading, most=10, detail=f"{comparing:.2f} s")


def corpus(folder):
    found = [check_pair(*pair, 30) for pair in version_pairs()]
    verdicts = ", ".join(f"{count} {name}" for name, count in Counter(each[0] for each in found).items())
    report("pairs of versions decided", len(found), least=22, detail=verdicts)
    report("witnesses that lxml confirms", sum(each[1] for each in found))
    report('documents that agree with "included"', sum(each[2] for each in found))
    for name in MIGRATIONS:
        count, events = check_migration(Project(folder), name)
        detail = ", ".join(f"{number} {kind}" for kind, number in Counter(each["kind"] for each in events).items())
        report(f"{name}: migrated, valid by lxml, no text lost", count, detail=detail)


def migration(folder, sizes):
    def cpu_seconds(megabytes):
        count = int(megabytes * 1e6) // len(BILL.format(100_000))
        path = folder / "bills.xml"
        path.write_text(f"<hospital>\n{''.join(BILL.format(100_000 + n) for n in range(count))}</hospital>\n")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(
            [*HEDGEROW, "migrate", EXAMPLE / "billing.xmap", path, "--write"], check=True, capture_output=True
        )
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, after.ru_maxrss // 1024

    start_up, first = cpu_seconds(0)[0], None
    for size in sizes:
        seconds, memory = cpu_seconds(size)
        first = first or (seconds - start_up) / size
        label, detail = f"migrating {size} MB: time a megabyte / that at 1 MB", f"{seconds:.1f} s; {memory:,} MB"
        report(label, (seconds - start_up) / size / first, most=1.5, detail=detail)
