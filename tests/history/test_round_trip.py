"""Every version comes back byte for byte. The oracle is the list of files."""

import json
import random
import re
from contextlib import nullcontext
from itertools import count
from pathlib import Path
from shutil import copy

import pytest
from lxml import etree

from hedgerow.assist.history.keeping import open_archive
from hedgerow.history.archive import NOW, Respelt, Wrapper
from tests import shop
from tests.expressions.running import updated
from tests.history.keeping import History
from tests.oracles.compactness import at_least_as_compact, naive
from tests.updates import random_cases as cases

FORMS = [("utf-8", ""), ("utf-8", ""), ("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff")]
HAND_EDITS = [('i="1"', "i='2'"), ("\n", "\r\n"), ("<b/>", "<b></b>"), ("<a></a>", "<a/>"), ("</a>", "</a\n>")]


def encoded(chance, text):
    if "😀" not in text and "<?xml" not in text and chance.random() < 0.5:
        return ('<?xml version="1.0" encoding="ISO-8859-1"?>' + text).encode("latin-1")
    encoding, mark = chance.choice(FORMS)
    return (mark + text).encode(encoding)


def next_text(chance, text):
    if chance.random() < 0.15:
        return cases.document(chance)
    for _ in range(3):
        changed = updated(cases.PROLOG + cases.update(chance), text)
        text = changed if "<" in changed else text
    return text.replace(*chance.choice(HAND_EDITS), 2)


def check_invariants(path):
    etree.parse(path)
    archive = open_archive(str(path))
    for mark in archive.marks:
        if isinstance(mark, Wrapper):
            assert mark.life.since < mark.life.until
        elif isinstance(mark, Respelt):
            bounds = [bound for each in mark.spellings for bound in each.own]
            assert bounds == sorted(bounds) and bounds[1:-1:2] == bounds[2::2] and (bounds[0], bounds[-1]) == (0, NOW)


@pytest.mark.parametrize("seed", range(24))
def test_any_mix_of_snapshots_and_updates(seed, project):
    chance, history = random.Random(seed), History(project)
    text, versions = cases.document(chance), []
    with cases.as_if_huge(90) if seed % 2 else nullcontext():
        for _ in range(7):
            if versions and chance.random() < 0.5:
                update = cases.PROLOG + ", ".join(cases.update(chance) for _ in range(2))
                (project.folder / "u.xqu").write_text(update)
                expected = project.run("update", "u.xqu", "doc.xml", "--force")
                done = history.update(update)
                assert done.exit_code == expected.exit_code, done.output
                data = versions[-1] if expected.exit_code else expected.stdout_bytes
                assert history.file.read_bytes() == data
            else:
                text = next_text(chance, text)
                history.add(data := encoded(chance, text), *["--lockstep"] * (chance.random() < 0.15))
            versions += [data] * (versions[-1:] != [data])
        assert [history.show(number) for number in range(len(versions))] == versions
        assert history.run("verify").exit_code == history.run("diff", 0, len(versions) - 1).exit_code == 0
    check_invariants(history.path)
    assert sorted(path.name for path in project.folder.iterdir() if path.name != "u.xqu") == [
        "doc.xml",
        "doc.xml.xhist",
    ]


@pytest.mark.parametrize("seed", range(4))
def test_when_agrees_with_lxml(seed, project):
    chance, history = random.Random(seed), History(project)
    versions = [cases.element(chance, 3, ["x", "1"], "r")]
    history.add(versions[0])
    while len(versions) < 4:
        history.update(cases.PROLOG + cases.update(chance))
        versions += [history.file.read_text()] * (history.file.read_text() != versions[-1])
    for path in ("//a", "/r/*[b]", "//@i", "//b/text()"):
        nodes = json.loads(
            project.run("history", "when", "doc.xml", path, "--namespace", "=", "--format", "json").stdout
        )
        spans = [range(each["from"], each["to"] or 4) for node in nodes["nodes"] for each in node["intervals"]]
        counts = [sum(number in span for span in spans) for number in range(4)]
        assert counts == [len(etree.fromstring(each).xpath(path)) for each in versions], (path, versions)


def test_updates_are_at_least_as_compact_as_snapshots_and_those_as_whole_copies(project):
    chance, numbers, smaller = random.Random(1), count(), 0

    def element(depth):
        name, children = chance.choice("ab"), (element(depth - 1) for _ in range(depth))
        return f'<{name} id="{next(numbers)}">x{"".join(children)}</{name}>'

    for turn in range(6):
        by_updates, by_snapshots = History(project, f"u{turn}.xml"), History(project, f"s{turn}.xml")
        versions = [f"<r>{element(2)}{element(2)}{element(2)}</r>"]
        by_updates.add(versions[0])
        for _ in range(3):
            target = f"//*[@id = {chance.choice(etree.fromstring(versions[-1]).xpath('//@id'))}]"
            inserts = [f"insert node {element(1)} {place} {target}" for place in ("before", "after", "as first into")]
            by_updates.update(chance.choice([*inserts, f"delete node {target}", f"replace node {target} with 'y'"]))
            versions.append(by_updates.file.read_text())
        for version in versions:
            by_snapshots.add(version, "--lockstep")
        assert at_least_as_compact(by_updates.body, by_snapshots.body), versions
        assert at_least_as_compact(by_snapshots.body, naive(versions)), versions
        smaller += not at_least_as_compact(by_snapshots.body, by_updates.body)
    assert smaller > 2


def test_a_deletion_adds_only_its_wrapper_and_a_record(project):
    history = History(project).add(f"<r><a>{'<b>text</b>' * 100}</a></r>")
    before = history.body
    history.update("delete node //a")
    assert history.body == before.replace("<a>", '<h:t to="1"><a>').replace("</a>", "</a></h:t>")


def test_eight_versions_take_little_more_than_one(project):
    chance, history, text = random.Random(1), History(project), shop.document("xsd", 1500)
    for _ in range(8):
        history.add(text)
        for pattern, new in [
            (r"(?<=<price>)[\d.]+", "1.5"),
            (r"\n *<item (?:(?!<item).)*?</item>", ""),
            ("(?=<item )", "<x/>"),
        ]:
            start, end = chance.choice([found.span() for found in re.finditer(pattern, text, re.DOTALL)])
            text = text[:start] + new + text[end:]
    assert history.path.stat().st_size < 1.03 * len(text)


def test_a_long_insertion_does_not_shift_the_rest(project):
    rows = [f"<row>{number}</row>\n" for number in range(3000)]
    history = History(project).add(f"<r>{''.join(rows[1500:])}</r>").add(f"<r>{''.join(rows)}</r>")
    assert history.body.count("<row>") == 3000 and history.body.count("<h:t") == 1


def test_a_change_far_down_a_deep_document(project):
    versions = [f"{'<a>' * 400}{text}{'</a>' * 400}".encode() for text in "xy"]
    history = History(project).add(versions[0]).add(versions[1])
    assert [history.show(0), history.show(1)] == versions


def test_an_archive_of_the_first_format_is_read_and_extended(project):
    """The fixture was written by the first release. It must never be made again."""
    folder, history = Path(__file__).parent / "format-1", History(project)
    copy(folder / "doc.xml.xhist", history.path)
    versions = [path.read_bytes() for path in sorted(folder.glob("version-*"))]
    history.add(b"<shop/>")
    assert [history.show(number) for number in range(6)] == [*versions, b"<shop/>"]
    assert history.run("verify").exit_code == 0
