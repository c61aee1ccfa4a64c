"""Draw the README's figure: make figure"""

from pathlib import Path

from matplotlib.figure import Figure

import evsi_ps as ev

trial = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", informs="both")
stakes = {"population": 500, "horizon": 10, "setup_cost": (1e6, 2e6), "cost_per_participant": 4_000}
net = ev.best_size(ev.example(), study=trial, wtp=75_000, rng=1, **stakes)

figure = Figure(figsize=(10, 4.3), layout="constrained")
for drawn, ax in zip((net.evsi, net), figure.subplots(1, 2), strict=True):
    drawn.plot(ax)
figure.savefig(Path(__file__).parent.parent / "images" / "trial-size.png", dpi=110)
