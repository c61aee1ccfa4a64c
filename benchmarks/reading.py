"""Time and memory to load a clean CSV file, against pandas.read_csv: python benchmarks/reading.py"""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from timing import seconds, show

import evsi_ps as ev

ROWS, COLUMNS = 100_000, 100


def main() -> None:
    names = ["cost_A", "cost_B", "qaly_A", "qaly_B", *(f"p{k}" for k in range(COLUMNS - 4))]
    values = np.random.default_rng(0).normal(100, 10, (ROWS, COLUMNS))
    header, body = pd.DataFrame(values, columns=names).to_csv(index=False, float_format="%.15g").split("\n", 1)
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        small.write_text(f"{header}\n{body}")
        with large.open("w") as stream:
            stream.writelines([f"{header}\n", *[body] * 10])
        ours, theirs = seconds(lambda: ev.read_psa(small), lambda: pd.read_csv(small))
        show(f"{ROWS:,} rows by {COLUMNS} columns, time over pandas.read_csv", ours / theirs, "<= 1.5", f"{ours:.2f} s")
        tracemalloc.start()
        ev.read_psa(small)
        show("Peak memory over the resulting array", tracemalloc.get_traced_memory()[1] / values.nbytes, "< 3")
        tracemalloc.stop()
        show("Ten times the rows, time", seconds(lambda: ev.read_psa(large), runs=2)[0] / ours, "<= 12")


if __name__ == "__main__":
    main()
