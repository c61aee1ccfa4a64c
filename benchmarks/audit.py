"""How often the audit misses a spoiled PSA, or doubts a clean one: python benchmarks/audit.py"""

import sys
import warnings
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import generated

SEEDS = range(10_000, 11_000)  # none of which the tests use


def main() -> None:
    warnings.simplefilter("ignore")
    print("| PSA | Right, with nothing said | Cause named | Neither |\n|---|---|---|---|")
    for kind in (
        generated.clean,
        generated.strategies_almost_identical,
        generated.mistyped_header,
        generated.outputs_added,
        generated.analyses_stacked,
    ):
        silent = named = 0
        for case in map(kind, SEEDS):
            right, messages = generated.read(case)
            right &= kind is not generated.analyses_stacked
            silent += right and not messages
            named += generated.names_the_cause(case, messages)
        title = kind.__name__.replace("_", " ").capitalize()
        print(f"| {title} | {silent:,} | {named:,} | {len(SEEDS) - silent - named:,} |", flush=True)


if __name__ == "__main__":
    main()
