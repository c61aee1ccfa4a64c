"""What an ENBS takes for granted, in plain words; and which of that makes its verdict conditional."""

from collections.abc import Iterator

from ..phrasing import exact, labelled, listing, money, quoted, years_text
from ..studies.base import Plan
from .costing import Costing
from .population import assumptions_about

_SAME_ACCRUAL = 0.02  # of the study's duration; a smaller gap moves the EVSI by less than its error


def is_on_its_timeline(costing: Costing, plan: Plan) -> bool:
    """Whether its data were simulated with the accrual that its recruitment takes."""
    if not (plan.is_staggered and costing.terms.recruitment_rate):
        return True
    timeline = costing.timeline(plan)
    return bool(costing.terms.time_unit) and abs(plan.accrual - timeline.accrual) <= _SAME_ACCRUAL * timeline.duration


def timing_text(costing: Costing) -> str:
    rate, unit, delay, steps = costing.terms.recruitment_rate, costing.terms.time_unit, costing.population.delay, []
    if rate:
        steps.append(f"recruitment at {exact(rate)} people a year")
    if unit:
        accrual = "" if rate or costing.axis != "n" else "any accrual and "
        steps.append(f"{accrual}the follow-up, in {unit}")
    if delay:
        steps.append(f"a further {years_text(delay)}" if steps else years_text(delay))
    if not steps:
        return "The results arrive at once, whatever the size."
    return f"The results arrive after {', then '.join(steps)}{'' if rate or unit else ', whatever the size'}."


def omissions(costing: Costing, plan: Plan, *, has_sizes: bool) -> Iterator[str]:
    """What was left out, as clauses that would make that right. Each makes the study look better than it may be."""
    terms, delay = costing.terms, costing.population.delay
    if terms.setup_cost is None:
        yield "it has no set-up cost"
    if has_sizes and terms.cost_per_participant is terms.cost_per_cluster is terms.cost_per_time is None:
        yield "its participants cost nothing" if costing.axis == "n" else "following it up costs nothing"
    if plan.follow_up and not terms.time_unit:
        yield "the delay includes its follow-up" if delay else "its follow-up takes no time"
    elif not plan.states_follow_up and not delay:
        yield "it has no follow-up"


def _of_the_ledger(costing: Costing, old: str | None) -> Iterator[str]:
    terms = costing.terms
    arms = terms.arms if costing.axis == "n" else None
    if arms:
        strategies = listing(map(labelled, arms))
        yield f"Participants have {strategies}, and each forgoes any shortfall from the best strategy."
    else:
        yield "What participants gain or lose by taking part is not counted."
    who = "everyone else" if arms else "everyone"
    if terms.market_shares:
        shares = ", ".join(
            f"{100 * share:.3g}% {quoted(labelled(name))}" for name, share in terms.market_shares.items()
        )
        yield f"Until the results, {who} has today's market shares ({shares}), and forgoes any shortfall from the best."
    elif terms.meanwhile:
        meanwhile = quoted(labelled(terms.meanwhile))
        yield f"Until the results, {who} has {meanwhile}, and forgoes any shortfall from the best."
    else:
        yield f"Until the results, {who} has the strategy that is best today. Changing it then costs nothing."
    if costing.population.uptake < 1:
        yield "Those who do not follow the results keep what people had meanwhile."
    if terms.reversal is not None:
        yield (
            f"The old strategy is {quoted(labelled(old))}. The chance that the approval of another can be withdrawn is "
            f"{100 * terms.reversal:g}%. If it cannot, those who would have had it meanwhile keep it."
        )


def assumptions_of(
    costing: Costing, plan: Plan, old: str | None, currency: str | None, *, has_sizes: bool
) -> list[str]:
    found = [timing_text(costing)]
    if plan.is_staggered and costing.terms.recruitment_rate and is_on_its_timeline(costing, plan):
        found.append("People enter evenly over the recruitment, and those who enter first are followed for longest.")
    if not plan.states_follow_up and costing.population.delay:
        found.append("No follow-up was given, so the delay is taken to include any.")
    found += [
        f"For want of a figure, the study is valued as if {clause}."
        for clause in omissions(costing, plan, has_sizes=has_sizes)
    ]
    found += [*assumptions_about(costing.population), *_of_the_ledger(costing, old)]
    if costing.terms.budget:
        found.append(f"The study's mean cost is at most {money(costing.budget, currency)}.")
    return found
