"""What a header says: a role, its qualifiers and a strategy, in any order and spelling."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..columns.column import Column, Origin
from ..options.reading import Role
from .words import LETTERS, QUALIFIERS, ROLE_PHRASES, Token, strategy_key, tokens, words

# Any other qualifier may instead be part of a strategy's name, as in "Total knee replacement".
_ALWAYS_QUALIFIES = frozenset(
    {"incremental", "incr", "inc", "δ", "discounted", "undiscounted", "undisc", "averted", "gbp", "usd", "eur"}
)
_RATIO = re.compile(r"\b(icer|icur|per (qaly|daly|ly)|cost effective)\b")
_VERSUS = re.compile(r"(?:^|(?<=[\s_.(]))(?:vs|versus|minus)(?:[\s_.]+)", re.IGNORECASE)
_SEPARATORS = " \t\r\n_.-:,;/|–—"
_CLOSING = {"(": ")", "[": "]"}
_LONGEST_PHRASE = max(map(len, ROLE_PHRASES))
_LONGEST_HEADER = 500  # characters; anything longer is a note, and reading it all would be slow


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
            piece = piece[1:-1] if depths[-1] == 0 else piece[1:]
    return piece.strip()


def _remainder(text: str, used: Sequence[Token]) -> str:
    pieces, start = [], 0
    for token in sorted(used, key=lambda token: token.start):
        pieces.append(text[start : token.start].rstrip(_SEPARATORS))
        start = token.end
    pieces.append(text[start:])
    pieces[1:] = [piece.lstrip(_SEPARATORS) for piece in pieces[1:]]
    name = " ".join(kept for piece in pieces if tokens(kept := _unwrapped(piece)))
    return name.removesuffix(".") if name.count(".") == 1 and text.count(".") > 1 else name  # R writes c[1] as c.1.


@dataclass(frozen=True)
class _Phrase:
    role: Role
    word: str
    span: list[Token]


def _phrases(found: Sequence[Token]) -> Iterator[_Phrase]:
    """The role phrases among the tokens, taking the longest at each place."""
    start = 0
    while start < len(found):
        for length in range(_LONGEST_PHRASE, 0, -1):
            span = list(found[start : start + length])
            if kind := ROLE_PHRASES.get(tuple(token.word for token in span)):
                yield _Phrase(*kind, span)
                start += len(span) - 1
                break
        start += 1


def _role_phrases(found: Sequence[Token]) -> list[_Phrase]:
    def leads(phrase: _Phrase) -> bool:
        return all(token.word in QUALIFIERS for token in found[: found.index(phrase.span[0])])

    phrases = [phrase for phrase in _phrases(found) if phrase.word not in LETTERS or leads(phrase)]
    if not any(phrase.word in ("QALY", "DALY", "life years") for phrase in phrases):
        return phrases
    # "Effect (QALYs)" is one phrase.
    generic = [token for phrase in phrases if phrase.word == "effect" for token in phrase.span]
    return [
        _Phrase(phrase.role, phrase.word, phrase.span + generic) if phrase.role == "effects" else phrase
        for phrase in phrases
        if phrase.word != "effect"
    ]


@dataclass(frozen=True)
class _Draft:
    """A header with its role found, before its other words are shared between qualifiers and the strategy."""

    column: Column
    depth: int  # how many of the labels above the column are part of `text`
    text: str
    phrase: _Phrase

    @property
    def others(self) -> list[Token]:
        """The other words, nearest to the role first."""
        span = self.phrase.span
        return sorted((t for t in tokens(self.text) if t not in span), key=lambda t: abs(t.start - span[0].start))

    @property
    def bare(self) -> bool:
        """Whether it names no strategy, however its words are read."""
        return all(token.word in QUALIFIERS or token.is_money for token in self.others)

    def is_an_amount(self, token: Token) -> bool:
        return self.text[token.end : token.end + 1].isdigit()

    def in_brackets(self, token: Token) -> bool:
        return self.text[max(token.start - 1, 0) : token.start] + self.text[token.end : token.end + 1] in ("()", "[]")


@dataclass(frozen=True)
class _Kin:
    """The headers with one role word. A word that they share is no strategy's own."""

    count: int
    shared: Counter[str]

    def all_have(self, token: Token) -> bool:
        return self.shared[token.word] == self.count


def _is_a_unit_of_money(token: Token, draft: _Draft, kin: _Kin, in_effects: set[str]) -> bool:
    """As in "Cost (£) A", and not in "Cost US$ plan". A sign that the effects' headers have too is in the name."""
    if draft.bare or draft.in_brackets(token):
        return True
    if draft.is_an_amount(token) or draft.phrase.role == "effects":
        return False
    return token.word not in in_effects if draft.phrase.role == "costs" else kin.all_have(token)


def _qualifies(token: Token, draft: _Draft, kin: _Kin) -> bool:
    start = draft.phrase.span[0].start
    if token.word in ("d", "i"):  # "dCost" is an increment, but "Cost D" and "D_cost" are strategy D's
        return token.end == start or (kin.all_have(token) and token.start < start)
    if token.word in QUALIFIERS:
        common = kin.shared[token.word] >= 2 if QUALIFIERS[token.word] else kin.all_have(token)
        return draft.bare or common or token.word in _ALWAYS_QUALIFIES
    is_a_shared_prefix = kin.count > 1 and kin.all_have(token) and token.start < start and len(token.word) <= 2
    return is_a_shared_prefix and any(  # as in "v_cost_A"
        other.start > start and (other.word not in QUALIFIERS or len(other.word) == 1) for other in draft.others
    )


def _drafts(column: Column) -> Iterator[_Draft]:
    for depth in range(len(column.blocks) + 1):
        text = " ".join([*column.blocks[len(column.blocks) - depth :], column.name])[:_LONGEST_HEADER]
        if _RATIO.search(words(text)):
            return
        yield from (_Draft(column, depth, text, phrase) for phrase in _role_phrases(tokens(text)))


def _reading(draft: _Draft, kin: _Kin, money_in_effects: set[str]) -> Reading | None:
    qualifiers: dict[str, Token] = {}  # a word that comes twice qualifies only where it is nearer the role
    for token in draft.others:
        is_unit = token.is_money and _is_a_unit_of_money(token, draft, kin, money_in_effects)
        if is_unit or (not token.is_money and _qualifies(token, draft, kin)):
            qualifiers.setdefault(token.word, token)
    strategy = _remainder(draft.text, [*draft.phrase.span, *qualifiers.values()])
    if draft.column.strategy is not None:  # in a long table the row names the strategy, and the header must not
        if strategy and not draft.column.role:
            return None
        strategy = draft.column.strategy
    meanings = {QUALIFIERS.get(word, "") for word in qualifiers} - {""}
    if split_versus(strategy)[1]:
        meanings.add("incremental")
    return Reading(draft.column, draft.phrase.role, draft.phrase.word, frozenset(meanings), strategy, draft.depth)


def read_headers(columns: Sequence[Column]) -> list[Reading]:
    """Every reading of every header. They are read together, because a shared word is no strategy's own."""
    drafts = [draft for column in columns for draft in _drafts(column)]
    groups = defaultdict(list)
    for draft in drafts:
        groups[draft.phrase.word, draft.depth].append({token.word for token in draft.others})
    kin = {key: _Kin(len(sets), Counter(word for own in sets for word in own)) for key, sets in groups.items()}
    money_in_effects = {
        token.word
        for draft in drafts
        for token in draft.others
        if draft.phrase.role == "effects" and token.is_money
        if not (draft.is_an_amount(token) or draft.in_brackets(token))
    }
    readings = (_reading(draft, kin[draft.phrase.word, draft.depth], money_in_effects) for draft in drafts)
    return [reading for reading in readings if reading]


def read_names(names: Sequence[str]) -> list[Reading]:
    """The readings of names that head no column, such as files'. A reading's column has the name's position."""
    return read_headers([Column(name, np.empty(0), Origin(""), position) for position, name in enumerate(names)])


def bare_roles(names: Sequence[str]) -> list[Role | None]:
    """For each name, the role if it names a role and no strategy, as a long table's headers do."""
    roles = {reading.column.position: reading.role for reading in read_names(names) if not reading.strategy}
    return [roles.get(position) for position in range(len(names))]


def strategies_named(readings: Sequence[Reading]) -> int:
    """How many strategies have both a cost and an effect, or else a net benefit."""
    costs, effects, net = ({r.key for r in readings if r.role == role} for role in ("costs", "effects", "net_benefit"))
    return max(len(costs & effects - {""}), len(net - {""}))
