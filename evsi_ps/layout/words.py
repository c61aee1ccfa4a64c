"""The vocabulary of headers: how one splits into words, and what the words suggest."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..options.reading import Role

_ROLE_WORDS: dict[tuple[Role, str], str] = {
    ("costs", "cost"): "cost|costs|kosten|coût|coûts|cout|couts|coste|costes|costo|costos|costi|custo|custos",
    ("costs", "c"): "c|tc",
    ("effects", "QALY"): "qaly|qalys|qale|qales|quality adjusted life years|quality adjusted life expectancy|avac",
    ("effects", "effect"): "eff|effs|effect|effects|effectiveness|effet|effets|effekt|effekte|efecto|efectos",
    ("effects", "life years"): "ly|lys|lyg|lygs|life years|life year|lifeyears|life expectancy",
    ("effects", "DALY"): "daly|dalys|yll|ylls",
    ("effects", "utility"): "utility|utilities|utils|benefit|benefits",
    ("effects", "e"): "e|te",
    ("effects", "q"): "q|tq",
    ("net_benefit", "NMB"): "nmb|nmbs|net monetary benefit|net monetary benefits|net benefit|net benefits|netbenefit",
    ("net_benefit", "NB"): "nb|nbs",
    ("net_benefit", "NHB"): "nhb|net health benefit|net health benefits",
}
ROLE_PHRASES = {tuple(phrase.split()): kind for kind, phrases in _ROLE_WORDS.items() for phrase in phrases.split("|")}
_ONE_WORD = {phrase[0] for phrase in ROLE_PHRASES if len(phrase) == 1}
_IN_A_ROLE = {phrase[-1] for phrase in ROLE_PHRASES}  # every phrase can be known by its last word
LETTERS = frozenset({"c", "e", "q"})
WEAK_WORDS = LETTERS | {"utility"}  # as common in parameters' names as in outcomes'

# Words beside a role, with what each means. Those that mean nothing are only kept out of the strategy's name.
QUALIFIERS = {
    word: meaning
    for meaning, spellings in {
        "incremental": "incremental incr inc increment delta δ diff difference d i",
        "total": "total tot totals overall",
        "discounted": "discounted disc",
        "undiscounted": "undiscounted undisc nondiscounted",
        "averted": "averted avoided",
        "": "mean average avg expected lifetime gained of for in per patient person pp years gbp usd eur cad aud",
    }.items()
    for word in spellings.split()
}

_MONEY = r"(?:(?<![A-Za-z])[A-Z]{1,3})?[£$€¥₹]"  # such as £ or US$
_TOKEN = re.compile(rf"{_MONEY}|[A-Z]{{2,}}s(?![a-z])|[A-Z]+(?![^\W\dA-Z_])|Δ|[A-Z]?[^\W\dA-Z_]+|\d+|[+<>≤≥]")

_OUTPUT = re.compile(
    r"\b(icers?|icurs?|acer|nmbs?|nhb|evpi|evppi|evsi|ceac|ceaf|acceptability|net (monetary |health )?benefits?"
    r"|(optimal|best) (strategy|option|treatment)|cost effective(ness ratio)?|cost per (qaly|daly|ly|life year)\w*)\b"
    r"|^(optimal|dominance|dominated|c e|ce ratio)$"
)
_ID = re.compile(
    r"(psa |mc |model )?(iteration|iter|run|sim|simulation|sample|draw|trial|replicate|replication|rep|index|row"
    r"|case|set|id|psa|i|n|no|nr|num|number|x|unnamed|rn|row names|v|column|nsim|n sim|boot|bootstrap)?s?"
    r"( (id|no|nr|num|number|index|\d+))?"
)
_STRATEGY = re.compile(
    r"(strategy|strategies|strat|str|arm|treatment|trt|tx|intervention|interventions|comparator|option|alternative"
    r"|decision|policy|scenario)( (id|name|names|label))?"
)
_SUBSET = re.compile(
    r"(dr|discount( rate)?|grp|group|subgroup|category|scenario|perspective|wtp|threshold)( id| name)?"
)
_STRUCTURE = re.compile(
    r"\b(model|structure|structural|dist|distribution|curve|extrapolation|assumption|specification|form|family)s?\b"
)
_PARAMETERS = re.compile(r"\b(parameters?|params?|pars|inputs?|thetas?)\b")
BATCH = "sobol_batch"  # in a PSA that was run here
_CHAIN = re.compile(r"chain|chains|chain id|(sobol )?batch|seed")
# These two only tip the balance where a column's values could be an input's or an output's.
_LIKE_AN_INPUT = re.compile(
    r"^(p|pr|c|u|du|d|r|tp|n|y)\b|\b(prob\w*|prop\w*|risk|rate|rr|hr|or|lor|odds|hazard|log\w*|price|unit|fee"
    r"|(dis)?util\w*|decrement|shape|scale|slope|intercept|coef\w*|theta|alpha|beta|gamma|lambda|mu|sigma|tau|phi|rho"
    r"|par|param\w*|sens\w*|spec\w*|prev(alence)?|incidence|efficacy|resp\w*|cure|adherence|uptake|coverage"
    r"|discount|horizon|population|threshold)\b"
)
_LIKE_AN_OUTPUT = re.compile(
    r"\b(total|tot|sum|net|inc|incr|incremental|diff|difference|gain|gained|averted|avoided|prevented|saved|savings?"
    r"|cases|deaths|events|years|ly|lys|results?|outputs?|outcomes?|max|best|optimal|winner|loss of opportunity"
    r"|opportunity|regret|ce|wtp|quadrant|dominant|decision)\b"
)


@dataclass(frozen=True)
class Token:
    word: str
    start: int
    end: int

    @property
    def is_money(self) -> bool:
        return self.word[-1] in "£$€¥₹"


def _run_together_at(word: str, whole_header: bool) -> int:
    """Where a word such as "totalcost", "inmb" or "dq" parts into a qualifier and a role; or 0."""
    if word in QUALIFIERS:
        return 0
    for cut in range(1, min(len(word), 13)):
        if QUALIFIERS.get(word[:cut]) and word[cut:] in _ONE_WORD:
            # "de" and "die" are words of their own, so one letter is a role only in a header of two.
            return cut if len(word) - cut > 1 or (whole_header and len(word) == 2) else 0
    return 0


@lru_cache(maxsize=65_536)
def tokens(text: str) -> tuple[Token, ...]:
    found = []
    for match in _TOKEN.finditer(text):
        word, (start, end) = match[0].casefold(), match.span()
        if cut := _run_together_at(word, match[0] == text):
            found += [Token(word[:cut], start, start + cut), Token(word[cut:], start + cut, end)]
        else:
            found.append(Token(word, start, end))
    return tuple(found)


@lru_cache(maxsize=65_536)
def word_list(text: str) -> tuple[str, ...]:
    return tuple(token.word for token in tokens(unicodedata.normalize("NFC", text)))


def words(text: str) -> str:
    """A header as lower-case words and single spaces."""
    return " ".join(word_list(text))


@lru_cache(maxsize=65_536)
def strategy_key(name: str) -> str:
    """Equal for two spellings of one strategy."""
    return re.sub(r"(?<!\d) | (?!\d)", "", words(name))


def shared_ends(names: Sequence[Sequence[str]]) -> tuple[int, int]:
    """How many items all the names share at the start, and at the end, leaving each name something of its own."""
    spare = min(map(len, names)) - 1
    end = 0
    while end < spare and len({name[-1 - end] for name in names}) == 1:
        end += 1
    start = 0
    while start + end < spare and len({name[start] for name in names}) == 1:
        start += 1
    return start, end


def own_parts(names: Sequence[str]) -> list[str]:
    """What tells each name from the others: 'old' and 'new' for 'psa_old_v2' and 'psa_new_v2'."""
    if not all(map(tokens, names)):
        return list(names)
    start, end = shared_ends([[token.word for token in tokens(name)] for name in names])
    own = []
    for name in names:
        first, last = tokens(name)[start], tokens(name)[-1 - end]
        own.append(name[first.start if start else 0 : last.end if end else len(name)])
    return own


def names_output(text: str) -> bool:
    return bool(_OUTPUT.search(words(text)))


def names_id(text: str) -> bool:
    return text == BATCH or bool(_ID.fullmatch(words(text)))


def names_strategy(text: str) -> bool:
    return bool(_STRATEGY.fullmatch(words(text)))


def names_subset(text: str) -> bool:
    return bool(_SUBSET.fullmatch(words(text)))


def names_structure(text: str) -> bool:
    return bool(_STRUCTURE.search(words(text)))


def has_a_role_word(text: str) -> bool:
    return not _IN_A_ROLE.isdisjoint(word_list(text))


def role_in_label(label: str, *, by_a_letter: bool = True) -> Role | None:
    """The one role that the name of a file, sheet or R object speaks of, as "df_c" and "psa_inputs" do.

    A letter means something only beside another table's. Alone, it is as likely to be that of "Appendix C".
    """
    text = words(label)
    if _PARAMETERS.search(text):
        return "parameters"
    found = [(role, word) for phrase, (role, word) in ROLE_PHRASES.items() if f" {' '.join(phrase)} " in f" {text} "]
    found = [(role, word) for role, word in found if by_a_letter or word not in LETTERS]
    roles = {role for role, word in found if word not in WEAK_WORDS} or {role for role, _ in found}
    return roles.pop() if len(roles) == 1 else None


def names_chain(text: str) -> bool:
    return bool(_CHAIN.fullmatch(words(text)))


@lru_cache(maxsize=65_536)
def sounds_like_an_output(text: str) -> bool:
    return bool(_LIKE_AN_OUTPUT.search(words(text))) or names_output(text)


@lru_cache(maxsize=65_536)
def sounds_like_an_input(text: str) -> bool:
    text = re.sub(r"^[A-Z] ", "strategy ", text)  # in "C spend" the letter is a strategy's, unlike in c_drug
    return bool(_LIKE_AN_INPUT.search(words(text))) and not sounds_like_an_output(text)
