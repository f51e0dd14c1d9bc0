"""The W3C XML suite, and the real documents under their DTDs."""

import pytest

from tests.corpus import CATALOG, cases, known_misses, needs_corpus, real_cases, verdict

pytestmark = needs_corpus


def test_the_suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    suite = cases("xmlconf", tmp_path)
    missed = {case.id for case in suite if verdict(case.file, require_schema=True) != case.expected}
    assert missed == set(known_misses("xmlconf"))
    assert len(missed) <= len(suite) // 100 and len(suite) > 900


@pytest.mark.parametrize(
    "case", [each for each in real_cases() if each.notes["lang"] == "dtd"], ids=lambda case: case.id
)
def test_real_documents(case):
    schemas = [case.schema] if "doctype" in case.notes else []
    assert verdict(case.file, schemas=schemas, catalogs=[CATALOG], require_schema=True) == case.expected
