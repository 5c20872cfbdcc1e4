"""Generated requests: our replies against those of VROOM's deepest search, each on one core.

    python benchmarks/vroom_requests.py [--seconds 3] [--tasks 100 250 500] [--families NAME ...] [--seeds 1]

VROOM runs at exploration level 5 until it ends by itself. Both replies are checked by vroom_judge.py, and
ranked by VROOM's goals: the most priority, then the fewest unassigned tasks, then the least cost. The times
run from the request to the reply. `--keep FOLDER` saves the requests and VROOM's replies for the next run.
"""

import argparse
import json
import time
from collections import Counter
from itertools import product
from pathlib import Path

from vroom_cases import FAMILIES, TASKS_PER_VEHICLE, Json, generate_request
from vroom_judge import goals, judge

from pymoo_toptw import solve
from pymoo_toptw.export.vroom import vroom_reply

EXPLORATION_LEVEL = 5
GOALS = ("priority", "tasks", "cost")


def vrooms_reply(request: Json) -> Json:
    import vroom

    problem = vroom.Input()
    problem._from_json(json.dumps(request), False)  # The public `from_json` takes only a path.
    problem._distances = all("distances" in own for own in request.get("matrices", {"car": {}}).values())
    return problem.solve(EXPLORATION_LEVEL, nb_threads=1).to_dict()


def timed_reference(request: Json, folder: Path | None, name: str) -> tuple[Json, float]:
    """Return VROOM's reply and the seconds of CPU time that it took."""
    if folder and (folder / f"{name}.vroom.json").exists():
        reply, seconds = json.loads((folder / f"{name}.vroom.json").read_text())
        return reply, seconds
    began = time.process_time()
    result = vrooms_reply(request), time.process_time() - began
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.json").write_text(json.dumps(request))
        (folder / f"{name}.vroom.json").write_text(json.dumps(result))
    return result


def verdict(ours: Json, theirs: Json) -> tuple[str, str]:
    """Return "better", "equal" or "worse", and the first goal in which the replies differ."""
    for goal, own, other in zip(GOALS, goals(ours), goals(theirs), strict=True):
        if own != other:
            by = f" by {abs(own - other) / other:.1%}" if goal == "cost" else ""
            return "better" if own < other else "worse", f" in {goal}{by}"
    return "equal", ""


def main(options: argparse.Namespace) -> None:
    print(
        "| Request | Priority | Unassigned | Cost | s | VROOM: priority | Unassigned | Cost | s | Ours is |"
    )
    print("|---" + "|--:" * 8 + "|---|")
    counts = Counter[str]()
    for case in product(options.families, options.tasks, options.fleets, range(1, options.seeds + 1)):
        request, name = generate_request(*case), "-".join(map(str, case))
        theirs, their_seconds = timed_reference(request, options.keep, name)
        began = time.perf_counter()
        plan = solve(request, seconds=options.seconds, seed=case[-1])
        ours, our_seconds = vroom_reply(plan.source, plan), time.perf_counter() - began
        cells = [name]
        for reply, seconds in ((ours, our_seconds), (theirs, their_seconds)):
            judge(request, reply)
            cells += [*(f"{abs(goal):,}" for goal in goals(reply)), f"{seconds:.1f}"]
        word, detail = verdict(ours, theirs)
        counts[word] += 1
        print(f"| {' | '.join(cells)} | {word}{detail} |", flush=True)
    print(f"\nBetter: {counts['better']}. Equal: {counts['equal']}. Worse: {counts['worse']}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--tasks", type=int, nargs="+", default=[100, 250, 500])
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--fleets", nargs="+", choices=TASKS_PER_VEHICLE, default=list(TASKS_PER_VEHICLE))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    main(parser.parse_args())
