"""Readers for the layouts of the literature, one module per layout."""

from itertools import islice

from ..contents import Contents
from ..sources.grid import HEAD
from .chao import is_chao, read_chao
from .cordeau import is_cordeau, read_cordeau
from .li_lim import is_li_lim, read_li_lim
from .lines import split_lines
from .repairmen import is_repairmen, read_repairmen
from .set_orienteering import is_set_orienteering, read_set_orienteering
from .solomon import is_solomon, read_solomon
from .souffriau import is_souffriau, read_souffriau
from .tour import read_tour
from .vrplib import is_vrplib, read_vrplib

__all__ = ["read_benchmark", "read_tour"]

READERS = (
    (is_chao, read_chao),
    (is_cordeau, read_cordeau),
    (is_souffriau, read_souffriau),
    (is_li_lim, read_li_lim),
    (is_repairmen, read_repairmen),
    (is_set_orienteering, read_set_orienteering),
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
)


def read_benchmark(text: str) -> Contents | None:
    """Read a benchmark file, or return None if the text is in none of the layouts."""
    head = list(islice(split_lines(text[:200_000]), HEAD))
    for recognises, read in READERS:
        if head and recognises(head):
            return read(split_lines(text))
    return None
