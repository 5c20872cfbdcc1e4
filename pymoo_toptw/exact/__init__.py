"""Upper bounds and proofs of optimality, from an integer program that HiGHS solves."""

from .bound import Bound, upper_bound

__all__ = ["Bound", "upper_bound"]
