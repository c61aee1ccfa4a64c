"""One analysis, answered in each of some scenarios."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from .. import parallel
from ..design.across import ScenariosENBS
from ..measures.valuing.across import own_keywords, stacked, with_break_even
from ..measures.valuing.estimate import Estimate
from ..psa.psa import PSA
from ..scenarios.each import in_each
from ..scenarios.price import Price
from ..scenarios.scenarios import Scenarios
from .analysis import Analysis
from .answer import Answer, answer


def base_case(source: PSA | Scenarios) -> PSA:
    return next(iter(source.values())) if isinstance(source, Scenarios) else source


@dataclass(frozen=True)
class Answers:
    """The first is the base case's. A lone PSA has just that one."""

    each: dict[str, Answer]
    scenarios: Scenarios | None = None

    @classmethod
    def of(
        cls,
        analysis: Analysis,
        source: PSA | Scenarios,
        keywords: Mapping[str, Any],
        executor: Executor | None = None,
        progress: parallel.Progress | None = None,
    ) -> Self:
        """The `keywords` take the place of the analysis's own options, and `source` that of its PSA."""

        def answered(psa: PSA, own: Mapping[str, Any]) -> Answer:
            return answer(replace(analysis, source=psa).with_options(own), executor=executor, progress=progress)

        if not isinstance(source, Scenarios):
            return cls({"": answered(source, keywords)})
        seed = analysis.settings.rng if keywords.get("rng") is None else keywords["rng"]
        own = own_keywords({**keywords, "rng": seed}, source)
        each = in_each(source, lambda name, psa: answered(psa, own[name]))
        return cls(each, source)

    @property
    def base(self) -> Answer:
        return next(iter(self.each.values()))

    @property
    def are_of_scenarios(self) -> bool:
        return self.scenarios is not None

    @cached_property
    def price(self) -> Price | None:
        return with_break_even(self.scenarios, self.base.analysis.settings.wtp) if self.scenarios else None

    def _parts(self, name: str) -> dict[str, Any]:
        return in_each(self.each, lambda _, own: getattr(own, name))

    @cached_property
    def perfect(self) -> Estimate:
        return stacked(self._parts("perfect"), self.price)

    @cached_property
    def study(self) -> Estimate | None:
        return stacked(self._parts("evsi"), self.price) if self.base.analysis.has_a_study else None

    @cached_property
    def enbs(self) -> ScenariosENBS:
        return ScenariosENBS.of(self._parts("enbs"), self.price)

    @property
    def net(self) -> ScenariosENBS | None:
        return self.enbs if self.base.analysis.has_terms else None
