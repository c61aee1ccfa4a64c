import numpy as np
import pytest
from support import codes, evsi_of, gain

import evsi_ps as ev
from evsi_ps.smoothing.strata import stratify


def literal_strata(y, m):
    """Algorithm 1's t(p, q), built as the paper defines it."""
    size, width = y.shape
    order = list(range(size))
    for k in range(1, width + 1):
        block = m ** (2 * width - k + 1)
        for u in range(m ** (k - 1)):
            order[u * block : (u + 1) * block] = sorted(order[u * block : (u + 1) * block], key=lambda i: y[i, k - 1])
    return np.reshape(order, (m**width, m**width))


def literal_fit(x, y, m, method):
    fitted = np.empty_like(x)
    for rows in literal_strata(y, m):
        design = np.column_stack([np.ones(len(rows)), y[rows]])
        regression = design @ np.linalg.solve(design.T @ design, design.T @ x[rows])
        fitted[rows] = x[rows].mean(0) if method == "ps" else regression
    return fitted


@pytest.mark.parametrize("method", ["ps", "ps_reg"])
@pytest.mark.parametrize(("m", "width"), [(4, 1), (31, 1), (300, 1), (2, 2), (5, 2), (2, 3), (4, 3), (2, 5)])
def test_against_the_literal_algorithms(method, m, width):
    rng = np.random.default_rng(m + width)
    y = rng.normal(size=(m ** (2 * width), width))
    x = np.sin(y @ rng.normal(size=(width, 3))) + rng.normal(size=(len(y), 3))
    fitted = literal_fit(x, y, m, method)
    assert evsi_of(x, y, method=method).value == pytest.approx(gain(fitted), abs=1e-9)
    nested = ev.nested_expectation(x, y, lambda mean: np.cos(mean).sum(1), method=method)
    assert nested.value == pytest.approx(np.cos(fitted).sum(1).mean(), abs=1e-9)


@pytest.mark.parametrize(("size", "width"), [(10, 1), (999, 2), (10_000, 3), (10_000, 7), (1_000, 30)])
def test_every_draw_is_in_one_of_about_root_n_even_strata(size, width):
    strata = stratify(np.random.default_rng(0).normal(size=(width, size)))
    assert strata.sizes.sum() == size
    assert 0.7 < len(strata.sizes) / size**0.5 < 1.42
    assert np.ptp(strata.sizes) <= 2


@pytest.mark.parametrize("most", [1, 3, 12, 60])
def test_equal_summaries_share_a_stratum(most):
    y = np.random.default_rng(most).binomial(most, 0.2, (3, 3_000)).astype(float)
    labels = stratify(y).labels
    assert len(np.unique(np.vstack([y, labels]), axis=1).T) == len(np.unique(y, axis=1).T)


def test_a_file_sorted_by_net_benefit_shows_no_value():
    rng = np.random.default_rng(0)
    x = np.column_stack([np.zeros(4_000), np.sort(rng.normal(0.3, 1, 4_000))])
    assert evsi_of(x, rng.integers(0, 2, (4_000, 1)), method="ps").value == 0


@pytest.mark.parametrize("method", ["ps", "ps_reg"])
def test_constant_and_duplicated_summaries_change_nothing(method):
    rng = np.random.default_rng(1)
    y = rng.normal(size=(2_000, 2))
    x = y + rng.normal(size=y.shape)
    padded = np.column_stack([np.full(len(y), 0.1), y, y[:, 0], 3 - 2 * y[:, 1]])
    assert evsi_of(x, padded, method=method).value == pytest.approx(evsi_of(x, y, method=method).value, rel=1e-12)
    assert evsi_of(x, padded[:, :1], method=method).value == 0


def test_singular_strata_against_least_squares():
    rng = np.random.default_rng(2)
    y = np.column_stack([rng.integers(0, 3, 900) * 0.1, rng.normal(1e6, 1, 900), rng.normal(size=900)])
    y = np.column_stack([y, y[:, 0] + y[:, 2]])
    x = rng.normal(size=(900, 2)) + y[:, 2:]
    labels, fitted = stratify(y.T).labels, np.empty_like(x)
    for label in np.unique(labels):
        rows = labels == label
        design = np.column_stack([np.ones(rows.sum()), y[rows] - y[rows][0]])
        fitted[rows] = design @ np.linalg.lstsq(design, x[rows], rcond=1e-9)[0]
    assert evsi_of(x, y, method="ps_reg").value == pytest.approx(gain(fitted), abs=1e-8)


@pytest.mark.parametrize("method", ["ps", "ps_reg"])
def test_value_found_in_noise_is_flagged_and_the_interval_holds_zero(method):
    rng = np.random.default_rng(3)
    x = np.column_stack([np.zeros(10_000), rng.normal(0.1, 1, 10_000)])
    result = evsi_of(x, rng.normal(size=(10_000, 3)), method=method)
    assert result.value > 0.005
    assert result.table["lower"][0] == 0
    assert "noise" in codes(result)
