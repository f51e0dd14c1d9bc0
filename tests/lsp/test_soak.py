import pytest

from tests.lsp.soak import Soak


@pytest.mark.parametrize("seed", range(2))
def test_no_crash_and_no_stale_diagnostic(tmp_path, seed):
    with Soak(tmp_path, seed) as soak:
        for _ in range(2):
            for _ in range(200):
                soak.step()
            soak.settle()
        assert soak.count > 100
