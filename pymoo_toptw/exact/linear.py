"""A linear program that HiGHS solves repeatedly, each time from its last basis.

Its answers only guide the search. Every bound is computed from the duals by a formula that holds for any
duals, so an error of HiGHS cannot make a bound wrong.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from ..model.checks import Floats, Mask
from .clock import Clock
from .graph import Indices

Matrix: TypeAlias = Floats | csr_matrix

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,
    "threads": 1,
}
USED = 1e-6  # A column with a smaller value counts as unused.
ROUNDING = 1e-11  # This share of the terms' magnitudes is far more than the rounding error of their sum.


class Unsolved(Exception):
    """HiGHS did not find an optimum."""


class LinearProgram:
    """Maximise `gain @ x` subject to bounds on rows. A row's dual is the gain from raising its bound by 1."""

    def __init__(self, clock: Clock) -> None:
        self._highs, self._clock = highspy.Highs(), clock
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)

    def add_rows(self, lower: Floats, upper: Floats, entries: Matrix | None = None) -> None:
        entries = np.zeros((len(lower), 0)) if entries is None else entries
        self._highs.addRows(len(lower), lower, upper, *_compressed(entries))

    def add_columns(self, gain: Floats, entries: Matrix, upper: float | Floats = np.inf) -> None:
        """Add columns, each of which is a row of `entries`."""
        zeros = np.zeros(len(gain))
        self._highs.addCols(len(gain), -gain, zeros, zeros + upper, *_compressed(entries))

    def delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def delete_columns(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def set_gains(self, gain: Floats) -> None:
        """Set the objective coefficients of the first `len(gain)` columns."""
        self._highs.changeColsCost(len(gain), np.arange(len(gain), dtype=np.int32), -gain)

    def allow(self, first: int, allowed: Mask, upper: float = np.inf) -> None:
        """Fix the columns from `first` on at 0, except those that are allowed."""
        columns = np.arange(first, first + len(allowed), dtype=np.int32)
        self._highs.changeColsBounds(
            len(columns), columns, np.zeros(len(columns)), np.where(allowed, upper, 0.0)
        )

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def solve(self) -> tuple[Floats, Floats]:
        """Return the columns' values and the rows' duals. Raises TimeoutError or Unsolved."""
        highs = self._highs
        for _ in range(2):
            if self._clock.left <= 0:
                raise TimeoutError
            highs.setOptionValue("time_limit", highs.getRunTime() + self._clock.left)
            _run_isolated(highs)
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kTimeLimit:
                raise TimeoutError
            solution = highs.getSolution()
            values, duals = np.array(solution.col_value), -np.array(solution.row_dual)
            if status == highspy.HighsModelStatus.kOptimal and np.isfinite(duals).all():
                return values, duals
            highs.clearSolver()  # Starting from a fresh basis solves most numerical trouble.
        raise Unsolved(highs.modelStatusToString(status))


def _run_isolated(highs: highspy.Highs) -> None:
    """Run HiGHS on a thread of its own, and wait for it even after Ctrl-C.

    The first run on a thread fixes the option "threads" for all later runs on that thread, and HiGHS refuses
    any other value. On the caller's thread, our models and the caller's own would disturb each other.
    """
    with ThreadPoolExecutor(max_workers=1) as executor:
        executor.submit(highs.run).result()


def _compressed(entries: Matrix) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    if isinstance(entries, csr_matrix):
        return entries.nnz, entries.indptr[:-1], entries.indices, entries.data.astype(float)
    rows, places = np.nonzero(entries)
    starts = np.searchsorted(rows, np.arange(len(entries)))
    return len(rows), starts.astype(np.int32), places.astype(np.int32), entries[rows, places].astype(float)
