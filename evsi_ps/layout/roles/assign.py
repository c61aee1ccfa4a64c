"""From one row a draw to a first `Layout`, which the audit has yet to judge."""

from ...columns.column import Column
from ...cures import Objection
from ...errors import InputError
from ...options.reading import Options
from ..headers import read_headers
from ..layout import Comparator, Layout, Use
from ..log import Log
from ..shape.ids import Wide
from .choice import Choice
from .comparator import find_comparator
from .conventions import cohort_sizes, effects_are_harms
from .outcomes import choose_outcomes, strategy_names
from .parameters import Rest, sort_the_rest
from .strength import weaknesses


def _how_known(column: Column, is_weak: bool) -> str:
    if is_weak:
        return "guessed from the headers, on weak evidence"
    if column.role:
        return "as named"
    return "from a table for each role" if column.file_role else "found from the headers"


def _outcome_uses(choice: Choice, names: list[str], is_weak: bool) -> list[Use]:
    return [
        Use(reading.column, reading.role, _how_known(reading.column, is_weak), name)
        for family in choice.families
        for reading, name in zip(family, names, strict=True)
    ]


def assign_roles(wide: Wide, options: Options, log: Log) -> Layout:
    log.leave_out([column for column in wide.columns if column.ignored], "ignored on request")
    columns = [column for column in wide.columns if not column.ignored]
    if not columns:
        raise InputError("There are only draw ids. A PSA needs each strategy's costs and effects, or net benefit.")
    names: list[str] = []
    weak: list[Objection] = []
    if callable(options.net_benefit):
        model, readings, choice = options.net_benefit, [], None
        comparator = Comparator("Comparator") if options.incremental else None
    else:
        model, readings = None, read_headers(columns)
        choice = choose_outcomes(columns, readings, options, log)
        comparator, names = find_comparator(choice, strategy_names(choice), readings, options.incremental, log)
        invented = comparator if options.incremental is None else None
        weak = list(weaknesses(choice, invented, readings, columns, log.advice))
    sizes = cohort_sizes(columns, choice, options, log)
    harms = effects_are_harms(choice, options.higher_is_better, log)

    outcomes = _outcome_uses(choice, names, bool(weak)) if choice else []
    taken = {use.column for use in outcomes}
    rest = [column for column in columns if column not in taken and column.position not in log.left_out]
    others = sort_the_rest(Rest(rest, choice, readings), names, options, log)
    ids = [Use(column, "id", "draw id") for column in wide.ids]
    return Layout(
        uses=(*outcomes, *others, *ids, *(Use(column, "left out", why) for column, why in log.left_out.values())),
        advice=log.advice,
        comparator=comparator,
        effects_are_harms=harms,
        cohort_sizes=None if sizes is None else dict(zip(names, sizes, strict=True)),
        model=model,
        rows_left_out=tuple(log.rows_left_out),
        notes=tuple(log.notes),
        doubts=(*weak, *log.doubts),
    )
