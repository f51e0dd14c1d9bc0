"""From an edit to its diagnostics, through real LSP messages, against lxml parsing and validating the file."""

import random
from statistics import median, quantiles

from tests import shop
from tests.benchmarks.client import Client, position
from tests.benchmarks.measure import lxml_seconds, report

NEW_ITEM = '<item id="new"><name>N</name><price>1</price><stock>1</stock></item>'
# What to look for, how far past it to edit, how much to remove, what to type, and whether that is an error.
EDITS = {
    "text": ("<name>", 6, 0, "x", False),
    "lone < in text": ("<name>", 6, 0, "<", True),
    "lone < between records": ("<item ", 0, 0, "<", True),
    "open quote": ('"><name>', 1, 0, ' kind="', True),
    "new element": ("<item ", 0, 0, NEW_ITEM, False),
    "new element, still open": ("<item ", 0, 0, '<item id="new">', True),
    "changed reference": (' see="', 6, 1, "x", True),
}


def typing_times(client, text, places=30):
    """For each kind of edit, its times at random places. Each edit is then undone, untimed."""
    chance = random.Random(1)
    times = {}
    for kind, (marker, skip, removed, typed, is_error) in EDITS.items():
        for _ in range(places):
            offset = text.index(marker, chance.randrange(len(text) - 300)) + skip
            line, column = position(text, offset)
            elapsed, diagnostics = client.edit(line, column, removed, typed)
            assert len(diagnostics) == is_error, (kind, diagnostics)
            times.setdefault(kind, []).append(elapsed)
            assert client.edit(line, column, len(typed), text[offset : offset + removed])[1] == []
    return times


def report_ratios(label, times, baseline):
    kind = max(times, key=lambda kind: median(times[kind]))
    slowest = median(times[kind])
    detail = f"{slowest * 1000:.1f} ms ({kind}); lxml {baseline * 1000:.0f} ms"
    report(f"{label}: median of the slowest kind / lxml", slowest / baseline, most=1 / 20, detail=detail)
    tail = max(quantiles(each, n=20, method="inclusive")[-1] for each in times.values())
    report(f"{label}: worst 95th percentile / lxml", tail / baseline, most=1 / 8, detail=f"{tail * 1000:.1f} ms")


def run(folder):
    medians = {}
    for language, items, newline in [
        ("dtd", 100_000, "\n"),
        ("dtd", 1_000_000, "\n"),
        ("dtd", 100_000, ""),
        ("xsd", 100_000, "\n"),
        ("rng", 100_000, "\n"),
    ]:
        text = shop.document(language, items, newline)
        path = shop.write(folder, language, text)
        label = f"{language}, {len(text) / 1e6:.0f} MB{'' if newline else ', one line'}"
        with Client() as client:
            opening, diagnostics = client.open(path, text)
            assert diagnostics == []
            times = typing_times(client, text)
            peak = client.peak_megabytes()
        typical = medians.setdefault(items, median(each for kind in times.values() for each in kind))
        if items == 100_000:
            # lxml's RELAX NG validator is quadratic in siblings, so the DTD's time stands in for it.
            source = shop.write(folder, "dtd", shop.document("dtd", items)) if language == "rng" else path
            report_ratios(label, times, lxml_seconds(source, "dtd" if language == "rng" else language))
            report(f"{label}: peak memory in MB", peak, most=300, detail=f"opened in {opening:.1f} s")
        else:
            detail = f"{typical * 1000:.1f} ms; opened in {opening:.0f} s, {peak:.0f} MB"
            report(f"{label}: median edit / the same at 10 MB", typical / medians[100_000], most=2, detail=detail)
