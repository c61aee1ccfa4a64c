"""Loading a PSA from files."""

from os import PathLike
from typing import Any

import pandas as pd

from ..psa.draws import PSA


def read_psa(*paths: str | PathLike[str], **options: Any) -> PSA:
    """Load clean CSV files that lie side by side."""
    return PSA(pd.concat([pd.read_csv(path) for path in paths], axis=1), **options)
