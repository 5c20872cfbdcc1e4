"""Find the rows that are a pickup and its delivery, and read what each stop takes aboard."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from ...model import Pair
from ..contents import Contents
from ..messages import column_option, short_list
from ..values.cells import Cell, fold, is_missing, plain, quoted, shown, tidy
from ..values.status import SIDES, Side, side_of
from .cell_tests import filled, says, share_accepted
from .column_tests import refers_to_rows
from .headings import phrase
from .inference import claim, has, only
from .table import Table

_NUMBER = "id no nr num number numero nummer ref reference code de key"
_PAIR = "pair paar paire"
ORDER_NUMBER = only(
    f"{_PAIR} order shipment consignment booking request tracking waybill auftrag sendung bestell commande "
    "envoi pedido envio",
    _NUMBER,
)
_KIND = has("type typ kind action activity operation role task stop pickup art tipo") + "|p (?:per )?d$"
_LOAD = only(
    "load weight quantity qty amount gewicht menge poids peso", "pair order shipment in kg t l lb lbs"
)
_SINGLE = "Leave the order number empty for a stop that is served from the depot"


class Pairing:
    """The pairs of a table, found before its amounts are read.

    Attributes:
        pairs: The rows of each pickup and its delivery.
        sides: Per row, whether it is a pickup or a delivery, if the table says so.
    """

    def __init__(
        self, table: Table, contents: Contents, depots: set[int], split: Collection[int] | None
    ) -> None:
        """`split` has the numbers of the rows that held a whole order, if the table had such rows."""
        self.table, self.contents, self.depots = table, contents, depots
        self.pairs: list[tuple[int, int]] = []
        self.sides: list[Side | None] = [None] * len(table)
        self._kind = None if split is not None else self._kind_column()
        if self._kind is not None:
            self.sides = list(map(side_of, table.column(self._kind)))
        if split is not None:
            self._join_split_rows(split)
        elif (position := self._order_column()) is not None:
            self._join_orders(position)
        self._arrange_loads()

    @property
    def partners(self) -> dict[int, int]:
        return {row: other for pair in self.pairs for row, other in (pair, pair[::-1])}

    def read_loads(self) -> None:
        """Move the demand of each pair into its load, and that of any other pickup into its returns."""
        table, contents = self.table, self.contents
        demand = contents.demand = list(contents.demand or ())
        field, pairs = "load" if "load" in table else "demand", []
        stated = table.amounts(field, contents.units["demand"])[0] if field == "load" else demand
        for pickup, delivery in self.pairs:
            loads = stated[pickup] or 0.0, stated[delivery] or 0.0
            if 0 < min(loads) < max(loads):
                cause = f"{loads[1]:g} is delivered, but {loads[0]:g} is picked up in {table.place(pickup)}"
                table.fault(delivery, field, cause)
            pairs.append(Pair(pickup, delivery, max(loads)))
            if field == "demand":
                demand[pickup] = demand[delivery] = 0.0
        contents.pairs = pairs
        collected = [k for k, side in enumerate(self.sides) if side == "pickup" and demand[k]]
        if (collected := [k for k in collected if k not in self.depots]) and self._kind is not None:
            table.columns["kind"] = self._kind
            returns = contents.returns = list(contents.returns or [0.0] * len(table))
            for k in collected:
                returns[k], demand[k] = returns[k] + demand[k], 0.0
            table.notes.append(
                "These pickups share no order number with a delivery, so their loads go back to the depot: "
                f"{short_list([table.place(k) for k in collected])}."
            )

    def _arrange_loads(self) -> None:
        """If no pair has a demand, look for a second column of loads. A delivery's load may be negative."""
        table, rows = self.table, self.partners
        demand = table.cells("demand")
        if rows and all(is_missing(demand[k]) or plain(demand[k]) == "0" for k in rows):
            claim(
                table,
                "load",
                _LOAD,
                lambda cells, _: share_accepted((cells[k] for k in rows), says(r"\d")) >= 0.5,
            )
        position = table.columns.get("load", table.columns.get("demand"))
        for cells in (table.rows[delivery].cells for _, delivery in self.pairs):
            if position is not None and position < len(cells) and _is_negative(cells[position]):
                cells[position] = tidy(cells[position]).removeprefix("-")

    def _kind_column(self) -> int | None:
        """Find the column that says pickup or delivery. Under a heading such as "type", P and D do too."""
        table = self.table
        if "kind" in table.chosen:
            return table.columns.get("kind")
        for position in [*table.unused(), *([table.columns["depot"]] if "depot" in table else [])]:
            cells = [cell for k, cell in enumerate(table.column(position)) if k not in self.depots]
            found = {plain(cell): side for cell in set(cells) if (side := side_of(cell))}
            spelled_out = any(side == "pickup" and len(word) > 2 for word, side in found.items())
            signs = (
                spelled_out,
                bool(re.match(_KIND, phrase(table.header[position]))),
                "pickup" in found.values() and share_accepted(cells, lambda c: bool(side_of(c))) >= 0.8,
            )
            if sum(signs) >= 2:
                return position
        return None

    def _order_column(self) -> int | None:
        table = self.table
        if "order" in table.chosen:
            return table.columns.get("order")
        labels = [table.columns[field] for field in ("id", "name") if field in table]
        found = [k for k in (*table.unused(), *labels) if re.match(ORDER_NUMBER, phrase(table.header[k]))]
        if self._kind is not None and "id" in table:
            found.append(table.columns["id"])
        repeating = (k for k in found if any(len(rows) > 1 for rows in self._rows_by_number(k).values()))
        lone = (k for k in found if self._says_pair(k) and not refers_to_rows(table.column(k), table))
        return next(repeating, next(lone, None))

    def _says_pair(self, position: int) -> bool:
        named = "order" in self.table.chosen or re.match(has(_PAIR), phrase(self.table.header[position]))
        return bool(named and filled(self.table.column(position)))

    def _rows_by_number(self, position: int) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for k, cell in enumerate(self.table.column(position)):
            for number in () if is_missing(cell) else dict.fromkeys(re.split(r" ?[;|] ?|, ", fold(cell))):
                rows[number].append(k)
        if len(rows.get("0", ())) > 2:  # A program writes 0 for no number.
            del rows["0"]
        # A depot may have a number of its own, such as 0.
        return {number: own for number, own in rows.items() if not self.depots.issuperset(own)}

    def _join_split_rows(self, split: Collection[int]) -> None:
        rows = defaultdict(list)
        for k, row in enumerate(self.table.rows):
            if row.number in split:
                rows[row.number].append(k)
        for first, *others in rows.values():
            if others:
                self._add(first, others[0])
            elif first not in self.depots:
                cause = (
                    "it has a pickup but no delivery. If the load goes to the depot, give the depot's place"
                )
                self.table.fault(first, None, cause)

    def _join_orders(self, position: int) -> None:
        table, orders = self.table, self._rows_by_number(position)
        heading, guessed = shown(table.header[position]), False
        if self._kind is None:
            self._sides_by_sign_or_name(list(orders.values()))
        if not {*SIDES} <= {*self.sides} and not self._says_pair(position):
            if not self._looks_paired(list(orders.values()), heading):
                return
            guessed = True
        table.columns["order"] = position
        self._add_orders(orders)
        if self._kind is not None:
            table.columns["kind"] = self._kind
        read = f"Two rows with the same {heading} are read as a pickup and its delivery"
        if guessed:
            table.warn(
                f"{read}, in this order. Say so with {column_option('order', heading)}, or give "
                "--column order= for separate stops.",
                "doubtful_column",
                heading,
            )
        else:
            table.notes.append(f"{read}. The prizes of both count.")

    def _add_orders(self, orders: dict[str, list[int]]) -> None:
        table = self.table
        counts = Counter(k for rows in orders.values() for k in rows)
        for k in (k for k, count in counts.items() if count > 1):
            table.fault(k, "order", "a stop cannot be in two pairs: give it a row for each")
        for number, rows in orders.items():
            if any(counts[k] > 1 for k in rows):
                table.faults |= {k: [] for k in rows if k not in table.faults}
            elif cause := self._fault(rows):
                for k in rows if len(rows) > 2 else rows[-1:]:
                    table.fault(k, "order", f"{quoted(number)} {cause}")
                table.faults |= {k: [] for k in rows if k not in table.faults}  # The whole order is skipped.
            else:
                backwards = self.sides[rows[0]] == "delivery" or self.sides[rows[1]] == "pickup"
                self._add(*(rows[::-1] if backwards else rows))

    def _sides_by_sign_or_name(self, orders: Sequence[list[int]]) -> None:
        """Tell the two rows of an order apart by a load that is negative, or by a word in their names."""
        loads = self.table.cells("demand")
        for rows in (rows for rows in orders if len(rows) == 2):
            named = (
                [side for word in re.findall(r"\w\w\w+", self.contents.names[k]) if (side := side_of(word))]
                for k in rows
            )
            by_sign: list[Side | None] = [SIDES[_is_negative(loads[k])] for k in rows]
            for sides in (by_sign, [next(iter(own), None) for own in named]):
                if set(sides) == set(SIDES):
                    self.sides[rows[0]], self.sides[rows[1]] = sides
                    break

    def _looks_paired(self, orders: Sequence[list[int]], heading: str) -> bool:
        """Without a pickup and a delivery, only numbers that all stand at exactly two places make pairs."""
        coords = self.contents.coords
        apart = [
            rows
            for rows in orders
            if len(rows) > 1 and (coords is None or (coords[rows] != coords[rows[0]]).any())
        ]
        if self._kind is None and len(apart) == len(orders) and all(len(rows) == 2 for rows in orders):
            return self.depots.isdisjoint(k for rows in orders for k in rows)
        if apart:
            self.table.warn(
                f"Rows with the same {heading} are read as separate stops: "
                f"{short_list([self.table.place(k) for k in apart[0]])}. For pairs, add a column type "
                "that says pickup or delivery; --column order= confirms separate stops.",
                "doubtful_column",
                heading,
                rows=apart[0],
            )
        return False

    def _fault(self, rows: list[int]) -> str | None:
        sides = [self.sides[k] for k in rows]
        if len(rows) == 1:
            lacking = {"pickup": "its delivery", "delivery": "its pickup", None: "the other half"}[sides[0]]
            return f"is half a pair: no row has {lacking}. {_SINGLE}"
        if len(rows) > 2:
            places = short_list([self.table.rows[k].place for k in rows])
            return f"is in {places}, but a stop can be in only one pair: give each its own number"
        if sides[0] and sides[0] == sides[1]:
            return f"is a {sides[0]} here and in {self.table.place(rows[0])}: a pair has one of each"
        return None

    def _add(self, pickup: int, delivery: int) -> None:
        table, names = self.table, self.contents.names
        for k in self.depots.intersection((pickup, delivery)):
            raise ValueError(
                f"{table.place(k)} is the depot, and so cannot be half of a pair: add a row for the depot "
                "above the orders, or name one with --depot"
            )
        self.pairs.append((pickup, delivery))
        if names[pickup] == names[delivery]:
            names[pickup], names[delivery] = f"{names[pickup]} pickup", f"{names[delivery]} delivery"


def _is_negative(cell: Cell) -> bool:
    return re.match(r"-[.,]?\d", fold(cell)) is not None
