"""Variants of public instances, each with one more feature. The same case always gives the same variant."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from peer_model import WEIGHT

from pymoo_toptw import Instance, Traffic
from pymoo_toptw.experiments.cases import Case, loader
from pymoo_toptw.experiments.fingerprint import fingerprint
from pymoo_toptw.experiments.literature import references
from pymoo_toptw.model import Fleet

Shape = Callable[[Instance, Case], Instance]


def one_window(instance: Instance, case: Case) -> Instance:
    """A near stop is open for a hundredth of the shift, midway, and is worth a hundredth of all prizes."""
    limit, stop = _limit(instance), int(np.argsort(instance.travel[0], kind="stable")[len(instance) // 4])
    windows, prize = list(instance.windows), instance.prize.copy()
    windows[stop] = ((round(0.45 * limit), round(0.46 * limit)),)
    prize[stop] = max(prize[stop], np.ceil(prize.sum() / 100))
    return _changed(instance, windows=windows, prize=prize)


def service(instance: Instance, case: Case) -> Instance:
    """Visits take a third of a shift that is half as long again."""
    times = np.rint(_random(case).uniform(0, 2 * _limit(instance) / len(instance), len(instance)))
    times[0] = 0
    return _changed(instance, 1.5, service=times)


def one_way(instance: Instance, case: Case) -> Instance:
    """Each arc is up to a tenth longer, independently of its reverse, and the shift a twentieth."""
    travel = _random(case).uniform(1, 1.1, instance.travel.shape)
    travel *= instance.travel
    return _changed(instance, 1.05, travel=np.rint(travel, out=travel))


def capacity(instance: Instance, case: Case) -> Instance:
    """No windows, demands of 1 to 20, and room for 70% of what the best known plan would carry."""
    demand = _random(case).randint(1, 21, len(instance)) * Fleet(instance).is_customer
    share = references()[case.fingerprint, case.m].prize / instance.prize.sum()
    vehicle = replace(instance.vehicles[0], capacity=round(0.7 * share * demand.sum() / case.m))
    vehicles = [replace(vehicle, shift=(0, _limit(instance)))] * case.m
    return _changed(instance, windows=None, demand=demand, vehicles=vehicles)


CLIFFS = {"one-window": one_window, "service": service, "one-way": one_way, "capacity": capacity}


def soft_windows(share: float, instance: Instance, case: Case) -> Instance:
    """Each closing time becomes a due time. Being late by this share of the shift costs the mean prize."""
    limit, is_customer = _limit(instance), Fleet(instance).is_customer
    opens, closes = np.array([window for (window,) in instance.windows]).T
    # OR-Tools needs a whole number for the rate times the peers' weight of a prize.
    rate = max(1, round(WEIGHT * instance.prize[is_customer].mean() / (share * limit))) / WEIGHT
    windows = np.column_stack([opens, np.maximum(closes, limit)])
    return _changed(instance, windows=windows, due=np.where(is_customer, closes, np.inf), late_cost=rate)


def rush_hours(instance: Instance, case: Case) -> Instance:
    """Vehicles drive at 60% of their speed from 10% to 30% of the shift, and again from 65% to 85%."""
    times = np.rint(np.array([0, 0.1, 0.3, 0.65, 0.85]) * _limit(instance))
    return _changed(instance, traffic=Traffic(times, [1, 0.6, 1, 0.6, 1]))


SOFT_WINDOWS = {"late-costly": partial(soft_windows, 0.03), "late-cheap": partial(soft_windows, 0.15)}


def shaped(case: Case, label: str, shape: Shape) -> Case:
    """The variant as a case of its own, named after the original and the label."""
    make = partial(_made, case, shape)
    instance = make()
    digest = fingerprint(instance)
    return Case(f"{case.name} {label}", digest, case.customers, case.m, loader(instance, digest, make))


def _made(case: Case, shape: Shape) -> Instance:
    return shape(case.load(), case)


def _random(case: Case) -> np.random.RandomState:
    """NumPy keeps the stream of this generator fixed, so stored rows go on matching their instances."""
    return np.random.RandomState(int(case.fingerprint[:8], 16))


def _limit(instance: Instance) -> float:
    return Fleet(instance).terms[0].closes


def _changed(instance: Instance, longer: float = 1, **changes: Any) -> Instance:
    shift = (0, _limit(instance) * longer)
    kept = {name: getattr(instance, name) for name in ("prize", "coords", "service", "windows")}
    kept["travel"] = None if instance.euclidean else instance.travel
    kept["vehicles"] = [replace(vehicle, shift=shift) for vehicle in instance.vehicles]
    return Instance(**kept | changes)
