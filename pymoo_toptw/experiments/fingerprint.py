"""What identifies an instance: the numbers that a solver sees, and never a name or a file's layout.

Fingerprints are stored in results files and in the shipped tables, so this rule must never change.
"""

import hashlib
import math

import numpy as np
from numpy.typing import ArrayLike

from ..model import Fleet, Instance

# Unrounded distances differ in their last bits between platforms. About eight digits are compared.
TRAVEL_BITS = 28


def fingerprint(instance: Instance) -> str:
    """Sixteen hex digits. Like vehicles count once, since their number is a setting of the run."""
    fleet = Fleet(instance)
    terms = fleet.terms if len(set(fleet.terms)) > 1 else fleet.terms[:1]
    digest = hashlib.sha256()

    def add(values: ArrayLike) -> None:
        numbers = np.asarray(values, dtype=np.float64).ravel() + 0.0  # -0.0 becomes 0.0
        digest.update(np.append(numbers.size, numbers).astype("<f8").tobytes())

    add([(t.start, -1 if t.end is None else t.end, t.opens, t.closes, t.capacity) for t in terms])
    for column in (instance.prize, instance.service, instance.required):
        add(column)
    add(instance.demand if any(t.capacity < math.inf for t in terms) else [])
    for node in fleet.customers:
        add(instance.windows[node])
    for row in instance.travel:
        mantissas, exponents = np.frexp(row)
        add(np.ldexp(np.rint(mantissas * 2**TRAVEL_BITS), exponents - TRAVEL_BITS))
    return digest.hexdigest()[:16]
