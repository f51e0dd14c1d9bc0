"""A sample of the W3C XML Schema test suite, and real documents under their XSDs."""

import pytest

from tests.corpus import CATALOG, cases, known_misses, needs_corpus, real_cases, verdict

pytestmark = needs_corpus

PARTS = 6


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("xsd")


@pytest.fixture(scope="module")
def suite(folder):
    return cases("xsd", folder)


def outcomes(case, folder):
    """The verdict under each version for which the case holds."""
    schemas = [case.schema, *(folder / name for name in case.notes.get("also", "").split(",") if name)]
    options = {"schemas": schemas} if case.file else {}
    return {verdict(case.file or case.schema, xsd_version=each, **options) for each in case.notes["xsd"].split(",")}


@pytest.mark.parametrize("part", range(PARTS))
def test_the_suite_has_only_the_listed_misses(suite, folder, part):
    share = suite[part::PARTS]
    misses = {case.id: got for case in share if (got := outcomes(case, folder)) != {case.expected}}
    assert misses.keys() == known_misses("xsd").keys() & {case.id for case in share}, misses


def test_the_listed_misses_are_few_and_in_the_suite(suite):
    assert known_misses("xsd").keys() <= {case.id for case in suite}
    assert len(known_misses("xsd")) <= 0.015 * len(suite)


@pytest.mark.parametrize(
    "case", [case for case in real_cases() if case.notes["lang"] == "xsd"], ids=lambda case: case.id
)
def test_real_documents_get_their_verdict(case):
    assert verdict(case.file, schemas=[case.schema], catalogs=[CATALOG]) == case.expected
