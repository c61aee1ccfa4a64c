"""Write the example Excel model, with LibreOffice's values saved in it: make figure"""

import shutil
import tempfile
from pathlib import Path

from workbooks import calculated, rows, write

TARGET = Path(__file__).parents[2] / "evsi_ps/problems/model.xlsx"
YEARS = 30
# Each input's name, what it is, its usual value, and how it is drawn from the numbers in columns F and G.
INPUTS = [
    ("log_shape", "Progression: log of the Weibull's shape", 0.18, "=D{0}+Cholesky!E2"),
    ("log_scale", "Progression: log of the Weibull's lambda", -1.9, "=D{0}+Cholesky!E3"),
    ("hazard_ratio", "Progression with the new drug", 0.7, "=LOGNORM.INV(RAND(),LN(D{0}),F{0})", 0.17),
    ("p_death", "Yearly risk of death after progression", 0.3, "=BETA.INV(RAND(),F{0},G{0})", 45, 105),
    ("u_stable", "Utility before progression", 0.8, "=BETA.INV(RAND(),F{0},G{0})", 160, 40),
    ("u_progressed", "Utility after progression", 0.55, "=BETA.INV(RAND(),F{0},G{0})", 44, 36),
    ("c_stable", "Yearly cost before progression", 1_500, "=GAMMA.INV(RAND(),F{0},G{0})", 25, 60),
    ("c_progressed", "Yearly cost after progression", 9_000, "=GAMMA.INV(RAND(),F{0},G{0})", 16, 562.5),
]
FIXED = [("c_drug", "Cost of a course of the new drug", 16_000), ("discount", "Discount rate", 0.035)]
FIRST = 4  # the row of the first input


def inputs() -> dict[str, object]:
    lines: list[list[object]] = [["psa_on", "1 to draw the inputs, or 0 for their usual values", 0], []]
    lines.append(["Name", "Meaning", "In use", "Usual", "Drawn", "Alpha or SE", "Beta"])
    for row, (name, meaning, usual, drawn, *numbers) in enumerate(INPUTS, FIRST):
        lines.append([name, meaning, f"=IF(psa_on=1,E{row},D{row})", usual, drawn.format(row), *numbers])
    return rows(*lines, *FIXED)


def trace(hazard_ratio: str) -> dict[str, object]:
    lines: list[list[object]] = [["Year", "Stable", "Progressed", "Cost", "QALYs"], [0, 1, 0]]
    for year in range(1, YEARS + 1):
        now, before = year + 2, year + 1
        stable = f"=EXP(-{hazard_ratio}EXP(log_scale)*A{now}^EXP(log_shape))"
        progressed = f"=C{before}*(1-p_death)+B{before}-B{now}"
        cost, qalys = (f"=(B{now}*{x}_stable+C{now}*{x}_progressed)/(1+discount)^A{now}" for x in "cu")
        lines.append([year, stable, progressed, cost, qalys])
    return rows(*lines)


if __name__ == "__main__":
    cholesky = rows(
        ["Cholesky factor", "log_shape", "log_scale", "z", "Tz"],
        ["log_shape", 0.06, 0, "=NORM.S.INV(RAND())", "{=MMULT(B2:C2,D2:D3)}"],
        ["log_scale", -0.09, 0.08, "=NORM.S.INV(RAND())", "{=MMULT(B3:C3,D2:D3)}"],
    )
    results = rows(
        ["Strategy", "Cost", "QALYs"],
        ["Usual care", "=SUM(Usual!D:D)", "=SUM(Usual!E:E)"],
        ["New drug", "=c_drug+SUM(New!D:D)", "=SUM(New!E:E)"],
    )
    sheets = {
        "Results": results,
        "Inputs": inputs(),
        "Cholesky": cholesky,
        "Usual": trace(""),
        "New": trace("hazard_ratio*"),
    }
    names = {own[0]: f"Inputs!$C${row}" for row, own in enumerate([*INPUTS, *FIXED], FIRST)} | {"psa_on": "Inputs!$C$1"}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(calculated(write(Path(folder) / "model.xlsx", sheets, names)), TARGET)
