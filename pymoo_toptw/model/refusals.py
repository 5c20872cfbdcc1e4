"""The one table of rules that cannot be kept exactly together. docs/rules.md shows it."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .fleet import Fleet
    from .vehicle import Terms


class Refusal(NamedTuple):
    """A combination that is refused when a problem is built.

    Attributes:
        rule: The entry of `Fleet.rules` that the problem has.
        together_with: What a vehicle may then not have.
        reason: Why not, and what to do about it.
        holds: Whether a vehicle with given terms has it.
    """

    rule: str
    together_with: str
    reason: str
    holds: Callable[[Terms], bool]


def _breaks_could_touch(terms: Terms) -> bool:
    return any(first.span[1] + first.duration > second.span[0] for first, second in pairwise(terms.breaks))


REFUSED = (
    Refusal(
        "traffic",
        "a break with several windows",
        "The best window would depend on the speeds on each leg. Give the break one window.",
        lambda terms: any(len(rest.windows) > 1 for rest in terms.breaks),
    ),
    Refusal(
        "traffic",
        "breaks of one vehicle that could touch",
        "The best time for each would depend on the other. "
        "Let each break end, at the latest, when the next may start.",
        _breaks_could_touch,
    ),
)


def check_combinations(fleet: Fleet, terms: Terms, label: str) -> None:
    """Refuse a vehicle that has a combination of the table. Errors call it `label`."""
    for refusal in REFUSED:
        if refusal.holds(terms) and refusal.rule in fleet.rules:
            raise ValueError(
                f"{label}: {refusal.rule} cannot be combined with {refusal.together_with}. {refusal.reason}"
            )
