"""Each design's EVSI as a share of that from its full likelihood: python benchmarks/likelihood.py

It prints the table in docs/simulation.md.
"""

import sys
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from full_likelihood import CASES

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Design and case | People in an arm | Share of the full value |\n|---|---|---|")
    for name, case in CASES.items():
        print(f"| {name} | {case.n} | {case.value() / case.full_value():.0%} |", flush=True)
