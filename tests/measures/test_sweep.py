import numpy as np
import pytest

from evsi_ps.measures.estimator.sweep import Decisions, Lines


@pytest.mark.parametrize("clustered", [False, True])
@pytest.mark.parametrize(("count", "baseline"), [(2, 0), (2, 1), (7, 3), (20, 19)])
def test_against_a_loop_over_thresholds(count, baseline, clustered):
    rng = np.random.default_rng(count)
    fitted, actual = rng.normal(size=(2, 2, count - 1, 300))
    wtp = np.sort(rng.uniform(0.2, 5, 40))
    clusters = rng.integers(0, 50, 300) if clustered else None
    rule = Decisions(Lines.of(fitted, baseline, wtp), baseline, wtp, clusters)
    lines = Lines.of(actual, baseline, wtp)
    for at, threshold in enumerate(wtp):
        expected, real = (np.vstack([np.zeros(300), threshold * x[1] - x[0]]) for x in (fitted, actual))
        chosen = expected.argmax(0)
        gains = real[chosen, np.arange(300)] - real[baseline]
        totals = np.bincount(clusters, gains) if clustered else gains
        assert rule.changed[at] == (chosen != baseline).sum()
        assert rule.total(lines)[at] == pytest.approx(gains.sum())
        assert rule.power_sums(lines, 4)[:, at] == pytest.approx([(totals**k).sum() for k in (1, 2, 3, 4)])
