"""The RELAX NG test suite, and real documents under DocBook 5."""

import pytest

from tests.corpus import CATALOG, cases, known_misses, needs_corpus, real_cases, verdict

pytestmark = needs_corpus


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    return cases("relaxng", tmp_path_factory.mktemp("relaxng"))


def outcome(case):
    return verdict(case.file, schemas=[case.schema]) if case.file else verdict(case.schema)


def test_the_suite_has_only_the_listed_misses(suite):
    misses = {case.id: got for case in suite if (got := outcome(case)) != case.expected}
    assert misses.keys() == known_misses("relaxng").keys(), misses
    assert len(misses) <= len(suite) // 100


@pytest.mark.parametrize("suffix", [".rng", ".rnc"])
@pytest.mark.parametrize(
    "case", [case for case in real_cases() if case.notes["lang"] == "rng"], ids=lambda case: case.id
)
def test_real_documents_get_their_verdict(case, suffix):
    schema = case.schema.with_suffix(suffix)
    if not schema.exists():
        pytest.skip(f"the package {case.notes['debian']} is not installed")
    options = {"schemas": [schema], "catalogs": [CATALOG], "id_check": case.notes.get("idcheck") != "off"}
    assert verdict(case.file, **options) == case.expected
