import numpy as np
import pandas as pd
import pytest
from support import METHODS, evsi_of

import evsi_ps as ev
from evsi_ps.presentation.plots import style
from evsi_ps.problems import convergence, problem_1, problem_2, problem_3, published


@pytest.mark.parametrize("method", METHODS)
def test_the_problems_reach_their_known_values(method):
    value = ev.nested_expectation(*problem_1.draw(300_000, 0), np.log, method=method).value
    assert value == pytest.approx(-1.16384, abs=0.007)
    assert evsi_of(*problem_2.draw(10**6, 0), method=method).value == pytest.approx(0.488603, abs=0.007)
    assert evsi_of(*problem_3.draw(10**6, 0), method=method).value == pytest.approx(1029.4, abs=35)


def test_problem_2_has_the_papers_covariance():
    x, y = problem_2.draw(200_000, 0)
    np.testing.assert_allclose(np.cov(x[:, 0], y.T), 0.5 + 0.5 * np.eye(4), atol=0.01)


@pytest.mark.parametrize(("number", "method"), published.ERRORS)
def test_errors_at_small_sizes_are_within_twice_the_authors(number, method):
    for size, theirs in list(published.ERRORS[number, method].items())[:3]:
        values = np.array([convergence._run((number, method, size, run), 1)[0] for run in range(100)])
        assert np.mean((values - convergence.PROBLEMS[number].truth) ** 2) < 2 * theirs


def test_the_command_resumes_after_an_interruption(mgcv, run, tmp_path, monkeypatch):
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ev.problems.reproduce(tmp_path, quick=True, runs=2, progress=interrupt)
    with (tmp_path / "runs.jsonl").open("a") as stream:
        stream.write('[3, "ps", 64, ')
    ran, original = [], convergence._run
    monkeypatch.setattr(convergence, "_run", lambda key, seed: ran.append(key) or original(key, seed))
    status, out, _ = run("reproduce", "--quick", "--runs", 2, "-o", tmp_path)
    table = pd.read_csv(tmp_path / "errors.csv")
    assert (status, len(ran)) == (0, 2 * len(table) - 20)
    assert "paper_slope" in out
    assert (tmp_path / "problem-3.png").read_bytes().startswith(b"\x89PNG")
    fresh = ev.problems.reproduce(quick=True, runs=2)
    pd.testing.assert_frame_equal(table, fresh.table)
    drawn = next(
        line for line in fresh.plot(style.new_axes(on_screen=False)).lines if line.get_label() == "Algorithm 1"
    )
    assert list(drawn.get_ydata()) == list(fresh.table.query("problem == 3 and method == 'ps'")["mse"])
    assert "Use that seed" in run("reproduce", "--quick", "--rng", 2, "-o", tmp_path)[2]


def test_a_journal_of_format_1_opens(tmp_path):
    (tmp_path / "runs.jsonl").write_text('{"format": 1, "seed": 4}\n[3, "ps", 64, 0, 1234.5, 64]\n')
    assert convergence.Journal(tmp_path, 4).runs == {(3, "ps", 64, 0): (1234.5, 64)}
