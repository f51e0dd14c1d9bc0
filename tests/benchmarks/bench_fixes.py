"""Listing the fixes for one error in a large file, and mending many errors in it."""

import subprocess
from statistics import median

from tests import shop
from tests.benchmarks.client import Client, position
from tests.benchmarks.measure import lxml_seconds, process_seconds, report, seconds
from tests.fixtures import HEDGEROW

# What to look for, how much of it to replace, and with what.
SLIPS = {
    "inside a record": ("<stock>", 0, "<oops/>"),
    "among 100,000 siblings": ("<item ", 0, "<name>x</name>"),
    "a dangling reference": (' see="i', 7, ' see="j'),
}


def run(folder):
    text = shop.document("dtd", 100_000)
    path = shop.write(folder, "dtd", text)
    parse = lxml_seconds(path, "parse")
    with Client() as client:
        client.open(path, text)
        for kind, (marker, removed, typed) in SLIPS.items():
            times = []
            for tenth in range(1, 10):
                line, column = position(text, text.index(marker, len(text) * tenth // 10))
                _, (diagnostic,) = client.edit(line, column, removed, typed)
                params = {
                    "textDocument": {"uri": client.uri},
                    "range": diagnostic["range"],
                    "context": {"diagnostics": []},
                }
                listed = []
                times.append(seconds(lambda: listed.extend(client.request("textDocument/codeAction", params))))  # noqa: B023
                assert listed[0]["isPreferred"]
                client.edit(line, column, len(typed), marker[:removed])
            detail = f"{median(times) * 1000:.0f} ms; lxml {parse * 1000:.0f} ms"
            report(f"fixes {kind} / lxml's parse", median(times) / parse, most=0.5, detail=detail)

    lines = text.split("\n")
    slips = [("stock>", "stok>"), (" see=", " sea="), ("<price>", "<oops/><price>"), ("item", "itme")]
    for number in range(1000):
        lines[50 + 100 * number] = lines[50 + 100 * number].replace(*slips[number % len(slips)])
    faulty = folder / "faulty.xml"
    faulty.write_text("\n".join(lines))
    command = [*HEDGEROW, "fix", faulty]
    assert subprocess.run(command, capture_output=True, check=True).stdout == text.encode()
    mending, checking = process_seconds(command, [*HEDGEROW, "check", path], runs=3)
    report(
        "mending 1,000 errors / a plain check", mending / checking, most=3, detail=f"{mending:.1f} s; {checking:.1f} s"
    )
