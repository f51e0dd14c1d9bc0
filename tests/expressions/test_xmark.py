import pytest
from lxml import etree

from hedgerow.expressions.context import Environment
from hedgerow.expressions.serialise import serialised
from hedgerow.text.work import Budget
from tests.corpus import REAL, needs_corpus
from tests.expressions.running import document, program

FOLDER = REAL / "xmark"
pytestmark = needs_corpus


@pytest.fixture(scope="module")
def auction():
    return document((FOLDER / "XMark" / "XMarkAuction.xml").read_text(encoding="utf-8"))


def case(number):
    found = etree.parse(FOLDER / "XMark.xml").find(f"{{*}}test-case[@name='XMark-Q{number}']")
    expected = found.find("{*}result/{*}assert-xml")
    return found.findtext("{*}test"), expected.text or (FOLDER / expected.get("file")).read_text(encoding="utf-8")


@pytest.mark.parametrize("number", range(1, 21))
def test_xmark_query_gives_its_expected_result(auction, number):
    query, expected = case(number)
    # 8 to 12 are joins, which nested loops would not finish within the smaller budget.
    budget = Budget(100_000 if 8 <= number <= 12 else 600_000)
    (item,) = program(query).run(auction, Environment(budget=budget))
    assert etree.canonicalize(serialised(item)) == etree.canonicalize(expected)
