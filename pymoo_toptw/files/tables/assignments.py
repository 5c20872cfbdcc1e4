"""Read who may serve a stop: the skills that it needs, and the vehicles that it allows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..contents import Contents
from ..messages import short_list
from ..values.cells import Cell, listed, plain, quoted, shown
from ..values.terms import VehicleSpec
from ..values.words import word_set
from .cell_tests import share_accepted
from .headings import key
from .table import Table

ANYONE = word_set("* any anyone all either egal alle tous cualquiera unassigned")


def skills_in(cell: Cell) -> list[str]:
    return [skill.rstrip(".") or skill for skill in listed(cell)]


def read_skills(table: Table, contents: Contents, specs: Sequence[VehicleSpec]) -> None:
    """Read the skills in any letter case. Without a fleet that states skills, the column is not used."""
    offered = list(dict.fromkeys(skill for spec in specs for skill in spec.skills or ()))
    if all(spec.skills is None for spec in specs):
        table.columns.pop("skills", None)
        return
    if "skills" not in table:
        if offered:
            table.warn(
                "The fleet has skills, but the stops have no column of them: see --column skills=HEADING.",
                "no_effect",
            )
        return
    needs = [skills_in(cell) for cell in table.cells("skills")]
    needed = list(dict.fromkeys(skill for skills in needs for skill in skills))
    spelled = {plain(skill): skill for skill in reversed([*offered, *needed])}
    shared = set(map(plain, offered)) & set(map(plain, needed))
    for skill in [*offered, *needed]:
        parts = [part for part in re.split(r"[ /+&]", plain(skill)) if part not in ("", "and")]
        # "gas water" is two skills if it is unknown on the other side, and gas is known by itself.
        several = len(parts) > 1 and plain(skill) not in shared and not spelled.keys().isdisjoint(parts)
        contents.skill_names[skill] = (
            [spelled.get(part, part) for part in parts] if several else [spelled[plain(skill)]]
        )
        if several and not spelled.keys() >= set(parts):
            rows = [k for k, skills in enumerate(needs) if skill in skills]
            table.warn(
                f"{quoted(skill)} is read as {len(parts)} skills. Separate skills by commas or semicolons.",
                "doubtful_cell",
                table.heading("skills") if rows else "",
                rows=rows,
            )
    contents.skills = [{name for skill in skills for name in contents.skill_names[skill]} for skills in needs]
    present = {name for skill in offered for name in contents.skill_names[skill]}
    limited = all(spec.skills is not None for spec in specs)
    if limited and (lacking := set().union(*contents.skills) - present):
        rows = [k for k, skills in enumerate(contents.skills) if not lacking.isdisjoint(skills)]
        table.warn(
            f"No vehicle has these skills: {short_list(sorted(lacking))}.",
            "stop_excluded",
            table.heading("skills"),
            rows=rows,
        )


def read_allowed_vehicles(table: Table, contents: Contents, specs: Sequence[VehicleSpec]) -> None:
    """Read each stop's vehicles by name or id, or by number if they have no names and there are several."""
    unnamed = not any(spec.name for spec in specs)
    names = [f"Vehicle {k}" if unnamed else spec.name or "" for k, spec in enumerate(specs, start=1)]
    known = {plain(str(spec.id)): spec.name for spec in specs if spec.name and spec.id is not None}
    known |= {plain(name): name for name in names if name}

    def find(name: str) -> str:
        number = re.fullmatch(r"(?:[^\W\d]{1,12} ?)?#?0{0,3}(\d{1,5})", plain(name)) if unnamed else None
        if (found := known.get(f"vehicle {number[1]}" if number else plain(name))) is None:
            others = short_list(list(dict.fromkeys(known.values())))
            raise ValueError(f"no vehicle is called {quoted(name)}. There are {others}")
        return found

    def parse(cell: Cell) -> list[str]:
        if plain(cell) in known:
            return [known[plain(cell)]]
        either = re.sub(r"/| (?:or|oder|ou|o) ", ",", shown(cell))
        return [] if plain(cell) in ANYONE else [find(name) for name in listed(either)]

    if "vehicle" not in table:
        return
    meant = "vehicle" in table.chosen or (not unnamed and key(table.heading("vehicle")) == "vehicle")
    if not meant and ((unnamed and len(specs) == 1) or share_accepted(table.cells("vehicle"), parse) < 0.5):
        if len(specs) > 1:
            heading = table.heading("vehicle")
            table.warn(
                f"{heading} is ignored, since it does not name the vehicles: {short_list(names)}. "
                "See --fleet.",
                "unread_column",
                heading,
            )
            table.ignored.add(table.columns["vehicle"])
        del table.columns["vehicle"]
        return
    contents.only_vehicles = table.read("vehicle", parse)
    if unnamed:
        contents.vehicles = [replace(contents.vehicles[0], name=name) for name in names]
