"""Times pslq beside its peers on one thread, checks every answer, and prints a table."""

import argparse
import math
import multiprocessing
import signal
import statistics
import sys
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import cases
from solvers import IDLE_CALLS, SOLVERS

# Short runs are repeated for this many seconds.
REPEAT_FOR = 0.5

# A shared machine changes speed within seconds, so solvers quicker than QUICK take turns, and their medians count.
TURNS = 7
QUICK = 3.0

MPMATH_PATIENCE = 60.0

# Once one peer has finished, the rest are cut off at this multiple of our time, to keep a run under an hour.
FAR_ENOUGH = 250


@dataclass
class Timing:
    """Processor seconds for one problem. A run that was cut off has the time at which it was."""

    seconds: float
    state: str = "right"

    def __str__(self) -> str:
        scale, unit = next((s, u) for s, u in [(1.0, "s"), (1e-3, "ms"), (0.0, "µs")] if self.seconds >= s)
        text = f"{float(f'{self.seconds / (scale or 1e-6):.3g}'):g} {unit}"
        return {"right": text, "cut off": f"> {text}"}.get(self.state, self.state)


def measure(name: str, problems: list[cases.Problem], patience: float, pipe: Connection) -> None:
    signal.setitimer(signal.ITIMER_PROF, patience)
    idle = IDLE_CALLS.get(name.split(",")[0])
    overhead = statistics.median(idle() for _ in range(1000)) if idle else 0.0
    totals: list[float] = []
    end = time.perf_counter() + REPEAT_FOR
    while not totals or time.perf_counter() < end:
        runs = [SOLVERS[name](problem) for problem in problems]
        totals.append(sum(seconds for seconds, _ in runs))
    is_right = all(problem.is_answer(answer) for problem, (_, answer) in zip(problems, runs, strict=True))
    pipe.send(Timing(statistics.median(totals) / len(problems) - overhead, "right" if is_right else "wrong answer"))


def in_child(name: str, problems: list[cases.Problem], patience: float) -> Timing:
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=measure, args=(name, problems, patience, sender))
    child.start()
    sender.close()
    try:
        timing: Timing = receiver.recv()
        return timing
    except EOFError:
        child.join()
        is_cut_off = child.exitcode == -signal.SIGPROF
        return Timing(patience / len(problems), "cut off") if is_cut_off else Timing(math.inf, "failed")
    finally:
        child.kill()
        child.join()


def row(problems: list[cases.Problem], patience: float, with_mpmath: bool) -> dict[str, Timing]:
    timings: dict[str, Timing] = {}
    for name in SOLVERS:
        peers = [timing.seconds for peer, timing in timings.items() if peer != "pslq" and timing.state == "right"]
        # Once a peer has finished, the others need only be shown to be slower.
        enough = min(1.1 * min(peers), FAR_ENOUGH * timings["pslq"].seconds) * len(problems) if peers else 3600.0
        allowed = max(patience, enough)
        if name != "mpmath":
            timings[name] = in_child(name, problems, allowed)
        elif with_mpmath:
            timings[name] = in_child(name, problems, min(patience, MPMATH_PATIENCE))
    turns = {name: [t] for name, t in timings.items() if t.state == "right" and t.seconds * len(problems) < QUICK}
    for name in list(turns) * (TURNS - 1):
        turns[name].append(in_child(name, problems, MPMATH_PATIENCE))
    return timings | {name: typical(taken) for name, taken in turns.items()}


def typical(timings: list[Timing]) -> Timing:
    failures = (timing for timing in timings if timing.state != "right")
    return next(failures, Timing(statistics.median(timing.seconds for timing in timings)))


def plot(table: dict[str, dict[str, Timing]], path: Path) -> None:
    from matplotlib import pyplot

    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "pslq"})
    figure, axes = pyplot.subplots(figsize=(8, 4.2), layout="constrained")
    for name, marker in zip(list(SOLVERS)[1:], "osD^vP", strict=True):
        finished = [(i, row) for i, row in enumerate(table.values()) if name in row and row[name].state == "right"]
        ratios = [row[name].seconds / row["pslq"].seconds for _, row in finished]
        axes.plot(ratios, [i for i, _ in finished], marker, label=name, alpha=0.8)
    axes.axvline(1, color="black")
    axes.set(xscale="log", xlabel="time as a multiple of pslq's (runs that were cut off are left out)")
    axes.set_yticks(range(len(table)), list(table))
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases with one of these in their names")
    parser.add_argument("--full", action="store_true", help="add the large cases, and wait longer for slow peers")
    parser.add_argument("--plot", type=Path, help="draw the ratios in this SVG file")
    arguments = parser.parse_args()
    sys.set_int_max_str_digits(0)
    print("| Case | n | " + " | ".join(SOLVERS) + " | Fastest peer ÷ pslq |\n|---|" + "--:|" * (len(SOLVERS) + 2))
    table: dict[str, dict[str, Timing]] = {}
    for case, make in (cases.FULL if arguments.full else cases.QUICK).items():
        if arguments.words and not any(word in case for word in arguments.words):
            continue
        problems = make()
        # The cases grow, so after one that mpmath could not finish it would finish none.
        with_mpmath = all("mpmath" in row and row["mpmath"].state != "cut off" for row in table.values())
        timings = table[case] = row(problems, MPMATH_PATIENCE if arguments.full else 10.0, with_mpmath)
        peers = (timing for name, timing in timings.items() if name != "pslq" and timing.state in ("right", "cut off"))
        fastest = min(peers, key=lambda timing: timing.seconds)
        ratio = f"{'> ' * (fastest.state == 'cut off')}{fastest.seconds / timings['pslq'].seconds:.3g}"
        cells = [case, len(problems[0].decimals), *(timings.get(name, "") for name in SOLVERS)]
        print("| " + " | ".join(map(str, cells)) + f" | {ratio} |", flush=True)
    if arguments.plot:
        plot(table, arguments.plot)
    return int(any(row["pslq"].state != "right" for row in table.values()))


if __name__ == "__main__":
    sys.exit(main())
