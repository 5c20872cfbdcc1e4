"""Jobs for the elastic search and its crossover."""

import math

import numpy as np

from ..._core.core.deadline import Deadline
from ..._core.search.elastic.anneal import ElasticAnnealer, initial_prices, measure
from ..._core.search.elastic.assembly import Assembler, differences
from ...problem import Encoding, Genes
from .jobs import Annealing, Job, Outcome
from .objective import Goal, Objective, Objectives
from .params import CrossoverParams, ElasticParams, PopulationParams

# The exponents of fitness add up to at most this. At 1, a plan would gain by shrinking.
MAX_EXPONENTS = 0.8
NO_FOCUS = np.zeros(0, dtype=np.intc)


class ElasticAnnealing(Annealing):
    """The search under soft limits, and edge assembly between plans.

    Args:
        windows: Whether any window can bind.
        reversible: Whether a part of a route takes about as long backwards.
    """

    elastic, crossover, population = ElasticParams(), CrossoverParams(), PopulationParams()

    def __init__(self, encoding: Encoding, windows: bool, reversible: bool) -> None:
        super().__init__(encoding)
        self._windows, self._reversible = windows, reversible
        own, shared = initial_prices(encoding.compiled)
        # The prices of all soft limits follow the anneals, so that each starts where the last ones ended.
        self.prices, self._own_shape = np.concatenate([own.ravel(), shared]), own.shape
        self._update_exponents()

    def run(self, job: Job, seed: int, pool_rows: int, deadline: Deadline) -> Outcome:
        rng = np.random.default_rng(seed)
        search = ElasticAnnealer(
            self.encoding.compiled, vars(self.elastic), self._windows, _seed(rng), deadline
        )
        outcome = Outcome(self._first_plan(job))
        if job.start is not None and job.donors:
            self._breed(search, job, outcome, rng, deadline)
        else:
            self._build(search, job, outcome, rng)
        outcome.steps = search.steps
        return outcome

    def learn(self, outcomes: list[Outcome]) -> None:
        if prices := [each for outcome in outcomes for each in outcome.prices]:
            self.prices = (self.prices + np.mean(prices, axis=0)) / 2
            own, kind = self._own_prices(), self.encoding.arrays.kind
            for alike in np.flatnonzero(np.bincount(kind) > 1):  # Like vehicles trade their routes.
                own[kind == alike] = own[kind == alike].mean(axis=0)
            self._update_exponents()

    def fitness(self, genes: Genes, goal: Goal) -> tuple[float, ...]:
        """Rank a plan as a parent. Higher is better.

        Under a hard limit, the last stop that fits is a matter of luck, and a plan that earns as much with
        less time or load makes the better parent. So for prize, the fitness is the logarithm of the prize,
        less those of the totals of time and load, each weighted by its price.
        """
        rank, totals = measure(self.encoding.compiled, genes)
        if goal is not Goal.PRIZE:
            return (rank[0], -totals[0]) if goal is Goal.REQUIRED else rank
        exponents = [exponent * (total > 0) for exponent, total in zip(self._exponents, totals, strict=False)]
        scale = min(self.population.price_share, MAX_EXPONENTS / (sum(exponents) + 1e-9))
        used = sum(exponent * _log(total) for exponent, total in zip(exponents, totals, strict=True))
        # Urgent stops would swamp the logarithm. A plan that loses one of them ranks below all others.
        ordinary = rank[1] - self.objectives.excess
        return rank[0], min(ordinary, 1), _log(max(ordinary, 1)) - scale * used

    def _update_exponents(self) -> None:
        self._exponents = self._own_prices().mean(axis=0).tolist()
        self._exponents[0] += 2e-3  # Time breaks ties even where its limit does not bind.

    def _own_prices(self) -> np.ndarray:
        """A view of the prices with a row per route."""
        return self.prices[: math.prod(self._own_shape)].reshape(self._own_shape)

    def _objective(self, job: Job) -> Objective:
        if job.goal in (Goal.PRIZE, Goal.COST):
            return self.objectives.attainable_prize._replace(goal=job.goal)
        return self.objectives.of(job.goal)

    def _build(self, search: ElasticAnnealer, job: Job, outcome: Outcome, rng: np.random.Generator) -> None:
        """Anneal a plan. If a new one misses a stop that it must have, anneal the incumbent instead."""
        objectives, genes = self.objectives, outcome.genes
        objective = self._objective(job)
        search.read(genes)
        if job.start is None:
            search.overfill(self._insertion_order(objective, rng), rng.uniform(2, 3.5))
        # The stops that the incumbent leaves out get their chance first, at their full values.
        if job.goal is Goal.PRIZE and (objectives.coarse is not None or objectives.rank[0] < 0):
            job = job._replace(steps=job.steps // 2 + 1)
            self._anneal(search, objectives.coarse or objectives.prize, job, NO_FOCUS, outcome)
            search.write(genes)
            search.read(genes)
            objective = Objectives(self.encoding, genes).attainable_prize
        self._anneal(search, objective, job, NO_FOCUS, outcome)
        needed = {Goal.REQUIRED: 0, Goal.TRAVEL: 2}.get(job.goal, 1)  # So many entries of the rank.
        has_failed = job.start is None and search.best_rank[:needed] < objectives.rank[:needed]
        if has_failed and objectives.incumbent is not None:
            search.read(objectives.incumbent)
            self._anneal(search, objective, job._replace(hot=self.population.warm), NO_FOCUS, outcome)
        search.write(genes)
        # The soft form of breaks may take a feasible start for a late one, and so never record it.
        if job.start is not None and search.best_rank < self.encoding.rank(job.start):
            outcome.genes = job.start

    def _breed(
        self,
        search: ElasticAnnealer,
        job: Job,
        outcome: Outcome,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> None:
        """Cross the plan with each donor in turn. A fitter child takes its place."""
        objective, compiled = self._objective(job), self.encoding.compiled
        if job.goal is Goal.PRIZE and self.objectives.coarse is not None and rng.random() < 0.5:
            objective = self.objectives.coarse
        assembler = Assembler(
            compiled, objective, vars(self.crossover), self.prices, self._windows, self._reversible
        )
        fitness = self.fitness(outcome.genes, job.goal)
        for donor in job.donors:
            if deadline.passed():
                break
            child = outcome.genes.copy()
            changed = assembler.cross(child, donor, _seed(rng))
            steps = round(job.steps * (1 + self.population.steps_per_change * len(changed)))
            search.read(child)
            self._anneal(search, objective, job._replace(steps=steps), changed, outcome)
            search.write(child)
            if (own := self.fitness(child, job.goal)) > fitness:
                # A child that is only a poorer copy of its donor would cost the population a plan.
                relatives = np.array([outcome.genes, donor])
                to_parent, to_donor = differences(compiled, child[None], relatives, self._reversible)[0]
                if to_donor > to_parent or own > self.fitness(donor, job.goal):
                    outcome.genes, fitness = child, own
            if outcome.best_child is None or search.best_rank > outcome.best_child[0]:
                outcome.best_child = search.best_rank, child

    def _anneal(
        self, search: ElasticAnnealer, objective: Objective, job: Job, focus: Genes, outcome: Outcome
    ) -> None:
        search.prices = self.prices
        search.anneal(objective, job.steps, job.hot, job.cold, focus, self.population.focus)
        outcome.prices.append(search.prices)

    def _insertion_order(self, objective: Objective, rng: np.random.Generator) -> Genes:
        """A random seed stop per route, and then all stops, roughly by their prize over their detour.

        The detour is that between a depot and the nearest seed. Stops above the cap come first.
        """
        arrays = self.encoding.arrays
        stops = np.flatnonzero(objective.values > 0) if objective.values.any() else arrays.stops
        seeds = rng.choice(stops, min(len(stops), len(arrays.kind)), replace=False)
        detour = np.full(len(stops), arrays.unusable)
        for seed, kind in zip(seeds, arrays.kind, strict=False):
            outward = np.minimum(arrays.travel[arrays.vehicles[kind].terms.start], arrays.unusable / 2)
            np.minimum(detour, outward[stops] + arrays.travel[seed, stops] - outward[seed], out=detour)
        values = objective.values[stops]
        noisy = (detour + 0.1 * detour.mean()) * (1 + rng.random(len(stops)))
        order = np.lexsort([noisy / (values + 1e-9) ** rng.random(), values <= objective.cap])
        return np.concatenate([seeds, stops[order]]).astype(np.intc)


def _seed(rng: np.random.Generator) -> int:
    return int(rng.bit_generator.random_raw())


def _log(amount: float) -> float:
    return math.log(amount + 1e-300)
