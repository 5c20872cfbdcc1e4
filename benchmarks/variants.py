"""LNS with one part left out, to measure what that part is worth."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from pymoo.core.population import Population

from pymoo_toptw import LNS
from pymoo_toptw.algorithms.lns.epochs import WindowEpoch
from pymoo_toptw.operators.lns.choice import Search


class Variant(LNS):
    """`search` overrides the choice of a search, and `changes` replace fields of its constants."""

    def __init__(self, packs: bool = True, search: Search | None = None, **changes: dict[str, Any]) -> None:
        super().__init__()
        self._packs, self._search, self._changes = packs, search, changes

    def _searches(self, suitable: list[Search]) -> list[Search]:
        return suitable if self._search is None else [self._search]

    def _begin_epoch(self) -> None:
        super()._begin_epoch()
        annealing = self.epoch.annealing
        for name, fields in self._changes.items():
            params = getattr(annealing, name, None)
            if isinstance(params, dict):  # These have an entry per goal.
                setattr(annealing, name, {goal: replace(each, **fields) for goal, each in params.items()})
            elif params is not None:
                setattr(annealing, name, replace(params, **fields))
        if isinstance(self.epoch, WindowEpoch):
            self.epoch.params = annealing.anneals[self.epoch.goal]

    def _infill(self) -> Population:
        if not self._packs:
            self.context.pool = None
        return super()._infill()


WINDOWS_VARIANTS = {
    "no-time-warp": partial(Variant, search=Search.FEASIBLE),
    "no-packing": partial(Variant, packs=False),
    "no-elite": partial(Variant, anneals={"initial_share": 2}),
    "no-tail-swap": partial(Variant, ruin={"tail_swap": 0}),
    "no-tournament": partial(Variant, ruin={"tournament_size": 0}),
    "no-avx2": partial(Variant, ruin={"simd": False}),
}
COST_VARIANTS = {
    "no-regions": partial(Variant, regions={"min_routes": math.inf}),
    "no-overload": partial(Variant, ruin={"max_overload": 0}),
    "no-discount": partial(Variant, ruin={"cost_discount": 0}, regions={"discount": 0}),
    "no-losses": partial(Variant, ruin={"speculative": 0}),
    "no-opening": partial(Variant, ruin={"open_route": 0}),
    "no-closing": partial(Variant, ruin={"close_route": 0}),
    "no-2-opt": partial(Variant, ruin={"reversal": 0}),
}
ELASTIC_VARIANTS = {
    "no-elastic": partial(Variant, search=Search.TIME_WARP),
    "only-elastic": partial(Variant, search=Search.ELASTIC),
    "no-assembly": partial(Variant, crossover={"trials": 0}),
}
