"""Testing priors against the PSA's draws.

Under the right priors the draws' probability integral transforms (PIT values) are uniform, and those from different
priors are independent.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Floats
from ..columns.precision import last_digit, rounding_unit
from ..errors import InputError
from ..phrasing import argument, listing, number, quoted
from .distributions import Marginal, Prior, ScaledBinomial
from .even_draws import is_of_the_sequence, is_stratified
from .more_draws import MoreDraws

# The chance that right priors are doubted, and that they are refused, for their own distributions; and again for their
# independence. Each is shared among all the tests of its kind, so it does not grow with the number of parameters. A
# refusal leaves no way round, so it must be all but certain.
FALSE_DOUBT, FALSE_REFUSAL = 0.002, 1e-5
_TESTS_OF_EACH = 5  # its centre, spread and shape, and whether its draws go too far or stop too short
_TINY = 1e-15
_REFERENCE = 10_000  # draws from a joint prior, to show its correlations
_MOST_CORRELATION = 0.99  # beyond it, rounding decides
_PILE, _OTHERWISE_DISTINCT = 5, 0.95  # so many draws at the very limit, of a column with few other ties, are a cap
_FALSE_CAP = 1e-7
_COARSEST = 3.0  # standard deviations; a parameter rounded to a coarser step was hardly sampled
# A prior that was fitted to the draws has their mean and spread within these many standard errors, which few do by
# chance. The mean of further draws from such a prior may be so many of its own standard errors further off.
_FITTED_MEAN, _FITTED_SPREAD, _OWN_ERRORS, _FALSE_FITTED = 0.05, 0.5, 2.0, 3e-4


@dataclass(frozen=True)
class _Claim:
    """What is said of one parameter."""

    name: str
    text: str
    block: int  # equal for parameters of one joint prior
    values: Floats  # the PSA's draws
    pit_values: Floats  # where each lies in the prior, from 0 to 1
    effective_sample_size: float  # how many independent draws the comparison rests on
    moments: tuple[float, float]
    reference: Floats | None = None  # the PIT values of other draws, if the prior is joint
    own_draws: int | None = None  # how many stand for the prior, if it is given as further draws


@dataclass(frozen=True)
class _Conflict:
    p_value: float  # with Bonferroni's correction for all the tests of its kind
    text: str


def _half_steps(values: Floats) -> Floats:
    return np.minimum(last_digit(values), rounding_unit(values)) / 2


def _half_steps_like(ordered: Floats, values: Floats) -> Floats:
    """The half steps that `values` would have, if written as the nearest of `ordered` are."""
    return _half_steps(ordered[ordered.searchsorted(values).clip(0, len(ordered) - 1)])


def _randomised_pit(lowest: Floats, highest: Floats, rng: np.random.Generator) -> Floats:
    """A rounded or discrete value stands for a range of PIT values."""
    return np.asarray(lowest + rng.random(len(lowest)) * (highest - lowest)).clip(_TINY, 1 - _TINY)


def _pit_in_a_prior(marginal: Marginal, values: Floats, rng: np.random.Generator) -> Floats:
    is_rounded = rounding_unit(values) < _COARSEST * marginal.moments[1] or marginal.is_discrete
    half: Floats | float = _half_steps(values) if is_rounded else 0
    if isinstance(marginal.distribution, ScaledBinomial):
        half = marginal.distribution.step / 2
    return _randomised_pit(marginal.distribution.cdf(values - half), marginal.distribution.cdf(values + half), rng)


def _pit_in_a_sample(ordered: Floats, values: Floats, half: Floats | float, rng: np.random.Generator) -> Floats:
    below, up_to = ordered.searchsorted(values - half, "left"), ordered.searchsorted(values + half, "right")
    return _randomised_pit(below / (len(ordered) + 1), (up_to + 1) / (len(ordered) + 1), rng)


def _claims(
    priors: Sequence[Prior], more: MoreDraws | None, draws: Mapping[str, Floats], effective_sample_size: float
) -> Iterator[_Claim]:
    rng = np.random.default_rng(0)
    for block, prior in enumerate(priors):
        sample = prior.draws(rng.random((len(prior.names), _REFERENCE))) if prior.joint else {}
        for name, marginal in prior.present.items():
            reference = marginal.distribution.cdf(sample[name]).clip(_TINY, 1 - _TINY) if sample else None
            pit_values = _pit_in_a_prior(marginal, draws[name], rng)
            yield _Claim(
                name,
                f"its prior, {prior.text}",
                block,
                draws[name],
                pit_values,
                effective_sample_size,
                marginal.moments,
                reference,
            )
    if more is None:
        return
    together = 1 / (1 / effective_sample_size + 1 / more.dependence.effective_sample_size(more.values))
    for name, values in more.values.items():
        ordered, own = np.sort(values), draws[name]
        # Either may have been rounded more coarsely than the other.
        half = _half_steps(own) if rounding_unit(own) >= rounding_unit(values) else _half_steps_like(ordered, own)
        pit_values = _pit_in_a_sample(ordered, own, half if 2 * np.max(half) < _COARSEST * values.std() else 0, rng)
        reference = _pit_in_a_sample(ordered, values[:: max(len(values) // _REFERENCE, 1)], 0, rng)
        moments = float(values.mean()), float(values.std())
        yield _Claim(
            name, argument("more_draws"), len(priors), own, pit_values, together, moments, reference, len(more)
        )


def _ks_statistic(claim: _Claim) -> float:
    """Kolmogorov and Smirnov's statistic."""
    size = len(claim.pit_values)
    return float(
        np.sqrt(claim.effective_sample_size) * np.abs(np.sort(claim.pit_values) - (np.arange(size) + 0.5) / size).max()
    )


def _emptier_tail(claim: _Claim) -> tuple[float, str]:
    """The share of the prior that lies beyond every run, and at which end."""
    return max((float(claim.pit_values.min()), "lowest"), (float(1 - claim.pit_values.max()), "highest"))


def _p_of_stopping_short(claim: _Claim) -> float:
    """That the runs would leave so much of a tail empty, as they do if the model truncates the prior."""
    empty, _ = _emptier_tail(claim)
    return float(2 * (1 - empty) ** claim.effective_sample_size)


def _least_p_value(claim: _Claim) -> float:
    """The lowest p-value of the tests of one parameter."""
    scores, size = special.ndtri(claim.pit_values), claim.effective_sample_size
    of_centre = 2 * special.ndtr(-abs(scores.mean()) * np.sqrt(size))
    chi_squared = size * np.mean(scores**2)
    of_spread = 2 * min(special.chdtr(size, chi_squared), special.chdtrc(size, chi_squared))
    of_range = 2 * len(scores) * special.ndtr(-np.abs(scores).max())
    of_shape = special.kolmogorov(_ks_statistic(claim))
    return float(min(of_centre, of_spread, of_shape, of_range, _p_of_stopping_short(claim)))


def _likely_cause(claim: _Claim) -> str:
    if _p_of_stopping_short(claim) == _least_p_value(claim) > 0:
        empty, end = _emptier_tail(claim)
        question = "Is there still a burn-in?" if claim.own_draws else "Does the model truncate it?"
        return f" No run is in its {end} {empty:.1%}. {question}"
    if "Dirichlet" in claim.text:
        return " Does it have a row for every share, and only its own? A 'group' column says which belong together."
    spread, own = claim.moments[1], claim.values
    if own.std() > 0 and abs(own.var() / spread - 1) < 0.3 and abs(own.std() / spread - 1) > 0.1:
        return " Was a variance given for a standard deviation?"
    return ""


def _mismatch(claim: _Claim) -> str:
    (mean, spread), own = claim.moments, claim.values
    return (
        f"The draws of {quoted(claim.name)} have mean {number(own.mean())} and standard deviation {number(own.std())}, "
        f"and run from {number(own.min())} to {number(own.max())}. They do not come from {claim.text}, which has mean "
        f"{number(mean)} and standard deviation {number(spread)}.{_likely_cause(claim)}"
    )


def _of_each(claims: Sequence[_Claim]) -> _Conflict | None:
    p_values = {claim.name: _least_p_value(claim) * _TESTS_OF_EACH * len(claims) for claim in claims}
    wrong = sorted(
        (claim for claim in claims if p_values[claim.name] < FALSE_DOUBT), key=lambda own: p_values[own.name]
    )
    if not wrong:
        return None
    others = f" The same goes for {listing(claim.name for claim in wrong[1:])}." if len(wrong) > 1 else ""
    cure = "Give what the model drew from, or leave such parameters out."
    return _Conflict(p_values[wrong[0].name], f"{_mismatch(wrong[0])}{others} {cure}")


def _check_not_capped(name: str, prior: Prior, values: Floats) -> None:
    distinct, counts = np.unique(values, return_counts=True)
    end = 0 if counts[0] > counts[-1] else -1
    if counts[end] >= _PILE and len(distinct) > _OTHERWISE_DISTINCT * (len(values) - counts[end]):
        pit_values = prior.present[name].distribution.cdf(
            distinct[end] + _half_steps(distinct)[end] * np.array([-1, 1])
        )
        if special.pdtrc(counts[end] - 1, len(values) * np.ptp(pit_values)) < _FALSE_CAP:
            raise InputError(
                f"{counts[end]:,} draws of {quoted(name)} are exactly {number(distinct[end])}, so the model seems to "
                f"cap it, which its prior, {prior.text}, does not. Leave it out, or give {argument('more_draws')}."
            )


def _correlations(scores: Floats) -> Floats:
    return np.atleast_2d(np.corrcoef(scores)).clip(-_MOST_CORRELATION, _MOST_CORRELATION)


def _expected(claims: Sequence[_Claim]) -> tuple[Floats, Floats]:
    """Each pair's correlation under the priors, and the variance of its estimate on Fisher's scale."""
    sizes = np.array([claim.effective_sample_size for claim in claims])
    expected, variance = np.eye(len(claims)), 1 / np.maximum(np.minimum.outer(sizes, sizes) - 3, 1)
    for block in {claim.block for claim in claims if claim.reference is not None}:
        members = [at for at, claim in enumerate(claims) if claim.block == block]
        scores = special.ndtri(np.array([claims[at].reference for at in members]))
        rho, squares, size = _correlations(scores), scores**2, scores.shape[1]
        # The variance of the correlation's influence function, which normal theory would put at (1 - rho^2)^2.
        both, cubed, fourth = squares @ squares.T / size, (squares * scores) @ scores.T / size, np.mean(squares**2, 1)
        influence = both - rho * (cubed + cubed.T) + rho**2 * (np.add.outer(fourth, fourth) + 2 * both) / 4
        pairs = np.ix_(members, members)
        expected[pairs] = rho
        variance[pairs] = (variance[pairs] + 1 / size) * np.maximum(influence / (1 - rho**2) ** 2, 1)
    return expected.clip(-_MOST_CORRELATION, _MOST_CORRELATION), variance


def _of_pairs(claims: Sequence[_Claim], are_even: bool) -> _Conflict | None:
    count, pit_values = len(claims), np.array([claim.pit_values for claim in claims])
    if count < 2:
        return None
    # How far out a draw lies, on either side, shows dependence that is not a trend: a U shape, or a shared spread.
    extremeness = special.ndtri((2 * np.abs(pit_values - 0.5)).clip(_TINY, 1 - _TINY))
    found = _correlations(np.vstack([special.ndtri(pit_values), extremeness]))
    expected, variance = _expected(claims)
    blocks = np.array([claim.block for claim in claims])
    gaps = np.abs(np.arctanh(found)) * np.tile((blocks[:, None] != blocks) / np.sqrt(variance), (2, 2))
    gaps[:count, :count] = np.abs(np.arctanh(found[:count, :count]) - np.arctanh(expected)) / np.sqrt(variance)
    tests = 2 * count * (count - 1)
    for row, column in np.argwhere(2 * special.ndtr(-gaps) * tests < FALSE_DOUBT) if are_even else ():
        one, other = claims[row % count], claims[column % count]
        # A joint prior mixes several coordinates and blurs their chequerboard, so there only a trend can be judged.
        is_blurred = max(row, column) >= count and (one.reference is not None or other.reference is not None)
        if is_blurred or is_of_the_sequence(one.pit_values, other.pit_values, found[row, column]):
            gaps[row, column] = 0
    if (p_value := 2 * float(special.ndtr(-gaps.max())) * tests) >= FALSE_DOUBT:
        return None
    is_a_trend = 2 * special.ndtr(-gaps[:count, :count].max()) * tests < FALSE_DOUBT
    worst = gaps[:count, :count] if is_a_trend else gaps
    first, second = (int(at) % count for at in np.unravel_index(worst.argmax(), worst.shape))
    how = f"have a correlation of {found[first, second]:.2f}" if is_a_trend else "are related, but not linearly"
    claimed = f"it is {expected[first, second]:.2f}" if blocks[first] == blocks[second] else "they are independent"
    return _Conflict(
        p_value,
        f"The draws of {quoted(claims[first].name)} and {quoted(claims[second].name)} {how}, but by their priors "
        f"{claimed}. Give the joint distribution that the model drew from, as one prior or as {argument('more_draws')}."
        " If one is computed from the other, leave it out, and it will follow.",
    )


def _seem_fitted(claims: Sequence[_Claim]) -> list[str]:
    """The claims are all of priors, or all of further draws."""
    if not claims:
        return []
    runs, own_draws = len(claims[0].values), claims[0].own_draws
    off_centre = _FITTED_MEAN + (_OWN_ERRORS * np.sqrt(runs / own_draws) if own_draws else 0)

    def is_too_close(claim: _Claim) -> bool:
        mean, spread = claim.moments
        centred = abs(claim.values.mean() - mean) * np.sqrt(runs) < off_centre * spread
        as_wide = abs(claim.values.std() - spread) * np.sqrt(2 * runs) < _FITTED_SPREAD * spread
        return bool(centred and as_wide)

    close = [claim.name for claim in claims if is_too_close(claim)]
    by_chance = (2 * special.ndtr(off_centre) - 1) * (2 * special.ndtr(_FITTED_SPREAD) - 1)
    return close if close and special.bdtrc(len(close) - 1, len(claims), by_chance) < _FALSE_FITTED else []


def check_agreement(
    priors: Sequence[Prior], more: MoreDraws | None, draws: Mapping[str, Floats], effective_sample_size: float
) -> list[str]:
    """Refuse priors that the draws, which have this effective sample size, contradict. Returns any doubts."""
    claims = list(_claims(priors, more, draws, effective_sample_size))
    are_even = any(is_stratified(claim.values, _ks_statistic(claim)) for claim in claims)
    conflicts = [found for found in (_of_each(claims), _of_pairs(claims, are_even)) if found]
    for conflict in conflicts:
        if conflict.p_value < FALSE_REFUSAL:
            raise InputError(conflict.text)
    for prior in priors:
        for name in prior.present:
            _check_not_capped(name, prior, draws[name])
    doubts = [f"The priors may be wrong, unless this is a rare chance. {conflict.text}" for conflict in conflicts]
    of_priors, of_more = [own for own in claims if not own.own_draws], [own for own in claims if own.own_draws]
    if not are_even and (fitted := _seem_fitted(of_priors) + _seem_fitted(of_more)):
        doubts.append(
            f"The priors of {listing(fitted)} match these draws more closely than chance allows, as if fitted to them. "
            "Such priors add nothing, and make intervals too narrow. Give those that the model drew from."
        )
    return doubts
