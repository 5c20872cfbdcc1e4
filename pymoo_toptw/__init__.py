"""The Team Orienteering Problem with Time Windows for pymoo."""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _optima
from ._version import __version__

if TYPE_CHECKING:
    from .algorithms import (
        ACS,
        ILS,
        LNS,
        HybridACS,
        MissedStopWarning,
        TargetPrize,
        memetic_ga,
        permutation_ga,
    )
    from .files import read_instance
    from .model import (
        Break,
        Costs,
        Group,
        InputError,
        Instance,
        Pair,
        Plan,
        Profile,
        Reload,
        Traffic,
        Vehicle,
        generate_instance,
    )
    from .operators import AntSampling, CrossExchange, DuplicatePlans, RouteCrossover, RuinRecreate
    from .problem import HTOPTWProblem, NoisyObjectiveWarning, PlanEditor, TOPTWProblem
    from .solving.call import solve

__all__ = [
    "ACS",
    "ILS",
    "LNS",
    "AntSampling",
    "Break",
    "Costs",
    "CrossExchange",
    "DuplicatePlans",
    "Group",
    "HTOPTWProblem",
    "HybridACS",
    "InputError",
    "Instance",
    "MissedStopWarning",
    "NoisyObjectiveWarning",
    "Pair",
    "Plan",
    "PlanEditor",
    "Profile",
    "Reload",
    "RouteCrossover",
    "RuinRecreate",
    "TOPTWProblem",
    "TargetPrize",
    "Traffic",
    "Vehicle",
    "__version__",
    "generate_instance",
    "memetic_ga",
    "permutation_ga",
    "read_instance",
    "solve",
]

# A name is imported when it is first used, from the first of these subpackages that has it. The last four
# import pymoo, which is slow.
_SUBPACKAGES = ("model", "files", "problem", "operators", "algorithms", "solving.call")

# Type checkers must not see __getattr__, or they would accept any misspelled name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return import_module(f".{name}", __name__)
        for subpackage in _SUBPACKAGES if name in __all__ else ():
            if name in (module := import_module(f".{subpackage}", __name__)).__all__:
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _proven_optimum(instance: "Instance", m: int) -> float | None:
    """Look up a benchmark case by its content. The tables are loaded only when `pareto_front` is called."""
    from .experiments.fingerprint import fingerprint
    from .experiments.literature import references

    known = references().get((fingerprint(instance), m))
    return known.prize - known.depot if known and known.proof and known.prize is not None else None


_optima.look_up = _proven_optimum


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
