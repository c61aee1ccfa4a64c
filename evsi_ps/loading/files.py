"""Loading a PSA from files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..checks import as_list
from ..cures import Cure
from ..errors import InputError
from ..io.cells import Cells
from ..layout.layout import Layout
from ..layout.objects import Found
from ..layout.sources import FilePath, Parsed, open_files
from ..layout.trial import with_tried_advice
from ..options.declaring import describes
from ..options.reading import ROLES, Columns, Options, Role
from ..phrasing import argument, listing, renaming
from ..priors.declared import vouching
from ..psa.psa import PSA, psa_from
from .choosing import choose

Paths = FilePath | Sequence[FilePath]

COLUMN_OPTIONS: dict[Role, str] = {
    "costs": "cost_columns",
    "effects": "effect_columns",
    "net_benefit": "net_benefit_columns",
    "parameters": "parameter_columns",
}


def _flattened(items: Iterable[Paths]) -> list[Any]:
    return [path for item in items for path in (item if isinstance(item, list | tuple) else [item])]


def _currencies(picks: Sequence[Found]) -> list[str]:
    """The signs on the numbers, and any that an R object states."""
    contents = [given.table.content for pick in picks for given in pick.inputs]
    signs = {sign for content in contents if isinstance(content, Cells) for sign in content.currencies}
    return sorted(signs | {pick.currency for pick in picks if pick.currency})


def _load(paths: Mapping[Role | None, Sequence[FilePath]], options: Options) -> PSA:
    parsed, options = Parsed(), vouching(options)

    def read(cure: Cure) -> Layout:
        changes = dict(cure.options)
        by_role: dict[Role | None, list[FilePath]] = {
            role: as_list(changes.pop(f"{role}_file")) for role in ROLES if f"{role}_file" in changes
        }
        chosen = replace(options, **changes)
        sources, records = open_files(by_role or paths, chosen, parsed)
        layout, picks = choose(sources, chosen)
        signs = _currencies(picks) if chosen.currency is None else []
        if len(signs) > 1:
            text = f"The numbers carry several currency signs ({listing(signs)}), and none was converted."
            cures = [Cure("if the outcomes are all in one", {"currency": sign}) for sign in signs]
            layout = layout.with_doubt(text, *cures, is_aside=True)
        return replace(layout, currency=signs[0] if len(signs) == 1 else None, files=tuple(records))

    return psa_from(with_tried_advice(read), options)


@describes(*Options.options())
def read_psa(*paths: Paths, **options: Any) -> PSA:
    """Load a PSA from one file, or from several that lie side by side. Print the result to see how they were read.

    The options are needed only when the headers do not say enough, or a message asks for them. Columns are given by
    header, or by position counting from 0 across the files as saved.

    Parameters
    ----------
    *paths
        Delimited text, workbooks, R data, Stata or Parquet files, or MCMC output.
    {options}

    Returns
    -------
    PSA

    Examples
    --------
    >>> import pandas as pd, evsi_ps as ev
    >>> draws = ev.example(200)
    >>> export = [draws.parameters, draws.costs.add_prefix("Cost "), draws.effects.add_prefix("QALYs ")]
    >>> pd.concat(export, axis=1).to_csv("export.csv", index=False)
    >>> ev.read_psa("export.csv").strategies
    ['Standard care', 'Treatment A', 'Treatment B']
    """
    if not _flattened(paths):
        raise InputError("Give at least one file.")
    return _load({None: _flattened(paths)}, Options.given_to("read_psa", options, files=True))


@describes(*(option for option in Options.options() if option.name not in ROLES))
def read_psa_files(
    *,
    costs: Paths | None = None,
    effects: Paths | None = None,
    net_benefit: Paths | None = None,
    parameters: Paths | None = None,
    cost_columns: Columns | None = None,
    effect_columns: Columns | None = None,
    net_benefit_columns: Columns | None = None,
    parameter_columns: Columns | None = None,
    **options: Any,
) -> PSA:
    """Load a PSA that has a file, or several, for each role.

    Parameters
    ----------
    costs, effects, net_benefit, parameters
        The files: for `costs` and `effects`, or for `net_benefit`; and for `parameters`.
    cost_columns, effect_columns, net_benefit_columns, parameter_columns
        The columns to use within a role's files. Positions count from 0 there.
    {options}

    Returns
    -------
    PSA

    Examples
    --------
    >>> import evsi_ps as ev
    >>> draws = ev.example(200)
    >>> draws.costs.to_csv("costs.csv", index=False)
    >>> draws.effects.to_csv("effects.csv", index=False)
    >>> len(ev.read_psa_files(costs="costs.csv", effects="effects.csv"))
    200
    """
    if (costs is None) != (effects is None) or (costs is None) == (net_benefit is None):
        raise InputError(
            f"Give a file for {argument('costs_file')} and one for {argument('effects_file')}, or else one for "
            f"{argument('net_benefit_file')}."
        )
    files = dict(zip(COLUMN_OPTIONS, (costs, effects, net_benefit, parameters), strict=True))
    columns = (cost_columns, effect_columns, net_benefit_columns, parameter_columns)
    chosen = Options.given_to("read_psa_files", options | dict(zip(COLUMN_OPTIONS, columns, strict=True)), files=True)
    with renaming(**{str(role): name for role, name in COLUMN_OPTIONS.items()}, parameter_columns="parameter_columns"):
        return _load({role: _flattened([paths]) for role, paths in files.items() if paths is not None}, chosen)
