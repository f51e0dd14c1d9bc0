"""The seven XMark updates against lxml and BaseX, as whole processes; then `check` and `history`.

The sizes are 10 and 60 MB; HEDGEROW_BENCH_LARGE=1 adds 100 MB and 1 GB.
Times are CPU times. lxml is left out where it would not fit in the memory that is free.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import NamedTuple

from tests.benchmarks import auction
from tests.benchmarks.measure import report
from tests.fixtures import HEDGEROW
from tests.updates.test_examples import XMARK

BASEX_SECONDS = 60
# The updates that touch one small part of the records.
SMALL = ("U1", "U3", "U4")
_LXML = """
import sys, copy
from lxml import etree
tree = etree.parse(sys.argv[1])
def new(name, text):
    element = etree.Element(name)
    element.text = text
    return element
{}
tree.write(sys.argv[2])
"""
# In a process of its own, or the memory that it takes would count for each later one. Blanks move with lxml's nodes.
_COMPARE = """
import sys
from lxml import etree
old, ours, theirs = (b"".join(etree.tostring(etree.parse(path), method="c14n").split()) for path in sys.argv[1:])
assert old != ours == theirs
"""
_BY_HAND = {
    "U1": """for x in tree.xpath("/site/closed_auctions/closed_auction[not(annotation)]"):
    x.append(new("annotation", "Empty Annotation"))""",
    "U2": """for x in tree.xpath("/site/people/person/address[country = 'United States']"):
    y = new("address", None)
    fixed = {"city": '"NewYork"', "country": '"USA"'}
    y.extend(new(n, fixed.get(n) or x.findtext(n)) for n in ("street", "city", "country", "province", "zipcode"))
    x.getparent().replace(x, y)""",
    "U3": """for x in tree.xpath("/site/regions/descendant::item/location[. = 'United States']"):
    x.text = "USA" """,
    "U4": """for x in tree.xpath("/site/regions/descendant::item/mailbox/mail"):
    x.getparent().remove(x)""",
    "U5": """for x in tree.xpath("/site/descendant::text/bold"):
    x.tag = "emph" """,
    "U6": """for x in tree.xpath("/site/people/person[not(homepage)]"):
    x.find("emailaddress").addnext(new("homepage", f"www.{x.findtext('name')}Page.com"))""",
    "U7": """named = {}
for y in tree.xpath("/site/people/person[not(address)]"):
    named.setdefault(y.findtext("name"), []).append(y)
for x in tree.xpath("/site/people/person[address/country = 'Malaysia']"):
    for y in named.get(x.findtext("name"), ()):
        y.find("emailaddress").addnext(copy.deepcopy(x.find("address")))""",
}


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    succeeded: bool

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def cost(folder, *command, limit=None):
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet, start_new_session=True)

    def stop():
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    timer = threading.Timer(limit or 3600, stop)
    timer.start()
    _, process.returncode, usage = os.wait4(process.pid, 0)
    timer.cancel()
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, process.returncode == 0)


def hedgerow(folder, *arguments):
    result = cost(folder, *HEDGEROW, *arguments)
    assert result.succeeded, arguments
    return result


def free_megabytes():
    with open("/proc/meminfo") as lines:
        return next(int(line.split()[1]) for line in lines if line.startswith("MemAvailable")) / 1000


def run(folder):
    for name, (update, _, _) in XMARK.items():
        (folder / f"{name}.xqu").write_text(update)
    earlier = {}
    for size in (10, 60, 100, 1000) if os.environ.get("HEDGEROW_BENCH_LARGE") else (10, 60):
        auction.write(folder / "auction.xml", size)
        for name in XMARK:
            ours = _update(folder, name, size)
            if name in earlier:
                growth = ours.seconds / size / earlier[name]
                report(f"{name}, {size} MB: time a megabyte / that of the size before", growth, most=1.3)
            earlier[name] = ours.seconds / size
        _others(folder, size)


def _update(folder, name, size):
    ours = hedgerow(folder, "update", f"{name}.xqu", "auction.xml", "--force", "-o", "out.xml")
    if size == 60 and name in SMALL:
        report(f"{name}, {size} MB: peak memory in MB", ours.megabytes, most=150)
    if free_megabytes() < 18 * size:
        print(f"  {name}, {size} MB: {ours}; too little memory is free for lxml")
        return ours
    theirs = cost(folder, sys.executable, "-c", _LXML.format(_BY_HAND[name]), "auction.xml", "lxml.xml")
    assert theirs.succeeded
    if size == 10:
        assert cost(folder, sys.executable, "-c", _COMPARE, "auction.xml", "out.xml", "lxml.xml").succeeded, name
    (folder / "lxml.xml").unlink()
    report(f"{name}, {size} MB: time / lxml", ours.seconds / theirs.seconds, most=4, detail=f"{ours}; lxml {theirs}")
    if size >= 1000:
        most = 0.1 if name in SMALL else None
        report(f"{name}, {size} MB: memory / lxml", ours.megabytes / theirs.megabytes, most=most)
    return ours


def _others(folder, size):
    checked = hedgerow(folder, "check", "auction.xml", "--require-schema")
    report(f"check, {size} MB: memory / size", checked.megabytes / size, detail=str(checked))
    for step, arguments in (("add", ["auction.xml"]), ("update", ["auction.xml", "U1.xqu"])):
        used = hedgerow(folder, "history", step, *arguments)
        report(f"history {step}, {size} MB: memory / size", used.megabytes / size, detail=str(used))
    (folder / "auction.xml.xhist").unlink()
    if shutil.which("basex"):
        (folder / ".basexhome").touch()
        options = ["-c", "SET CHOP false", "-c", "SET EXPORTER indent=no", "-u"]
        theirs = cost(folder, "basex", *options, "-i", "auction.xml", "U4.xqu", limit=BASEX_SECONDS)
        print(f"  BaseX, U4, {size} MB: {theirs if theirs.succeeded else f'failed or stopped at {BASEX_SECONDS} s'}")
