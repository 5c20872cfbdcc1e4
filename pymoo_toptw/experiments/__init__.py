"""Campaigns of runs that survive a kill, and their reports beside the literature."""

from .campaign import Campaign, Outcome
from .report import report
from .results import read_results
from .runs import Result, Run

__all__ = ["Campaign", "Outcome", "Result", "Run", "read_results", "report"]
