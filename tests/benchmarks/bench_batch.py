"""Whole collections: two jobs against one, and ten times the files."""

from tests import shop
from tests.benchmarks.measure import process_seconds, report
from tests.fixtures import HEDGEROW


def collection(folder, count):
    """Files of about 10 KB, under one DTD."""
    folder.mkdir()
    (folder / "shop.dtd").write_text(shop.DTD)
    for number in range(count):
        (folder / f"{number}.xml").write_text(shop.document("dtd", 80 + number % 40))
    return [*HEDGEROW, "check", folder]


def run(folder):
    small, large = collection(folder / "small", 2000), collection(folder / "large", 20_000)
    one, two = process_seconds([*small, "--jobs=1"], [*small, "--jobs=2"], runs=3)
    report("2,000 files: one job / two jobs", one / two, least=1.6, detail=f"{one:.1f} s; {two:.1f} s")
    (many,) = process_seconds([*large, "--jobs=2"], runs=1)
    report("20,000 files / 2,000 files", many / two, most=11, detail=f"{many:.0f} s")
