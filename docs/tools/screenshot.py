"""Take the README's screenshot of the app: make figure"""

import tempfile
from pathlib import Path

from browser import APP, Tab, chromium, serving

with tempfile.TemporaryDirectory() as folder, serving(APP, folder) as address, chromium() as browser:
    tab = Tab(browser, address)
    tab.page.click("#example")
    tab.says("Removing all uncertainty")
    tab.go("study")
    tab.enter(design__kind="TwoArmBinary-treatment", design__control="p_side_effect_a")
    tab.enter(design__treatment="p_side_effect_b", design__informs="both")
    tab.enter(population__population="500", population__horizon="10", study__setup_cost="1,000,000 to 2,000,000")
    tab.enter(study__cost_per_participant="4,000")
    tab.says("pays best")
    tab.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    tab.page.screenshot(path=Path(__file__).parent.with_name("images") / "app.png")
