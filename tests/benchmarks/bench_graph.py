"""How path queries and indexes grow with a document, and typing while a whole pass runs behind the keystroke."""

import gc
import os
import random
import time
from math import log

from hedgerow.graph.paths import Evaluator
from hedgerow.graph.summaries.bisimulation import one_index, perfect_index
from hedgerow.graph.summaries.edges import edges_of
from tests import shop
from tests.benchmarks.bench_keystroke import EDITS, report_ratios
from tests.benchmarks.client import Client, position
from tests.benchmarks.measure import lxml_seconds, report
from tests.graph.samples import graph, path

PATHS = {
    "transitive references": "/shop/item[@id = 'i0']/(@see=>item)*/name",
    "Core XPath": "//item[ridref::item[note] and not(following-sibling::item[note/b])]/preceding::note",
}
RULE = "path sees-items: /shop/item/@see=>* <= /shop/item\n"
# Larger tables fall out of the processor's caches, which no algorithm can help.
CACHES = 1.5


def irregular(megabytes):
    """Random references and optional parts, so that the indexes must split nearly everything."""
    chance, items = random.Random(1), 3_000 * megabytes
    notes = ["", "", "<note/>", "<note><b/></note>"]
    records = (
        f'<item id="i{n}" see="i{(n + 1) % items} i{chance.randrange(items)}"><name>{"x" * 255}</name>'
        f"<price>1</price>{chance.choice(notes)}</item>\n"
        for n in range(items)
    )
    return f"<shop start='i0'>{''.join(records)}</shop>"


def cpu_seconds(work, runs):
    """The least of some runs, and the result. The command line, too, seldom collects garbage."""
    times = []
    for _ in range(runs):
        gc.disable()
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        gc.enable()
    return min(times), result


def costs(megabytes):
    text, runs = irregular(megabytes), 2 if megabytes < 100 else 1
    found = {}
    found["reading the graph"], own = cpu_seconds(lambda: graph(text), runs)
    for name, written in PATHS.items():
        found[name], nodes = cpu_seconds(lambda written=written: Evaluator.of(own).select(path(written)), runs)
        assert len(nodes) > 1_000 * megabytes
    edges = edges_of([own])
    for name, index in (("1-index", one_index), ("perfect index", perfect_index)):
        found[name], classes = cpu_seconds(lambda index=index: index(edges), runs)
        assert max(classes) > len(own) / 2
    return len(own), found


def growth(sizes):
    earlier = None
    for megabytes in sizes:
        nodes, found = costs(megabytes)
        for name, seconds in found.items() if earlier else ():
            allowed = nodes * log(nodes) / (earlier[1] * log(earlier[1]))
            ratio = seconds / earlier[2][name] / allowed
            detail = f"{earlier[2][name]:.2f} s, then {seconds:.2f} s for {nodes:,} nodes"
            report(f"{name}, {earlier[0]} to {megabytes} MB: growth / n log n", ratio, most=CACHES, detail=detail)
        earlier = megabytes, nodes, found


def typing_times(client, text, places=6):
    """Each edit comes after a random pause, so it meets the pass at any of its stages."""
    chance, times = random.Random(1), {}
    for kind, (marker, skip, removed, typed, _) in EDITS.items():
        for _ in range(places):
            offset = text.index(marker, chance.randrange(len(text) - 300)) + skip
            line, column = position(text, offset)
            time.sleep(chance.random() ** 2 * 3)
            times.setdefault(kind, []).append(client.edit(line, column, removed, typed)[0])
            client.edit(line, column, len(typed), text[offset : offset + removed])
    return times


def typing(folder):
    valid = shop.document("dtd", 100_000)
    baseline = lxml_seconds(shop.write(folder, "dtd", valid), "dtd")
    (folder / "shop.xrules").write_text(RULE)
    texts = {
        "a path rule, 10 MB": valid.replace("<shop>", '<?xml-model href="shop.xrules"?>\n<shop>', 1),
        "no schema, 10 MB": valid[valid.index("<shop>") :],
    }
    for label, text in texts.items():
        with Client() as client:
            client.open(folder / "typed.xml", text)
            report_ratios(label, typing_times(client, text), baseline)
            report(f"{label}: peak memory in MB", client.peak_megabytes(), most=300)


def run(folder):
    typing(folder)
    growth((1, 10, 100) if os.environ.get("HEDGEROW_BENCH_LARGE") else (1, 10))
