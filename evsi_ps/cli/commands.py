"""The commands."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..measures import comparison, voi
from ..problems.medical import example_frame
from ..results import table_text
from ..smoothing.methods import DEFAULT
from ..version import __version__
from .groups import with_groups
from .output import Format, Output, progress_bar
from .parsing import names, numbers, pairs
from .source import Source

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Wtp = Annotated[
    list[str] | None, typer.Option(metavar="VALUES", help="Willingness to pay: 20000, a list, or FROM:TO:STEP.")
]
Method = Annotated[str, typer.Option(help="ps_auto, ps, ps_reg or gam.")]
Formula = Annotated[str | None, typer.Option(help="With --method gam, the terms, such as 's(a) + te(b, c)'.")]
Summaries = Annotated[list[str] | None, typer.Option(metavar="COLUMNS", help="Columns that hold a study's summaries.")]
Parameters = Annotated[list[str] | None, typer.Option(metavar="COLUMNS", help="Parameters to value together.")]
Groups = Annotated[
    list[str] | None, typer.Option(metavar="NAME=COLUMNS", help="A named group of parameters; repeatable.")
]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"evsi-ps {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Value of information from a probabilistic sensitivity analysis (PSA)."""


def _groups(group: list[str] | None) -> dict[str, list[str]]:
    return {name: names([members]) or [] for name, members in pairs(group, "group").items()}


@app.command()
@with_groups
def summary(source: Source, out: Output, wtp: Wtp = None) -> None:
    """How the files were read, and each strategy's means, ICER and dominance."""
    psa, grid = source.load(), numbers(wtp, "wtp")
    table = psa.summary(None if grid is None else psa._one_wtp(grid))
    out.write(table, f"{psa._description()}\n\n{table_text(table, whole=True)}", psa._description())


@app.command()
@with_groups
def evpi(source: Source, out: Output, wtp: Wtp = None) -> None:
    """The expected value of perfect information."""
    out.show(voi.evpi(source.load(), wtp=numbers(wtp, "wtp")))


@app.command()
@with_groups
def evppi(
    source: Source,
    out: Output,
    wtp: Wtp = None,
    parameters: Parameters = None,
    group: Groups = None,
    method: Method = DEFAULT,
    gam_formula: Formula = None,
) -> None:
    """The expected value of partial perfect information: of groups, or of every parameter, ranked."""
    if parameters and group:
        raise InputError("Give either --parameters or --group; not both.")
    psa, chosen = source.load(), _groups(group) or names(parameters)
    with progress_bar("EVPPI") as progress:
        result = voi.evppi(
            psa, chosen, wtp=numbers(wtp, "wtp"), method=method, gam_formula=gam_formula, progress=progress
        )
    out.show(result)


@app.command()
@with_groups
def evsi(
    source: Source,
    out: Output,
    wtp: Wtp = None,
    summaries: Summaries = None,
    method: Method = DEFAULT,
    gam_formula: Formula = None,
) -> None:
    """The expected value of sample information."""
    out.show(
        voi.evsi(
            source.load(), summaries=names(summaries), wtp=numbers(wtp, "wtp"), method=method, gam_formula=gam_formula
        )
    )


@app.command()
@with_groups
def compare(
    source: Source, out: Output, wtp: Wtp = None, parameters: Parameters = None, summaries: Summaries = None
) -> None:
    """Every available method on the same draws: the EVPPI of --parameters, or an EVSI."""
    out.show(comparison.compare(source.load(), names(parameters), summaries=names(summaries), wtp=numbers(wtp, "wtp")))


@app.command()
@with_groups
def example(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
    draws: Annotated[int, typer.Option(help="How many draws.")] = 10_000,
    rng: Annotated[int, typer.Option(help="The seed.")] = 1,
) -> None:
    """Write the example PSA as CSV: the paper's medical problem, to be used with --wtp 75000."""
    Output(Format.csv, output).write(example_frame(draws, rng), "")
