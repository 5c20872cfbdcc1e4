"""The cases of a campaign: instances, each with a number of routes."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..export.labels import printable
from ..files import read_instance
from ..model import Fleet, Instance
from .fingerprint import fingerprint
from .literature import paper_rows
from .results import HEADER

Location = str | os.PathLike[str]
Instances = Location | Iterable[Location] | Mapping[str, Instance]

SHORT = 50  # customers in the paper's shortened instances
REPORT_SUFFIXES = (".md", ".tex")


class Case(NamedTuple):
    name: str
    fingerprint: str
    customers: int
    m: int
    instance: Instance


def read_cases(
    instances: Instances, ms: Sequence[int] | None, options: dict[str, Any]
) -> tuple[list[Case], list[str]]:
    """Each instance with each m, or with its own fleet; and what is wrong with those left out."""
    cases: list[Case] = []
    faults: list[str] = []
    for name, instance in _named(instances, options, faults):
        digest = fingerprint(instance)
        for m in ms or [len(instance.vehicles)]:
            try:
                cases.append(Case(printable(name), digest, len(Fleet(instance, m).customers), m, instance))
            except ValueError as error:
                faults.append(f"{name}: {error}")
    if not cases:
        raise ValueError(faults[0] if faults else "there are no instances to run")
    return cases, faults


def paper_cases(instances: Instances, ms: Sequence[int] | None) -> list[Case]:
    """The paper's rows in its order, found among the instances by their content."""
    rows = {key: row for key, row in paper_rows().items() if ms is None or key[1] in ms}
    if ms is not None and (absent := set(ms) - {m for _, m in rows}):
        raise ValueError(f"the paper has m from 1 to 4, not {min(absent)}")
    found = {
        fingerprint(instance): instance
        for options in ({}, {"customers": SHORT})
        for _, instance in _named(instances, options, [])
    }
    missing = [row for (digest, _), row in rows.items() if digest not in found]
    if missing:
        names = list(dict.fromkeys(row.instance for row in missing))
        raise ValueError(
            f"{len(missing)} of the paper's {len(rows)} rows have no instance with their content: "
            + ", ".join(names[:5])
            + (", ..." if names[5:] else "")
        )
    return [Case(row.instance, digest, row.customers, m, found[digest]) for (digest, m), row in rows.items()]


def _named(
    instances: Instances, options: dict[str, Any], faults: list[str]
) -> Iterator[tuple[str, Instance]]:
    """The instances that can be read. Why the others cannot is added to `faults`."""
    if isinstance(instances, Mapping):
        if options:
            raise ValueError(f"{next(iter(options))} is no setting of a campaign on Instance objects")
        for name, instance in instances.items():
            if not isinstance(instance, Instance):
                raise ValueError(f"instances[{name!r}] must be an Instance, not {type(instance).__name__}")
            yield str(name), instance
        return
    for path in _files(instances):
        try:
            instance = read_instance(path, **options)
        except (ValueError, OSError) as error:
            faults.append(str(error) if path.name in str(error) else f"{path}: {error}")
        else:
            yield path.stem, instance


def _files(given: Any) -> list[Path]:
    paths: list[Path] = []
    for entry in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(entry, str | os.PathLike):
            raise ValueError(f"instances must be paths, or a dict from names to Instances, not {entry!r}")
        path = Path(entry)
        if not path.exists():
            raise ValueError(f"there is no file or folder {path}")
        inside = sorted(filter(_may_be_instance, path.iterdir())) if path.is_dir() else [path]
        if not inside:
            raise ValueError(f"the folder {path} holds no instance files")
        paths += inside
    return paths


def _may_be_instance(path: Path) -> bool:
    """False for what else a folder may hold: hidden files, folders, and a campaign's own outputs."""
    if not path.is_file() or path.name.startswith(".") or path.suffix.lower() in REPORT_SUFFIXES:
        return False
    try:
        with path.open("rb") as file:
            return file.read(len(HEADER)) != HEADER
    except OSError:
        return True  # the reader will say why
