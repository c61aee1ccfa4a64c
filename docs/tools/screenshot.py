"""Take the manual's screenshot of the app: make figure"""

import tempfile
from pathlib import Path

from browser import APP, Tab, chromium, serving

ANSWERS = {
    "People a year": "1,000",
    "For how many years": "10",
    "The study has": "Two arms",
    "It measures": "How many",
    "For a treated arm, the model has": "Its own",
    "Risk in the controls": "p_side_effect_a",
    "Risk in the treated arm": "p_side_effect_b",
    "What carries over": "The effect, and",
    "Follow-up": "6",
    "Unit of time": "months",
    "Recruitment rate": "400",
    "Set-up cost": "1 million to 2 million",
    "Cost per participant": "4,000",
    "Planned size": "100",
}

with tempfile.TemporaryDirectory() as folder, serving(APP, folder) as address, chromium() as browser:
    tab = Tab(browser, address)
    tab.page.set_viewport_size({"width": 1280, "height": 960})
    tab.page.click("#example")
    tab.says("Removing all uncertainty")
    tab.go("study")
    for label, text in ANSWERS.items():
        tab.answer(label, text)
    tab.says("The study is worth its cost. With the planned")
    tab.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    tab.page.screenshot(path=Path(__file__).parent.with_name("images") / "app.png")
