"""Seeded PSAs of many kinds, clean or spoiled, with the reading that is right."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, logit

import evsi_ps as ev
from evsi_ps.psa.psa import draws_of

STRATEGIES = [
    ["A", "B", "C", "D"],
    ["Usual care", "Drug", "Surgery", "Screening"],
    ["soc", "new", "combo", "watch"],
    ["Control", "Low dose", "High dose", "Device"],
    ["1", "2", "3", "4"],
]
PATTERNS = [("cost_{}", "qaly_{}"), ("{} costs", "{} QALYs"), ("Cost ({})", "Effect ({})"), ("costs.{}", "qalys.{}")]
NET_BENEFIT_PATTERNS = ["nmb_{}", "NMB {}", "{} net benefit", "nb.{}"]
# The same four inputs under helpful, unhelpful and misleading headers.
INPUTS = [
    ["p_event", "u_well", "c_event", "c_drug"],
    ["baseline", "wellbeing", "admission", "acquisition"],
    ["theta1", "theta2", "theta3", "theta4"],
    ["x1", "x2", "x3", "x4"],
    ["prob event", "utility well", "cost_hospital", "cost_medicine"],
]
PER_ARM_INPUTS = ["rr_{}", "p_response_{}", "{} efficacy", "success_{}", "remission ({})", "{}_clearance"]
WTP = 20_000


@dataclass(frozen=True)
class Generated:
    frame: pd.DataFrame
    strategies: list
    outcomes: list  # of each role, the headers in the order of the strategies
    parameters: list
    culprits: tuple = ()  # a message names the cause if it holds one of these

    @property
    def net_benefit(self):
        values = [self.frame[headers].to_numpy() for headers in self.outcomes]
        return values[0] if len(values) == 1 else WTP * values[1] - values[0]

    def like_an_outcome(self, stem):
        """A header for each strategy, in the pattern of the outcomes'."""
        last = self.outcomes[-1]
        word = next(w for w in ("qalys", "qaly", "QALYs", "Effect", "net benefit", "nmb", "NMB", "nb") if w in last[0])
        return [header.replace(word, stem, 1) for header in last]


def pick(rng, options):
    return options[rng.integers(len(options))]


def clean(seed, alike=False):
    """With `alike`, the strategies differ by a thousandth of what they usually do."""
    rng = np.random.default_rng(seed)
    size, count = pick(rng, [40, 100, 300, 1_000]), pick(rng, [2, 3, 3, 4])
    strategies, names = pick(rng, STRATEGIES)[:count], pick(rng, INPUTS)
    risk, utility = rng.beta(12, 28, size), rng.beta(70, 25, size)
    event_cost, price = rng.gamma(25, pick(rng, [80, 400]), size), rng.gamma(50, 40, size)
    shared = pick(rng, [0, 0.6]) * rng.normal(size=(size, 1))  # as from a network meta-analysis
    benefits = expit(-0.5 + 0.4 * (shared + rng.normal(size=(size, count))))
    inputs = dict(zip(names, (risk, utility, event_cost, price), strict=True))
    if rng.random() < 0.6:
        pattern = pick(rng, PER_ARM_INPUTS)
        inputs |= {pattern.format(name): benefits[:, d] for d, name in enumerate(strategies)}
    else:
        benefits = benefits[:, :1] * np.linspace(0, 1, count)
        inputs["log_odds_ratio"] = logit(benefits[:, -1])

    apart, noise = 1e-3 if alike else 1, pick(rng, [0, 0, 0.002, 0.05])  # with no noise, parameters explain all
    events = risk[:, None] * (1 - apart * benefits)
    driver = pick(rng, ["everything", "everything", "price", "benefit"])
    costs = 1_500 + (risk[:, None] if driver == "price" else events) * event_cost[:, None]
    costs = costs + apart * price[:, None] * np.arange(count) + apart * noise * 2_000 * rng.normal(size=(size, count))
    effects = 4 + apart * benefits if driver == "benefit" else 8 * utility[:, None] * (1 - events / 3)
    effects = effects + apart * noise * rng.normal(size=(size, count))

    if rng.random() < 0.3:
        patterns, values = [pick(rng, NET_BENEFIT_PATTERNS)], [WTP * effects - costs]
    else:
        patterns, values = pick(rng, PATTERNS), [costs, effects]
    outcomes = [[pattern.format(name) for name in strategies] for pattern in patterns]
    results = {h: v[:, d] for headers, v in zip(outcomes, values, strict=True) for d, h in enumerate(headers)}
    if rng.random() < 0.5:
        results = {header: results[header] for own in zip(*outcomes, strict=True) for header in own}
    ids = {"sim": np.arange(1, size + 1)} if rng.random() < 0.5 else {}
    frame = pd.DataFrame(ids | (inputs | results if rng.random() < 0.5 else results | inputs))
    if rng.random() < 0.3 and not alike:
        frame = frame.round({header: 2 if frame[header].mean() > 50 else 4 for header in frame})
    return Generated(frame, strategies, outcomes, list(inputs))


def _slip(rng, word):
    at = int(rng.integers(len(word) - 1))
    head, first, second, tail = word[:at], word[at], word[at + 1], word[at + 2 :]
    slips = [
        head + second + first + tail,
        head + first + tail,
        head + first + "z" + tail,
        head + first * 2 + second + tail,
    ]
    return pick(rng, slips)


def mistyped_header(seed):
    psa, rng = clean(seed), np.random.default_rng([seed, 1])
    role, strategy = rng.integers(len(psa.outcomes)), rng.integers(len(psa.strategies))
    header, name = psa.outcomes[role][strategy], psa.strategies[strategy]
    word = max(header.replace(name, " ").replace("_", " ").replace(".", " ").replace("(", " ").split(), key=len)
    wrong = pick(rng, [header.replace(word, _slip(rng, word)), header.replace(word, _slip(rng, word)), f"arm {name}"])
    if len(name) > 3 and len(psa.outcomes) == 2 and rng.random() < 0.3:
        wrong = header.replace(name, _slip(rng, name))
    outcomes = [[wrong if h == header else h for h in headers] for headers in psa.outcomes]
    return replace(psa, frame=psa.frame.rename(columns={header: wrong}), outcomes=outcomes, culprits=(wrong,))


def outputs_added(seed):
    psa, rng = clean(seed), np.random.default_rng([seed, 2])
    first, last = (psa.frame[psa.outcomes[role]].to_numpy() for role in (0, -1))
    net, gain = psa.net_benefit, last[:, 1] - last[:, 0]
    single = {
        "difference": gain,
        "scaled": 30_000 * gain,
        "sum": first.sum(axis=1),
        "best": net.max(axis=1),
        "regret": net.max(axis=1) - net[:, 0],
        "ratio": (first[:, 1] - first[:, 0]) / gain
        if len(psa.outcomes) == 2 and gain.all()
        else first[:, 1] / first[:, 0],
        "net": 27_500 * gain - (first[:, 1] - first[:, 0]) if len(psa.outcomes) == 2 else -gain,
    }
    if rng.random() < 0.35:
        headers = psa.like_an_outcome(pick(rng, ["deaths", "admissions", "years well", "tracker"]))
        values = 3 + 0.8 * last + 0.1 * last.std() * rng.normal(size=last.shape)
        added = dict(zip(headers, values.T, strict=True))
    else:
        values = pick(rng, [values for values in single.values() if (values != np.median(values)).mean() > 0.3])
        added = {pick(rng, ["extra", "value", "result", "z9", "gain"]): values}
    return replace(psa, frame=psa.frame.assign(**added), culprits=tuple(added))


def analyses_stacked(seed):
    psa, rng = clean(seed), np.random.default_rng([seed, 3])
    label = pick(rng, [None, "model", "country", "age", "setting"])
    same_draws = rng.random() < 0.5
    parts = []
    for number in range(pick(rng, [2, 3])):
        part = psa.frame.copy() if same_draws else psa.frame.sample(frac=1, replace=True, random_state=seed + number)
        part[psa.outcomes[0][1]] += number * 2 * part[psa.outcomes[0][1]].std()
        if "sim" in part or (label is None and not same_draws):
            part["sim"] = np.arange(1, len(part) + 1)
        parts.append(
            part.assign(**{label: 50 + number if label == "age" else f"kind {'xyz'[number]}"} if label else {})
        )
    frame = pd.concat(parts, ignore_index=True)
    if rng.random() < 0.5:
        frame.insert(0, "", np.arange(1, len(frame) + 1))
    return replace(psa, frame=frame, culprits=(label or "start again", "'sim'"))


def strategies_almost_identical(seed):
    return clean(seed, alike=True)


def read(case):
    """Whether the reading is right, and what was said about it."""
    try:
        psa = ev.PSA(case.frame)
    except ev.InputError as error:
        return False, [str(error)]
    found = psa.net_benefit(None if psa.costs is None else WTP).to_numpy()
    same_outcomes = found.shape == case.net_benefit.shape and np.allclose(found, case.net_benefit)
    return same_outcomes and set(psa.parameters) == set(case.parameters), [
        *draws_of(psa).account.doubts,
        *draws_of(psa).unrelated,
    ]


def names_the_cause(case, messages):
    return any(culprit in message for culprit in case.culprits for message in messages)
