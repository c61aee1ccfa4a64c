"""Least squares that grows a column at a time, and accepts only columns that predict runs left out."""

import numpy as np

from ..arrays import Bools, Floats

_NOTHING_NEW = 1e-10  # of a column's squared length, once the earlier ones are taken out
_MOST_LEVERAGE = 0.999  # of a run that is as good as fitted exactly
# The error at runs left out must fall by at least this share of the fall asked of the error at the runs themselves.
LEFT_OUT_SHARE = 0.25
_LEAST_OF_THE_FIRST = 0.02  # a column with less of the score of the first one added waits for a fresh search


class LeastSquares:
    def __init__(self, response: Floats, room: int) -> None:
        self._response, self.runs, self.size = response, len(response), 1
        self._basis = np.empty((room, self.runs))
        self._basis[0] = 1 / np.sqrt(self.runs)
        self.residuals = response - response.mean()
        self._leverage = np.full(self.runs, 1 / self.runs)

    @property
    def basis(self) -> Floats:
        """Orthonormal rows that span the columns so far."""
        return self._basis[: self.size]

    @property
    def variance(self) -> float:
        return float(self.residuals @ self.residuals) / max(self.runs - self.size, 1)

    def beyond_the_basis(self, columns: Floats) -> Floats:
        return columns - (columns @ self.basis.T) @ self.basis

    def add_best(self, columns: Floats, simplicity: Floats, threshold: float) -> list[int]:
        """Add those that lower the squared error by `threshold` residual variances, by that times `simplicity`."""
        floor = _NOTHING_NEW * np.einsum("cn,cn->c", columns, columns)
        columns = self.beyond_the_basis(columns)
        lengths, products = np.einsum("cn,cn->c", columns, columns), columns @ self.residuals
        start, least_score = self.size, 0.0
        added: list[int] = []
        while self.size < len(self._basis):
            reductions = np.divide(products**2, lengths, out=np.zeros(len(lengths)), where=lengths > floor)
            needed = threshold * self.variance
            score = np.where(reductions > needed, reductions * simplicity, 0)
            best = int(score.argmax())
            if score[best] <= least_score:
                break
            lengths[best] = 0
            new = self._basis[start : self.size]
            direction = columns[best] - (new @ columns[best]) @ new
            direction /= np.sqrt(direction @ direction)
            coefficient = float(direction @ self.residuals)
            if self._added_if_it_predicts(direction, coefficient, LEFT_OUT_SHARE * needed):
                overlap = columns @ direction
                lengths, products = lengths - overlap**2, products - coefficient * overlap
                least_score = least_score or _LEAST_OF_THE_FIRST * score[best]
                added.append(best)
        return added

    def _added_if_it_predicts(self, direction: Floats, coefficient: float, needed: float) -> bool:
        residuals, leverage = self.residuals - coefficient * direction, self._leverage + direction**2
        if _press(self.residuals, self._leverage) - _press(residuals, leverage) < needed:
            return False
        self._basis[self.size] = direction
        self.size, self.residuals, self._leverage = self.size + 1, residuals, leverage
        return True

    def keep_only(self, columns: Floats) -> None:
        """Start again from these, of which the first is the constant."""
        self.size = len(columns)
        self._basis[: self.size] = np.linalg.qr(columns.T)[0].T
        self.residuals = self._response - (self.basis @ self._response) @ self.basis
        self._leverage = np.einsum("cn,cn->n", self.basis, self.basis)

    def pruned(self, columns: Floats, threshold: float) -> tuple[Bools, Floats]:
        """Which of the columns so far are still worth `threshold` residual variances, and their coefficients."""
        inverse = np.linalg.inv(self.basis @ columns.T)
        coefficients, covariance = inverse @ (self.basis @ self._response), inverse @ inverse.T
        kept = np.ones(len(columns), bool)
        while True:
            wald = np.divide(coefficients**2, np.diagonal(covariance), out=np.full(len(kept), np.inf), where=kept)
            wald[0] = np.inf
            weakest = int(wald.argmin())
            if wald[weakest] > threshold * self.variance:
                return kept, coefficients[kept]
            kept[weakest] = False
            share = covariance[weakest] / covariance[weakest, weakest]
            coefficients = coefficients - share * coefficients[weakest]
            covariance = covariance - np.outer(share, covariance[weakest])


def _press(residuals: Floats, leverage: Floats) -> float:
    """Allen's PRESS statistic: the sum of squared errors, were each run in turn left out of the fit."""
    errors = residuals / (1 - np.minimum(leverage, _MOST_LEVERAGE))
    return float(errors @ errors)
