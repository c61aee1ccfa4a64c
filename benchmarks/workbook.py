"""Running a generated Excel model: PYTHONPATH=tests python benchmarks/workbook.py. It needs LibreOffice.

The model has two strategies, five states and monthly cycles, with a survival curve and a life table.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import special
from timing import seconds, show
from workbooks import calculated, rows, write

import evsi_ps as ev
from evsi_ps.excel.addresses import Cell
from evsi_ps.excel.book import Book
from evsi_ps.excel.program import Program
from evsi_ps.excel.tracing import Trace
from evsi_ps.io.content import Content
from evsi_ps.running.batches import even_draws

RUNS, CYCLES = 16_384, 250  # ten formulas in each cycle of each strategy
CELLS = {"costs": "Results!A1:A2", "effects": "Results!B1:B2"}
BETAS = {"p_worse": (4, 96), "p_severe": (6, 94), "p_fatal": (8, 92), "u_well": (85, 15), "u_ill": (60, 40)}
GAMMAS = {"c_well": (25, 4), "c_ill": (16, 50), "c_severe": (9, 200)}
LOG_NORMALS = {"shape": (0.15, 0.05), "scale": (4.2, 0.1), "ratio": (-0.3, 0.15)}
LIFE_TABLE = 0.0004 * 1.09 ** np.arange(40)
MEMORY = (
    "import resource, sys, evsi_ps as ev; ev.run_workbook(sys.argv[1], **{}); print(resource.getrusage(0).ru_maxrss)"
)


def trace(cycles: int, ratio: str) -> dict[str, object]:
    lines: list[list[object]] = [[0, None, None, 1, 0, 0, 0, 0]]
    for b, r in enumerate(range(2, cycles + 2), 1):
        lines.append(
            [
                b,
                f"=VLOOKUP(A{r}/12,Life!$A$1:$B$40,2)",
                f"=1-EXP({ratio}(((A{r}-1)/scale)^shape-(A{r}/scale)^shape))",
                f"=D{b}*(1-MIN(B{r}+C{r},1))",
                f"=E{b}*(1-p_worse-B{r})+D{b}*C{r}",
                f"=F{b}*(1-p_severe-B{r})+E{b}*p_worse",
                f"=G{b}*(1-IF(p_fatal>B{r},p_fatal,B{r}))+F{b}*p_severe",
                f"=1-SUM(D{r}:G{r})",
                f"=1/1.035^(A{r}/12)",
                f"=(D{r}*c_well+(E{r}+F{r})*c_ill+G{r}*c_severe+(H{r}-H{b})*5000)*I{r}",
                f"=(D{r}*u_well+SUM(E{r}:G{r})*u_ill)*I{r}/12",
            ]
        )
    return rows(*lines)


def workbook(path: Path, cycles: int) -> Path:
    families = {"BETA.INV": BETAS, "GAMMA.INV": GAMMAS, "LOGNORM.INV": LOG_NORMALS}
    inputs = [[name, f"={family}(RAND(),{a},{b})"] for family, own in families.items() for name, (a, b) in own.items()]
    sheets = {"Inputs": rows(*inputs), "Life": rows(*enumerate(LIFE_TABLE)), "Old": trace(cycles, "")}
    sheets["New"] = trace(cycles, "ratio*")
    sheets["Results"] = rows(*([f"=SUM({name}!J:J)", f"=SUM({name}!K:K)"] for name in ("Old", "New")))
    return write(path, sheets, {name: f"Inputs!$B${row}" for row, (name, _) in enumerate(inputs, 1)})


def by_hand(uniform: np.ndarray) -> np.ndarray:
    left = iter(uniform)
    x = {name: special.betaincinv(a, b, next(left)) for name, (a, b) in BETAS.items()}
    x |= {name: b * special.gammaincinv(a, next(left)) for name, (a, b) in GAMMAS.items()}
    x |= {name: np.exp(a + b * special.ndtri(next(left))) for name, (a, b) in LOG_NORMALS.items()}
    results = []
    for ratio in (1.0, x["ratio"]):
        well, mild, worse, severe, dead, hazard, cost, qalys = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for cycle in range(1, CYCLES + 1):
            death, before, hazard = LIFE_TABLE[min(cycle // 12, 39)], hazard, (cycle / x["scale"]) ** x["shape"]
            onset = 1 - np.exp(ratio * (before - hazard))
            well, mild, worse, severe = (
                well * (1 - np.minimum(death + onset, 1)),
                mild * (1 - x["p_worse"] - death) + well * onset,
                worse * (1 - x["p_severe"] - death) + mild * x["p_worse"],
                severe * (1 - np.maximum(x["p_fatal"], death)) + worse * x["p_severe"],
            )
            ill, discount, were_dead = mild + worse + severe, 1.035 ** (-cycle / 12), dead
            dead = 1 - well - ill
            care = well * x["c_well"] + (mild + worse) * x["c_ill"] + severe * x["c_severe"]
            cost += (care + (dead - were_dead) * 5_000) * discount
            qalys += (well * x["u_well"] + ill * x["u_ill"]) * (discount / 12)
        results += [cost, qalys]
    return np.array(results)


def libreoffice_seconds(path: Path) -> float:
    """For one recalculation, timed within LibreOffice by the Python that it comes with."""
    command = ["/usr/bin/python3", Path(__file__).with_name("recalculating.py"), path]
    return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def main(folder: Path) -> None:
    small, large = (calculated(workbook(folder / f"{cycles}.xlsx", cycles)) for cycles in (CYCLES, 10 * CYCLES))
    model = Trace(Book(Content.of(small)))
    program = Program([model.value(Cell("Results", row, column)) for row in (1, 2) for column in (1, 2)])
    uniform, _ = even_draws(len(program.sources), RUNS, 1)
    given = dict(zip(sorted(program.sources, key=lambda own: own.cell), uniform, strict=True))
    np.testing.assert_allclose(program.run(given, RUNS), by_hand(uniform), rtol=1e-9)
    ours, theirs = seconds(lambda: program.run(given, RUNS), lambda: by_hand(uniform))
    show("16,384 runs of 5,000 formulas, over NumPy by hand", ours / theirs, "<= 3", f"{ours:.2f} s")
    peak = subprocess.run([sys.executable, "-c", MEMORY.format(CELLS), small], check=True, capture_output=True).stdout
    show("Peak memory of the whole process, GB", int(peak) / 2**20, "<= 1")
    once, tenfold = seconds(*(lambda path=own: ev.run_workbook(path, **CELLS) for own in (small, large)), runs=2)
    show("Ten times the formulas, loading included", tenfold / once, "about 10", f"{once:.1f} s, {tenfold:.1f} s")
    show(
        "LibreOffice's 16,384 recalculations, over ours with loading", RUNS * libreoffice_seconds(small) / once, "none"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
