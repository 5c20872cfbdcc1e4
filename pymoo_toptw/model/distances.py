"""Straight lines between points, and distances that are worked out only when they are needed."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Floats, blocks, whole


class LazyDistances:
    """Distances that take no memory until a rule or a cost needs the whole matrix.

    Args:
        n: The number of nodes.
        between: A picklable function of two arrays of nodes, the origins and the targets, which broadcast
            against each other. It returns the distance of each leg.
    """

    def __init__(self, n: int, between: Callable[[NDArray[np.intp], NDArray[np.intp]], ArrayLike]) -> None:
        if not callable(between):
            raise ValueError(f"between must be a function of origins and targets, not {between!r}")
        self.n, self.between = whole("the number of nodes", n, least=1), between

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyDistances, (self.n, self.between)

    def legs(self, origins: NDArray[np.intp], targets: NDArray[np.intp]) -> Floats:
        """Return the distances of some legs."""
        shape = np.broadcast_shapes(origins.shape, targets.shape)
        returned = self.between(origins, targets)
        try:
            lengths = np.asarray(returned, dtype=np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"distance: between must return numbers: {error}") from None
        if lengths.shape != shape:
            raise ValueError(f"distance: between must return the shape {shape}, not {lengths.shape}")
        if not (lengths >= 0).all():
            raise ValueError(f"distance: between must return numbers of at least 0, not {lengths.min():g}")
        return lengths

    @cached_property
    def matrix(self) -> Floats:
        """The distances between all nodes."""
        nodes, matrix = np.arange(self.n), np.empty((self.n, self.n))
        for rows in blocks(self.n, self.n):
            matrix[rows] = self.legs(nodes[rows, None], nodes[None, :])
        matrix.flags.writeable = False
        return matrix


def distances(points: Floats, convert: Callable[[Floats], object] | None = None) -> Floats:
    """Return the Euclidean distances between the rows of `points`, with no temporary of the matrix's size.

    `convert` is called on each block of rows, and may change it in place while it is still in the cache.
    """
    n, (first, *others) = len(points), np.ascontiguousarray(points.T, dtype=np.float64)
    matrix = np.empty((n, n))
    for rows in blocks(n, n):
        total = first[rows, None] - first
        total *= total
        for axis in others:
            apart = axis[rows, None] - axis
            total += np.square(apart, out=apart)
        np.sqrt(total, out=matrix[rows])
        if convert:
            convert(matrix[rows])
    return matrix


def is_symmetric(matrix: Floats) -> bool:
    """Return whether a matrix equals its transpose, with no temporary of its size."""
    tiles = list(blocks(len(matrix), 256))
    pairs = ((a, b) for k, a in enumerate(tiles) for b in tiles[k:])
    return all(np.array_equal(matrix[a, b], matrix[b, a].T) for a, b in pairs)
