"""Read the option `traffic`.

`table` finds the columns, `cells` reads times and speeds, `schedules` puts the rows in order and unrolls them
onto the plan's time axis, and `zones` gives each leg its class.
"""

from .reader import read_traffic

__all__ = ["read_traffic"]
