"""The Ant Colony System of Montemanni and Gambardella (2009)."""

from typing import Any

from pymoo.core.sampling import Sampling

from ..operators import AntSampling, CrossExchange
from .colony import Colony, Mutations

ANT_SETTINGS = ("n_hat", "psi", "q0")
SEARCH_SETTINGS = ("ls_init", "ls_wnd", "ls_step", "ni")


class ACS(Colony):
    """The paper's algorithm, with the paper's settings as defaults.

    Args:
        sampling: Builds each generation. By default `AntSampling()`.
        mutation: One operator, or several to apply in turn. By default `CrossExchange()`.
        initial: A warm start: routes, a Plan or a giant tour. The result is never worse.
        n_ants: The ants of one generation.
        rho: How strongly the best tour so far deposits pheromone.
        tau0: The first level of pheromone. By default 1 / (n * the best profit of the first ants).
        reserve: False makes the default operators do without reserve tours.
        **options: Settings of the default operators (`n_hat`, `psi`, `q0`; `ls_init`, `ls_wnd`, `ls_step`,
            `ni`), and those of any pymoo algorithm, such as `seed` and `termination`.
    """

    def __init__(
        self,
        *,
        sampling: Sampling | None = None,
        mutation: Mutations | None = None,
        initial: Any = None,
        n_ants: int = 10,
        rho: float = 0.1,
        tau0: float | None = None,
        reserve: bool = True,
        **options: Any,
    ) -> None:
        ants, search = _take(options, ANT_SETTINGS, sampling), _take(options, SEARCH_SETTINGS, mutation)
        super().__init__(
            AntSampling(reserve=reserve, **ants) if sampling is None else sampling,
            CrossExchange(reserve=reserve, **search) if mutation is None else mutation,
            n_ants=n_ants,
            rho=rho,
            tau0=tau0,
            initial=initial,
            options=options,
        )


def _take(options: dict[str, Any], names: tuple[str, ...], operator: object) -> dict[str, Any]:
    settings = {name: options.pop(name) for name in names if name in options}
    if settings and operator is not None:
        raise ValueError(
            f"{', '.join(settings)} would set an operator that was replaced: pass it to your own"
        )
    return settings
