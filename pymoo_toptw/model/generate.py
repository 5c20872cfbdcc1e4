"""Random instances for tests, examples and benchmarks."""

import numpy as np

from . import checks
from .instance import Instance, check_size

SIDE = 100.0
SERVICE = 10.0


def generate_instance(
    customers: int, *, seed: int | None = None, horizon: float = 480.0, window: float = 120.0
) -> Instance:
    """Scatter customers on a square of side 100 around a central depot. One seed gives one instance.

    Prizes are whole numbers from 1 to 50, and a visit takes 10.

    Args:
        customers: How many stops there are besides the depot.
        seed: The seed of the random numbers.
        horizon: When the depot closes.
        window: The mean width of a window; `inf` for none.
    """
    n = checks.whole("customers", customers) + 1
    check_size(n)
    horizon, window = checks.number("horizon", horizon, most=checks.LARGEST), checks.number("window", window)
    rng = np.random.default_rng(None if seed is None else checks.whole("seed", seed))
    coords = rng.uniform(0, SIDE, (n, 2)).round(1)
    prize = rng.integers(1, 51, n)
    service = np.full(n, SERVICE)
    middle, half = rng.uniform(0, horizon, n), window * rng.uniform(0.25, 0.75, n)
    windows = np.clip(np.column_stack([middle - half, middle + half]).round(), 0, horizon)
    coords[0], prize[0], service[0], windows[0] = SIDE / 2, 0, 0, (0, horizon)
    return Instance(prize=prize, coords=coords, service=service, windows=windows)
