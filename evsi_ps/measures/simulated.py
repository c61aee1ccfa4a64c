"""The EVSI of studies that are simulated from the parameters, over designs and sizes."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .. import checks, limits, parallel
from ..arrays import Floats, Seed
from ..errors import InputError
from ..phrasing import argument, listing, option
from ..psa.draws import PSA
from ..smoothing.methods import DEFAULT, Method, resolve
from ..studies.base import Simulator, Study, as_study
from ..studies.noise import Noise
from .decision import Decision
from .estimate import Estimate, check_rows, tidy
from .result import Valued, build, value_of

Studies: TypeAlias = Study | Simulator | Mapping[str, Study | Simulator]
Sizes: TypeAlias = int | Iterable[int] | Mapping[str, int | Iterable[int]]

# Data sets for each draw, until there are about this many in all. More would cost time and gain little, since the
# error that remains is that of the PSA's own draws.
_DATA_SETS, _MOST_REPEATS = 20_000, 16


def by_design(value: Any, names: Iterable[str], name: str) -> dict[str, Any]:
    """An argument that is the same for every design, or a dict with an entry for each."""
    designs = list(names)
    if not isinstance(value, Mapping):
        return dict.fromkeys(designs, value)
    if set(map(str, value)) != set(designs):
        raise InputError(f"{argument(name)} has entries for {listing(value)}, but the designs are {listing(designs)}.")
    return {str(design): item for design, item in value.items()}


def checked_sizes(n: Any) -> list[int]:
    if n is None:
        raise InputError(f"Give the study's size, or several to compare, as in {option('n', [50, 100, 200])}.")
    return [checks.whole(size, "n") for size in checks.grid(n, "n", limits.MAX_SAMPLE_SIZES, limits.MAX_SAMPLE_SIZE)]


def checked_inputs(psa: PSA, study: Study) -> dict[str, Floats]:
    theta = {} if study._built_in else {column.name: column.values for column in psa._parameters}
    for name in study.parameters:
        column = psa._inputs(name, "study")[0]
        if column.categories and study._built_in:
            raise InputError(
                f"{argument('study')}: column {column.title} holds categories ({listing(column.categories)}), where "
                "the design needs a number."
            )
        theta[name] = column.values
    if not theta:
        raise InputError(f"The study ({study.description}) depends on no parameter. Name a PSA column in it, as text.")
    study._check(theta)
    return theta


def _value_of_size(
    decision: Decision, method: Method, study: Study, theta: Mapping[str, Floats], n: int, seed: int, repeats: int
) -> Valued:
    if n == 0:
        return Valued(decision.nothing())
    # Every size and design starts from the same seed, so their errors are alike and cancel in comparisons.
    noise = Noise(np.random.default_rng([seed, 0x57D]), decision.draws, repeats)
    return value_of(decision, replace(method, in_series=True), study._simulate(theta, n, noise))


def evsi_of_studies(
    psa: PSA,
    study: Studies,
    n: Sizes | None,
    wtp: Floats | None,
    method: Method,
    rng: Seed,
    repeats: int | None,
    executor: Executor | None,
    progress: parallel.Progress | None,
) -> Estimate:
    named = isinstance(study, Mapping)
    designs = (
        {str(name): as_study(item) for name, item in study.items()}
        if isinstance(study, Mapping)
        else {"": as_study(study)}
    )
    if not designs:
        raise InputError(f"{argument('study')} is empty. Name at least one design.")
    sizes = {name: checked_sizes(item) for name, item in by_design(n, designs, "n").items()}
    cells = [(name, size) for name in designs for size in sizes[name]]
    check_rows(len(cells), wtp)
    if repeats is None:
        repeats = max(1, min(_MOST_REPEATS, 2 * round(_DATA_SETS / len(psa) / 2))) if method.name == DEFAULT else 1
    repeats = checks.whole(repeats, "repeats", 1, max(1, limits.MAX_SIMULATED_ROWS // len(psa)))
    inputs = {name: checked_inputs(psa, design) for name, design in designs.items()}
    seed, decision = checks.seed(rng), Decision.of(psa, wtp)

    tasks = [
        partial(_value_of_size, decision, method, designs[name], inputs[name], size, seed, repeats)
        for name, size in cells
    ]
    # The ceiling is a property of the parameters, so it comes from the most accurate method whichever was asked for.
    informed = {
        name: {column: inputs[name][column] for column in design.parameters} for name, design in designs.items()
    }
    known = [name for name, design in designs.items() if design._names_its_parameters]
    tasks += [partial(value_of, decision, resolve(DEFAULT), informed[name]) for name in known]
    threads = method.threads and all(design._built_in for design in designs.values())
    threads &= parallel.worth_threads(len(psa) * repeats * len(cells))
    valued = parallel.run(tasks, executor, threads=threads, progress=progress)

    partial_information = dict(zip(known, valued[len(cells) :], strict=True))
    tops = [partial_information.get(name, Valued(decision.nothing().moved(1, np.nan))).curve for name in designs]
    key: dict[str, list[Any]] = {"study": [name for name, _ in cells]} if named else {}
    ceilings = tidy("evppi", tops, wtp, **({"study": list(designs)} if named else {})).iloc[:, :-3]
    return build(
        "evsi",
        psa,
        decision,
        wtp,
        valued[: len(cells)],
        method,
        key | {"n": [size for _, size in cells]},
        ceilings if known else ceilings.drop(columns="evppi"),
        unrelated=psa._doubts_about([name for theta in inputs.values() for name in theta]),
        seed=seed,
        repeats=repeats,
        studies={name: design.description for name, design in designs.items()},
        participants={(name, size): designs[name].participants(size) for name, size in cells},
    )
