"""The constants of `LNS`. They were tuned once, for all instances.

A field that names an action, such as `tail_swap`, is the probability of that action. Temperatures count in
the typical value of a visit. A sweep is one step per visited stop.
"""

import math
from dataclasses import dataclass, replace

from .objective import Goal


@dataclass(frozen=True)
class RuinParams:
    """A step of the search with windows, and its penalty on time warp."""

    # Ruin
    another_string: float = 0.29  # Remove one more string. This is drawn again after each success.
    max_string: int = 4  # A string has at most so many stops.
    string_share: float = 0.11  # On a long route it may have this share of the stops instead.
    long_string: float = 0.1  # Allow a string three times as many.
    split_string: float = 0.37  # Keep some stops in the middle of a string.
    tail_swap: float = 0.9  # Let two ruined routes exchange their tails.
    tail_swap_warp: float = 2  # A tail swap may add as much time warp as so many mean visits take.
    distant_string: float = 0.38  # Remove a second string from anywhere on the first route.
    visited_centre: float = 0.29  # Centre the ruin on a visited stop, instead of on any stop.
    locality_size: float = 900  # With n stops, a step jumps to a random centre with probability this over n.
    # The unvisited stops that are tried
    n_candidates: int = 12  # So many unvisited stops near the centre become candidates.
    tournament_size: int = 2  # Try an unvisited stop only if its merit beats that of so many random ones.
    travel_share: float = 0.27  # Merit is value / (service + this share of the mean time per visit).
    max_new_stops: int = 9  # A step inserts at most so many of them.
    # Where load or resources are scarce and time is not, the choice of stops is a knapsack problem.
    knapsack_tournament: int = 8  # The tournament is then up to so much larger.
    knapsack_cooling: float = 0.8  # The temperature is lower by up to this share.
    # In a search for the required stops, each is worth 1 at first.
    absence_growth: float = 0.04  # A stop gains this value for every 64 steps that it is left out.
    absent_centre: float = 0.25  # Centre the ruin on a stop that is left out.
    # A search for less travel may leave stops out, if this is above 0. The two settings above then apply too.
    absence_penalty: float = 0  # Each such stop costs at least so many mean legs.
    absence_decay: float = 0.0025  # Every 64 steps, a penalty falls back by this share.
    exchange: float = 0  # Otherwise it may try one unvisited stop, in the place of a removed one.
    # Recreate
    positions_scanned: int = 32  # A stop is tried at so many positions around each site.
    positions_screened: int = 24  # The rough first look at a candidate takes so many.
    min_sites: int = 4  # Further routes nearby become sites until there are so many.
    random_order: float = 0.1  # Insert in random order, instead of by value and added time.
    order_noise: float = 3.2  # A stop's priority is multiplied by a random number from 1 to 1 + this.
    blink: float = 0.01  # Pass over a stop's best position.
    # Time warp
    screening_warp_cost_ratio: float = 1.1  # Try a stop if its time warp costs at most this times its value.
    max_warp_cost_ratio: float = 3  # Insert it if that costs at most this times its value. 0 forbids it.
    warp_weight: float = 20  # In choosing a position, a unit of time warp counts as so much detour.
    initial_penalty: float = 2.1  # Time warp first costs this times what the plan earns per unit of time.
    target_on_time: float = 0.8  # The penalty adapts so that a route is on time for this share of the steps.
    penalty_rate: float = 0.018  # It changes by the factor exp(this * (target - 1 if on time else target)).
    final_share: float = 0.04  # In this last part of an anneal it rises until all routes are on time.
    max_overload: float = 0  # With costs, a route may carry so many mean demands too many.
    initial_load_penalty: float = 0.5  # One such demand first costs this times the value of a visit.
    target_within_capacity: float = 0.7  # That penalty adapts like the one on time warp, to this target.
    # Costs
    time_price: float = 0.05  # In choosing a position, a detour also costs this share of what its time earns.
    cost_discount: float = 0.33  # A new plan begins with its costs lower by this share.
    discount_share: float = 0.45  # The discount falls to 0 within this share of the anneal.
    speculative: float = 0.38  # Insert stops at a loss too.
    max_deficit: float = 0.5  # The loss that such a step allows a stop has this mean, in typical values.
    new_stop_gain: float = 0.15  # A step is given up unless so much gain per new candidate could save it.
    open_route: float = 0.02  # Start a route, if the vehicle that was drawn is unused.
    close_route: float = 0.005  # Remove all stops of its route, if it is used.
    change_vehicle: float = 0.02  # Let it exchange its route with a vehicle of another kind.
    reversal: float = 0  # Make a 2-opt move. This is scaled by the share of stops without a narrow window.
    # Groups
    group_exchanges: int = 2  # At most so many candidates displace the stop that fills their group.
    alternatives: int = 4  # A removed stop brings so many others of its group as candidates.

    pool_margin: float = 0.015  # Routes enter the pool from plans within this share of the best prize.
    simd: bool = True  # Use AVX2 where the processor has it. The results are the same.


@dataclass(frozen=True)
class AnnealParams:
    """How an epoch of the search with windows spends its steps."""

    length: float = 1.6  # An anneal has this times the square root of the epoch's sweeps.
    large_plan: float = 200  # A plan is large if the root of (its visits * all stops) is above this.
    max_widening: float = 2.3  # A large plan starts up to so many times hotter, and ends that much colder.
    long_route: float = 40  # Routes with k times so many stops start hotter by the root of k, up to twice.
    initial_share: float = 0.18  # In this first part of an epoch, all anneals start from an empty plan.
    restart: float = 0.1  # A later anneal does so too, instead of resuming from an elite plan.
    hot: float = 1.55  # The first temperature of an anneal from an empty plan.
    warm: float = 0.43  # The highest first temperature of an anneal from an elite plan.
    warm_range: float = 2.2  # The lowest is so many times lower.
    cold: float = 0.052  # The last temperature.
    elite_size: int = 6  # The elite starts with so many plans, and shrinks to two.
    min_distance: float = 0.2  # Elite plans must differ at more than this share of their stops.
    packing_interval: float = 0.15  # Set packing runs after each such share of an epoch.


@dataclass(frozen=True)
class RegionParams:
    """How an epoch builds a large plan, and then anneals it region by region.

    Each generation draws a level from 0 to 1. A pair of numbers gives a setting at those two levels.
    """

    min_routes: int = 5  # A large plan has at least so many routes.
    min_visits: int = 200  # It also has at least so many visits.
    whole_share: float = 0.2  # This first share of the epoch goes to anneals of whole plans.
    whole_temperatures: tuple[float, float] = 3.7, 0.12
    visits: tuple[float, float] = 50, 170  # The mean size of a region, in an epoch of 1,000 sweeps.
    visits_exponent: float = 0.15  # It grows with this power of the epoch's length.
    sweeps: tuple[float, float] = 15, 130  # The length of its anneal, in such an epoch.
    sweeps_exponent: float = 0.35  # It grows with this power.
    hot: tuple[float, float] = 0.6, 7  # The first temperature of that anneal.
    cold: float = 0.06
    discount: float = 0.6  # Costs are first lower by up to this times the level.
    level_exponent: float = 0.4  # The level is this power of a uniform number, so that most are high.
    final_share: float = 0.06  # In this last part of the epoch it is 0.
    generations: int = 40  # A generation takes one such part of the epoch.


RUIN = {
    Goal.PRIZE: RuinParams(),
    # Few stops are left out, so each is tried along all of a route.
    Goal.REQUIRED: RuinParams(
        another_string=0.35,
        string_share=0,
        tail_swap_warp=1.4,
        n_candidates=5,
        positions_scanned=64,
        min_sites=3,
        order_noise=1.5,
        screening_warp_cost_ratio=2.3,
        max_warp_cost_ratio=10,
        target_on_time=0.76,
    ),
    # Every stop must find room again, so a step ruins more routes and looks at more.
    Goal.TRAVEL: RuinParams(
        another_string=0.6,
        max_string=8,
        string_share=0,
        long_string=0.02,
        split_string=0.5,
        tail_swap=0.15,
        distant_string=0,
        min_sites=5,
        random_order=0.4,
        order_noise=0.3,
        blink=0.03,
        max_warp_cost_ratio=0,
    ),
}
RUIN[Goal.COST] = replace(
    RUIN[Goal.TRAVEL],
    another_string=0.5,
    max_string=5,
    long_string=0.09,
    split_string=0.35,
    tail_swap=0.9,
    tail_swap_warp=2,
    locality_size=100,
    n_candidates=10,
    tournament_size=0,
    min_sites=3,
    random_order=0.3,
    blink=0.025,
    max_warp_cost_ratio=0.45,
    initial_penalty=3,
    penalty_rate=0.008,
    max_overload=4,
    time_price=1e-4,
    discount_share=0.5,
    speculative=0.6,
    open_route=0.25,
    close_route=0.006,
    reversal=0.2,
)
ANNEALS = {
    Goal.PRIZE: AnnealParams(),
    Goal.REQUIRED: AnnealParams(large_plan=140, long_route=math.inf, warm=0.6, cold=0.06, hot=1.3),
    Goal.TRAVEL: AnnealParams(hot=1.5, warm=0.52, cold=0.04, max_widening=1.5, long_route=math.inf),
    Goal.COST: AnnealParams(hot=6, warm=0.7, cold=0.07, max_widening=1.5, long_route=math.inf),
}
# A search for prize gains nothing by regions, and neither does one with pairs for less travel.
REGIONS = {
    Goal.TRAVEL: RegionParams(whole_share=0.4, whole_temperatures=(2.2, 0.06), hot=(0.3, 2), cold=0.04),
    Goal.COST: RegionParams(),
}
# Pairs leave a plan little room to change, so their search for less travel is hotter and may leave some out.
PAIRS_RUIN = replace(
    RUIN[Goal.TRAVEL],
    max_string=6,
    tail_swap=0.2,
    n_candidates=11,
    absence_growth=0.11,
    absent_centre=0.1,
    absence_penalty=9,
    blink=0.013,
)
PAIRS_ANNEALS = replace(ANNEALS[Goal.TRAVEL], length=2.2, hot=4.5, warm=2.5, cold=0.33)


@dataclass(frozen=True)
class ElasticParams:
    """A step of the elastic search, and the feedback on its prices."""

    # Ruin
    max_strings: int = 3  # A step removes at most so many strings.
    max_string: int = 6  # A string has at most so many stops.
    n_candidates: int = 16  # At most so many unvisited stops are tried.
    ruin_neighbours: int = 32  # The strings and those stops are found among so many neighbours of the centre.
    long_string: float = 0.09  # Remove one long string instead, and try as many unvisited stops.
    max_long_string: int = 25
    # Recreate
    n_anchors: int = 4  # A stop is tried beside so many of its nearest visited neighbours.
    anchor_neighbours: int = 21  # Those are found among so many neighbours.
    blink: float = 0.08  # Pass over one of them.
    random_order: float = 0.2  # Insert in random order.
    prize_order: float = 0.15  # Insert by prize. In all other steps the order is by distance.
    speculative: float = 0.8  # Insert stops that do not pay yet, and drop those that still do not at the end.
    max_deficit: float = 0.3  # Such a stop may lose this share of its own value plus the typical one.
    reversals: int = 2  # So many 2-opt moves are tried after each step.
    # Groups
    group_exchange: float = 0.15  # Let an unvisited stop displace the one that fills its group.
    alternatives: int = 1  # So many others of its group are tried in the place of each candidate.
    # Penalties. cython_core/search/elastic/penalties.pxd has the formulas.
    penalty_weight: float = 6.6  # The weight at temperature T is this times T ** -0.3.
    price_rate: float = 0.4  # Per sweep, a price moves this share of the way to what one more unit costs.
    price_step: float = 0.012  # It also moves by up to so much towards `target_feasible`.
    target_feasible: float = 0.74  # Each limit should hold for this share of the steps.
    time_cost: float = 0.02  # Time always costs this share of what it earns, even if its limit does not bind.


@dataclass(frozen=True)
class CrossoverParams:
    """How edge assembly chooses among the AB-cycles of two plans."""

    trials: int = 16  # At most so many cycles are tried.
    another_cycle: float = 0.6  # After taking a cycle that lowers the cost, look for another.
    noise: float = 1.5  # The mean of the noise on the costs of the others, in typical values of a visit.
    penalty_weight: float = 1.2  # This is lower than in `ElasticParams`, since an anneal follows.
    time_cost: float = 0.02


@dataclass(frozen=True)
class PopulationParams:
    """How an epoch of the elastic search builds and evolves its population."""

    # The anneal that builds a member
    sweeps: float = 28
    hot: float = 2.7
    cold: float = 0.02
    warm: float = 0.3  # The first temperature if it starts from a plan of an earlier epoch.
    # The anneal that repairs a child
    child_steps: int = 80
    steps_per_change: float = 0.035  # It gets this share more for each stop at which it left its parent.
    child_hot: float = 0.17
    child_cold: float = 0.05
    focus: float = 0.68  # This share of its steps is centred on those stops.
    # Selection
    price_share: float = 0.55  # Fitness is the prize less this share of the priced time and load.
    donors: int = 4  # One job crosses a member with so many others in turn.
    sweeps_per_member: float = 80  # The population is as large as gives each member so many sweeps.
    max_size: int = 18  # Beyond this size, a larger budget makes the anneals longer.
    patience: float = 1.6  # An epoch ends after so many rounds without a fitter member.
