"""Each solver returns its processor time and its answer. Only calls into compiled code are timed."""

import ctypes
import os
import time
from collections.abc import Callable
from typing import Any

import cypari2
import flint
import fpylll
import mpmath

from cases import Problem, Vector

Solver = Callable[[Problem], tuple[float, Vector]]


LIBRARY = ctypes.CDLL(os.environ.get("PSLQ_LIBRARY", "target/release/libpslq.so"))
PARI = cypari2.Pari(size=2**28, sizemax=2**32)
PARI.default("nbthreads", 1)

# The fastest setting at which the lattice solvers find these relations.
DELTA = 0.75


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    """By the thread's clock: the process's moves in whole ticks while a timer is set on it."""
    start = time.thread_time()
    result = call(*arguments, **keywords)
    return time.thread_time() - start, result


def handle(kind: str) -> ctypes.c_void_p:
    make = getattr(LIBRARY, f"pslq_{kind}_new")
    make.restype = ctypes.c_void_p
    return ctypes.c_void_p(make())


NUMBERS, OPTIONS, RESULT = handle("problem"), handle("options"), handle("result")
LIBRARY.pslq_options_set_text(OPTIONS, b"threads", b"1")


def ours(problem: Problem) -> tuple[float, Vector]:
    """Reading the text and proving the bound are part of our time. The peers get ready numbers."""
    text, terms = "\n".join(problem.decimals).encode(), len(problem.decimals)
    reading, _ = timed(LIBRARY.pslq_problem_read, NUMBERS, text, ctypes.c_size_t(len(text)), 0)
    finding, status = timed(LIBRARY.pslq_find, NUMBERS, OPTIONS, RESULT)
    buffer = ctypes.create_string_buffer(problem.digits + 2)

    def coefficient(place: int) -> int:
        index = ctypes.c_int64(0 if status == 0 else -1)
        size = ctypes.c_size_t
        length = LIBRARY.pslq_result_coefficient_text(RESULT, index, size(place), buffer, size(len(buffer)))
        return int(buffer.value) if length > 0 else 0

    return reading + finding, [coefficient(place) for place in range(terms)]


def lattice(column: list[int]) -> list[list[int]]:
    return [[int(i == j) for j in range(len(column))] + [x] for i, x in enumerate(column)]


def by_flint(rows: list[list[int]], delta: float = DELTA) -> tuple[float, list[list[int]]]:
    seconds, reduced = timed(flint.fmpz_mat(rows).lll, delta=delta)
    return seconds, [[int(x) for x in row] for row in reduced.tolist()]


def by_fpylll(rows: list[list[int]]) -> tuple[float, list[list[int]]]:
    matrix = fpylll.IntegerMatrix.from_matrix(rows)
    seconds, _ = timed(fpylll.LLL.reduction, matrix, DELTA)
    return seconds, [[int(x) for x in row] for row in matrix]


def fed(reduce: Callable[[list[list[int]]], tuple[float, list[list[int]]]], step: int | None) -> Solver:
    """Gives the reduction `step` more bits at a time, or all at once, and stops it at the answer."""

    def solve(problem: Problem) -> tuple[float, Vector]:
        column, total = problem.integers(), 0.0
        basis = [row[:-1] for row in lattice(column)]
        for shift in [*(range(max(map(abs, column)).bit_length() - step, 0, -step) if step else []), 0]:
            images = flint.fmpz_mat(basis) * flint.fmpz_mat([[x >> shift] for x in column])
            seconds, rows = reduce([[*row, int(image)] for row, image in zip(basis, images.entries(), strict=True)])
            total, basis = total + seconds, [row[:-1] for row in rows]
            if problem.is_answer(basis[0]):
                break
        return total, basis[0]

    return solve


def pari(problem: Problem) -> tuple[float, Vector]:
    """`lindep` wants the digits that are right after the point."""
    column = problem.integers()
    vector = PARI([PARI(x) / 10**problem.digits for x in column]) * PARI(f"localprec({problem.digits + 20}); 1.")
    seconds, relation = timed(PARI.lindep, vector, problem.digits)
    return seconds, [int(m) for m in relation]


def by_mpmath(problem: Problem) -> tuple[float, Vector]:
    """All Python, so all of it is timed. It needs working digits beyond those given."""
    with mpmath.workdps(problem.digits * 4 // 3 + 10):
        values = [mpmath.mpf(x) / 10**problem.digits for x in problem.integers()]
        tolerance = mpmath.mpf(10) ** (problem.digits // len(values) + 3 - problem.digits)
        seconds, relation = timed(mpmath.pslq, values, tolerance, 10**problem.digits, 10**9)
    return seconds, relation or []


SOLVERS: dict[str, Solver] = {
    "pslq": ours,
    "FLINT, fed": fed(by_flint, 100),
    "FLINT": fed(by_flint, None),
    "fpylll, fed": fed(by_fpylll, 100),
    "fpylll": fed(by_fpylll, None),
    "PARI": pari,
    "mpmath": by_mpmath,
}

# The same calls with nothing to do: what Python and the wrappers add to each.
IDLE_CALLS: dict[str, Callable[[], float]] = {
    "pslq": lambda: 2 * timed(LIBRARY.pslq_problem_free, None, b"", ctypes.c_size_t(0))[0],
    "FLINT": lambda: by_flint([[1]])[0],
    "fpylll": lambda: by_fpylll([[1]])[0],
    "PARI": lambda: timed(PARI.lindep, PARI([]), 10)[0],
}
