"""The travel of a request: its own matrices, and for its other profiles what the options name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...model import Handling, LazyDistances, Profile, Vehicle
from ...model.checks import Floats
from ...model.errors import Message
from ..contents import Contents
from ..layouts import is_path
from ..messages import short_list
from ..options import Options
from ..travel import Roads, Travel, read_travel
from ..travel.distances import counts_distance
from ..travel.matrix import read_matrices
from ..travel.profiles import options_by_profile, spelled
from ..travel.request import Request as MatrixRequest
from ..travel.server import Server
from ..travel.straight import straight_lines
from ..travel.times import WALKING_SPEED
from .costs import has_costs, in_small_unit
from .request import DEFAULT_PROFILE, Matrices

_ON_FOOT = ("foot", "walk", "pedestrian", "hiking")  # The usual routing engines call walking so.


def request_travel(contents: Contents, keep: list[int], options: Options, fleet: list[Vehicle]) -> Travel:
    """Return the travel between the nodes in `keep`, and the vehicles with their final profiles and costs."""
    if len(keep) < len(contents.names):
        fleet = [_among(vehicle, {node: k for k, node in enumerate(keep)}) for vehicle in fleet]
    return _Network(contents, keep, options).travel(fleet)


def _among(vehicle: Vehicle, number: Mapping[int, int]) -> Vehicle:
    """Renumber what a vehicle states per node, for the nodes that are kept."""

    def kept(amounts: Mapping[int, float]) -> dict[int, float]:
        return {number[node]: amount for node, amount in amounts.items() if node in number}

    costs, handling = vehicle.costs, vehicle.handling
    sites = [[number[node] for node in site if node in number] for site in handling.sites]
    return replace(
        vehicle,
        costs=replace(costs, per_visit=kept(costs.per_visit)),
        handling=Handling(kept(handling.extra), kept(handling.setup), sites),
    )


class _Network:
    """Collects the matrices of a request's profiles.

    Attributes:
        ways: The matrices by the name that vehicles have in the model. None names the instance's own.
    """

    def __init__(self, contents: Contents, keep: list[int], options: Options) -> None:
        assert contents.request is not None
        self.request, self.contents, self.keep, self.options = contents.request, contents, keep, options
        self.by_profile = options_by_profile(options)
        self.ways: dict[str | None, Profile] = {}

    def travel(self, fleet: list[Vehicle]) -> Travel:
        profiles = [vehicle.profile or DEFAULT_PROFILE for vehicle in fleet]
        routed = {k: fleet[k] for k, name in enumerate(profiles) if self._own(name).durations is None}
        self._warn_of_idle_options(set(profiles), any_routed=bool(routed))
        given = self._from_options(list(routed.values())) if routed else None
        labels = {
            profiles[k]: v.profile for k, v in zip(routed, given.vehicles if given else (), strict=True)
        }
        own = [name for name in dict.fromkeys(profiles) if any(m is not None for m in self._own(name))]
        for name in own:
            users = [vehicle for vehicle, profile in zip(fleet, profiles, strict=True) if profile == name]
            way = self._own_way(name, users, self.ways[labels[name]] if name in labels else None)
            labels[name] = name if given or len(own) > 1 else None
            self.ways[labels[name]] = way
        if has_free_start := None in self.request.depots:
            self.ways = {label: self._with_free_start(way) for label, way in self.ways.items()}
        fleet = [replace(v, profile=labels[name]) for v, name in zip(fleet, profiles, strict=True)]
        cost_unit = 1
        if has_costs(self.request) and not self.options.fleet_rows and self.options.objective != "prize":
            fleet, cost_unit = in_small_unit(fleet, self.ways)
            self.contents.notes.append(
                f"A cost of {cost_unit:,} counts as a prize of 1, so that serving a task always comes first."
            )
        main = next(iter(self.ways.values()))
        return Travel(
            main.travel,
            self._roads(given, {labels[name]: name for name in own}),
            bool(given and given.metric) and not (own or has_free_start),
            main.distance,
            self._distance_unit(given, own),
            {label: way for label, way in self.ways.items() if label is not None},
            fleet,
            cost_unit,
        )

    def _own(self, profile: str) -> Matrices:
        return self.request.matrices.get(profile, Matrices())

    def _from_options(self, fleet: Sequence[Vehicle]) -> Travel:
        """Read the travel as for a table. A profile that no option names gets the usual way to travel."""
        options, known = self.options, [*self.by_profile, *self._saved_profiles()]
        vehicles = [replace(v, profile=spelled(v.profile or DEFAULT_PROFILE, known)) for v in fleet]
        unnamed = [own.profile for own, vehicle in zip(fleet, vehicles, strict=True) if not vehicle.profile]
        if unnamed and self.contents.coords is None and options.matrix is None:
            raise ValueError(
                Message(
                    f"the request has no durations for the profile {unnamed[0] or DEFAULT_PROFILE!r}, "
                    "and not every location has coordinates",
                    column="matrices",
                )
            )
        self._warn_of_shared_travel(unnamed)
        options = replace(options, keep_distances=options.keep_distances or self.request.wants_geometry)
        travel = read_travel(self.contents, self.keep, options, vehicles)
        if travel.times is None:
            raise ValueError(
                Message(
                    "the locations are no [longitude, latitude], so every profile needs durations",
                    column="matrices",
                )
            )
        self.ways = {None: Profile(travel.times, travel.distance)}
        self.ways.update(travel.profiles.items())
        return travel

    def _saved_profiles(self) -> list[str]:
        """List the profiles in a file that `write_matrix` saved."""
        if not (is_path(self.options.matrix) and str(self.options.matrix).lower().endswith(".json")):
            return []
        quiet = replace(self.contents, notes=[], warnings=[])
        return list(read_matrices(quiet, MatrixRequest(self.options)).profiles)

    def _warn_of_shared_travel(self, stated: Sequence[str | None]) -> None:
        """Warn of profiles that walk for want of any option, or that share the usual way to travel."""
        options, names = self.options, list(dict.fromkeys(name or DEFAULT_PROFILE for name in stated))
        wheeled = [name for name in names if not any(word in name.lower() for word in _ON_FOOT)]
        if wheeled and options.speed is None and options.osrm is None and options.matrix is None:
            name = wheeled[0]
            finding = f"The profile {name!r} travels at {WALKING_SPEED:g} km/h (walking)"
        elif len(names) > 1:
            name = names[-1]
            finding = f"The profiles {short_list([*map(repr, names)])} all travel alike"
        else:
            return
        advice = f"as in --speed {name}=30, --osrm {name}=URL or --matrix {name}=FILE"
        warnings = self.contents.warnings if any(stated) else self.request.reply_warnings
        warnings.append(Message(f"{finding}. Give each profile its travel, {advice}.", "doubtful_travel"))

    def _warn_of_idle_options(self, profiles: set[str], any_routed: bool) -> None:
        sources = [] if any_routed else [self.options, *self.by_profile.values()]
        own = [name for name in profiles if self._own(name).durations is not None]
        sources += [options for name, options in self.by_profile.items() if spelled(name, own)]
        names = ("speed", "matrix", "distances")
        if idle := [name for name in names if any(getattr(each, name) is not None for each in sources)]:
            self.contents.warn(
                f"The request's own durations are used, so these options have no effect: {short_list(idle)}.",
                "no_effect",
            )

    def _own_way(self, name: str, fleet: Sequence[Vehicle], routed: Profile | None) -> Profile:
        """Cut the request's matrices to the nodes. `routed` has the times of a profile without durations."""
        durations, distances, costs = self._own(name)
        times = routed.travel if routed else self._between_nodes(durations, 60)
        if costs is not None:
            self.contents.notes.append(f"The plan's distances by {name!r} are its matrix of costs.")
            return Profile(times, self._between_nodes(costs, 1))
        self.contents.notes.append(f"Travel by {name!r} is the request's own, converted to minutes.")
        if distances is not None:
            return Profile(times, self._between_nodes(distances, 1000))
        return Profile(times, self._missing_distances(name, any(map(counts_distance, fleet))))

    def _between_nodes(self, matrix: Floats | None, unit: float) -> Floats:
        rows = [self.request.locations[node].row or 0 for node in self.keep]
        values = np.asarray(matrix)[np.ix_(rows, rows)] / unit
        np.fill_diagonal(values, 0)
        values.flags.writeable = False
        return values

    def _missing_distances(self, name: str, needed: bool) -> Floats | LazyDistances | None:
        """Distances that a vehicle counts come from its OSRM server, as in VROOM, or are straight lines."""
        contents, server = self.contents, self._server_address(name)
        if not contents.geographic or contents.coords is None:
            if needed:
                raise ValueError(
                    Message(
                        f"matrices.{name}: a vehicle has per_km or max_distance, so give distances",
                        column=f"matrices.{name}",
                    )
                )
            return None
        if needed and server:
            quiet = replace(contents, notes=[])
            options = Options(osrm=server, progress=self.options.progress)
            return read_travel(quiet, self.keep, options, [Vehicle(max_distance=0)]).distance
        if needed:
            contents.warnings.append(
                f"The durations of {name!r} come without distances, so straight lines are counted, which "
                "are shorter than roads. Give distances in the request, or a server with --osrm."
            )
        return straight_lines(contents.coords[self.keep], geographic=True)

    def _with_free_start(self, way: Profile) -> Profile:
        """A vehicle without a start begins at its first task, so the leg to that task is empty."""

        def freed(legs: Floats | LazyDistances) -> Floats:
            matrix = np.array(legs.matrix if isinstance(legs, LazyDistances) else legs)
            matrix[self.request.depot_node(None)] = 0
            return matrix

        return Profile(freed(way.travel), None if way.distance is None else freed(way.distance))

    def _server_address(self, profile: str) -> str | None:
        name = spelled(profile, self.by_profile)
        return (self.options if name is None else self.by_profile[name]).osrm

    def _roads(self, given: Travel | None, own: dict[str | None, str]) -> Roads | None:
        """Beside a profile's own durations, its server gives the streets for a map."""
        roads = given.roads if given else None
        for label, name in own.items() if self.contents.geographic else ():
            if address := self._server_address(name):
                added, roads = Roads(Server.at(address)), roads or Roads(None)
                roads = added if label is None else replace(roads, profiles={**roads.profiles, label: added})
        return roads

    def _distance_unit(self, given: Travel | None, own: Sequence[str]) -> str:
        has_matrix_of_costs = any(self._own(name).costs is not None for name in own)
        if has_matrix_of_costs or any(way.distance is None for way in self.ways.values()):
            return ""
        return given.distance_unit if given else "km"
