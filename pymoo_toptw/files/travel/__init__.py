"""Travel between the stops: times and distances from straight lines, files or servers, and the traffic."""

from .network import Travel, read_travel
from .profiles import split_profiles
from .roads import Roads
from .traffic import read_traffic

__all__ = ["Roads", "Travel", "read_traffic", "read_travel", "split_profiles"]
