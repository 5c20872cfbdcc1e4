"""The keys of VROOM's objects, and what to do about any other key."""

import difflib
import re
from collections.abc import Collection

_TASK = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)
KEYS = {
    "request": ("jobs", "shipments", "vehicles", "matrices", "matrix", "options"),
    "job": (*_TASK, "delivery", "pickup", "amount", "skills", "priority"),
    "shipment": ("pickup", "delivery", "amount", "skills", "priority"),
    "shipment's step": _TASK,
    "vehicle": (
        *("id", "description", "profile", "type", "start", "start_index", "end", "end_index", "capacity"),
        *("costs", "skills", "time_window", "breaks", "speed_factor", "steps"),
        *("max_tasks", "max_travel_time", "max_distance"),
    ),
    "vehicle's costs": ("fixed", "per_hour", "per_task_hour", "per_km"),
    "break": ("id", "description", "time_windows", "service", "max_load"),
    "profile's matrices": ("durations", "distances", "costs"),
}
# Every key of these objects is a rule or a cost, so none that is unknown can be a mere label.
_ONLY_RULES = ("vehicle's costs", "profile's matrices")
_LABELS = re.compile(
    r"(.*_)?(id|uuid|name|description|label|title|address|street|city|zip|postcode|phone|email|notes?"
    r"|comments?|ref|reference|meta|metadata|colou?r|url|type|version|created_at|updated_at)"
)
# A key with one of these words states a rule, or a goal, of some other solver or of a fork of VROOM.
_RULE_WORDS = re.compile(
    r"(.*_)?(max|maximum|min|minimum|limit|time|window|duration|deadline|due|earliest|latest|release|shift"
    r"|before|after|cost|penalty|prize|profit|revenue|budget|demand|load|weight|volume|quantity|size|speed"
    r"|required|mandatory|optional|allowed|forbidden|exclude|avoid|pinned|locked|relation|group|sequence"
    r"|order_of|precedence|constraint|objective|depot|reload|return|vehicle|skill|capacity|traffic|lifo)s?(_.*)?"
)
_NEAR = 0.8  # A key is a near miss if difflib finds it this similar to a known one.


def is_label(key: str) -> bool:
    """Tell whether an unknown key only names or describes its object."""
    return _LABELS.fullmatch(_snake_case(key)) is not None


def objection(key: str, kind: str) -> str | None:
    """Say why an object of this kind may not have an unknown key. Return None if it cannot change a plan."""
    spelled, known = _snake_case(key), KEYS[kind]
    if is_label(key) and spelled not in known and not _names_a_vehicle(spelled) and kind not in _ONLY_RULES:
        return None
    if meant := _near_miss(spelled, known):
        return f"Is it {meant!r}?"
    if owner := next((other for other, keys in KEYS.items() if spelled in keys), None):
        return f"It belongs to a {owner}."
    if kind in _ONLY_RULES:
        return f"The keys are {', '.join(known)}."
    return "It looks like a rule, which the plan would not keep." if _RULE_WORDS.fullmatch(spelled) else None


def _names_a_vehicle(key: str) -> bool:
    """A key such as `vehicle_id` looks like a label, but ties a task to a vehicle."""
    return key in ("vehicle_id", "vehicle_type")


def _near_miss(key: str, known: Collection[str]) -> str | None:
    close = difflib.get_close_matches(key, known, 1, _NEAR)
    longer = [name for name in known if key in (f"{name}_time", f"{name}_duration") or name == f"{key}_time"]
    return next(iter(longer + close), None)


def _snake_case(key: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|[\s-]+", "_", key[:100].strip()).lower()
