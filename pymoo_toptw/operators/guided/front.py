"""Plans along the front of the built-in objectives, prize and travel."""

import numpy as np

from ...model.checks import Floats
from ...problem import Encoding, Genes
from ..context import Context
from .layout import Layout
from .moves import make_proposer

SWEEPS = 25  # The steps of an anneal per visit.
FEWEST_VISITS = 8  # A plan with fewer visits gets as many steps as one with this many.
REQUIRED_WEIGHT = 1e4  # A missed required stop counts as so many visits' time of travel beyond the cap.


def anneal_along_front(
    encoding: Encoding, genes: Genes, max_travel: float, rng: np.random.Generator, context: Context
) -> None:
    """Anneal each row in place for the most prize under a cap on its travel: the epsilon-constraint method.

    Unlike a weighted sum, it also reaches the non-convex parts of the front. Half of the caps are drawn
    between 0 and `max_travel`, and half near the row's own travel.
    """
    scores, n, unit = encoding.scores(genes), len(genes), encoding.arrays.visit_time
    caps = np.where(rng.random(n) < 0.5, max_travel * rng.random(n), scores.travel * rng.uniform(0.8, 1.2, n))
    values = np.column_stack([np.zeros(n), (scores.travel - caps) / unit, REQUIRED_WEIGHT * scores.missed])
    layout = Layout(encoding)
    proposer = make_proposer(encoding, layout, rng, context)
    proposer.set_surrogate(_weights(encoding, layout))
    for x, own, visits in zip(genes, values, scores.visited.sum(axis=1), strict=True):
        if not context.deadline.passed():
            proposer.anneal(x, own, SWEEPS * max(FEWEST_VISITS, visits), 0.5)
    context.work["guided_steps"] += proposer.steps


def _weights(encoding: Encoding, layout: Layout) -> Floats:
    """The surrogate of minus the profit, of the travel, and of the required stops left out."""
    instance, reachable = encoding.fleet.instance, encoding.arrays.reachable
    prize, weights = instance.prize * reachable, np.zeros((3, layout.size))
    of_prize, of_travel, of_required = layout.by_vehicle(weights)
    arrays, unit = encoding.arrays, prize[prize > 0].mean() if prize.any() else 1
    rates = [arrays.vehicles[kind].rates for kind in arrays.kind]
    of_prize[:, :-2] = -prize / unit
    of_prize[:, -2:] = (
        np.array([(each.per_detour, each.fixed) for each in rates]) / arrays.ticks_per_unit / unit
    )
    of_travel[:, -2] = 1 / encoding.arrays.visit_time
    of_required[:, :-2] = -REQUIRED_WEIGHT * (instance.required & reachable)
    return weights
