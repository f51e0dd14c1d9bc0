"""A short run against the oracle. The benchmarks do the same over thousands of pairs."""

from collections import Counter

from hedgerow.independence.analysis import Verdict
from tests.independence.comparing import compare


def test_no_verdict_is_wrong_and_most_pairs_are_decided(tmp_path):
    counts = sum((compare(seed, tmp_path) for seed in range(1, 5)), Counter())
    assert counts[Verdict.UNKNOWN, False] + counts[Verdict.UNKNOWN, True] <= 0.05 * counts.total()
    assert min(counts[Verdict.CONFLICT, True], counts[Verdict.INDEPENDENT, False]) > 50
