"""Rules: a keystroke with rules bound, the survey's million nodes, and the thesis's integration scenarios."""

import os
import random
import subprocess
from statistics import median

from tests import shop
from tests.benchmarks.bench_keystroke import report_ratios, typing_times
from tests.benchmarks.client import Client, position
from tests.benchmarks.measure import lxml_command, lxml_seconds, process_seconds, report
from tests.constraints.test_published_cases import PROJECT_RULES
from tests.constraints.workloads import blocks, lettered, projects
from tests.fixtures import HEDGEROW

SHOP_RULES = """\
key item-id: /shop/item by @id
fd one-price: /shop/item/name -> /shop/item/price
ref see: /shop/item by @see -> item-id
"""


def run(folder):
    keystroke(folder)
    million_nodes(folder)
    integration(folder)


def bound(rules):
    """IDs are still indexed but not reported, so that a changed reference is one error: the rule's."""
    associations = [{"pattern": "*.xml", "systemId": str(rules)}]
    return {"hedgerow": {"fileAssociations": associations, "validation": {"idCheck": False, "noGrammar": "ignore"}}}


def value_edits(client, text, marker):
    chance = random.Random(1)
    times = []
    for _ in range(20):
        line, column = position(text, text.index(marker, chance.randrange(len(text) - 3000)) + len(marker))
        elapsed, diagnostics = client.edit(line, column, 0, "9")
        assert diagnostics == []
        times += [elapsed, client.edit(line, column, 1, "")[0]]
    return times


def keystroke(folder):
    text = shop.document("dtd", 100_000)
    path = shop.write(folder, "dtd", text)
    (rules := folder / "shop.xrules").write_text(SHOP_RULES)
    with Client(bound(rules)) as client:
        opening, diagnostics = client.open(path, text)
        assert diagnostics == []
        times = typing_times(client, text)
        # A second 'Item 5' with another price is a violation, until the edit is taken back.
        line, column = position(text, text.index("Item 50000<") + 6)
        for _ in range(20):
            elapsed, diagnostics = client.edit(line, column, 4, "")
            assert [each["code"] for each in diagnostics] == ["rule/conflict"]
            times.setdefault("new violation", []).append(elapsed)
            client.edit(line, column, 0, "0000")
        peak = client.peak_megabytes()
    report_ratios("3 rules, 10 MB", times, lxml_seconds(path, "dtd"))
    report("3 rules, 10 MB: peak memory in MB", peak, most=300, detail=f"opened in {opening:.1f} s")


def million_nodes(folder):
    (rules := folder / "db.xrules").write_text("\n".join(PROJECT_RULES))
    seconds, edits = {}, {}
    for count, shared in ((8, False), (82, False), (82, True)):
        text = projects(count, shared)
        (path := folder / "db.xml").write_text(text)
        command = [*HEDGEROW, "check", "--rules", rules, path]
        assert subprocess.run(command, capture_output=True).returncode == shared
        ours, theirs = process_seconds(command, lxml_command(path, "parse"), runs=3)
        if count == 82:
            label = f"9 rules, 1M nodes{', 8,100 violations' * shared}: check / lxml"
            detail = f"{ours:.2f} s; lxml {theirs:.2f} s, of which parsing {lxml_seconds(path, 'parse'):.2f} s"
            report(label, ours / theirs, most=30, detail=detail)
        if not shared:
            seconds[count] = ours
            with Client(bound(rules)) as client:
                client.open(path, text)
                edits[count] = median(value_edits(client, text, "<price>"))
    report("9 rules: 1M nodes / 100,000 nodes", seconds[82] / seconds[8], most=12, detail=f"{seconds[8]:.2f} s")
    report("9 rules: one edit, 1M nodes / 100,000", edits[82] / edits[8], most=2, detail=f"{edits[82] * 1000:.1f} ms")


def integration(folder):
    routes = "A>B B>M M>D D>E O>Z FD>E", "A>B B>M B>O O>E D>N FM>O"
    scenarios = {
        "450 dependencies (2 minutes in the thesis)": blocks(45, False),
        "262 chained (53 minutes in the thesis)": blocks(22, True),
        "540 over attributes": ["\n".join(lettered(each, f"r{k}/@") for k in range(45)) for each in routes],
    }
    for label, sources in scenarios.items():
        paths = [folder / "first.xrules", folder / "second.xrules"]
        for path, text in zip(paths, sources, strict=True):
            path.write_text(text)
        command = [*HEDGEROW, "rules", "integrate", *paths]
        before = os.times().children_user
        subprocess.run(command, check=True, capture_output=True)
        report(f"integrate {label}: CPU s", os.times().children_user - before, most=10)
