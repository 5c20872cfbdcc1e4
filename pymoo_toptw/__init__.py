"""The Team Orienteering Problem with Time Windows for pymoo."""

from ._version import __version__
from .model import Instance, Plan, Vehicle, generate_instance

__all__ = ["Instance", "Plan", "Vehicle", "__version__", "generate_instance"]
