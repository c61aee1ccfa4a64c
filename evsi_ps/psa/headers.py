"""What a header says: a role, its qualifiers and a strategy, in any order and spelling."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from .table import Column, Role

_ROLE_WORDS: dict[tuple[Role, str], str] = {
    ("costs", "cost"): "cost|costs|kosten|coût|coûts|cout|couts|coste|costes|costo|costos|costi|custo|custos",
    ("costs", "c"): "c|tc",
    ("effects", "QALY"): "qaly|qalys|qale|qales|quality adjusted life years|quality adjusted life expectancy|avac",
    ("effects", "effect"): "eff|effs|effect|effects|effectiveness|effet|effets|effekt|effekte|efecto|efectos",
    ("effects", "life years"): "ly|lys|lyg|lygs|life years|life year|lifeyears|life expectancy",
    ("effects", "DALY"): "daly|dalys|yll|ylls",
    ("effects", "utility"): "utility|utilities|utils|benefit|benefits",
    ("effects", "e"): "e|te",
    ("net_benefit", "NMB"): "nmb|nmbs|net monetary benefit|net monetary benefits|net benefit|net benefits|netbenefit",
    ("net_benefit", "NB"): "nb|nbs",
    ("net_benefit", "NHB"): "nhb|net health benefit|net health benefits",
}
_PHRASES = {tuple(phrase.split()): kind for kind, words in _ROLE_WORDS.items() for phrase in words.split("|")}
_ONE_WORD = {phrase[0] for phrase in _PHRASES if len(phrase) == 1}
WEAK_WORDS = frozenset({"c", "e", "utility"})  # as common in parameters' names as in outcomes'

_QUALIFIERS = {
    word: meaning
    for meaning, words in {
        "incremental": "incremental incr inc increment delta δ diff difference d i",
        "total": "total tot totals overall",
        "discounted": "discounted disc",
        "undiscounted": "undiscounted undisc nondiscounted",
        "averted": "averted avoided",
        "": "mean average avg expected lifetime gained of for in per patient person pp years gbp usd eur cad aud £ $ €",
    }.items()
    for word in words.split()
}
# Any other qualifier may instead be part of a strategy's name, as in "Total knee replacement".
_ALWAYS_QUALIFIES = frozenset(
    {"incremental", "incr", "inc", "δ", "discounted", "undiscounted", "undisc", "averted", "£", "$", "€"}
    | {"gbp", "usd", "eur"}
)
_OUTPUT = re.compile(
    r"\b(icers?|icurs?|acer|nmbs?|nhb|evpi|evppi|evsi|ceac|ceaf|acceptability|net (monetary |health )?benefits?"
    r"|(optimal|best) (strategy|option|treatment)|cost effective(ness ratio)?|cost per (qaly|daly|ly|life year)\w*)\b"
    r"|^(optimal|dominance|dominated|c e|ce ratio)$"
)
_ID = re.compile(
    r"(psa |mc |model )?(iteration|iter|run|sim|simulation|sample|draw|trial|replicate|replication|rep|index|row"
    r"|case|set|id|psa|i|n|no|nr|num|number|x|unnamed|rn|row names|v|column|nsim|n sim)?s?"
    r"( (id|no|nr|num|number|index|\d+))?"
)
_STRATEGY = re.compile(
    r"(strategy|strategies|strat|str|arm|treatment|trt|tx|intervention|interventions|comparator|option|alternative"
    r"|decision|policy|scenario)( (id|name|names|label))?"
)
_TOKEN = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![^\W\dA-Z_])|Δ|[A-Z]?[^\W\dA-Z_]+|\d+|[£$€+<>≤≥]")
_VERSUS = re.compile(r"(?:^|(?<=[\s_.(]))(?:vs|versus|minus)(?:[\s_.]+)", re.IGNORECASE)
_SEPARATORS = " \t\r\n_.-:,;/|–—"
_CLOSING = {"(": ")", "[": "]"}


@dataclass(frozen=True)
class _Token:
    word: str
    start: int
    end: int


@dataclass(frozen=True)
class Reading:
    """One way to read a column's header."""

    column: Column
    role: Role
    word: str
    qualifiers: frozenset[str]
    strategy: str
    blocks_used: int = 0

    @property
    def key(self) -> str:
        return strategy_key(self.strategy)

    @property
    def incremental(self) -> bool:
        return "incremental" in self.qualifiers


@lru_cache(maxsize=65_536)
def _tokens(text: str) -> tuple[_Token, ...]:
    tokens = []
    for match in _TOKEN.finditer(text):
        word, (start, end) = match[0].casefold(), match.span()
        # Words run together, such as "totalcost", "inmb" and "ic". "de" and "die" are words of their own.
        cut = next((k for k in range(1, min(len(word), 13)) if word[:k] in _QUALIFIERS and word[k:] in _ONE_WORD), 0)
        if cut and _QUALIFIERS[word[:cut]] and word not in _QUALIFIERS and (len(word) - cut > 1 or len(text) == 2):
            tokens += [_Token(word[:cut], start, start + cut), _Token(word[cut:], start + cut, end)]
        else:
            tokens.append(_Token(word, start, end))
    return tuple(tokens)


def words(text: str) -> str:
    """A header as lower-case words and single spaces."""
    return " ".join(token.word for token in _tokens(text))


@lru_cache(maxsize=65_536)
def strategy_key(name: str) -> str:
    """Equal for two spellings of one strategy."""
    return re.sub(r"(?<!\d) | (?!\d)", "", words(unicodedata.normalize("NFC", name)))


def names_output(text: str) -> bool:
    return bool(_OUTPUT.search(words(text)))


def names_id(text: str) -> bool:
    return bool(_ID.fullmatch(words(text)))


def names_strategy(text: str) -> bool:
    return bool(_STRATEGY.fullmatch(words(text)))


def split_versus(name: str) -> tuple[str, str]:
    """'B vs A' as ('B', 'A'); any other name with an empty comparator."""
    parts = _VERSUS.split(name, maxsplit=1)
    return (parts[0].rstrip(_SEPARATORS + "("), parts[1].strip(" )")) if len(parts) == 2 else (name, "")


def _unwrapped(piece: str) -> str:
    """A piece of a header without the brackets that only set it apart from its neighbours."""
    for opening, closing in _CLOSING.items():
        if piece.count(closing) > piece.count(opening) or piece.startswith(closing):
            piece = piece.removeprefix(closing).lstrip(_SEPARATORS)
        if piece.count(closing) > piece.count(opening):
            piece = piece.removesuffix(closing)
        if piece.endswith(opening):
            piece = piece[:-1].rstrip(_SEPARATORS)
        depths = [piece[: k + 1].count(opening) - piece[: k + 1].count(closing) for k in range(len(piece))]
        if piece.startswith(opening) and all(depths[:-1]):
            piece = piece[1 : len(piece) - (depths[-1] == 0)]
    return piece.strip()


def _remainder(text: str, used: Sequence[_Token]) -> str:
    pieces, start = [], 0
    for token in sorted(used, key=lambda token: token.start):
        pieces.append(text[start : token.start].rstrip(_SEPARATORS))
        start = token.end
    pieces.append(text[start:])
    pieces[1:] = [piece.lstrip(_SEPARATORS) for piece in pieces[1:]]
    name = " ".join(kept for piece in pieces if _tokens(kept := _unwrapped(piece)))
    return name.removesuffix(".") if name.count(".") == 1 and text.count(".") > 1 else name  # R writes c[1] as c.1.


def _role_phrases(tokens: Sequence[_Token]) -> Iterator[tuple[Role, str, list[_Token]]]:
    found: list[tuple[Role, str, list[_Token]]] = []
    start = 0
    while start < len(tokens):
        for length in (4, 3, 2, 1):
            span = list(tokens[start : start + length])
            if kind := _PHRASES.get(tuple(token.word for token in span)):
                found.append((*kind, span))
                start += len(span) - 1
                break
        start += 1
    generic = [token for _, word, span in found if word == "effect" for token in span]
    units = any(word in ("QALY", "DALY", "life years") for _, word, _ in found)
    for role, word, span in found:
        if word in ("c", "e") and not all(token.word in _QUALIFIERS for token in tokens[: tokens.index(span[0])]):
            continue
        if not (units and word == "effect"):  # "Effect (QALYs)" is one phrase
            yield role, word, span + (generic if units and role == "effects" else [])


@dataclass(frozen=True)
class _Draft:
    column: Column
    depth: int
    text: str
    role: Role
    word: str
    span: list[_Token]

    @property
    def others(self) -> list[_Token]:
        """The other words, nearest to the role first."""
        return sorted(
            (t for t in _tokens(self.text) if t not in self.span), key=lambda t: abs(t.start - self.span[0].start)
        )


def _not_of_the_strategy(draft: _Draft, shared: Counter[str], kin: int) -> list[_Token]:
    """The words that qualify the role. `shared` counts each word over the `kin` headers with that role word."""
    others, start = draft.others, draft.span[0].start
    bare = all(token.word in _QUALIFIERS for token in others)
    named_after = any(
        token.start > start and (token.word not in _QUALIFIERS or len(token.word) == 1) for token in others
    )
    found: dict[str, _Token] = {}
    for token in others:
        in_all = shared[token.word] == kin
        if token.word in ("d", "i"):  # "dCost" is an increment, but "Cost D" and "D_cost" are strategy D's
            qualifies = token.end == start or (in_all and token.start < start)
        elif token.word in _QUALIFIERS:
            common = shared[token.word] >= 2 if _QUALIFIERS[token.word] else in_all
            qualifies = bare or common or token.word in _ALWAYS_QUALIFIES
        else:  # a prefix that all have, as in "v_cost_A"
            qualifies = in_all and kin > 1 and named_after and token.start < start and len(token.word) <= 2
        if qualifies:
            found.setdefault(token.word, token)
    return list(found.values())


def read_headers(columns: Sequence[Column]) -> list[Reading]:
    """Every reading of every header. They are read together, because a shared word is no strategy's own."""
    drafts = []
    for column in columns:
        for depth in range(len(column.blocks) + 1):
            text = " ".join([*column.blocks[len(column.blocks) - depth :], column.name])[:500]
            if re.search(r"\b(icer|icur|per (qaly|daly|ly)|cost effective)\b", words(text)):
                break
            drafts += [_Draft(column, depth, text, *phrase) for phrase in _role_phrases(_tokens(text))]
    shared: dict[object, Counter[str]] = defaultdict(Counter)
    for draft in drafts:
        shared[draft.word, draft.depth].update({token.word for token in draft.others})
    kin = Counter((draft.word, draft.depth) for draft in drafts)
    readings = []
    for draft in drafts:
        qualifiers = _not_of_the_strategy(draft, shared[draft.word, draft.depth], kin[draft.word, draft.depth])
        strategy = _remainder(draft.text, draft.span + qualifiers)
        if draft.column.strategy is not None:
            if strategy and not draft.column.role:
                continue
            strategy = draft.column.strategy
        meanings = {_QUALIFIERS.get(token.word, "") for token in qualifiers} - {""}
        if split_versus(strategy)[1]:
            meanings.add("incremental")
        readings.append(Reading(draft.column, draft.role, draft.word, frozenset(meanings), strategy, draft.depth))
    return readings


def bare_roles(names: Sequence[str], like: Column) -> list[Role | None]:
    """For each name, the role if it names a role and no strategy, as a long table's headers do."""
    columns = [Column(name, like.values, like.origin, position) for position, name in enumerate(names)]
    roles = {reading.column.position: reading.role for reading in read_headers(columns) if not reading.strategy}
    return [roles.get(position) for position in range(len(names))]
