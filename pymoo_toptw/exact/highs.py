"""The calls of HiGHS. Run as a script, this file solves one integer program, so it imports only SciPy."""

import os
import pickle
import subprocess
import sys
import time
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.optimize import linprog, milp

if TYPE_CHECKING:
    from ..model.checks import Floats
    from .program import Program

# HiGHS is asked to stop this many seconds early, and the share of its time too, so that it can answer.
RESERVE_SECONDS, RESERVE_SHARE = 0.2, 0.02
MARK = b"<answer of HiGHS>"  # sets the answer apart from anything that the interpreter prints as it starts
# With a good plan in hand, heuristics, strong branching and a large pool of cuts cost more than they save.
# SciPy hands these to HiGHS, and skips those that its release of HiGHS does not have.
PROVING = {
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Relaxation(NamedTuple):
    """No solution gains more than `gain`, or than `gain - penalty[k]` if its column k is 1."""

    gain: float
    x: "Floats"
    penalty: "Floats"


def solve_linear(program: "Program", seconds: float) -> Relaxation | None:
    """Solve without whole numbers. The bound is derived from the duals, so no tolerance can make it wrong."""
    result = linprog(
        -program.gain,
        A_ub=program.at_most,
        b_ub=np.zeros(program.at_most.shape[0]),
        A_eq=program.equal,
        b_eq=np.zeros(program.equal.shape[0]),
        bounds=np.c_[np.zeros(len(program.upper)), program.upper],
        options={"presolve": False, "time_limit": max(seconds, 0.0)},
    )
    if not result.success:
        return None
    reduced = program.gain + program.equal.T @ result.eqlin.marginals
    reduced += program.at_most.T @ np.minimum(result.ineqlin.marginals, 0)
    return Relaxation(float(np.maximum(reduced, 0) @ program.upper), result.x, np.maximum(-reduced, 0))


def solve_integer(program: "Program", seconds: float, proving: bool) -> "tuple[float, Floats] | None":
    """A bound on the gain and the best solution found, or None if there was no answer in time.

    Branch and cut can overrun its limit, is deaf to Ctrl-C and prints whatever its options say.
    So it gets a process of its own. Raises ChildProcessError if that fails.
    """
    stop = time.time() + seconds * (1 - RESERVE_SHARE) - RESERVE_SECONDS
    task = pickle.dumps((program._asdict(), stop, proving))
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(str(entry) for entry in sys.path if entry)}
    try:
        child = subprocess.run(
            [sys.executable, __file__], input=task, capture_output=True, timeout=seconds, env=env, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    except subprocess.CalledProcessError as error:
        cause = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ChildProcessError(f"exit status {error.returncode} {cause}".strip()) from None
    except OSError as error:
        raise ChildProcessError(str(error)) from None
    return pickle.loads(child.stdout.rpartition(MARK)[2])


def branch_and_cut(program: dict[str, Any], stop: float, proving: bool) -> "tuple[float, Floats] | None":
    options = {"mip_rel_gap": 0.0, "time_limit": max(stop - time.time(), 0.0)}
    result = milp(
        -program["gain"],
        integrality=program["whole"],
        bounds=(0, program["upper"]),
        constraints=[(program["equal"], 0, 0), (program["at_most"], -np.inf, 0)],
        options=options | PROVING if proving else options,
    )
    return None if result.x is None else (-float(result.mip_dual_bound), result.x)


if __name__ == "__main__":
    with os.fdopen(os.dup(1), "wb") as answer:
        os.dup2(2, 1)
        answer.write(MARK + pickle.dumps(branch_and_cut(*pickle.load(sys.stdin.buffer))))
