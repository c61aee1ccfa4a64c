"""R data written by R itself, read without it; and Stata's files."""

import gzip
import struct

import numpy as np
import pandas as pd
import pytest
from support import doubts, run_r

import evsi_ps as ev
from evsi_ps import limits

OBJECTS = r"""
d <- read.csv("psa.csv"); inputs <- d[1:3]; names <- c("A", "B", "C")
cost <- as.matrix(setNames(d[c(4, 6, 8)], names)); qaly <- as.matrix(setNames(d[c(5, 7, 9)], names))
saveRDS(d, "frame.rds"); saveRDS(d, "plain.rds", compress = FALSE); saveRDS(d, "ascii.rds", ascii = TRUE)
save(d, file = "bzip2.rda", compress = "bzip2"); save(d, file = "xz.RData", compress = "xz", version = 2)
saveRDS(as.matrix(d), "matrix.rds"); saveRDS(t(as.matrix(d)), "across.rds"); saveRDS(as.list(d), "vectors.rds")
saveRDS(list(e = qaly, c = cost, k = 20000, inputs = inputs), "voi.rds")
psa <- structure(class = c("psa", "sa"), list(
  n_sim = 400, strategies = names, cost = data.frame(cost), effectiveness = data.frame(qaly), other_outcome = NULL,
  parameters = inputs, currency = "\u00a3"
))
df_c <- data.frame(cost); df_e <- data.frame(qaly); trace <- data.frame(cycle = 0:30, well = 0.9^(0:30))
writes <- function() file.create("ran"); fit <- lm(p ~ u, d); delayedAssign("promise", file.create("ran"))
save(psa, df_c, df_e, trace, writes, fit, promise, file = "dampack.RData", eval.promises = FALSE)
he <- structure(class = c("bcea", "list"), list(
  delta_e = qaly[, 2:3] - qaly[, 1], delta_c = cost[, 2:3] - cost[, 1], U = array(runif(400 * 33), c(400, 11, 3)),
  k = 0:10, ref = 2, interventions = names, e = unname(qaly), c = unname(cost)
))
inp <- list(mat = inputs, parameters = names(inputs)); params <- inp
save(he, params, file = "bcea.RData")
long <- data.frame(inputs, .strategy_names = factor(rep(names, each = 400)), .index = 1:400, .n_indiv = 1000,
                   .cost = 1000 * c(cost), .effect = 1000 * c(qaly))
model <- list(values = d, rule = (function(unused) function() 1)(1 + 1), base = nrow, seed = as.raw(1:9))
model <- structure(c(model, cycles = 5), class = c("run_model", "data.frame"))
saveRDS(structure(list(psa = long, run_model = long[1:3, ], model = model, N = 400), class = "psa"), "heemod.rds")
keys <- data.frame(dr = 0.03, sample = 1:400, strategy_id = rep(names, each = 400), grp_id = 1L)
costs <- rbind(cbind(keys, category = "Drug", costs = 1), cbind(keys, category = "total", costs = c(cost)))
saveRDS(structure(list(costs = costs, qalys = cbind(keys, qalys = c(qaly))), class = "ce"), "hesim.rds")
saveRDS(aperm(array(c(cost, qaly), c(400, 3, 2), list(NULL, names, c("cost", "QALYs"))), c(2, 3, 1)), "array.rds")
arms <- lapply(setNames(nm = names), function(name) data.frame(cost = cost[, name], qalys = qaly[, name]))
saveRDS(arms, "arms.rds")
base <- d; short <- d[1:100, ]; results <- list(high = transform(d, cost_B = cost_B + 1))
save(base, short, results, file = "several.RData")
d$qaly_B[7] <- NA; names(d)[1] <- iconv("d\u00e9c\u00e8s", "UTF-8", "latin1"); saveRDS(d, "missing.rds")
saveRDS(1:2e9, "sequence.rds"); saveRDS(writes, "function.rds")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("r")


@pytest.fixture
def saved(folder, frame):
    if not (folder / "psa.csv").exists():
        frame.to_csv(folder / "psa.csv", index=False)
        run_r(OBJECTS, folder)
    return folder


def assert_same(psa, frame, parameters=True):
    pd.testing.assert_frame_equal(psa.net_benefit(20_000), ev.PSA(frame).net_benefit(20_000))
    assert (list(psa.parameters), doubts(psa)) == (["p", "u", "y"] if parameters else [], [])


@pytest.mark.parametrize(
    "name",
    [
        *("frame.rds", "plain.rds", "ascii.rds", "bzip2.rda", "xz.RData", "matrix.rds", "across.rds", "vectors.rds"),
        *("voi.rds", "dampack.RData", "bcea.RData", "heemod.rds", "hesim.rds", "array.rds"),
    ],
)
def test_each_kind_of_object(saved, frame, name, monkeypatch):
    monkeypatch.chdir(saved)
    assert_same(ev.read_psa(name), frame, name not in ("hesim.rds", "array.rds"))
    assert not (saved / "ran").exists()


def test_an_objects_currency_and_role(saved, frame):
    assert ev.read_psa(saved / "dampack.RData").currency == "£"
    path = saved / "dampack.RData"
    assert_same(ev.read_psa_files(costs=path, effects=path, object={"costs": "df_c", "effects": "df_e"}), frame, False)


def test_several_objects_are_listed(saved, frame):
    with pytest.raises(ev.InputError, match=r"'base', 'results\$high', 'short'.*object='base'"):
        ev.read_psa(saved / "several.RData")
    assert_same(ev.read_psa(saved / "several.RData", object="base"), frame)
    assert ev.read_psa(saved / "several.RData", object="results$high").costs["B"][0] == pytest.approx(
        frame["cost_B"][0] + 1
    )
    with pytest.raises(ev.InputError, match="Did you mean 'base'"):
        ev.read_psa(saved / "several.RData", object="bse")
    with pytest.raises(ev.InputError, match=r"object=\['arms\$A', 'arms\$B', 'arms\$C'\]"):
        ev.read_psa(saved / "arms.rds")
    assert_same(ev.read_psa(saved / "arms.rds", object=["A", "B", "C"]), frame, False)


def test_a_missing_value_is_named(saved):
    with pytest.raises(ev.InputError, match=r"missing.rds, row 7, column 'qaly_B'.*missing"):
        ev.read_psa(saved / "missing.rds")
    assert ev.read_psa(saved / "missing.rds", drop_incomplete=True).parameters.columns[0] == "décès"


def test_the_limits_hold(saved, monkeypatch):
    with pytest.raises(ev.InputError, match="unpacked size"):
        ev.read_psa(saved / "sequence.rds")
    with pytest.raises(ev.InputError, match="no data frame, matrix or list"):
        ev.read_psa(saved / "function.rds")
    for limit, message in (("MAX_CELLS", "limit is 1,000 cells"), ("MAX_UNPACKED_BYTES", "unpacked size")):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 1_000)
            for name in ("frame.rds", "bzip2.rda", "xz.RData", "matrix.rds"):
                with pytest.raises(ev.InputError, match=message):
                    ev.read_psa(saved / name)


@pytest.mark.parametrize("name", ["frame.rds", "bcea.RData"])
def test_damage_gives_an_input_error(saved, tmp_path, name):
    whole, rng = gzip.decompress((saved / name).read_bytes()), np.random.default_rng(0)
    for _ in range(25):
        at = int(rng.integers(len(whole) if rng.random() < 0.3 else 300))
        (tmp_path / name).write_bytes(whole[:at] + rng.bytes(2) + whole[at + 2 : len(whole) - rng.choice([0, 50])])
        try:
            assert len(ev.read_psa(tmp_path / name)) == 400
        except ev.InputError as error:
            assert name in str(error) or "column" in str(error)


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(frame, tmp_path, version):
    path = tmp_path / "psa.dta"
    frame.to_stata(path, version=version)
    assert_same(ev.read_psa(path), frame)
    long = pd.concat(
        frame[["p", "u", "y"]].assign(arm=d, cost=frame[f"cost_{n}"], qaly=frame[f"qaly_{n}"])
        for d, n in enumerate("ABC")
    )
    long.to_stata(path, version=version, value_labels={"arm": dict(enumerate("ABC"))})
    assert_same(ev.read_psa(path), frame)


def test_a_stata_file_that_claims_too_many_rows(frame, tmp_path):
    path = tmp_path / "psa.dta"
    frame.to_stata(path, version=114)
    path.write_bytes(path.read_bytes()[:6] + struct.pack("<I", 2 * 10**9) + path.read_bytes()[10:])
    with pytest.raises(ev.InputError, match="the limit"):
        ev.read_psa(path)
