"""A trial with several treated arms and one control arm."""

import math
from typing import Literal

from .. import checks
from ..errors import InputError
from ..phrasing import argument, exact, quoted
from .arms import Arms
from .base import Plan, Summaries
from .composite import Composite
from .noise import Noise
from .values import Theta


def _check_one_control(parts: list[Arms]) -> None:
    first = parts[0]._control_arm()
    for number, part in enumerate(parts[1:], 2):
        own = part._control_arm()
        for name in first | own:
            if first.get(name) != own.get(name):
                raise InputError(
                    f"MultiArm's comparisons share one control arm, but the {name} is {quoted(first.get(name))} in the "
                    f"first and {quoted(own.get(name))} in number {number}. Make them the same, or for trials with "
                    "controls of their own use Separate."
                )


class MultiArm(Composite):
    """One trial of several treatments, with `n` controls whom every comparison shares.

    Parameters
    ----------
    *comparisons
        Two-arm designs of one kind, with the same control. Each keeps its own `allocation`, `heterogeneity` and `bias`.
    informs
        For all of them at once; see `evsi_ps.studies`.

    Examples
    --------
    >>> from evsi_ps.studies import TwoArmBinary
    >>> MultiArm(TwoArmBinary("c", "a"), TwoArmBinary("c", "b"), informs="both").participants(50)
    150
    """

    _parts: list[Arms]  # type: ignore[assignment]

    def __init__(self, *comparisons: Arms, informs: Literal["effect", "both"] | None = None) -> None:
        for number, part in enumerate(comparisons, 1):
            if not isinstance(part, Arms) or part._treated_name is None:
                raise InputError(
                    f"MultiArm joins two-arm designs, such as TwoArmBinary, but number {number} is {quoted(part)}. For "
                    "several outcomes, join whole MultiArm trials with +."
                )
            if informs and part.informs not in (None, checks.choice(informs, "informs", ("effect", "both"))):
                raise InputError(f"MultiArm: {argument('informs')} is {quoted(part.informs)} in number {number}.")
        super().__init__(part._reading_as(informs) if informs else part for part in comparisons)
        _check_one_control(self._parts)

    def plan(self, n: int) -> Plan:
        first = self._parts[0]
        arms = [first._recruited(n)[0], *(part._recruited(n)[1] for part in self._parts)]
        clusters = sum(math.ceil(arm / first.cluster_size) for arm in arms) if first.cluster_size else 0
        return self._planned(n, arms, clusters)

    def _subject(self) -> str:
        return f"{len(self._parts) + 1} arms with one control, each compared as in {self._parts[0]._subject()},"

    def _size(self) -> str:
        if self.axis != "n":
            return f"{self.plan(0).participants:,} at risk"
        shares = [part.allocation or 1 for part in self._parts]
        treated = ", ".join(f"{exact(share)}n" for share in shares)
        arms = "n in each arm" if set(shares) == {1} else f"n controls and {treated} treated"
        lost = f", of whom {100 * self._parts[0].dropout:.3g}% drop out" if self._parts[0].dropout else ""
        return f"{arms}, {exact(1 + sum(shares))}n participants{lost}"

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        first, *others = self._parts
        arms, sizes = first._observe_arms(theta, n, noise), first._analysed(n)
        for part in others:
            sizes.append(part._analysed(n)[1])
            level = part._levels(theta, n, noise)[1]
            arms.append(part._observe(level, sizes[-1], part._resolved(theta, noise.repeats), noise))
        return first._summaries(arms) | first._pooled(first._resolved(theta, noise.repeats), sizes, noise)
