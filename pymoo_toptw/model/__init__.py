"""Instances, vehicles and plans, in plain Python. Nothing here imports pymoo or the kernels."""

from .distances import LazyDistances
from .errors import InputError, NodeError
from .fleet import Fleet
from .generate import generate_instance
from .instance import MAX_NODES, Instance, check_size
from .plan import Plan
from .rules.breaks import Break
from .rules.costs import Costs
from .rules.groups import Group, Shortfall
from .rules.handling import Handling
from .rules.pairs import Pair
from .rules.profiles import Profile
from .rules.reloads import Reload
from .rules.traffic import Traffic
from .rules.under_way import UnderWay
from .timetable import Rest, Timetable, Visit
from .vehicle import Vehicle

__all__ = [
    "MAX_NODES",
    "Break",
    "Costs",
    "Fleet",
    "Group",
    "Handling",
    "InputError",
    "Instance",
    "LazyDistances",
    "NodeError",
    "Pair",
    "Plan",
    "Profile",
    "Reload",
    "Rest",
    "Shortfall",
    "Timetable",
    "Traffic",
    "UnderWay",
    "Vehicle",
    "Visit",
    "check_size",
    "generate_instance",
]
