"""A spoiled PSA is read rightly or doubted for the right cause, and a clean one is seldom doubted."""

import generated
import pytest
from generated import names_the_cause, read
from support import doubts

import evsi_ps as ev


@pytest.mark.parametrize("spoil", [generated.mistyped_header, generated.outputs_added])
def test_the_result_is_right_or_the_doubt_names_the_cause(spoil):
    for seed in range(120):
        right, messages = read(case := spoil(seed))
        assert right or names_the_cause(case, messages), (seed, list(case.frame), messages)


def test_stacked_analyses_are_never_pooled_unasked():
    for seed in range(80):
        case = generated.analyses_stacked(seed)
        assert names_the_cause(case, read(case)[1]), (seed, list(case.frame))


def test_strategies_that_are_almost_identical_lose_no_draw(tmp_path):
    for seed in range(60):
        case = generated.strategies_almost_identical(seed)
        outcomes = case.frame[[header for headers in case.outcomes for header in headers]].copy()
        outcomes.iloc[-1 - seed % 12] = outcomes.mean() + 1e-3 * outcomes.std()
        outcomes.to_csv(tmp_path / "psa.csv", index=False)
        psa = ev.read_psa(tmp_path / "psa.csv")
        assert (len(psa), len(psa.strategies), doubts(psa)) == (len(outcomes), len(case.strategies), [])
        assert read(case) == (True, [])


def test_false_doubts_are_under_one_per_cent():
    seeds = range(1_000, 1_400)
    assert len([seed for seed in seeds if read(generated.clean(seed)) != (True, [])]) < 0.01 * len(seeds)
