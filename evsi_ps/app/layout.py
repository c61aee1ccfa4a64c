"""The page's fixed frame: the model's terms above the screens, each with places for its form and its results."""

from typing import Any

from htmltools import Tag, tags
from shiny import ui

from . import parts

SCREENS = {
    "load": "1. The model",
    "priors": "2. Priors",
    "today": "3. Today's decision",
    "matters": "4. What matters",
    "study": "5. The study",
    "scenarios": "6. Scenarios",
    "away": "7. Take it away",
}
_KINDS_OF_FILE = "A workbook, CSV or TreeAge text, R or Stata data, or a saved analysis. Nothing leaves this computer."
_OF_PRIORS = (
    "Priors are optional. They are the distributions that the model drew from, and make every answer far more "
    "precise. Copy them from the model with all their digits: they must not be fitted to these draws."
)


def _screen(name: str, form: Any = None, below: Any = None) -> Any:
    results = tags.div(ui.output_ui(f"{name}_results", aria_live="polite"), below, class_="results")
    content = tags.div(tags.div(form, class_="form") if form else None, results, class_="screen", id=f"{name}-screen")
    return ui.nav_panel(SCREENS[name], content, value=name)


def _upload(id: str, label: str) -> list[Any]:
    return [ui.input_file(id, label, multiple=True, placeholder="Or drop files here"), parts.error_place(id)]


def _loading() -> list[Any]:
    return [
        _upload("files", "Your Excel model, or its PSA's files"),
        tags.small(_KINDS_OF_FILE),
        tags.p(parts.button("Try the example", "example", id="example")),
        ui.output_ui("load_form"),
    ]


def _downloads() -> list[Any]:
    links = {
        "report_docx": "Report for Word",
        "report_html": "Report as a web page",
        "tables_xlsx": "Tables for Excel",
        "analysis_toml": "Analysis file",
        "code_r": "R code",
        "code_py": "Python code",
    }
    buttons = [ui.download_button(id, text, class_="btn-sm btn-primary") for id, text in links.items()]
    example = ui.download_button("example_csv", "The example's PSA", class_="btn-sm")
    return [tags.div(buttons, example, class_="downloads"), parts.error_place("download"), ui.output_ui("away_form")]


def page() -> Tag:
    status = tags.div(tags.span(id="status-text"), tags.progress(id="status-bar"), parts.button("Cancel", "cancel"))
    runs = tags.p(ui.download_button("runs_csv", "Download the runs", class_="btn-sm btn-primary"), class_="runs")
    of_scenarios = tags.div(_upload("scenarios", "Another scenario's PSA"), class_="of-files")
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="stylesheet", href="app.css"), tags.link(rel="icon", href="data:,"), tags.script(src="app.js")
        ),
        tags.header(
            tags.h1("Is the research worth it?"),
            tags.div(status, id="status", role="status", hidden=True),
            tags.a("Start another analysis", href="./", target="_blank", rel="noopener"),
        ),
        ui.output_ui("model_form", role="group", aria_label="About the model"),
        tags.main(
            ui.navset_underline(
                _screen("load", _loading(), [runs, ui.output_ui("names_form")]),
                _screen("priors", [tags.p(_OF_PRIORS), _upload("priors", "A parameter sheet, and any covariance")]),
                _screen("today"),
                _screen("matters", ui.output_ui("matters_form")),
                _screen("study", ui.output_ui("study_form")),
                _screen("scenarios", [of_scenarios, ui.output_ui("scenarios_form")]),
                _screen("away", _downloads()),
                id="screen",
            )
        ),
        title="evsi-ps",
        lang="en",
    )
