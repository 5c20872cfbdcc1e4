"""The table that `verbose=True` prints."""

from typing import Any

from pymoo.util.display.column import Column
from pymoo.util.display.output import Output

from ..problem import encoding_of, is_overridden

# The columns and their widths, for the built-in evaluation and for a user's own.
BUILT_IN = {"generation": 10, "seconds": 8, "best prize": 12, "mean prize": 12, "visits": 6, "chain": 5}
OWN = {
    "generation": 10,
    "seconds": 8,
    "best F": 13,
    "mean F": 13,
    "violation": 10,
    "prize": 12,
    "visits": 6,
    "chain": 5,
}


class PrizeOutput(Output):
    """Shows the prize, or `F` where there are costs or the evaluation is a user's own.

    pymoo's own table shows a negative `F` in scientific notation.
    """

    def initialize(self, algorithm: Any) -> None:
        has_costs = encoding_of(algorithm.problem).arrays.has_costs
        widths = OWN if has_costs or is_overridden(algorithm.problem, algorithm.evaluator) else BUILT_IN
        self.columns = [Column(name, width, truncate=False) for name, width in widths.items()]

    def update(self, algorithm: Any) -> None:
        encoding, best = encoding_of(algorithm.problem), algorithm.opt[0]
        visited = encoding.scores(encoding.permutations([best.X, *algorithm.pop.get("X")])).visited
        prize = f"{algorithm.trace[-1].prize:.10g}"
        values = {
            "generation": algorithm.n_gen,
            "seconds": f"{algorithm.elapsed:.2f}",
            "best prize": prize,
            "mean prize": f"{algorithm.problem.instance.total_prizes(visited[1:]).mean():.7g}",
            "best F": f"{best.F[0]:.7g}",
            "mean F": f"{algorithm.pop.get('F').mean():.7g}",
            "violation": f"{best.CV[0]:.4g}",
            "prize": prize,
            "visits": int(visited[0].sum()),
            "chain": algorithm.chain_length,
        }
        for column in self.columns:
            column.set(values[column.name])
