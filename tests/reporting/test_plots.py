from itertools import combinations

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from scipy import stats
from support import crowded_psa

import evsi_ps as ev
from evsi_ps.presentation.plots import style

mpl.use("agg")
PSA = ev.example(2_000)
GRID = np.linspace(0, 100_000, 21)
STUDY = ev.studies.Binary("p_side_effect_b")
pytestmark = pytest.mark.filterwarnings("ignore:Glyph")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def sizes():
    return ev.evsi(PSA, study=STUDY, n=[400, 25, 100, 1_600], wtp=75_000, rng=1)


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata()


def test_against_wtp_on_the_users_axes():
    result, (_, given) = ev.evppi(PSA, {"a": "p_event", "b": "odds_ratio_a"}, wtp=GRID[::-1]), pyplot.subplots()
    assert result.plot(given) is given
    np.testing.assert_array_equal(drawn(given, "b"), result.table.query("parameters == 'b'")[["wtp", "evppi"]][::-1])
    np.testing.assert_array_equal(drawn(given, "EVPI")[:, 1], ev.evpi(PSA, wtp=GRID).table["evpi"])
    assert (given.get_xlabel(), given.get_ylabel()) == (
        "Willingness to pay ($ per unit of effect)",
        "EVPPI ($ per person)",
    )
    assert given.xaxis.get_major_formatter()(20_000) == "20,000"


def test_against_n_with_its_band_and_ceilings(sizes):
    ax, table = sizes.plot(), sizes.table.sort_values("n")
    np.testing.assert_array_equal(drawn(ax, "EVSI"), table[["n", "evsi"]])
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*table["lower"], *table["upper"]}
    assert [drawn(ax, name)[0, 1] for name in ("EVPPI", "EVPI")] == list(sizes.ceilings.iloc[0][["evppi", "evpi"]])


@pytest.mark.parametrize("key", ["parameters", "method"])
def test_a_ranking_and_a_comparison_with_intervals(key):
    result = (
        ev.evppi(PSA, wtp=75_000)
        if key == "parameters"
        else ev.compare(PSA, "p_event", wtp=75_000, methods=["ps", "ps_reg"])
    )
    ax = result.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == list(result.table[key])
    np.testing.assert_array_equal(drawn(ax, "evppi")[:, 0], result.table["evppi"])
    np.testing.assert_array_equal(np.array(ax.collections[0].get_segments())[:, :, 0], result.table[["lower", "upper"]])


def test_enbs_and_the_chance_that_it_pays(sizes):
    net = ev.enbs(sizes, population=500, horizon=10, setup_cost=(1e6, 3e6), cost_per_participant=1_000)
    np.testing.assert_array_equal(drawn(net.plot(), "ENBS"), net.table.sort_values("n")[["n", "enbs"]])
    np.testing.assert_array_equal(drawn(net.plot(), "Best"), net.best[["n", "enbs"]])
    mesh = net.plot(kind="probability", n=100, population=[200, 300, 500], horizon=[5, 10]).collections[0].get_array()
    other = ev.enbs(sizes, population=300, horizon=5, setup_cost=(1e6, 3e6), cost_per_participant=1_000)
    assert [mesh[1, 2], mesh[0, 1]] == pytest.approx([found.table["probability_pays"][2] for found in (net, other)])


def test_the_plane_and_the_acceptability_curves():
    gains = [(part["Treatment B"] - part["Treatment A"]).mean() for part in (PSA.effects, PSA.costs)]
    assert drawn(PSA.plot(reference="Treatment A"), "Treatment B")[0] == pytest.approx(gains)
    ax = PSA.plot(kind="acceptability", wtp=GRID)
    for at, wtp in enumerate(GRID):
        shares = PSA.net_benefit(wtp).idxmax(axis=1).value_counts(normalize=True)
        assert drawn(ax, "Treatment A")[at, 1] == pytest.approx(shares.get("Treatment A", 0))
        assert drawn(ax, "Frontier")[at, 1] == pytest.approx(shares[PSA.net_benefit(wtp).mean().idxmax()])


def test_the_fit_shows_where_the_decision_changes():
    frame = PSA.parameters[["life_left"]].assign(
        nb_wait=0, nb_treat=lambda t: 27 - t.life_left + stats.norm.rvs(0, 0.1, 2_000, random_state=0)
    )
    ax = ev.evppi(frame, "life_left").plot(kind="fit")
    stay, switch = drawn(ax, "Stay with wait"), drawn(ax, "Switch to treat")
    assert switch[:, 0].max() == pytest.approx(27, abs=0.1) == stay[:, 0].min()
    np.testing.assert_allclose(switch[:, 1], 27 - switch[:, 0], atol=0.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"kind": "pie"}, "'n', 'ranking'"), ({"wtp": 5}, "nearest is 75,000"), ({"colour": 1}, "no option")],
)
def test_bad_options(sizes, options, message):
    with pytest.raises(ev.InputError, match=message):
        sizes.plot(**options)


@pytest.fixture(scope="module")
def crowded():
    psa = crowded_psa()
    names = list(psa.parameters)
    study = ev.evsi(
        psa,
        study={name: ev.studies.Binary(name) for name in names[:4]},
        n=[10, 100],
        wtp=[1e4, 2e4, 3e4],
        rng=1,
        repeats=1,
    )
    net = ev.enbs(study, population=1e7, horizon=5, cost_per_participant=1e6)
    ranking = ev.evppi(psa, wtp=[1e4, 3e4])
    kinds = [
        (psa, "plane acceptability"),
        (ranking, "wtp ranking fit"),
        (study, "wtp n ranking fit"),
        (net, "n wtp probability"),
    ]
    return [(result, kind, {}) for result, names in kinds for kind in names.split()] + [
        (ranking, "ranking", {"top": 70}),
        (psa, "chances", {"wtp": 1}),
    ]


@pytest.mark.parametrize("size", [(style.WIDTH, style.HEIGHT), (3.9, 3.2)])
def test_long_and_hostile_names_are_distinct_inside_the_figure_and_clear_of_each_other(crowded, size):
    for result, kind, options in crowded:
        ax = result.plot(style.new_axes(*size, on_screen=False), kind=kind, **options)
        style.fit_margins(ax.figure)
        ax.figure.draw_without_rendering()
        texts = [ax.xaxis.label, ax.yaxis.label, *(ax.get_legend().get_texts() if ax.get_legend() else [])]
        assert len({text.get_text() for text in texts}) == len(texts), kind
        for axis in (ax.xaxis, ax.yaxis):
            low, high = sorted(axis.get_view_interval())
            texts += [
                label for at, label in zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True) if low <= at <= high
            ]
        boxes = [text.get_window_extent() for text in texts if text.get_text()]
        page = ax.figure.bbox.padded(1)
        assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes), kind
        assert not any(first.padded(-1).overlaps(second.padded(-1)) for first, second in combinations(boxes, 2)), kind
        assert ax.bbox.height > 150, kind
