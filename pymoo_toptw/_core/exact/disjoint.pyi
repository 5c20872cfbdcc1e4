from collections.abc import Callable

from ...exact.packing import PackingProblem
from ..core.deadline import Deadline

class Packer:
    def __init__(
        self, problem: PackingProblem, target: float, offer: Callable[[list[int]], float], deadline: Deadline
    ) -> None: ...
    def search(self) -> None: ...
