"""OPLib's solution files, and TSPLIB's tours: settings, then one closed route of nodes counted from 1."""

import re

from ...model import Instance
from .lines import Line, split_lines

_SECTION = re.compile(r"^[ \t]*(node_sequence|tour)_section\b", re.IGNORECASE | re.MULTILINE)


def read_tour(text: str, instance: Instance) -> list[list[int]] | None:
    """Return the one route as node numbers without the depot, or None if the text is in another layout.

    The score and the cost that the file claims are not used.
    """
    if not (section := _SECTION.search(text)):
        return None
    head = text[: section.end()]
    for line in split_lines(head):
        _check_dimension(line, len(instance))
    # Empty lines stand in for the head, so that messages count lines as the file does.
    cycle = _cycle("\n" * head.count("\n") + text[section.end() :].lstrip(" \t:"), len(instance))
    depot = instance.vehicles[0].start
    if len(cycle) > 1 and cycle[0] == cycle[-1]:
        cycle.pop()
    if depot not in cycle:
        raise ValueError(f"the route does not pass the depot, which the file would call {depot + 1}")
    first = cycle.index(depot)
    return [cycle[first + 1 :] + cycle[:first]]


def _check_dimension(line: Line, nodes: int) -> None:
    key, _, value = "".join(line.words).partition(":")
    if key.upper() == "DIMENSION" and (stated := Line(line.number, [value]).whole(0)) != nodes:
        raise ValueError(line.place.saying(f"the route is for an instance of {stated} nodes, not of {nodes}"))


def _cycle(text: str, nodes: int) -> list[int]:
    cycle: list[int] = []
    for line in split_lines(text):
        for position, word in enumerate(line.words):
            if word == "-1" or word.upper() in ("EOF", "DEPOT_SECTION"):
                return cycle
            if not 1 <= (number := line.whole(position)) <= nodes:
                raise ValueError(
                    line.place.saying(f"there is no node {number}: this layout counts 1 to {nodes}")
                )
            cycle.append(number - 1)
    raise ValueError("the file is cut off: no -1 ends its route")
