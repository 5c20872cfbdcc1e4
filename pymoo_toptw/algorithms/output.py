"""The table that `verbose=True` prints."""

from typing import Any

from pymoo.util.display.column import Column
from pymoo.util.display.output import Output

from ..problem import encoding_of

WIDTHS = {"generation": 10, "seconds": 8, "best prize": 12, "mean prize": 12, "visits": 6, "chain": 5}


class PrizeOutput(Output):
    """Prizes as positive numbers: pymoo's own table shows a negative `F` in scientific notation."""

    def __init__(self) -> None:
        super().__init__()
        self.columns = [Column(name, width, truncate=False) for name, width in WIDTHS.items()]

    def update(self, algorithm: Any) -> None:
        encoding = encoding_of(algorithm.problem)
        visits = encoding.scores(encoding.permutations(algorithm.opt.get("X"))).visited.sum()
        values = (
            algorithm.n_gen,
            f"{algorithm.elapsed:.2f}",
            f"{algorithm.trace[-1].prize:.10g}",
            f"{0 - algorithm.pop.get('F').mean():.7g}",
            int(visits),
            algorithm.chain_length,
        )
        for column, value in zip(self.columns, values, strict=True):
            column.set(value)
