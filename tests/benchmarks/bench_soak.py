"""The server's memory over a long run of random edits and requests, checked for faults on the way."""

from tests.benchmarks.measure import report
from tests.lsp.soak import Soak

ROUNDS = 12
STEPS = 1000


def run(folder):
    sizes = []
    with Soak(folder, seed=7) as soak:
        for _ in range(ROUNDS):
            for _ in range(STEPS):
                soak.step()
            soak.settle()
            sizes.append(soak.megabytes())
    middle, end = sizes[ROUNDS // 2 - 1], sizes[-1]
    report(
        f"memory after {ROUNDS * STEPS:,} steps / after half of them",
        end / middle,
        most=1.1,
        detail=f"{middle:.0f} MB, {end:.0f} MB",
    )
