"""Functions of whole arrays."""

from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any

import numpy as np

from ...arrays import Floats
from ..ranges import Grid, Range, check_size, grid, values_of
from ..scalars import calculate, fixed_number, in_each_case
from ..values import NA, VALUE, Error, ExcelError, OneOf, Scalar, is_number
from .aggregates import stacked, total_of
from .table import function


def _number_or(otherwise: Scalar, value: Scalar) -> Any:
    if isinstance(value, OneOf):
        return in_each_case(partial(_number_or, otherwise), value)
    return value if is_number(value) or isinstance(value, Error) else otherwise


def _numbers(table: Range, otherwise: Scalar) -> Grid:
    cells = values_of(table)
    return grid((_number_or(otherwise, own) for own in cells.flat), cells.shape)


def _product(factors: tuple[Any, ...]) -> Any:
    """Most entries of a transition matrix or a Cholesky factor are 0, and are not worth a step."""
    if 0.0 in factors and not any(isinstance(own, Error) for own in factors):
        return 0.0
    return reduce(partial(calculate, np.multiply), [own for own in factors if own != 1.0] or [1.0])


def _sum_of_products(*lists: Iterable[Any]) -> Any:
    return total_of(map(_product, zip(*lists, strict=True)))


@function("SUMPRODUCT")
def _sumproduct(first: Range, *rest: Range) -> Any:
    arrays = [_numbers(table, 0.0) for table in (first, *rest)]
    return _sum_of_products(*(own.flat for own in arrays)) if len({own.shape for own in arrays}) == 1 else VALUE


@function("MMULT")
def _matrix_product(first: Range, second: Range) -> Grid | Error:
    left, right = _numbers(first, VALUE), _numbers(second, VALUE)
    if left.shape[1] != right.shape[0]:
        return VALUE
    check_size(left.size, right.shape[1])
    return grid((_sum_of_products(row, column) for row in left for column in right.T), (len(left), right.shape[1]))


@function("TRANSPOSE")
def _transpose(table: Range) -> Grid:
    return values_of(table).T


def _determinant(*entries: Any) -> Any:
    size, every = round(len(entries) ** 0.5), np.nan_to_num(stacked(entries))
    return np.linalg.det(every.T.reshape(*every.shape[1:], size, size))


def _square(table: Range) -> Grid:
    if table.shape[0] != table.shape[1]:
        raise ExcelError(VALUE)
    return _numbers(table, VALUE)


@function("MDETERM")
def _of_a_square(table: Range) -> Any:
    return calculate(_determinant, *_square(table).flat)


@function("MINVERSE")
def _inverse(table: Range) -> Grid:
    """By Cramer's rule, since each entry needs a recipe of its own."""
    matrix, determinant = _square(table), _of_a_square(table)
    check_size(matrix.size, matrix.size)

    def entry(row: int, column: int) -> Any:
        minor = np.delete(np.delete(matrix, column, axis=0), row, axis=1)
        cofactor = calculate(_determinant, *minor.flat) if minor.size else 1.0
        return calculate(lambda above, below: (-1) ** (row + column) * above / below, cofactor, determinant)

    return grid((entry(*at) for at in np.ndindex(matrix.shape)), matrix.shape)


@function("SEQUENCE")
def _sequence(rows: Scalar, columns: Scalar = None, start: Scalar = None, step: Scalar = None) -> Grid:
    rows, columns, start, step = (1.0 if own is None else own for own in (rows, columns, start, step))
    height, width = int(fixed_number(rows)), int(fixed_number(columns))
    check_size(height, width)
    terms = (calculate(lambda a, b, k: a + b * k, start, step, float(at)) for at in range(height * width))
    return grid(terms, (height, width))


def _of_a_line(answer: Callable[[Floats, Floats, Floats], Any], at: Scalar, ys: Range, xs: Range) -> Any:
    """`answer` takes the least-squares intercept and slope, and `at`."""
    y_cells, x_cells = _numbers(ys, None).ravel(), _numbers(xs, None).ravel()
    if len(y_cells) != len(x_cells):
        return NA
    pairs = [own for pair in zip(y_cells, x_cells, strict=True) if None not in pair for own in pair]

    def fitted(place: Any, *numbers: Any) -> Any:
        every = stacked([place, *numbers])
        y, x = every[1::2], every[2::2]
        centred = x - x.mean(axis=0)
        slope = (centred * y).sum(axis=0) / (centred**2).sum(axis=0)
        return answer(y.mean(axis=0) - slope * x.mean(axis=0), slope, place)

    return calculate(fitted, at, *pairs) if pairs else NA


@function("FORECAST FORECAST.LINEAR")
def _forecast(x: Scalar, ys: Range, xs: Range) -> Any:
    return _of_a_line(lambda intercept, slope, at: intercept + slope * at, x, ys, xs)


@function("INTERCEPT")
def _intercept(ys: Range, xs: Range) -> Any:
    return _forecast(0.0, ys, xs)


@function("SLOPE")
def _slope(ys: Range, xs: Range) -> Any:
    return _of_a_line(lambda intercept, slope, at: slope, 0.0, ys, xs)
