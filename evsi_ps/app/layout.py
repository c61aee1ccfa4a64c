"""The page's fixed frame: five screens, each with places for its form and its results."""

from typing import Any

from htmltools import Tag, tags
from shiny import ui

from . import parts
from .fields import WTP

SCREENS = {
    "load": "1. Load",
    "today": "2. Today's decision",
    "matters": "3. What matters",
    "study": "4. The study",
    "away": "5. Take it away",
}


def _screen(name: str, form: Any = None, below: Any = None) -> Any:
    results = tags.div(ui.output_ui(f"{name}_results", aria_live="polite"), below, class_="results")
    content = tags.div(tags.div(form, class_="form") if form else None, results, class_="screen", id=f"{name}-screen")
    return ui.nav_panel(SCREENS[name], content, value=name)


def _uploading() -> list[Any]:
    return [
        ui.input_file("files", "Your PSA: one file or several", multiple=True, placeholder="Or drop files here"),
        parts.error_place("files"),
        tags.small("Excel, CSV or TreeAge text, R or Stata data; or a saved analysis. Nothing leaves this computer."),
        tags.p(parts.button("Try the example", "example", id="example")),
        ui.output_ui("load_form"),
        parts.folded(
            "priors-section",
            "Priors, for far more precise answers",
            tags.small("The distributions that the model drew from. They must not be fitted to these draws."),
            ui.input_file("priors", "A parameter sheet, and any covariance", multiple=True, placeholder="Excel or CSV"),
            ui.output_ui("priors_form"),
        ),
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
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="stylesheet", href="app.css"), tags.link(rel="icon", href="data:,"), tags.script(src="app.js")
        ),
        tags.header(
            tags.h1("Is the research worth it?"),
            tags.div(status, id="status", role="status", hidden=True),
            parts.control(WTP.id, WTP.option.label, WTP.help, ""),
        ),
        tags.main(
            ui.navset_underline(
                _screen("load", _uploading(), ui.output_ui("roles")),
                _screen("today"),
                _screen("matters", ui.output_ui("matters_form")),
                _screen("study", [ui.output_ui("design_form"), ui.output_ui("study_form")]),
                _screen("away", _downloads()),
                id="screen",
            )
        ),
        title="evsi-ps",
        lang="en",
    )
