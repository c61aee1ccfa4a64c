"""Table: what every format is read into."""

from dataclasses import dataclass

import pandas as pd

from .cells import Cells


@dataclass(frozen=True, eq=False)
class Table:
    """One text file, sheet, data frame or R object.

    Text and sheets give cells as they lie, with titles and headers among them. The other formats say which cells are
    headers, and give a data frame.
    """

    content: Cells | pd.DataFrame
    source: str = ""  # how messages name it; empty for the user's own data frame
    label: str = ""  # its own short name: the file's without the ending, the sheet's or the object's
    from_sampler: bool = False  # MCMC output
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
