"""Timing, the lxml baseline, and how a figure is reported."""

import subprocess
import sys
import time
from statistics import median

missed = []

_LXML = {
    "dtd": "etree.parse(path, etree.XMLParser(dtd_validation=True))",
    "xsd": "etree.XMLSchema(file=schema).assertValid(etree.parse(path))",
    "rng": "etree.RelaxNG(file=schema).assertValid(etree.parse(path))",
    "parse": "etree.parse(path)",
}


def report(label, value, *, most=None, least=None, detail=""):
    is_met = (most is None or value <= most) and (least is None or value >= least)
    target = f"at most {most:.3g}" if most is not None else f"at least {least:.3g}" if least is not None else ""
    if not is_met:
        missed.append(label)
    print(f"  {label:<58} {value:>8.3f}  {target:<15} {'' if is_met else 'MISSED':<7}{detail}", flush=True)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process_seconds(*commands, runs=5):
    """The median time of each command. They take turns, so that a busy moment hits all alike."""
    times = [
        [seconds(lambda c=c: subprocess.run(c, capture_output=True, check=False)) for c in commands]
        for _ in range(runs)
    ]
    return [median(column) for column in zip(*times, strict=True)]


def lxml_command(path, task):
    """A process that has lxml parse and validate a file, and prints how long that part took."""
    script = (
        "import sys, time; from lxml import etree; path, schema = sys.argv[1:]; start = time.perf_counter(); "
        f"kept = {_LXML[task]}; print(time.perf_counter() - start)"
    )
    return [sys.executable, "-c", script, str(path), str(path.parent / f"shop.{task}")]


def lxml_seconds(path, task):
    return median(
        float(subprocess.run(lxml_command(path, task), capture_output=True, check=True).stdout) for _ in range(3)
    )
