"""A design that the user simulates."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, quoted
from .base import Simulator, Study, Summaries
from .curves import SurvivalCurve
from .noise import Noise
from .values import Theta


class Custom(Study, listed=False):
    """A design of your own. The bare function may also be given as a study.

    Parameters
    ----------
    simulate
        `simulate(parameters, n, rng)` gets a data frame of draws, a size and a NumPy generator. It returns what the
        study would report, with one row for each draw.
    parameters
        Those that it uses. Naming them adds their EVPPI as a ceiling.
    arms
        The number of participants for each unit of `n`.
    follow_up
        See `evsi_ps.studies`.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> def survey(parameters, n, rng):
    ...     return {"events": rng.binomial(n, parameters["p_side_effect_b"])}
    >>> study = Custom(survey, parameters=["p_side_effect_b"])
    >>> round(ev.evsi(ev.example(), study=study, n=200, wtp=75_000, rng=1).value, -2)
    1100.0
    """

    def __init__(
        self, simulate: Simulator, *, parameters: Iterable[str] = (), arms: float = 1, follow_up: float | None = None
    ) -> None:
        super().__init__(follow_up=follow_up)
        if isinstance(simulate, SurvivalCurve):
            raise InputError(f"{simulate!r} is a survival curve, not a design. Put it in TimeToEvent or OngoingTrial.")
        if not callable(simulate):
            raise InputError(
                f"{argument('study')} must be a design, such as studies.Binary('p'), or a function of parameters, n "
                f"and rng, but is {quoted(simulate)}."
            )
        self._function, self._arms = simulate, checks.real(arms, "arms", 0, above=True)
        self._name = getattr(simulate, "__name__", type(simulate).__name__).replace("<lambda>", "simulate")
        self._outcome = f"data from the function {self._name}"
        for name in checks.as_list(parameters):
            self._takes(str(name), str(name), "number")
        self.built_in, self.names_its_parameters = False, bool(self.parameters)

    def _recruited(self, n: int) -> list[int]:
        return [math.floor(n * self._arms + 0.5)]

    def _size(self) -> str:
        return f"{exact(self._arms) if self._arms != 1 else ''}n participants"

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        return self._run(theta, n, noise, gaps=False)

    def raw_data(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        return self._run(theta, n, noise, gaps=True)

    def _run(self, theta: Theta, n: int, noise: Noise, *, gaps: bool) -> Summaries:
        # A generator of its own, so that however many numbers the function takes, other outcomes keep theirs.
        rng = np.random.default_rng(noise.rng.integers(2**63))
        sets: list[Floats] = []
        for _ in range(noise.repeats):
            data = self._function(pd.DataFrame(theta, index=range(noise.draws), copy=True), n, rng)
            subject = f"What the {argument('study')} function {quoted(self._name)} returns for n = {n:,}"
            if isinstance(data, Mapping) and len({np.shape(values) for values in data.values()}) == 1:
                data = pd.DataFrame({name: np.atleast_1d(values) for name, values in data.items()})
            sets.append(checks.matrix(data, subject, noise.draws, sets[0].shape[1] if sets else None, gaps=gaps))
        names = [str(name) for name in getattr(data, "columns", ())]
        if len(set(names)) != sets[0].shape[1]:
            names = [f"y{k + 1}" for k in range(sets[0].shape[1])]
        return dict(zip(names, np.concatenate(sets).T, strict=True))


def as_study(study: Study | Simulator) -> Study:
    return study if isinstance(study, Study) else Custom(study)
