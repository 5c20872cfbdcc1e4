"""Take back each change of a search that gains nothing: a descent whose moves lead towards the old plan."""

from collections.abc import Callable, Iterator

from ..model.rules.pairs import partner
from .judge import Judge, Rank
from .repair import Routes, keeps_shared_rules, tidied

Edit = dict[int, list[int]]  # The new stops of some routes.


class Undo:
    """One descent.

    Args:
        rank: Ranks a plan, or returns None if it is infeasible.
        reference: The old routes, as far as they are feasible today.
        is_over: Tells when to stop trying.
    """

    def __init__(
        self,
        judge: Judge,
        rank: Callable[[Routes], Rank | None],
        reference: Routes,
        is_over: Callable[[], bool],
    ) -> None:
        self._judge, self._fleet, self._rank, self._is_over = judge, judge.fleet, rank, is_over
        self._reference, self._home = reference, judge.commitments.home
        self._old = judge.remainder.old_routes
        self._routes: Routes = []
        self._now: dict[int, int] = {}  # The present route of each stop.

    def run(self, routes: Routes) -> Routes:
        """Return routes that are at least as good."""
        self._routes, best, has_improved = list(routes), self._rank(routes), True
        assert best is not None
        self._now = self._route_of(routes)
        while has_improved:
            has_improved = False
            for moves in (self._whole_routes, self._old_orders, self._single_visits, self._other_places):
                for edit in moves():
                    if self._is_over():
                        return self._routes
                    edited = [
                        tidied(self._fleet, k, edit[k]) if k in edit else r
                        for k, r in enumerate(self._routes)
                    ]
                    rank = None if edited == self._routes else self._rank(edited)
                    if rank and rank.beats(best) and keeps_shared_rules(self._fleet, edited):
                        self._routes, best, has_improved = edited, rank, True
                        self._now = self._route_of(edited)
        return self._routes

    # Each kind of move reads the present routes anew for each edit that it yields.

    def _whole_routes(self) -> Iterator[Edit]:
        """Restore a route, together with all that it has traded stops with."""
        was = self._route_of(self._reference)
        for k in range(len(self._routes)):
            linked, pending = set[int](), [k]
            while pending:
                if (j := pending.pop()) not in linked:
                    linked.add(j)
                    pending += [was[node] for node in self._routes[j] if node in was]
                    pending += [self._now[node] for node in self._reference[j] if node in self._now]
            if k == min(linked):
                yield {j: self._reference[j] for j in linked}

    def _old_orders(self) -> Iterator[Edit]:
        """Put a route's own stops and reloads into their old order, and the others where they fit best."""
        for k, old in enumerate(self._old):
            is_customer, present = self._fleet.is_customer, self._routes[k]
            route: list[int] | None = [node for node in old if node in present or not is_customer[node]]
            if present == self._reference[k]:
                continue
            for node in (node for node in present if is_customer[node] and node not in old):
                route = route if route is None else self._with(k, route, node, present)
            if route is not None:
                yield {k: route}
            for j in (
                j for j, node in enumerate(present) if not is_customer[node] and self._routes[k] == present
            ):
                yield {k: present[:j] + present[j + 1 :]}

    def _single_visits(self) -> Iterator[Edit]:
        """Take a visit back to its old place, or out if it is new, alone or with one that took its room."""
        for node in sorted({*self._home, *self._now}):
            home, k = self._home.get(node), self._now.get(node)
            if k is None and home is None:
                continue
            if k != home or self._routes[k or 0] != self._reference[k or 0]:
                yield self._restored([node])
            for other in (
                self._routes[home] if home is not None and k != home and home < len(self._old) else ()
            ):
                if self._fleet.is_customer[other] and self._home.get(other) != home:
                    yield self._restored([node, other])

    def _other_places(self) -> Iterator[Edit]:
        """Try each visit that is new on its route elsewhere, where it may retime fewer others."""
        for node in sorted(self._now):
            k = self._now[node]
            if self._home.get(node) == k:
                continue
            timed = self._judge.timed(k, self._routes[k])
            for target in range(len(self._routes)) if timed and timed.retimed else ():
                for position in range(len(self._routes[target]) + 1):
                    if self._fleet.serves[self._fleet.kind[target], node]:
                        edit = self._without([node])
                        route = edit.get(target, self._routes[target])
                        yield edit | {target: [*route[:position], node, *route[position:]]}

    def _with(self, k: int, route: list[int], node: int, present: list[int]) -> list[int] | None:
        """Insert a stop where the route is then best, or else after the stop that it follows at present."""
        options = []
        for position in range(len(route) + 1):
            longer = [*route[:position], node, *route[position:]]
            if not self._is_over() and (timed := self._judge.timed(k, tidied(self._fleet, k, longer))):
                options.append(([-count for count in timed.counts], timed.cost, timed.retimed, longer))
        return min(options)[-1] if options else _inserted(route, node, present)

    def _restored(self, nodes: list[int]) -> Edit:
        """Put stops and their partners back at their old places. Those that had none are left out."""
        partners = (partner(self._fleet.instance, node) for node in nodes)
        nodes = list(dict.fromkeys([*nodes, *(node for node in partners if node is not None)]))
        edit = self._without(nodes)
        for node in nodes:
            if (k := self._home.get(node, len(self._old))) < len(self._old):
                edit[k] = _inserted(edit.get(k, self._routes[k]), node, self._old[k])
        return edit

    def _without(self, nodes: list[int]) -> Edit:
        routes = (each for each in enumerate(self._routes) if not set(nodes).isdisjoint(each[1]))
        return {k: [node for node in route if node not in nodes] for k, route in routes}

    def _route_of(self, routes: Routes) -> dict[int, int]:
        return {node: k for k, route in enumerate(routes) for node in route if self._fleet.is_customer[node]}


def _inserted(route: list[int], node: int, order: list[int]) -> list[int]:
    """Insert a stop right after the last of those on the route that come before it in some order."""
    earlier = (stop for stop in reversed(order[: order.index(node)]) if route.count(stop) == 1)
    position = next((route.index(stop) + 1 for stop in earlier), 0)
    return [*route[:position], node, *route[position:]]
