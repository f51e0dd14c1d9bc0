"""Completion, hover and definition in a 10 MB file, and typing there while the outline is asked for."""

import random
import threading
import time
from contextlib import suppress
from queue import Queue

from tests import shop
from tests.assist.layouts import harm_done, real_cases
from tests.benchmarks.bench_keystroke import report_ratios
from tests.benchmarks.client import Client, position
from tests.benchmarks.measure import lxml_seconds, report

# What to look for, how far past it the cursor is, what is typed there first, and the request.
REQUESTS = {
    "complete an element": ("<item ", 0, "<", "completion"),
    "complete an attribute": ('"><name>', 1, " ", "completion"),
    "complete a value": ('"><name>', 1, ' kind="', "completion"),
    "complete a reference": (' see="', 6, "", "completion"),
    "complete a rare reference": (' see="', 6, "i9999", "completion"),
    "hover on an element": ("<price>", 2, "", "hover"),
    "hover on a reference": (' see="', 7, "", "hover"),
    "definition of an element": ("<price>", 2, "", "definition"),
    "definition of a reference": (' see="', 7, "", "definition"),
}
AFTER_EACH_EDIT = ["documentSymbol", "foldingRange", "documentLink", "documentColor", "codeLens"]


def request_times(client, text, places=30):
    chance = random.Random(1)
    times = {}
    for kind, (marker, skip, typed, method) in REQUESTS.items():
        for _ in range(places):
            line, column = position(text, text.index(marker, chance.randrange(len(text) - 300)) + skip)
            client.edit(line, column, 0, typed)
            place = {"textDocument": {"uri": client.uri}, "position": {"line": line, "character": column + len(typed)}}
            start = time.perf_counter()
            answer = client.request(f"textDocument/{method}", place)
            times.setdefault(kind, []).append(time.perf_counter() - start)
            assert answer["items"] if method == "completion" else answer, kind
            client.edit(line, column, len(typed), "")
    return times


def typing_times(client, text, keys=25):
    """The pauses vary, so that a key lands before, during and after the work on the outline."""
    chance = random.Random(2)
    line, column = position(text, text.index("<name>", len(text) // 2) + 6)
    times = {}
    for kind, (shortest, longest) in {"steady typing": (0.02, 0.15), "typing with pauses": (0.3, 1.2)}.items():
        for _ in range(keys):
            times.setdefault(kind, []).append(client.edit(line, column, 0, "x")[0])
            for method in AFTER_EACH_EDIT:
                client.requests += 1
                client.send(f"textDocument/{method}", {"textDocument": {"uri": client.uri}}, id=client.requests)
            time.sleep(chance.uniform(shortest, longest))
    return times


class Editor(Client):
    """Reads in a thread of its own, as editors do: a full pipe would stop the server."""

    def __init__(self):
        self.inbox = None
        super().__init__()
        self.inbox = Queue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with suppress(IndexError, ValueError):
            while True:
                self.inbox.put(super().receive(lambda _: True))

    def receive(self, is_wanted):
        if self.inbox is None:
            return super().receive(is_wanted)
        return next(filter(is_wanted, iter(self.inbox.get, None)))


def run(folder):
    for language in ("dtd", "xsd"):
        text = shop.document(language, 100_000)
        path = shop.write(folder, language, text)
        baseline = lxml_seconds(path, language)
        with Editor() as client:
            client.open(path, text)
            report_ratios(f"{language}, requests", request_times(client, text), baseline)
            report_ratios(f"{language}, with outline", typing_times(client, text), baseline)
            for method in AFTER_EACH_EDIT[:2]:
                start = time.perf_counter()
                count = len(client.request(f"textDocument/{method}", {"textDocument": {"uri": client.uri}}))
                elapsed = time.perf_counter() - start
                report(f"{language}, {method} / lxml", elapsed / baseline, detail=f"{elapsed:.2f} s, {count} items")
    if cases := real_cases(large=True):
        harmed = [case.id for case in cases if harm_done(case)]
        report(
            f"documents harmed by formatting, of {len(cases)} large ones", len(harmed), most=0, detail=" ".join(harmed)
        )
