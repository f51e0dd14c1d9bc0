"""The impact analysis: the XMark matrix against BaseX, large schemas, and the oracle at length."""

import json
import shutil
import subprocess
import time
from collections import Counter
from pathlib import Path
from statistics import median

from lxml import etree

from hedgerow.independence.analysis import Verdict
from tests.benchmarks.measure import report, seconds
from tests.benchmarks.xmark_updates import UPDATES
from tests.corpus import REAL
from tests.fixtures import HEDGEROW
from tests.independence.asking import study_of
from tests.independence.comparing import compare

XMARK = REAL / "xmark"
DOCBOOK = Path("/usr/share/xml/docbook/schema")
ORACLE_SEEDS = 26

_JATS = (
    ["//article-title", "//sec[title]/p", "//ref//pub-id", "/article/front//contrib[not(email)]/name", "count(//fig)"],
    [
        "/article/back/ref-list",
        "delete nodes //xref",
        "for $x in //bold return rename node $x as 'italic'",
        "//aff/@id",
    ],
)
_DOCBOOK = (
    ["//chapter/title", "//sect1[title]/para", "//figure//imagedata", "/book//author[not(email)]", "count(//table)"],
    ["/book/preface", "delete nodes //xref", "for $x in //literal return rename node $x as 'code'", "//para/@role"],
)
LARGE = {
    "JATS": (REAL / "jats/schema/1.1d3/JATS-journalpublishing1.dtd", "article", _JATS),
    "DocBook 4.5 DTD": (DOCBOOK / "dtd/4.5/docbookx.dtd", "book", _DOCBOOK),
    "DocBook 5 RELAX NG": (DOCBOOK / "rng/5.0/docbook.rng", "book", _DOCBOOK),
    "DocBook 5 XSD": (DOCBOOK / "xsd/5.0/docbook.xsd", "book", _DOCBOOK),
}

_RERUN = """
declare option db:chop 'false';
let $document := doc('{document}')
for $update in {updates}
let $text := 'copy $d := . modify (' || replace(file:read-text($update), ' /', ' \\$d/') || ') return $d'
let $after := xquery:eval($text, map {{ '': $document }})
for $query in {queries}
return try {{ string-length(serialize(xquery:eval(file:read-text($query), map {{ '': $after }}))) }} catch * {{ 0 }}
"""


def run(folder):
    if XMARK.exists():
        xmark(folder)
    for label, (schema, root, paths) in LARGE.items():
        if schema.exists():
            large(folder, label, schema, root, *paths)
    oracle(folder)


def write_xmark(folder):
    cases = etree.parse(XMARK / "XMark.xml")
    lines = [f'schema "{XMARK / "schema/auction.dtd"}" root site']
    for number in range(1, 21):
        (folder / f"Q{number}.xq").write_text(cases.findtext(f"{{*}}test-case[@name='XMark-Q{number}']/{{*}}test"))
        lines.append(f'view Q{number}: "Q{number}.xq"')
    for name, text in UPDATES.items():
        (folder / f"{name}.xqu").write_text(text)
        lines.append(f'update {name}: "{name}.xqu"')
    (folder / "xmark.xrules").write_text("\n".join(lines))
    return folder / "xmark.xrules"


def xmark(folder):
    rules = write_xmark(folder)
    study = study_of(rules)
    command, done = [*HEDGEROW, "impact", "--format", "json", rules], []
    ours = seconds(lambda: done.append(subprocess.run(command, capture_output=True, check=True)))
    counts = Counter(each["verdict"] for each in json.loads(done[0].stdout)["pairs"])
    total, cheap = counts.total(), sum(not study.analysis.overlapping(*pair) for pair in study.pairs())
    report(
        "XMark: share decided by type sets alone", cheap / total, detail=f"{cheap} independent, {total - cheap} unknown"
    )
    report("XMark: share decided", 1 - counts[Verdict.UNKNOWN] / total, least=0.9, detail=_spelt(counts))
    if shutil.which("basex"):
        theirs = seconds(lambda: _rerun_in_basex(folder))
        report(
            "XMark: the matrix / BaseX rerunning it",
            ours / theirs,
            most=1,
            detail=f"{ours:.1f} s; BaseX {theirs:.1f} s",
        )


def _rerun_in_basex(folder):
    updates, queries = (tuple(sorted(map(str, folder.glob(each)))) for each in ("*.xqu", "Q*.xq"))
    script = _RERUN.format(document=XMARK / "XMark/XMarkAuction.xml", updates=updates, queries=queries)
    (folder / "rerun.xq").write_text(script)
    (folder / ".basexhome").touch()
    done = subprocess.run(["basex", "-w", "rerun.xq"], cwd=folder, capture_output=True, text=True, check=True)
    assert len(done.stdout.split()) == len(updates) * len(queries)


def large(folder, label, schema, root, views, updates):
    lines = [f'schema "{schema}" root {root}']
    lines += [f"view v{n}: {path}" for n, path in enumerate(views)] + [
        f"update u{n}: {u}" for n, u in enumerate(updates)
    ]
    (folder / "large.xrules").write_text("\n".join(lines))
    start = time.process_time()
    study, times, counts = study_of(folder / "large.xrules"), [], Counter()
    loading = time.process_time() - start
    for pair in study.pairs():
        start = time.process_time()
        counts[study.analysis.decide(*pair).verdict] += 1
        times.append(time.process_time() - start)
    detail = f"{1000 * median(times):.0f} ms, slowest {max(times):.2f} s; loading {loading:.2f} s; {_spelt(counts)}"
    report(f"{label}: median pair / loading the schema", median(times) / loading, most=1, detail=detail)


def oracle(folder):
    counts = sum((compare(seed, folder) for seed in range(100, 100 + ORACLE_SEEDS)), Counter())
    unknown, harmful = counts[Verdict.UNKNOWN, False] + counts[Verdict.UNKNOWN, True], counts[Verdict.CONFLICT, True]
    report(
        "oracle: share decided", 1 - unknown / counts.total(), least=0.95, detail=f"{counts.total()} pairs, none wrong"
    )
    proved = counts[Verdict.INDEPENDENT, False]
    report("oracle: share proved, of pairs with no harm known", proved / (proved + counts[Verdict.UNKNOWN, False]))
    report("oracle: share with a witness, of harmful pairs", harmful / (harmful + counts[Verdict.UNKNOWN, True]))


def _spelt(counts):
    return ", ".join(f"{counts[each]} {each}" for each in Verdict)
