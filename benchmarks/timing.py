"""Timing things side by side."""

import time
from collections.abc import Callable


def seconds(*tasks: Callable[[], object], runs: int = 5) -> list[float]:
    """Each task's best time. They take turns, so that a busy spell on the machine slows them alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(runs):
        for at, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def show(what: str, ratio: float, target: str, detail: str = "") -> None:
    print(f"{what:<66}{ratio:>8.2f}  (target {target})  {detail}", flush=True)
