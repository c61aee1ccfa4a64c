"""Designs with a control arm, and a treated arm that has its own value or a ratio to the control's."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, quoted
from .base import Study, Value, check_range


class Arms(Study):
    def __init__(
        self,
        kind: str,
        first: tuple[str, Value],
        treated: Mapping[str, Value | None],
        allocation: float,
        dropout: float,
        *,
        needs_two: bool = False,
    ) -> None:
        given = [name for name, value in treated.items() if value is not None]
        if len(given) > 1 or (not given and (needs_two or allocation != 1)):
            raise InputError(
                f"{type(self).__name__} needs exactly one of {', '.join(map(argument, treated))} for its treated arm."
            )
        super().__init__(dropout, allocation if given else None)
        self._kind, self._first, self._second = kind, first[0], given[0] if given else None
        self._takes(*first, kind)
        for name in given:
            self._takes(
                name, treated[name], kind if name == "treatment" else "number" if "log_" in name else "non-negative"
            )

    @property
    def _relative(self) -> bool:
        return self._second not in (None, "treatment")

    def _arms(self, theta: Mapping[str, Floats], repeats: int = 1) -> dict[str, Floats]:
        """Each arm's value, under the ending that its summaries' names get."""
        values = self._resolved(theta, repeats)
        control = values[self._first]
        if self._second is None:
            return {"": control}
        treated = values[self._second]
        if "log_" in self._second:
            treated = np.exp(treated.clip(-100, 100))
        if "odds" in self._second:
            with np.errstate(divide="ignore"):
                treated = expit(logit(control) + np.log(treated.clip(1e-300)))
        elif self._relative:
            treated = treated * control
        return {"_control": control, "_treated": treated}

    def _check(self, theta: Mapping[str, Floats]) -> None:
        super()._check(theta)
        if self._second and self._relative:
            first, second = (quoted(self._values[name][0]) for name in (self._first, self._second))
            subject = f"The treated arm's value, from {first} and the {self._second} {second},"
            check_range(self._arms(theta)["_treated"], self._kind, subject)
