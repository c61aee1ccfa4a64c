"""How long the app takes to redraw, over the same Python call and plot: PYTHONPATH=tests python benchmarks/app.py

The app's time runs from pressing Enter until the new answer and its figures are on the page, at 10,000 draws.
"""

import itertools
import tempfile
import warnings
from pathlib import Path

import numpy as np
from browser import APP, Tab, chromium, serving
from timing import seconds, show

import evsi_ps as ev
from evsi_ps.presentation.plots.style import image
from evsi_ps.problems.medical import example_frame

CHANGES = itertools.count(1)
TRIAL = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", informs="both")
ANSWERS = {
    "The study has": "Two arms",
    "It measures": "How many",
    "For a treated arm, the model has": "Its own",
    "Risk in the controls": "p_side_effect_a",
    "Risk in the treated arm": "p_side_effect_b",
    "What carries over": "The effect, and",
    "People a year": "500",
    "For how many years": "10",
    "Set-up cost": "1000000",
    "Cost per participant": "4000",
}
# Typed, confirmed and timed in the page, so that the browser's remote control is not counted.
REDRAW = """([id, value, screen]) => new Promise((done) => {
  const results = document.getElementById(`${screen}_results`), control = document.getElementById(id);
  new MutationObserver(() => Promise.all([...results.querySelectorAll("img")].map((img) => img.decode())).then(done))
    .observe(results, { childList: true });
  control.value = value;
  control.dispatchEvent(new Event("change", { bubbles: true }));
})"""


def redraw(tab: Tab, field: str, start: int) -> None:
    tab.page.evaluate(REDRAW, [field, str(start + next(CHANGES)), tab.screen])


def today(psa: ev.PSA) -> None:
    psa.summary(75_000)
    image(psa, "svg", kind="plane", wtp=75_000)
    image(psa, "svg", kind="acceptability", wtp=np.linspace(0, 150_000, 101))
    image(ev.evpi(psa, wtp=np.linspace(0, 150_000, 101)), "svg")


def study(psa: ev.PSA) -> None:
    terms = {"population": 500, "horizon": 10, "setup_cost": 1e6, "cost_per_participant": 4_000}
    image(ev.best_size(psa, study=TRIAL, wtp=75_000 + next(CHANGES), rng=1, **terms), "svg")


def compare(tab: Tab, psa: ev.PSA) -> None:
    def timed(what: str, field: str, start: int, in_python: object) -> None:
        assert callable(in_python)
        app, python = seconds(lambda: redraw(tab, field, start), in_python, runs=7)
        show(what, app / python, "<= 2", f"{app:.2f} s, {python:.2f} s")

    tab.go("today")
    tab.says("highest")
    timed("Today's decision, after a change of WTP", "top-wtp", 75_000, lambda: today(psa))
    tab.go("matters")
    tab.says("most valuable")
    timed("What matters, likewise", "top-wtp", 75_000, lambda: image(ev.evppi(psa, wtp=75_000), "svg", top=12))
    tab.go("study")
    for label, text in ANSWERS.items():
        tab.answer(label, text)
    tab.says("worth its cost")
    timed("The study, likewise", "top-wtp", 75_000, lambda: study(psa))
    timed("The study, after a change of cost", "study-cost_per_participant", 4_000, lambda: study(psa))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ev.EvsiWarning)
    with tempfile.TemporaryDirectory() as folder, serving(APP, folder) as address, chromium() as browser:
        path = Path(folder, "psa.csv")
        example_frame(10_000, 1).to_csv(path, index=False)
        opened = Tab(browser, address)
        opened.enter(top__wtp="75000")
        opened.upload(path)
        opened.says("Removing all uncertainty")
        compare(opened, ev.read_psa(path))
