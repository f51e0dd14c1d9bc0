"""A few real schemas. The benchmark runs all the corpus's pairs and migrations."""

import re
from pathlib import Path

import pytest

from tests.corpus import needs_corpus
from tests.evolution.corpus_runs import MIGRATIONS, check_migration, check_pair
from tests.oracles.inclusion_corpus import judge, tree_of, version_pairs

pytestmark = needs_corpus


@pytest.mark.parametrize("name", ["gpx-1.0-1.1", "maven-settings-1.0.0-1.1.0"])
def test_witnesses_are_confirmed(name):
    assert check_pair(*next(each for each in version_pairs() if each[0] == name), 0) == ("incomparable", 2, 0)


def test_tracks_go_to_gpx_1_1(project):
    assert check_migration(project, "gpx")[0] == 5


def test_the_tutorial_keeps_links(project):
    old, new, *_ = MIGRATIONS["gpx"]
    manual = (Path(__file__).parents[2] / "docs/mappings.md").read_text(encoding="utf-8")
    lines = re.search(r"(?s)```\n(wrap url.*?)```", manual)[1]
    draft = re.sub(r"(?m)^delete url.*\n", "\0", project.run("mapping", "infer", old, new).stdout)
    project.write("#- gpx.xmap\n" + draft.replace("\0", lines, 1).replace("\0", ""))
    project.write(
        '<gpx xmlns="http://www.topografix.com/GPX/1/0" version="1.0" creator="c"><author>Ada</author>'
        '<wpt lat="1" lon="2"><url>http://a.example</url><urlname>A</urlname></wpt></gpx>'
    )
    result = project.run("migrate", "gpx.xmap", "doc.xml")
    assert "<metadata><author><name>Ada</name></author></metadata>" in result.stdout, result.stderr
    assert '<link href="http://a.example"><text>A</text></link>' in result.stdout
    assert judge(new).validate(tree_of(result.stdout_bytes)) and "dropped" not in result.stderr
