"""The commands. Each imports what it runs, so that help is printed without waiting for the libraries."""

import importlib.util
import sys
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, MissingDependencyError
from ..options.population import Population
from ..options.reading import Source
from ..options.running import WorkbookOptions
from ..options.scenarios import ScenarioOptions
from ..options.settings import Settings
from ..options.study import StudyOptions
from ..options.terms import ENBS_OPTIONS
from ..options.typed import names
from ..progress import progress_bar, say
from ..version import __version__
from .flags import Given, with_flags
from .output import Output, OutputFormat

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

InHealth = Annotated[bool, typer.Option("--net-health-benefit", help="Give the value in units of effect, not money.")]
ShowDecisions = Annotated[
    bool, typer.Option("--decisions", help="Give each strategy's chance of being chosen afterwards.")
]
ToValue = Annotated[list[str] | None, typer.Option(metavar="COLUMNS", help="Parameters to value together.")]

_WTP = Settings.pick("wtp")
_METHOD = Settings.pick("method", "gam_formula")
_DESIGN = [option for option in StudyOptions.options() if option.by_design]
_STUDY = [*_DESIGN, *Settings.pick("summaries", "rng", "repeats")]
_PEOPLE = Population.options()
_SCENARIOS = ScenarioOptions.options()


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


@app.command()
@with_flags(*WorkbookOptions.options(), reading=())
def run(
    given: Given,
    workbook: Annotated[Path, typer.Argument(metavar="WORKBOOK", help="An Excel model: xlsx or xlsm.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The PSA to write: .csv or .xlsx.")] = None,
) -> None:
    """Run an Excel model, and write its PSA. Without --costs and --effects, it lists the likeliest cells."""
    from ..running.workbook import run_workbook

    target = Output(None if output and output.suffix.lower() == ".xlsx" else OutputFormat.csv, output)
    psa = run_workbook(workbook, **WorkbookOptions.among(given))
    if output:
        target.write(psa.to_frame(), "")
    print(f"{psa!r}\n\n" + (f"Wrote {output}" if output else "To save these runs, add -o psa.csv."))


@app.command()
@with_flags(*_WTP)
def summary(given: Given, out: Output) -> None:
    """How the files were read, and each strategy's means, ICER and dominance."""
    from ..results import table_text
    from . import asked

    psa = asked.psa_of(given)
    table, description = psa.summary(given.get("wtp")), psa.draws.description()
    out.write(table, f"{description}\n\n{table_text(table, whole=True)}", description)


@app.command()
@with_flags(*_WTP)
def priors(given: Given, out: Output) -> None:
    """Write the table of priors to fill in, for --priors. The most influential parameter comes first."""
    from ..measures.with_priors.template import priors_template
    from ..results import table_text
    from . import asked

    table = priors_template(asked.psa_of(given), wtp=given.get("wtp"))
    advice = "Fill in what the model drew from, not what fits these draws. Rows left empty follow the others."
    shown = table_text(table.dropna(axis=1, how="all"), whole=True)
    out.write(table, f"{shown}\n\nTo fill it in, save it with -o priors.csv.", advice)


@app.command()
@with_flags(*_WTP, *_PEOPLE, *_SCENARIOS)
def evpi(given: Given, out: Output, net_health_benefit: InHealth = False) -> None:
    """The expected value of perfect information."""
    from ..measures import voi
    from . import asked

    out.show(
        asked.scaled(voi.evpi(asked.psas_of(given), wtp=given.get("wtp")), asked.people_of(given), net_health_benefit)
    )


@app.command()
@with_flags(*_WTP, *_PEOPLE, *_SCENARIOS)
def expected_loss(given: Given, out: Output, net_health_benefit: InHealth = False) -> None:
    """What choosing each strategy loses, on average, against perfect information."""
    from ..measures import loss
    from . import asked

    out.show(
        asked.scaled(
            loss.expected_loss(asked.psas_of(given), wtp=given.get("wtp")), asked.people_of(given), net_health_benefit
        )
    )


@app.command()
@with_flags(*_WTP, *Settings.pick("groups"), *_METHOD, *_PEOPLE, *_SCENARIOS)
def evppi(given: Given, out: Output, parameters: ToValue = None, net_health_benefit: InHealth = False) -> None:
    """The value of perfect information on some parameters, or on each, ranked."""
    from ..measures import voi
    from . import asked

    if parameters and "groups" in given:
        raise InputError("Give either --parameters or --group; not both.")
    people, chosen = asked.people_of(given), given.get("groups") or names(parameters)
    with progress_bar("EVPPI") as progress:
        result = voi.evppi(asked.psas_of(given), chosen, progress=progress, **asked.keywords_of(given, *_WTP, *_METHOD))
    out.show(asked.scaled(result, people, net_health_benefit))


@app.command()
@with_flags(*_WTP, *_STUDY, *_METHOD, *_PEOPLE, *_SCENARIOS)
def evsi(given: Given, out: Output, net_health_benefit: InHealth = False, decisions: ShowDecisions = False) -> None:
    """The expected value of sample information."""
    from ..measures import voi
    from . import asked

    people = asked.people_of(given)
    with progress_bar("EVSI") as progress:
        result = voi.evsi(asked.psas_of(given), progress=progress, **asked.keywords_of(given, *_WTP, *_STUDY, *_METHOD))
    if decisions and result.decisions is not None:
        out.write_table(result.decisions)
    else:
        out.show(asked.scaled(result, people, net_health_benefit))


@app.command()
@with_flags(*_WTP, *_STUDY, *ENBS_OPTIONS, *Settings.pick("participants", "tolerance"), *_METHOD, *_SCENARIOS)
def enbs(given: Given, out: Output) -> None:
    """Whether a study is worth its cost, and its best size. Without --n, it chooses the sizes to try."""
    from ..analysis.analysis import Analysis
    from ..analysis.comparing import Answers, base_case
    from . import asked

    source, keywords = asked.psas_of(given), asked.with_populations(given, given.get("scenario_population"))
    with progress_bar("Sizes") as progress:
        answers = Answers.of(Analysis(base_case(source)), source, keywords, progress=progress)
        found = answers.enbs if answers.are_of_scenarios else answers.base.enbs
    out.show(found)


@app.command()
@with_flags(*StudyOptions.pick("study", "n"), *Settings.pick("rng"))
def prior_sample_size(given: Given, out: Output, parameters: ToValue = None) -> None:
    """How many people in such a study today's knowledge of each parameter is worth. By default, --n is 100."""
    from ..measures.beyond_decisions import prior_size
    from . import asked

    if "study" not in given:
        raise InputError('Give a design, as in --study "Binary(p)".')
    table = prior_size.prior_sample_size(
        asked.psa_of(given), parameters=names(parameters), **asked.keywords_of(given, *_STUDY)
    )
    out.write_table(table)


@app.command()
@with_flags(*_WTP, *_STUDY)
def compare(
    given: Given,
    out: Output,
    parameters: ToValue = None,
    methods: Annotated[list[str] | None, typer.Option(metavar="NAMES", help="By default, all that can run.")] = None,
) -> None:
    """Every method on the same draws, for an EVPPI or an EVSI."""
    from ..measures import comparison
    from . import asked

    found = comparison.compare(
        asked.psa_of(given), names(parameters), methods=names(methods), **asked.keywords_of(given, *_WTP, *_STUDY)
    )
    out.show(found)


@app.command()
@with_flags(*Settings.options(), *_DESIGN, *ENBS_OPTIONS, *_SCENARIOS)
def report(
    given: Given,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write: .html, .docx or .xlsx.")] = Path(
        "report.html"
    ),
    config: Annotated[
        Path | None, typer.Option(help="An analysis file (TOML). It may also be given as a FILE.")
    ] = None,
) -> None:
    """Write a report, as a web page or for Word. Options override the analysis file."""
    from ..analysis.analysis import Analysis
    from ..analysis.comparing import Answers, base_case
    from ..analysis.file import AnalysisFile
    from ..io.content import Content
    from ..io.write import check_target
    from ..loading.source import input_paths
    from ..reporting.report import write_report
    from . import asked

    files = [path for path in given.get("files", ()) if path.suffix.lower() != ".toml"]
    configs = [path for path in given.get("files", ()) if path not in files] + ([config] if config else [])
    if len(configs) > 1:
        raise InputError("Give one analysis file.")
    reading = Source.among(given | {"files": files or None})
    if configs:
        file = AnalysisFile.read(configs[0])
        check_target(output, [file.path, *file.workbook, *input_paths(file.source({}))])
        scenarios = file.scenario_options(given)
        source = file.load(file.source(reading), scenarios)
        analysis, populations = file.analysis(base_case(source)), scenarios.scenario_population
    else:
        source = asked.psas_of(given | {"files": files or None})
        analysis, populations = Analysis(base_case(source)), given.get("scenario_population")
    if analysis.population is None and not populations:
        asked.people_of(given | {name: None for name, value in given.items() if isinstance(value, dict)})
    with progress_bar("Report") as progress:
        answers = Answers.of(analysis, source, asked.with_populations(given, populations), progress=progress)
        answers.base.psa.draws.add_files(Content.of(path).record for path in given["scripts"])
        say(f"Wrote {write_report(answers, output)}")


@app.command("app")
def browser_app(
    browser: Annotated[bool, typer.Option(help="Whether to open the browser.")] = True,
    port: Annotated[int, typer.Option(min=0, max=65_535, help="By default, any that is free.")] = 0,
) -> None:
    """Do all this in the browser, on this computer alone."""
    if importlib.util.find_spec("shiny") is None:
        raise MissingDependencyError(f'The app needs Shiny. Install it with: "{sys.executable}" -m pip install shiny')
    from ..app.server import serve

    serve(port=port, open_browser=browser)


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
    from ..io.write import check_target, csv_text, write_whole
    from ..parallel import process_pool
    from ..presentation.plots import style
    from ..problems import convergence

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
def example(
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
    draws: Annotated[int, typer.Option(help="How many draws.")] = 10_000,
    rng: Annotated[int, typer.Option(help="The seed.")] = 1,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Write an Excel model instead, to try with run.")
    ] = False,
) -> None:
    """Write the example PSA as CSV: the paper's medical problem, to be used with --wtp 75000."""
    from ..io.write import check_target, write_whole
    from ..problems.medical import example_frame

    if workbook and (output is None or output.suffix.lower() != ".xlsx"):
        raise InputError("Name the workbook to write, as in -o model.xlsx.")
    if output is not None:
        check_target(output)
    if workbook and output:
        write_whole(output, (resources.files("evsi_ps.problems") / "model.xlsx").read_bytes())
        return
    Output(None if output and output.suffix.lower() == ".xlsx" else OutputFormat.csv, output).write(
        example_frame(draws, rng), ""
    )
