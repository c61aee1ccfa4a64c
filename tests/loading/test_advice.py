"""Every cure that a message suggests reads the file when pasted, in each language."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import generated
import numpy as np
import pandas as pd
import pytest
from curing import NAMES, apply_every_cure, cures, in_python, python_keywords
from support import doubts, run_r

import evsi_ps as ev
from evsi_ps.analysis.file import AnalysisFile

AWKWARD = ["Usual care, 'as is'", 'US$ "plan" (1', "`x`=y; \\z & é!"]
RNG = np.random.default_rng(5)
P = RNG.beta(8, 12, 60)
COSTS = 3_000 + 9_000 * P[:, None] + [0, 400, 900] + RNG.normal(0, 150, (60, 3))
QALYS = 6 - 3 * P[:, None] + [0, 0.02, 0.05] + RNG.normal(0, 0.03, (60, 3))
NET = 20_000 * QALYS - COSTS


def columns(pattern, values, names=AWKWARD):
    return pd.DataFrame(values[:, : len(names)], columns=[pattern.format(name) for name in names])


WIDE = pd.concat([pd.DataFrame({"p": P}), columns("Cost {}", COSTS), columns("QALYs {}", QALYS)], axis=1)
LONG = pd.concat(
    pd.DataFrame({"sim": range(60), "strategy": n, "cost": COSTS[:, d], "qaly": QALYS[:, d]})
    for d, n in enumerate("ABC")
)
TWICE = pd.concat([WIDE, WIDE * 1.5], ignore_index=True)
IDS = np.tile(range(1, 61), 2)
KEYS = {"sub group = it's": np.repeat(['"young", $ill', "old"], 60)}
CASES = {
    "unmarked": [pd.concat([pd.DataFrame({"p": P}), columns("{}", NET)], axis=1)],
    "unmarked_effects": [pd.concat([columns("{} costs", COSTS), columns("{} health", QALYS)], axis=1)],
    "left_behind": [columns("NMB {}", NET).rename(columns={f"NMB {AWKWARD[2]}": f"NBM {AWKWARD[2]}"})],
    "pair_left_behind": [WIDE.rename(columns={f"QALYs {AWKWARD[1]}": f"QLAYs {AWKWARD[1]}"})],
    "two_ways": [WIDE.join(columns("LY\n{}", QALYS * 1.2 + RNG.normal(0, 0.02, (60, 3))))],
    "repeated": [
        pd.concat([columns("{}", COSTS), columns("{}", QALYS)], axis=1).assign(
            dC=COSTS[:, 1] - COSTS[:, 0], dE=QALYS[:, 1] - QALYS[:, 0]
        )
    ],
    "output": [WIDE.assign(**{"z, (": COSTS.sum(axis=1)})],
    "per_strategy": [WIDE.join(columns("{} deaths", RNG.random((60, 3))))],
    "stacked": [TWICE.assign(sim=IDS, **KEYS)],
    "stacked_twice": [pd.concat(TWICE.assign(sim=IDS, dr=dr, **KEYS) for dr in (0, 0.035))],
    "blocks": [TWICE.assign(**KEYS)],
    "ids": [TWICE.assign(sim=IDS, p=RNG.random(120))],
    "long_ids": [pd.concat([LONG, LONG])],
    "long_gap": [LONG[:-1]],
    "dalys": [WIDE.rename(columns=lambda header: header.replace("QALYs", "DALYs"))],
    "bad_cell": [WIDE.assign(p=np.where(P[9] == P, np.nan, P))],
    "wild": [WIDE.assign(p=np.where(P[9] == P, 400, P))],
    "cohort": [WIDE.assign(n_indiv=1_000)],
    "role_files": [columns("{}", COSTS), columns("{}", QALYS), pd.DataFrame({"p": P, "rr": P**2})],
    "sheets": {"PSA, $1": WIDE, "Old 'run'": WIDE[:30]},
    "role_sheets": {"Costs": columns("{}", COSTS), "QALYs": columns("{}", QALYS)},
    "strategy_sheets": {name: LONG[LONG["strategy"] == name][["cost", "qaly"]] for name in "ABC"},
}


def write(case, folder):
    if isinstance(CASES[case], dict):
        with pd.ExcelWriter(folder / "my model.xlsx", engine="openpyxl") as book:
            for name, table in CASES[case].items():
                table.to_excel(book, sheet_name=name, index=False)
        return [str(folder / "my model.xlsx")]
    paths = [str(folder / f"it's $part {number}.csv") for number in range(len(CASES[case]))]
    for path, table in zip(paths, CASES[case], strict=True):
        table.to_csv(path, index=False)
    return paths


def follow(read, find, given, steps=3):
    """Paste each cure in turn, and each that then follows, until nothing is left to say."""
    messages, refused = read(given)
    if not messages or "incomplete draw" in messages[0]:  # leaving draws out is a doubt that stays
        assert not refused
        return 0
    assert steps, messages
    suggested = find(messages[0])
    assert suggested, messages
    return 1 + sum(follow(read, find, [*given, cure], steps - 1) for cure in suggested)


@pytest.mark.parametrize("case", CASES)
def test_in_python(case, tmp_path):
    paths = write(case, tmp_path)

    def read(given):
        options = {name: value for cure in given for name, value in python_keywords(cure).items()}
        try:
            by_role = any(cure.startswith("read_psa_files") for cure in given)
            return doubts(ev.read_psa_files(**options) if by_role else ev.read_psa(*paths, **options)), False
        except ev.InputError as error:
            return [str(error)], True

    assert follow(read, in_python, [])


WORD = r"""(?:[\w+=:,./-]*[\w]|(?:"[^"]*"|'[^']*')+)"""
SWITCHES = r"--(?:no-)?(?:incremental|higher-is-better|drop-incomplete|transposed)"
FLAG = rf"(?:{SWITCHES}|--[a-z-]+ (?!and |or |to ){WORD})"


def through_a_shell(text):
    if not shutil.which("sh"):
        return shlex.split(text)
    printed = subprocess.run(["sh", "-c", f"printf '%s\\0' {text}"], capture_output=True, check=True).stdout
    return printed.decode().split("\0")[:-1]


@pytest.mark.parametrize("case", CASES)
def test_in_a_shell(case, tmp_path, run):
    paths = write(case, tmp_path)

    def read(given):
        status, _, err = run("summary", *paths, *(word for cure in given for word in through_a_shell(cure)))
        return err.splitlines(), status != 0

    assert follow(read, lambda message: re.findall(rf"{FLAG}(?: {FLAG})*", message), [])


def toml_keys(text):
    try:
        return tomllib.loads(re.sub(rf" and (?=({NAMES}) = )", "\n", text))
    except tomllib.TOMLDecodeError:
        return None


@pytest.mark.parametrize("case", CASES)
def test_in_an_analysis_file(case, tmp_path):
    paths = write(case, tmp_path)

    def read(given):
        lines = [line for cure in given for line in re.split(rf" and (?=(?:{NAMES}) = )", cure)]
        latest = {line.partition(" = ")[0]: line for line in lines}
        files = ", ".join(f'"{path}"' for path in paths)
        (tmp_path / "a.toml").write_text("\n".join(["[psa]", f"files = [{files}]", *latest.values()]), "utf-8")
        try:
            file = AnalysisFile.read(tmp_path / "a.toml")
            return doubts(file.load(file.source({}), file.scenario_options({}))), False
        except ev.InputError as error:
            return [str(error)], True

    assert follow(read, lambda message: cures(message, rf"\b({NAMES}) = ", toml_keys), [])


FOLLOW_IN_R = r"""
Sys.setenv(RETICULATE_PYTHON = python); library(evsips, lib.loc = library)
arguments <- function(text) {
  text <- sub("^read_psa_files\\((.*)\\)$", "\\1", text)
  call <- tryCatch(str2lang(paste0("list(", text, ")")), error = function(e) NULL)
  if (length(call) > 1 && all(nzchar(names(call)[-1]))) tryCatch(eval(call), error = function(e) NULL)
}
first_cure <- function(message) {
  rest <- substring(message, regexpr(paste0("read_psa_files\\(|\\b(", names, ") = "), message, perl = TRUE))
  for (end in rev(gregexpr("[.;,:]( |$)| ", rest)[[1]])) {
    if (!is.null(arguments(cure <- substr(rest, 1, end - 1)))) return(cure)
  }
  stop("no cure in: ", message)
}
for (paths in cases) {
  reader <- read_psa; given <- as.list(paths)
  for (step in 1:4) {
    result <- tryCatch(do.call(reader, given), condition = identity)
    if (inherits(result, "evsips_psa") || grepl("incomplete draw of", conditionMessage(result))) break
    cure <- first_cure(conditionMessage(result))
    if (startsWith(cure, "read_psa_files")) { reader <- read_psa_files; given <- list() }
    given[names(arguments(cure))] <- arguments(cure)
  }
  if (step %in% c(1, 4)) stop(paths[1], ": ", step)
}
"""


def test_in_r(tmp_path, r_library):
    cases = []
    for case in CASES:
        (tmp_path / case).mkdir()
        cases.append("c(" + ", ".join(f'"{path}"' for path in write(case, tmp_path / case)) + ")")
    known = f'python <- "{sys.executable}"; library <- "{r_library}"; names <- r"({NAMES})"'
    listed = ",\n".join(cases)
    run_r(f"{known}\ncases <- list({listed})\n{FOLLOW_IN_R}", tmp_path)


@pytest.mark.parametrize("kind", [generated.mistyped_header, generated.outputs_added, generated.analyses_stacked])
@pytest.mark.parametrize("has_headers", [True, False])
def test_every_cure_for_a_generated_psa_gives_a_psa(kind, has_headers, tmp_path):
    offered = 0
    for seed in range(20):
        frame = kind(seed).frame
        headers = True if has_headers else [f"V{at}" for at in range(frame.shape[1])]
        frame.to_csv(tmp_path / "psa.csv", index=False, header=headers)
        offered += apply_every_cure([tmp_path / "psa.csv"], {}, {})
    assert offered


@pytest.mark.parametrize("name", ["file12c4f", "Appendix C", "PSA 2024 Q1"])
def test_a_letter_in_a_lone_files_name_marks_no_role(frame, tmp_path, name):
    table = ev.PSA(frame).net_benefit(20_000).set_axis(["one", "two", "three"], axis=1)
    table.to_csv(tmp_path / f"{name}.csv", index=False)
    with pytest.raises(ev.InputError, match=r"use net_benefit=\['one'"):
        ev.read_psa(tmp_path / f"{name}.csv")


@pytest.mark.parametrize("stem", ["run_", "run1"])
def test_the_letters_in_two_files_names_mark_their_roles(frame, tmp_path, stem):
    psa, paths = ev.PSA(frame), [tmp_path / f"{stem}{letter}.csv" for letter in "ce"]
    for table, path in zip((psa.costs, psa.effects), paths, strict=True):
        table.to_csv(path, index=False)
    with pytest.raises(ev.InputError, match=r"read_psa_files\(costs='.*c.csv', effects='.*e.csv'\)"):
        ev.read_psa(paths)
