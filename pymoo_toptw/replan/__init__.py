"""Plan again from a saved plan, under today's tables. docs/replanning.md says what that means.

Each line uses those above it:

- `old_plan` and `completion` match the saved plan to today's tables, and `moments` reads the time.
- `past`, `position`, `cargo` and `breaks` find each vehicle's state, and `resumption` its remaining terms.
- `ties`, `starts` and `remainder` state the rest of the plan as an ordinary problem.
- `commitments` has the promises, `judge` times and ranks routes, and `narrowing` states both for the kernels.
- `search` starts from a `repair` of the old routes, and ends with an `undo`.
- `timetables` and `whole_plan` join the past and the future. `changes`, `promises` and `notices` report.
- `replanning` calls them all, with `orders` for rows that hold both a pickup and its delivery.
"""

from .replanning import Replanning, remaining_routes

__all__ = ["Replanning", "remaining_routes"]
