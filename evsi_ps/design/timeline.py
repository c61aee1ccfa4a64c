"""A study's one timeline at each size. Its simulated data, its costs and the wait for its results all come from it.

    set-up | recruitment | follow-up of the last to enter | analysis

Set-up and analysis together are the `delay`. A design counts time in its model's unit, and the wait is in years.
"""

from dataclasses import dataclass
from typing import Self

from ..options.terms import YEARS_IN, Terms
from ..studies.base import Plan, Study


@dataclass(frozen=True)
class Timeline:
    # In the design's unit.
    accrual: float
    follow_up: float
    # In years. What is in an unknown unit counts as 0.
    years_of_delay: float
    years_recruiting: float
    years_following: float

    @classmethod
    def of(cls, plan: Plan, terms: Terms, delay: float) -> Self:
        a_unit = YEARS_IN[terms.time_unit] if terms.time_unit else 0.0
        if terms.recruitment_rate is None:
            return cls(plan.accrual, plan.follow_up, delay, plan.accrual * a_unit, plan.follow_up * a_unit)
        recruiting = plan.participants / terms.recruitment_rate
        accrual = recruiting / a_unit if a_unit else plan.accrual
        return cls(accrual, plan.follow_up, delay, recruiting, plan.follow_up * a_unit)

    @property
    def duration(self) -> float:
        """From the first participant's entry to the last one's outcome, in the design's unit."""
        return self.accrual + self.follow_up

    @property
    def years_to_results(self) -> float:
        return self.years_of_delay + self.years_recruiting + self.years_following


def on_its_timeline(design: Study, terms: Terms) -> Study:
    """The design, such that each size is simulated with the accrual that its recruitment takes."""
    if terms.recruitment_rate and terms.time_unit and design.axis == "n":
        return design.recruiting(terms.recruitment_rate * YEARS_IN[terms.time_unit])
    return design
