"""What the past and the locks decide about the stops that are still open."""

from collections.abc import Sequence

from ..model import Pair
from .old_plan import OldPlan
from .resumption import Resumption


class Ties:
    """The stops that only one route can still serve, and those that none can.

    Attributes:
        route: The route of each stop that is tied to one.
        ruled_out: The reason for each stop that no route may serve any more.
        open_deliveries: The route of each delivery whose pickup is made, if that route is still in the fleet.
        pairs: The pairs of which neither stop has begun.
        after: The predecessors that have not begun.
    """

    def __init__(self, plan: OldPlan, routes: Sequence[Resumption], labels: Sequence[str]) -> None:
        self._plan, self._routes, self._labels = plan, routes, labels
        self.route: dict[int, int] = {}
        self.open_deliveries: dict[int, int] = {}
        self.pairs: list[Pair] = []
        self.after: dict[int, list[int]] = {}
        pasts = [(k, route.past) for k, route in enumerate(routes) if route.past]
        self.begun = {v.node: k for k, past in pasts for v in past.visits if not v.reload}
        self.failed = {node for _, past in pasts for node in past.failed}
        self.ruled_out: dict[int, str] = {
            node: report.outcome for node, report in enumerate(plan.progress) if report.outcome
        }
        self.ruled_out |= dict.fromkeys(range(len(plan.fleet.instance), len(plan.instance)), "cancelled")
        self._follow_pairs()
        self._follow_order()
        for k, route in enumerate(routes):
            # The goods on a vehicle that is gone can be loaded anew.
            for node in route.cargo.state.loaded if route.cargo and route.today else ():
                self._tie(node, k, f"its goods are aboard {labels[k]}")
        for k, past in pasts:
            for visit in past.ahead:
                if visit.partner in self.begun and plan.is_former(visit.partner):
                    self._deliver(visit.node, k)
                if plan.progress[visit.node].locked and not visit.reload and self._may_serve(k, visit.node):
                    self.route.setdefault(visit.node, k)

    def _follow_pairs(self) -> None:
        for pair in self._plan.instance.pairs:
            if pair.pickup in self.failed:
                self.ruled_out.setdefault(pair.delivery, "its pickup failed")
            elif pair.delivery in self.begun:
                self.ruled_out.setdefault(pair.pickup, "its delivery has been visited")
            elif pair.pickup in self.begun:
                self._deliver(pair.delivery, self.begun[pair.pickup])
            else:
                self.pairs.append(pair)

    def _deliver(self, node: int, k: int) -> None:
        self._tie(node, k, f"its load is aboard {self._labels[k]}")
        if node not in self.ruled_out:
            self.open_deliveries[node] = k

    def _follow_order(self) -> None:
        called = self._plan.instance.called
        for later, predecessors in self._plan.instance.after.items():
            for earlier in () if later in self.begun else predecessors:
                if earlier in self.failed:
                    self.ruled_out.setdefault(later, f"needs {called(earlier)} first, which failed")
                elif (k := self.begun.get(earlier)) is not None:
                    self._tie(later, k, f"needs {called(earlier)} first, which was on {self._labels[k]}")
                else:
                    self.after.setdefault(later, []).append(earlier)

    def _tie(self, node: int, k: int, because: str) -> None:
        if self._routes[k].today is None:
            self.ruled_out.setdefault(node, f"{because}, which is gone")
        elif not self._may_serve(k, node) or self.route.setdefault(node, k) != k:
            self.ruled_out.setdefault(node, f"{because}, which cannot serve it")

    def _may_serve(self, k: int, node: int) -> bool:
        fleet = self._plan.fleet
        if self._routes[k].onward is None or self._plan.is_former(node):
            return False
        return bool(fleet.allowed[fleet.kind[k], node])
