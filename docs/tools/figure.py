"""Draw the figures of the manual: make figure"""

from pathlib import Path

from matplotlib.figure import Figure

import evsi_ps as ev
from evsi_ps.presentation.plots import style

trial = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", informs="both")
stakes = {"population": 500, "horizon": 10, "setup_cost": (1e6, 2e6), "cost_per_participant": 4_000}
net = ev.best_size(ev.example(), study=trial, wtp=75_000, rng=1, **stakes)

figure = Figure(figsize=(10, 4.3), layout="constrained")
for drawn, ax in zip((net.evsi, net), figure.subplots(1, 2), strict=True):
    drawn.plot(ax)
figure.savefig(Path(__file__).parent.parent / "images" / "trial-size.png", dpi=110)

workbook = Path(ev.problems.__file__).with_name("model.xlsx")
changes = {"psa_on": 1, "Inputs!D6": 0.8}
psa = ev.run_workbook(
    workbook, costs="Results!B2:B3", effects="Results!C2:C3", overrides=changes, currency="$", runs=4_096, rng=1
)
curve = ev.studies.WeibullPH(log_shape="log_shape", log_scale="log_scale")
survival = ev.studies.TimeToEvent(curve, hazard_ratio="hazard_ratio", follow_up=2, informs="effect")
terms = {"population": 2_000, "horizon": 10, "setup_cost": 4e6, "cost_per_participant": 5_000, "time_unit": "years"}
prices = ev.Scenarios.of_price(psa, "New drug", reductions=range(0, 16_001, 1_000))
by_price = ev.best_size(prices, study=survival, wtp=20_000, n=[100, 200, 400], rng=1, **terms)
(Path(__file__).parent.parent / "images" / "price.png").write_bytes(style.image(by_price, "png"))
