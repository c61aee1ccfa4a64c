"""Advice is tried before it is given: each cure is applied, and offered only if the PSA then loads."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ..cures import Cure, Objection
from ..errors import InputError
from ..options.reading import Options
from .apply import apply
from .find import find_layout
from .layout import Layout
from .rows.tables import Input

Reader = Callable[[Cure], Layout]

_MOST_TRIALS = 40  # each costs as much as the reading, once the files are parsed
_MOST_OFFERED = 6
_MOST_IN_A_ROW = 3  # refusals that one cure may settle, as for a table stacked by two columns
_AS_GIVEN = Cure("", {})


@dataclass
class _Trials:
    read: Reader
    known: Collection[str] = ()  # the doubts that there are with no cure
    left: int = _MOST_TRIALS

    def load(self, cure: Cure) -> Layout:
        layout = self.read(cure)
        if not layout.model:  # the user's function may be slow, and is run only once
            apply(layout)
        return layout

    def _working(self, cure: Cure, problem: Objection, steps: int) -> Iterator[Cure]:
        """The cure if it settles the problem and brings no doubt. If it is refused, with each cure for that."""
        if not (self.left and steps):
            return
        self.left -= 1
        try:
            doubts = [Objection.of(doubt) for doubt in self.load(cure).doubts]
        except InputError as error:
            for further in Objection.of(error).cures:
                yield from self._working(cure.then(further), problem, steps - 1)
            return
        is_settled = all(doubt.text != problem.text for doubt in doubts)
        if is_settled and all(doubt.is_aside or doubt.text in self.known for doubt in doubts):
            yield cure

    def tried(self, problem: Objection) -> str:
        share = max(_MOST_OFFERED // max(len(problem.cures), 1), 1)  # so that no alternative crowds out the others
        each = (islice(self._working(cure, problem, _MOST_IN_A_ROW), share) for cure in problem.cures)
        working = list(islice((cure for own in each for cure in own), _MOST_OFFERED))
        if not working and problem.otherwise:
            return self.tried(problem.otherwise)
        return Objection(problem.text, *working)


def with_tried_advice(read: Reader) -> Layout:
    trials = _Trials(read)
    try:
        layout = trials.load(_AS_GIVEN)
    except InputError as error:
        error.args = (trials.tried(Objection.of(error)),)
        raise
    doubts = [Objection.of(doubt) for doubt in dict.fromkeys(layout.doubts)]
    trials.known = {doubt.text for doubt in doubts}
    return replace(layout, doubts=tuple(str(trials.tried(doubt)) for doubt in doubts))


def layout_of(inputs: Sequence[Input], options: Options) -> Layout:
    """Of tables that are in memory."""
    return with_tried_advice(lambda cure: find_layout(inputs, replace(options, **cure.options)))
