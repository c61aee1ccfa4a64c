"""Every face is held to the one declaration of each option."""

import inspect
import re

import pytest
import typer
from support import ROOT

import evsi_ps as ev
from evsi_ps import notes
from evsi_ps.analysis.analysis import Analysis
from evsi_ps.analysis.file import AnalysisFile, analysis_of
from evsi_ps.app.fields import BY_ID
from evsi_ps.cli.commands import app
from evsi_ps.options.declaring import LEFT_OUT
from evsi_ps.options.population import Population
from evsi_ps.options.settings import Settings
from evsi_ps.options.terms import ENBS_OPTIONS, Terms

DECLARED = {option.name: option for option in (*ENBS_OPTIONS, *Settings.pick("tolerance", "participants", "title"))}
R_SOURCE = (ROOT / "R/R/design.R").read_text(encoding="utf-8")


def keywords(function):
    return {name: item.default for name, item in inspect.signature(function).parameters.items()}


def r_arguments(function):
    return set(re.findall(r"[\w.]+", R_SOURCE.partition(f"\n{function} <- function(")[2].partition(") {")[0]))


@pytest.mark.parametrize("function", [ev.enbs, ev.best_size, ev.report, ev.population_value])
def test_a_signature_has_the_declared_defaults(function):
    for name, default in keywords(function).items():
        if name in DECLARED and default is not inspect.Parameter.empty:
            assert (None if default is LEFT_OUT else default) == DECLARED[name].default, name


@pytest.mark.parametrize("option", ENBS_OPTIONS, ids=lambda option: option.name)
def test_an_enbs_option_reaches_every_face(option):
    commands = typer.main.get_command(app).commands
    for command in ("enbs", "report"):
        flag = next(own for own in commands[command].params if "--" + option.name.replace("_", "-") in own.opts)
        assert flag.help.startswith(option.help)
    assert [field.option for field in BY_ID.values() if field.key == option.name] == [option]
    assert f"{option.name}\n    {option.help[:40]}" in ev.enbs.__doc__
    assert option.name in re.findall(r"\w+", " ".join(re.findall(r"@param (\S+)", R_SOURCE)))


@pytest.mark.parametrize(
    ("function", "options"), [(ev.enbs, ENBS_OPTIONS), (ev.population_value, Population.options())]
)
def test_the_public_signatures_name_every_option(function, options):
    written = function.__code__.co_varnames[: function.__code__.co_argcount + function.__code__.co_kwonlyargcount]
    assert {option.name for option in options} <= set(written) & r_arguments(function.__name__)


FILE = """
wtp = 75_000
tolerance = 0.2
[population]
population = 500
horizon = 10
delay = 1
[[studies]]
name = "A"
design = "Binary(p_event)"
setup_cost = 1
delay = 3
[[studies]]
name = "B"
design = "Binary(p_side_effect_b)"
setup_cost = [2, 4]
"""


def terms_of(analysis):
    return {own.name: own.costing(analysis.population) for own in analysis.proposals}, analysis.settings


def test_a_file_and_keywords_ask_the_same_and_keywords_override_a_file(tmp_path):
    (tmp_path / "a.toml").write_text(FILE)
    psa, file = ev.example(100), AnalysisFile.read(tmp_path / "a.toml")
    from_the_file = analysis_of(file.keys, psa)
    given = {"study": {"A": ev.studies.Binary("p_event"), "B": ev.studies.Binary("p_side_effect_b")}, "wtp": 75_000}
    given |= {"population": 500, "horizon": 10, "tolerance": 0.2}
    given |= {"delay": {"A": 3, "B": 1}, "setup_cost": {"A": 1, "B": (2, 4)}}
    assert terms_of(Analysis(psa).with_options(given)) == terms_of(from_the_file)
    changes = {"delay": 2, "horizon": 5, "budget": {"A": 9, "B": None}}
    assert terms_of(Analysis(psa).with_options(given | changes)) == terms_of(from_the_file.with_options(changes))
    assert [own.population.delay for own in terms_of(from_the_file.with_options(changes))[0].values()] == [2, 2]


def test_a_cost_of_zero_is_given_and_one_left_out_is_not():
    assert Terms(**Terms.among(keywords(ev.enbs) | {"setup_cost": 0})).given().keys() == {"setup_cost"}


def test_traits_are_given_to_real_codes():
    manual = set(re.findall(r"`([a-z ]+)`", (ROOT / "docs/diagnostics.md").read_text(encoding="utf-8")))
    assert set(notes._TRAITS) <= manual
