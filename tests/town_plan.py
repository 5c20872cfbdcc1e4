"""The fixtures `town`, `plan` and `courier`, which the tests of the outputs and of the plots share."""

import datetime

import numpy as np
import pytest

from pymoo_toptw import Costs, Group, Instance, Pair, Plan, Reload, Vehicle
from pymoo_toptw.files import Source
from pymoo_toptw.model import Fleet


@pytest.fixture
def town():
    """Five stops with awkward names, all 10 minutes apart; the last is never open."""
    return Instance(
        names=["Hotel", "=SUM(A1)", "[red]", "$5 & $6", 'Café "Ö", upstairs', "Ruin"],
        coords=[(8.0, 47.0), (8.1, 47.0), (8.1, 47.1), (8.0, 47.1), (7.9, 47.0), (7.9, 46.9)],
        travel=[[0 if i == j else 10 for j in range(6)] for i in range(6)],
        prize=[0, 4.7, 4.6, 1, 2, 9],
        service=[0, 30, 30, 30, 30, 30],
        windows=[(540, 1020), (600, 660), None, [(0, 60), (2000, 2100)], None, []],
    )


@pytest.fixture
def plan(town):
    """Day 1: leave 09:00, wait from 09:10, visit 10:00-10:30 and 10:40-11:10, home 11:20.

    The second vehicle is unused. Day 2, an open route: leave 09:00, wait from 09:10, visit 09:20-09:50.
    """
    vehicles = [Vehicle(), Vehicle(), Vehicle(end=None, shift=(1980, 2460))]
    return Plan.from_routes(Fleet(town, vehicles=vehicles), [[1, 2], [], [3]])


@pytest.fixture
def courier():
    """A source and its plan, with costs, a reload, a pair, a late visit and a lunch that is lacking.

    The stops lie on a line, 10 minutes and 5 km apart. Anna leaves at 08:00 with 6 for the Bakery
    (08:10-08:20), takes on 5 at the Depot (08:30-08:45), and reaches the Clinic at 09:05, 5 minutes late. She
    takes 3 from the Lab (09:25) to the Ward (09:45), and is back at 10:35. Bo visits the Kiosk (08:50-09:00).
    """
    places = np.array([0, 1, 2, 3, 4, 5, 6])
    steps = abs(places - places[:, None])
    van = {"shift": (480, 720), "capacity": 8, "costs": Costs(fixed=20, per_distance=0.4)}
    instance = Instance(
        names=["Depot", "Bakery", "Clinic", "Lab", "Ward", "Kiosk", "Diner"],
        coords=[(8 + place / 100, 47 + place % 2 / 100) for place in places],
        travel=10 * steps,
        distance=5 * steps,
        prize=[0, 30, 30, 30, 30, 45.5, 1],
        service=[0, *[10] * 6],
        demand=[0, 6, 5, 0, 0, 0, 0],
        due=[None, None, 540, None, None, None, None],
        late_cost=2,
        pairs=[Pair(3, 4, load=3)],
        groups=[Group([6], at_least=1, name="lunch")],
        vehicles=[Vehicle(name="Anna", reload=Reload(0, 15), **van), Vehicle(name="Bo", **van)],
    )
    columns = {
        "Order": ("", "4", "3", "007", "007", "1", ""),
        "Phone": ("", "+44 (0)20 7946 0001", "", "", "", "555 0199", ""),
        "name": ("", "=1+1", "<b>Ring</b>\ntwice, then; wait", "", "", "", ""),
        "Address": ("", "1 High St, Town", "", "", "", "", "7 Low St"),
    }
    known = {"clock": True, "geographic": True, "date": datetime.date(2026, 5, 4), "distance_unit": "km"}
    return Source(instance, columns=columns, **known), Plan.from_routes(
        Fleet(instance), [[1, 0, 2, 3, 4], [5]]
    )
