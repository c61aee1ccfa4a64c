"""The examples in the README, docs and vignettes run as written.

Python, R and `sh` blocks run, and a `text` block after one is what it prints. A TOML block is saved under the name in
its first line. `console` blocks are the install commands, which test_install.py and test_r_package.py cover.
"""

import ast
import os
import re
import shlex
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from support import ROOT

import evsi_ps as ev
from evsi_ps.problems.medical import example_frame

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md")), *sorted((ROOT / "vignettes").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
mpl.use("agg")


def write_exports():
    """One small PSA in the layout of each file that the docs name."""
    example_frame(2_000, 1).to_csv("psa.csv", index=False)
    psa = ev.example(40)
    theta, costs, effects = psa.parameters.iloc[:, :3], psa.costs, psa.effects

    def wide(cost, effect):
        return costs.rename(columns=cost.format).join(effects.rename(columns=effect.format))

    long = pd.concat(
        theta.assign(name=name, draw=range(1, 41), c=costs[name], e=effects[name]) for name in psa.strategies
    )
    hesim = long.rename(columns={"name": "strategy_id", "draw": "sample", "c": "costs", "e": "qalys"}).assign(dr=0.03)
    label = {name: pd.DataFrame({name: [np.nan] * 40}) for name in ("Parameters", "Cost", "QALY")}
    tables = {
        "treeage": wide("Cost\n({})", "Effectiveness\n({})").join(theta),
        "bceaweb_results": wide("c.{}", "e.{}"),
        "heemod": long.rename(columns={"name": ".strategy_names", "draw": ".index", "c": ".cost", "e": ".effect"}),
        "hesim_costs": hesim[["dr", "sample", "strategy_id", "costs"]].assign(category="total"),
        "hesim_qalys": hesim[["dr", "sample", "strategy_id", "qalys"]],
        "amua": pd.concat([label["Parameters"], theta, label["Cost"], costs, label["QALY"], effects], axis=1),
        "stan-1": theta[:20].assign(lp__=-1.5),
        "stan-2": theta[20:].assign(lp__=-1.5),
        "unmarked": psa.net_benefit(1).set_axis(["Usual care", "New drug", "Other"], axis=1),
    }
    for name, table in (tables | {"costs": costs, "effects": effects, "parameters": theta}).items():
        table.to_csv(f"{name}.csv", index=False)
    tables["treeage"].to_excel("model.xlsx", sheet_name="Simulation")
    pd.DataFrame([["life_left", 1, 40]]).to_csv("CODAindex.txt", sep=" ", header=False, index=False)
    theta["life_left"].to_csv("CODAchain1.txt", sep=" ", header=False)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_examples_run(page, tmp_path, monkeypatch, run, request):
    monkeypatch.chdir(tmp_path)
    write_exports()
    namespace, printed = {}, None
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        assert language in ("python", "r", "sh", "toml", "text", "console")
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "toml":
            (tmp_path / code.split()[1]).write_text(code, encoding="utf-8")
        elif language == "r":
            env = os.environ | {
                "R_LIBS": str(request.getfixturevalue("r_library")),
                "RETICULATE_PYTHON": sys.executable,
            }
            result = subprocess.run(["Rscript", "-"], input=code, env=env, capture_output=True, text=True, check=False)
            assert result.returncode == 0, result.stderr
        elif language == "sh":
            for program, *arguments in map(shlex.split, code.splitlines()):
                status, printed, err = run(*arguments)
                assert (program, status) == ("evsi-ps", 0), err
        elif language == "text" and printed:
            assert printed == code
    pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_page_has_every_public_name():
    text = "".join((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "studies.md"))
    assert [name for name in (*ev.__all__, *ev.studies.__all__, *ev.problems.__all__) if f"`{name}" not in text] == []


def diagnostic_codes():
    """The second argument of each Note that the source makes."""
    for path in (ROOT / "evsi_ps").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("Note") and len(node.args) > 1:
                yield from re.findall(r"'([a-z ]+)'", ast.unparse(node.args[1]))


def test_every_diagnostic_is_explained():
    codes = set(diagnostic_codes())
    text = (ROOT / "docs/diagnostics.md").read_text(encoding="utf-8")
    assert {"noise", "edge", "unavailable"} <= codes
    assert [code for code in codes if f"`{code}`" not in text] == []
