"""The option `profiles`, its form on the command line, and the vehicles that name a profile."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...model import Vehicle, checks
from ...model.errors import Message
from ..contents import Contents
from ..messages import located, option_error, prefix_errors, short_list
from ..options import Options
from ..values.cells import fold, quoted

# These options may differ between profiles.
OWN_OPTIONS = ("matrix", "osrm", "distances", "distance_unit", "speed")
FILE_OPTIONS = ("matrix", "distances")
# An address such as host/?key=1 and a path such as runs/k=3.csv name no profile.
_WITH_PROFILE = re.compile(r"([^=:/\\?]+)=(.*)", re.DOTALL)


def split_profiles(flags: Mapping[str, Sequence[str] | None]) -> dict[str, Any]:
    """Turn the values of flags such as `--osrm URL --osrm bike=URL` into arguments of `load`."""
    arguments: dict[str, Any] = dict.fromkeys(flags)
    profiles: dict[str, dict[str, Any]] = {}
    for option, texts in flags.items():
        for text in map(str, texts or ()):
            is_file = option in FILE_OPTIONS
            named = None if is_file and os.path.exists(text) else _WITH_PROFILE.fullmatch(text)
            name, value = (named[1].strip(), named[2]) if named else (None, text)
            if named and not (name and value):
                cause = f"--{option} takes a value or PROFILE=VALUE, not {quoted(text)}"
                raise ValueError(Message(cause, "invalid_option", option=option))
            own = arguments if name is None else profiles.setdefault(spelled(name, profiles) or name, {})
            if option == "speed" and name is None:  # There may be one for each route.
                own[option] = [*(own[option] or ()), value]
            elif own.get(option) is not None:
                which = ": write PROFILE=... for each further one" if name is None else f" for {quoted(name)}"
                raise ValueError(Message(f"--{option} is given twice{which}", "usage", option=option))
            else:
                own[option] = Path(value).expanduser() if is_file else value
    return {**arguments, "profiles": profiles or None}


def options_by_profile(options: Options) -> dict[str, Options]:
    """Check the option `profiles`, and return each profile's options."""
    if not isinstance(options.profiles, Mapping | None):
        raise option_error("profiles", "profiles must be a dict such as {'bike': {'matrix': 'bike.csv'}}")
    result: dict[str, Options] = {}
    for name, stated in (options.profiles or {}).items():
        if other := spelled(checks.text("a key of profiles", name), result):
            raise ValueError(f"the profiles {quoted(other)} and {quoted(name)} have the same name")
        with prefix_errors(f"the profile {quoted(name)}"):
            result[name] = _with_own(options, own_options(stated))
    return result


def without_sources(options: Options) -> Options:
    """Return the options of a profile that states none of its own."""
    return _with_own(options, {})


def own_options(stated: Any) -> Mapping[str, Any]:
    """A profile may be given as just its server or its matrix. A dict may be a routing engine's reply."""
    if isinstance(stated, str) and re.match(r"\s*https?://", stated, re.IGNORECASE):
        return {"osrm": stated}
    reply_keys = {"code", "durations", "times", "sources_to_targets", "solution"}
    if not isinstance(stated, Mapping) or reply_keys & stated.keys():
        return {"matrix": stated}
    if unknown := [key for key in stated if key not in OWN_OPTIONS]:
        raise ValueError(f"there is no option {unknown[0]!r}: choose from {', '.join(OWN_OPTIONS)}")
    return stated


def _with_own(options: Options, stated: Mapping[str, Any]) -> Options:
    own = Options.checked(stated)
    if len(own.speeds) > 1:
        raise ValueError("a profile has only one speed")
    own = replace(own, distance_unit=own.distance_unit or options.distance_unit)
    return replace(options, **{option: getattr(own, option) for option in OWN_OPTIONS})


def spelled(name: str, profiles: Collection[str]) -> str | None:
    """Return the profile with this name, whatever its case."""
    return next((profile for profile in profiles if fold(profile) == fold(name)), None)


def with_known_profiles(fleet: Sequence[Vehicle], profiles: Collection[str]) -> list[Vehicle]:
    """Return the vehicles, each with its profile spelled as in `profiles`."""
    vehicles = []
    for vehicle in fleet:
        name = None if vehicle.profile is None else spelled(vehicle.profile, profiles)
        if vehicle.profile is not None and name is None:
            known = f"The profiles are {short_list([*map(quoted, profiles)])}. " if profiles else ""
            raise ValueError(
                f"{vehicle.name or 'a vehicle'} has the unknown profile {quoted(vehicle.profile)}. {known}"
                f"Give its travel with --matrix {vehicle.profile}=FILE, --osrm {vehicle.profile}=URL or "
                f"--speed {vehicle.profile}=SPEED"
            )
        vehicles.append(vehicle if name == vehicle.profile else replace(vehicle, profile=name))
    return vehicles


@contextmanager
def speaking_of(profile: str | None, contents: Contents) -> Iterator[Contents]:
    """Yield contents whose notes, warnings and errors will name the profile, if there is one."""
    if profile is None:
        yield contents
        return
    own = replace(contents, notes=[], warnings=[])
    with prefix_errors(f"the profile {quoted(profile)}"):
        yield own
    contents.notes += [f"For the profile {profile}: {note}" for note in own.notes]
    contents.warnings += located(own.warnings, f"For the profile {profile}: ")
