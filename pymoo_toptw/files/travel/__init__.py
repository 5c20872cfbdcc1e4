"""Travel times and distances between the stops: along straight lines, from files, or from OSRM servers."""

from .network import Travel, read_travel
from .profiles import profile_files, split_profiles
from .roads import Roads

__all__ = ["Roads", "Travel", "profile_files", "read_travel", "split_profiles"]
