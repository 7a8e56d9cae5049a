"""Comparisons on a shared machine, whose speed changes within seconds: the runs take turns."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from command import Run

# A median needs this many rounds, and short ones go on for this many seconds.
FEWEST_ROUNDS = 7
SHORTEST = 12.0

# A host moves its guest's cores nearer and further apart, and one placement can last for many seconds.
SHORTEST_BY_THE_CLOCK = 90.0

# Two threads need two cores at once. A round from which the host took a larger share of the time is made again.
MOST_STOLEN = 0.05
PATIENCE = 120.0


def stolen_seconds() -> float:
    """For how long the host of a virtual machine has kept its cores waiting."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def take_turns(*runners: Callable[[], Run], by_the_clock: bool = False) -> list[list[Run]]:
    """Each runner's runs, round by round. Processor time leaves out what the host took, and the clock does not."""
    rounds: list[tuple[float, list[Run]]] = []
    start = time.perf_counter()
    while True:
        before = stolen_seconds()
        runs = [runner() for runner in runners]
        share = (stolen_seconds() - before) / sum(run.seconds for run in runs)
        rounds.append((share if by_the_clock else 0.0, runs))
        kept = [runs for share, runs in rounds if share <= MOST_STOLEN]
        elapsed = time.perf_counter() - start
        if len(kept) >= FEWEST_ROUNDS and elapsed > (SHORTEST_BY_THE_CLOCK if by_the_clock else SHORTEST):
            break
        if len(rounds) >= FEWEST_ROUNDS and elapsed > PATIENCE:
            calmest = sorted(rounds, key=lambda one: one[0])[:FEWEST_ROUNDS]
            print(f"BUSY HOST: it took up to {calmest[-1][0]:.0%} of the rounds in the next row.", file=sys.stderr)
            kept = [runs for _, runs in calmest]
            break
    return [list(runs) for runs in zip(*kept, strict=True)]
