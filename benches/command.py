"""Runs the command on a problem, checks its answer, and measures the run from outside."""

import json
import os
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cases import Problem

COMMAND = os.environ.get("PSLQ_COMMAND", "target/release/pslq")


@dataclass
class Run:
    seconds: float
    processor_seconds: float
    megabytes: float
    results: list[Any]


def watch_memory(process: int, peaks: list[int]) -> None:
    """The system's own count for a child starts from its parent's size, so the child's is read as it runs."""
    while True:
        try:
            peaks += map(int, re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text()))
        except OSError:
            return
        time.sleep(0.02)


def run(problems: Sequence[Problem], *flags: str, simd: str = "", max_degree: int = 0) -> Run:
    """Several problems make a batch. With `max_degree`, each is the powers of its second number."""
    with tempfile.NamedTemporaryFile("w") as file, tempfile.TemporaryFile() as output:
        file.writelines(" ".join(p.decimals[1:2] if max_degree else p.decimals) + "\n" for p in problems)
        file.flush()
        question = ["minpoly", "--max-degree", str(max_degree)] if max_degree else ["find"]
        arguments = [COMMAND, *question, file.name, *flags, *["--batch"] * (len(problems) > 1), "--json"]
        start, peaks = time.perf_counter(), [0]
        with subprocess.Popen(arguments, stdout=output, env=os.environ | {"PSLQ_SIMD": simd}) as child:
            threading.Thread(target=watch_memory, args=(child.pid, peaks)).start()
            _, _, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        results = [json.loads(line) for line in output]
    for problem, result in zip(problems, results, strict=True):
        if not problem.is_answer([int(m) for m in result.get("relation", [])]):
            raise SystemExit(f"a wrong answer with {flags}: {result['status']}")
    return Run(seconds, usage.ru_utime + usage.ru_stime, max(peaks) * 1024 / 1e6, results)
