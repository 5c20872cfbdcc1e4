"""Tiny random requests to VROOM with all its keys, and their best goals by enumeration."""

import math
import random
from itertools import pairwise, permutations, product

ALWAYS = [[0, math.inf]]
PLACES = 4  # So few that tasks often share a location, with each other and with a depot.


def random_request(seed, tasks=4):
    """Each feature is on in about half of the requests. The matrices obey no triangle inequality."""
    rng = random.Random(seed)
    on = {name for name in FEATURES if rng.random() < 0.45}
    maker = Maker(rng, on)
    shipments = rng.randint(0, tasks // 2) if "shipments" in on else 0
    request = {
        "jobs": [maker.job(k) for k in range(tasks - 2 * shipments)],
        "shipments": [maker.shipment(k) for k in range(shipments)],
        "matrices": {name: maker.matrices() for name in ("car", "bike")},
    }
    return request | {"vehicles": [maker.vehicle(k, request["matrices"]) for k in range(rng.randint(1, 2))]}


FEATURES = (
    *(
        "shipments",
        "windows",
        "shifts",
        "timestamps",
        "amounts",
        "pickups",
        "dimensions",
        "skills",
        "priorities",
    ),
    *("breaks", "setups", "types", "speeds", "profiles", "costs", "matrix of costs", "limits", "open ends"),
)


class Maker:
    def __init__(self, rng, on):
        self.rng, self.on = rng, on
        self.origin = 1_600_387_000 if "timestamps" in on else 0  # The windows lie around a midnight.
        self.size = ("amounts" in on) * (1 + ("dimensions" in on))

    def some(self, feature, **keys):
        return {key: value for key, value in keys.items() if feature in self.on and self.rng.random() < 0.6}

    def amounts(self, most):
        return [self.rng.randint(0, most) for _ in range(self.size)]

    def windows(self, first=0, last=3000):
        times = sorted(self.rng.sample(range(first, last), self.rng.choice([2, 2, 4])))
        return [[self.origin + a, self.origin + b] for a, b in zip(times[::2], times[1::2], strict=True)]

    def matrices(self):
        def matrix(most):
            return [[self.rng.randint(1, most) * (i != j) for j in range(PLACES)] for i in range(PLACES)]

        return {"durations": matrix(700), "distances": matrix(9000)} | self.some(
            "matrix of costs", costs=matrix(99)
        )

    def step(self, k):
        rng = self.rng
        return {
            "id": k,
            "location_index": rng.randrange(PLACES),
            "service": rng.choice([0, 61, 300]),
            **self.some("windows", time_windows=self.windows()),
            **self.some("setups", setup=rng.randint(1, 400)),
            **self.some("types", service_per_type={"slow": 500, "quick": 7}),
            **(self.some("types", setup_per_type={"slow": 250}) if "setups" in self.on else {}),
        }

    def order(self):
        skills = self.some("skills", skills=[self.rng.randint(1, 2)])
        return skills | self.some("priorities", priority=self.rng.choice([1, 2, 100]))

    def job(self, k):
        pickup = self.some("pickups", pickup=self.amounts(4))
        return self.step(k) | self.order() | pickup | self.some("amounts", delivery=self.amounts(4))

    def shipment(self, k):
        return {"pickup": self.step(k), "delivery": self.step(k), "amount": self.amounts(7)} | self.order()

    def vehicle(self, k, matrices):
        rng, origin = self.rng, self.origin
        vehicle = {
            "id": 10 - k,
            "start_index": rng.randrange(PLACES),
            "end_index": rng.randrange(PLACES),
            "capacity": [amount + 2 for amount in self.amounts(6)],
            **self.some(
                "shifts", time_window=[origin + rng.randint(0, 300), origin + rng.randint(2200, 3500)]
            ),
            **self.some("skills", skills=rng.sample([1, 2], rng.randint(1, 2))),
            **self.some("types", type=rng.choice(["slow", "quick"])),
            **self.some("speeds", speed_factor=rng.choice([0.7, 1.5, 2])),
            **self.some("profiles", profile="bike"),
            **self.some("limits", max_tasks=rng.randint(0, 4), max_travel_time=rng.choice([0, 900, 1500])),
        }
        if "open ends" in self.on:
            vehicle.pop(rng.choice(["start_index", "end_index", ""]), None)
        if "breaks" in self.on:
            spans = [(300, 900), (1100, 1900)][: rng.randint(1, 2)]
            vehicle["breaks"] = [
                {"id": n, "service": rng.choice([0, 200]), "time_windows": self.windows(*span)}
                for n, span in enumerate(spans)
            ]
        vehicle["costs"] = self.some("costs", fixed=rng.randint(0, 900), per_task_hour=rng.randint(0, 9000))
        if "costs" not in matrices[vehicle.get("profile", "car")]:
            vehicle["costs"] |= self.some("costs", per_hour=rng.choice([0, 5000]), per_km=rng.randint(0, 200))
            vehicle |= self.some("limits", max_distance=rng.choice([0, 9000, 15000]))
        return vehicle


def best_goals(request):
    """Return (minus the priority, the unassigned tasks, the cost) of the best plan, without rounding."""
    orders = [[job | {"kind": "job"}] for job in request["jobs"]]
    for shipment in request["shipments"]:
        shared = {key: shipment[key] for key in ("skills", "priority") if key in shipment}
        sides = ("pickup", "delivery")
        orders.append([shipment[side] | shared | {"kind": side, side: shipment["amount"]} for side in sides])
    vehicles, known, plans = request["vehicles"], {}, []
    for owners in product(range(-1, len(vehicles)), repeat=len(orders)):
        cost = 0
        for k, vehicle in enumerate(vehicles):
            own = tuple(n for n, owner in enumerate(owners) if owner == k)
            if (k, own) not in known:
                tasks = [task for n in own for task in orders[n]]
                known[k, own] = min(route_cost(request, vehicle, route) for route in permutations(tasks))
            cost += known[k, own]
        served = [task for order, owner in zip(orders, owners, strict=True) if owner >= 0 for task in order]
        if cost < math.inf:
            plans.append(
                (-sum(t.get("priority", 0) for t in served), sum(map(len, orders)) - len(served), cost)
            )
    return min(plans)


def route_cost(request, vehicle, route):
    """Return the cost of a route, or infinity if it breaks a rule."""
    if not route:
        return 0
    if not can_carry(vehicle, route) or len(route) > vehicle.get("max_tasks", math.inf):
        return math.inf
    places = [
        vehicle.get("start_index"),
        *(task["location_index"] for task in route),
        vehicle.get("end_index"),
    ]
    arcs = list(pairwise(places))
    legs = {
        name: [0 if None in (i, j) else matrix[i][j] for i, j in arcs]
        for name, matrix in request["matrices"][vehicle.get("profile", "car")].items()
    }
    travel = [leg * round(100 / vehicle.get("speed_factor", 1)) / 100 for leg in legs["durations"]]

    def time_of(task, key):
        return task.get(f"{key}_per_type", {}).get(vehicle.get("type"), task.get(key, 0))

    work = [
        time_of(t, "service") + time_of(t, "setup") * (i != j) for t, (i, j) in zip(route, arcs, strict=False)
    ]
    if sum(travel) > vehicle.get("max_travel_time", math.inf) + 1e-6:
        return math.inf
    if sum(legs["distances"]) > vehicle.get("max_distance", math.inf) or not is_on_time(
        vehicle, route, travel, work
    ):
        return math.inf
    rates = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | vehicle["costs"]
    on_road = rates["per_hour"] * sum(travel) / 3600 + rates["per_km"] * sum(legs["distances"]) / 1000
    busy = sum(work) + sum(rest["service"] for rest in vehicle.get("breaks", ()))
    return (
        rates["fixed"]
        + rates["per_task_hour"] * busy / 3600
        + (sum(legs["costs"]) if "costs" in legs else on_road)
    )


def can_carry(vehicle, route):
    order = [(task["kind"], task["id"]) for task in route]
    if any(kind == "delivery" and ("pickup", n) not in order[:k] for k, (kind, n) in enumerate(order)):
        return False
    for k, capacity in enumerate(vehicle["capacity"]):
        loads = [sum(task["delivery"][k] for task in route if task["kind"] == "job" and "delivery" in task)]
        for task in route:
            loads.append(loads[-1] + task.get("pickup", [0, 0])[k] - task.get("delivery", [0, 0])[k])
        if max(loads) > capacity:
            return False
    return all(set(task.get("skills", ())) <= set(vehicle.get("skills", ())) for task in route)


def is_on_time(vehicle, route, travel, work):
    """Try each break on each leg. The breaks of these requests have a fixed order."""
    breaks, (opens, closes) = vehicle.get("breaks", ()), vehicle.get("time_window", ALWAYS[0])

    def start_at(time, event):
        return next((max(time, a) for a, b in event.get("time_windows", ALWAYS) if time <= b + 1e-6), 1e18)

    for on_legs in product(range(len(travel)), repeat=len(breaks)):
        clock = opens
        for k, ahead in enumerate(travel):
            for rest in (rest for rest, leg in zip(breaks, on_legs, strict=True) if leg == k):
                start = start_at(clock, rest)
                clock, ahead = start + rest["service"], max(0, ahead - (start - clock))
            clock = start_at(clock + ahead, route[k]) + work[k] if k < len(route) else clock + ahead
        if clock <= min(closes + 1e-6, 1e17):
            return True
    return False
