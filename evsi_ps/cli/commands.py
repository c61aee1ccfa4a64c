"""The commands."""

import importlib.util
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ..design import sampling_benefit
from ..design.best_size import best_size
from ..design.population import population_value
from ..errors import InputError, MissingDependencyError
from ..io.content import Content
from ..io.write import check_target, csv_text, write_whole
from ..measures import comparison, health, voi
from ..measures.beyond_decisions import prior_size
from ..measures.valuing.estimate import Estimate
from ..measures.with_priors.template import priors_template
from ..options.typed import names, numbers, pairs
from ..parallel import process_pool
from ..presentation.plots import style
from ..problems import convergence
from ..problems.medical import example_frame
from ..reporting.report import report as write_report
from ..results import table_text
from ..smoothing.methods import DEFAULT
from ..studies.notation import parse_study
from ..version import __version__
from .analysis import Analysis
from .groups import with_groups
from .output import Output, OutputFormat, progress_bar, say
from .research import Research, Stakes, Terms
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
Method = Annotated[str, typer.Option(help="ps_auto, ps, ps_reg or gam; for a study's EVSI also is or mm.")]
InHealth = Annotated[bool, typer.Option("--net-health-benefit", help="Give the value in units of effect, not money.")]
Formula = Annotated[str | None, typer.Option(help="With --method gam, the terms, such as 's(a) + te(b, c)'.")]
Parameters = Annotated[list[str] | None, typer.Option(metavar="COLUMNS", help="Parameters to value together.")]
Participants = Annotated[int | None, typer.Option(help="With --summaries, the study's head count.")]
_TOLERANCE = "Sizes whose ENBS is within this share of the best are near-optimal."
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
def summary(wtp: Wtp = None, *, out: Output, source: Source) -> None:
    """How the files were read, and each strategy's means, ICER and dominance."""
    psa, grid = source.load(), numbers(wtp, "wtp")
    table = psa.summary(None if grid is None else psa.draws.one_wtp(grid))
    description = psa.draws.description()
    out.write(table, f"{description}\n\n{table_text(table, whole=True)}", description)


@app.command()
@with_groups
def priors(wtp: Wtp = None, *, out: Output, source: Source) -> None:
    """Write the table of priors to fill in, for --priors. The most influential parameter comes first."""
    psa, grid = source.load(), numbers(wtp, "wtp")
    table = priors_template(psa, wtp=None if grid is None else psa.draws.one_wtp(grid))
    advice = "Fill in what the model drew from, not what fits these draws. Rows left empty follow the others."
    shown = table.dropna(axis=1, how="all")
    out.write(table, f"{table_text(shown, whole=True)}\n\nTo fill it in, save it with -o priors.csv.", advice)


def _scaled(result: Estimate, people: dict[str, Any], in_health: bool) -> Estimate:
    result = population_value(result, **people) if people else result
    return health.net_health_benefit(result) if in_health else result


def _evsi(source: Source, research: Research, wtp: Wtp, method: str, gam_formula: str | None) -> Estimate:
    options, grid = research.options(), numbers(wtp, "wtp")
    with progress_bar("EVSI") as progress:
        return voi.evsi(source.load(), wtp=grid, method=method, gam_formula=gam_formula, progress=progress, **options)


@app.command()
@with_groups
def evpi(wtp: Wtp = None, net_health_benefit: InHealth = False, *, stakes: Stakes, out: Output, source: Source) -> None:
    """The expected value of perfect information."""
    out.show(_scaled(voi.evpi(source.load(), wtp=numbers(wtp, "wtp")), stakes.options(), net_health_benefit))


@app.command()
@with_groups
def evppi(
    wtp: Wtp = None,
    parameters: Parameters = None,
    group: Groups = None,
    method: Method = DEFAULT,
    gam_formula: Formula = None,
    net_health_benefit: InHealth = False,
    *,
    stakes: Stakes,
    out: Output,
    source: Source,
) -> None:
    """The value of perfect information on some parameters, or on each, ranked."""
    if parameters and group:
        raise InputError("Give either --parameters or --group; not both.")
    people, chosen, grid = stakes.options(), _groups(group) or names(parameters), numbers(wtp, "wtp")
    with progress_bar("EVPPI") as progress:
        result = voi.evppi(source.load(), chosen, wtp=grid, method=method, gam_formula=gam_formula, progress=progress)
    out.show(_scaled(result, people, net_health_benefit))


@app.command()
@with_groups
def evsi(
    wtp: Wtp = None,
    *,
    research: Research,
    method: Method = DEFAULT,
    gam_formula: Formula = None,
    net_health_benefit: InHealth = False,
    stakes: Stakes,
    out: Output,
    source: Source,
) -> None:
    """The expected value of sample information."""
    people = stakes.options()
    out.show(_scaled(_evsi(source, research, wtp, method, gam_formula), people, net_health_benefit))


@app.command()
@with_groups
def enbs(
    wtp: Wtp = None,
    *,
    research: Research,
    stakes: Stakes,
    terms: Terms,
    participants: Participants = None,
    tolerance: Annotated[float, typer.Option(help=_TOLERANCE)] = 0.05,
    method: Method = DEFAULT,
    gam_formula: Formula = None,
    out: Output,
    source: Source,
) -> None:
    """Whether a study is worth its cost, and its best size. Without --n, it chooses the sizes to try."""
    options = stakes.options(needed=True) | terms.options()
    if research.study and not (research.n or research.follow_up or research.summaries or participants):
        options |= research.options() | {"method": method, "gam_formula": gam_formula, "tolerance": tolerance}
        psa = source.load()
        with progress_bar("Sizes") as progress:
            found = best_size(psa, wtp=psa.draws.one_wtp(numbers(wtp, "wtp")), progress=progress, **options)
    else:
        result = _evsi(source, research, wtp, method, gam_formula)
        found = sampling_benefit.enbs(result, participants=participants, tolerance=tolerance, **options)
    out.show(found)


@app.command()
@with_groups
def prior_sample_size(
    study: Annotated[str, typer.Option(metavar="DESIGN", help='A design, such as "Binary(p)".')],
    n: Annotated[list[str] | None, typer.Option("--n", "-n", metavar="SIZES", help="By default 100.")] = None,
    parameters: Annotated[list[str] | None, typer.Option(metavar="COLUMNS", help="By default the design's.")] = None,
    rng: Annotated[int | None, typer.Option("--rng", "--seed", help="The seed.")] = None,
    *,
    out: Output,
    source: Source,
) -> None:
    """How many people in such a study today's knowledge of each parameter is worth."""
    sizes: Any = numbers(n, "n") or 100
    table = prior_size.prior_sample_size(
        source.load(), study=parse_study(study), n=sizes, parameters=names(parameters), rng=rng
    )
    out.write(table, table_text(table, whole=True))


@app.command()
@with_groups
def compare(
    wtp: Wtp = None,
    parameters: Parameters = None,
    *,
    research: Research,
    methods: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="By default, all that can run.")] = None,
    out: Output,
    source: Source,
) -> None:
    """Every method on the same draws, for an EVPPI or an EVSI."""
    options: dict[str, Any] = research.options() | {"wtp": numbers(wtp, "wtp"), "methods": names(methods)}
    out.show(comparison.compare(source.load(), names(parameters), **options))


@app.command()
@with_groups
def report(
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write: .html, .docx or .xlsx.")] = Path(
        "report.html"
    ),
    config: Annotated[
        Path | None, typer.Option(help="An analysis file (TOML). It may also be given as a FILE.")
    ] = None,
    wtp: Annotated[str | None, typer.Option(help="The willingness to pay.")] = None,
    title: Annotated[str | None, typer.Option(help="The page's title.")] = None,
    group: Groups = None,
    method: Annotated[str | None, typer.Option(help="By default ps_auto.")] = None,
    gam_formula: Formula = None,
    *,
    research: Research,
    stakes: Stakes,
    terms: Terms,
    participants: Participants = None,
    tolerance: Annotated[float | None, typer.Option(help=_TOLERANCE)] = None,
    source: Source,
) -> None:
    """Write a report, as a web page or for Word. Options override the analysis file."""
    files = [path for path in source.files or () if path.suffix.lower() != ".toml"]
    configs = [path for path in source.files or () if path not in files] + ([config] if config else [])
    if len(configs) > 1:
        raise InputError("Give one analysis file.")
    analysis, source = Analysis.read(configs[0]) if configs else None, replace(source, files=files)
    check_target(output, analysis.inputs if analysis else ())
    psa = analysis.load(source) if analysis else source.load()
    psa.draws.add_files(Content.of(path).record for path in research.inputs)
    typed: dict[str, Any] = {
        "wtp": numbers([wtp] if wtp else None, "wtp"),
        "title": title,
        "groups": _groups(group) or None,
    }
    typed |= {"method": method, "gam_formula": gam_formula, "participants": participants, "tolerance": tolerance}
    options = analysis.options(psa) if analysis else {}
    options |= {name: value for name, value in typed.items() if value is not None}
    options |= research.options() | stakes.options(known=options) | terms.options()
    with progress_bar("Report") as progress:
        say(f"Wrote {write_report(psa, output, progress=progress, **options)}")


@app.command("app")
def browser_app(
    browser: Annotated[bool, typer.Option(help="Whether to open the browser.")] = True,
    port: Annotated[int, typer.Option(min=0, max=65_535, help="By default, any that is free.")] = 0,
) -> None:
    """Do all this in the browser, on this computer alone."""
    if importlib.util.find_spec("shiny") is None:
        raise MissingDependencyError(f'The app needs Shiny. Install it with: "{sys.executable}" -m pip install shiny')
    # The app is built on the command line, which therefore knows it only by name.
    importlib.import_module("evsi_ps.app.server").serve(port=port, open_browser=browser)


@app.command()
def reproduce(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for runs, tables and figures.")] = Path(
        "reproduction"
    ),
    quick: Annotated[bool, typer.Option("--quick", help="5 runs up to 1,000 draws, not 100 up to a million.")] = False,
    runs: Annotated[int | None, typer.Option(min=1, help="Another number of runs.")] = None,
    workers: Annotated[int, typer.Option(min=1, help="Processes to run at once.")] = 1,
    rng: Annotated[int, typer.Option(help="The seed.")] = 1,
) -> None:
    """Rerun the paper's experiments. After an interruption, run it again to carry on."""
    output = output.expanduser()
    figures = {problem: output / f"problem-{problem}.png" for problem in convergence.PROBLEMS}
    if output.is_dir():
        for path in (output / "errors.csv", output / "slopes.csv", *figures.values()):
            check_target(path)
    with process_pool(workers) as executor, progress_bar("Runs") as progress:
        result = convergence.reproduce(output, quick=quick, runs=runs, rng=rng, executor=executor, progress=progress)
    for name, table in (("errors", result.table), ("slopes", result.slopes)):
        write_whole(output / f"{name}.csv", csv_text(table).encode())
    for problem, path in figures.items():
        write_whole(path, style.image(result, "png", problem=problem))
    Output().show(result)


@app.command()
@with_groups
def example(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
    draws: Annotated[int, typer.Option(help="How many draws.")] = 10_000,
    rng: Annotated[int, typer.Option(help="The seed.")] = 1,
) -> None:
    """Write the example PSA as CSV: the paper's medical problem, to be used with --wtp 75000."""
    Output(None if output and output.suffix.lower() == ".xlsx" else OutputFormat.csv, output).write(
        example_frame(draws, rng), ""
    )
