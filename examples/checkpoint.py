"""Stop halfway, write checkpoint.pickle, and resume to the same result.  python checkpoint.py"""

import pickle
from pathlib import Path

from pymoo.optimize import minimize

from pymoo_toptw import ACS, TOPTWProblem, generate_instance

problem = TOPTWProblem(generate_instance(60, seed=1), m=2)

algorithm = ACS().setup(problem, termination=("n_gen", 10), seed=1, verbose=True)
for _ in range(5):
    algorithm.next()
Path("checkpoint.pickle").write_bytes(pickle.dumps(algorithm))

resumed = pickle.loads(Path("checkpoint.pickle").read_bytes()).run()
unbroken = minimize(problem, ACS(), ("n_gen", 10), seed=1)
print("same as an unbroken run:", (resumed.X == unbroken.X).all())
