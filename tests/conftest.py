"""Settings for all tests, and the benchmark files for those that need them."""

import importlib.util
import os
import signal
import sys
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("quick")
# A background job starts with Ctrl-C ignored, and would pass that on to the commands under test.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def force_search(monkeypatch):
    """Return a function that makes LNS and RuinRecreate use one search on problems of any shape."""
    from pymoo_toptw.algorithms.lns import algorithm
    from pymoo_toptw.operators.lns import mutation

    def force(search):
        for module in (algorithm, mutation):
            monkeypatch.setattr(
                module,
                "suitable_searches",
                lambda encoding, shape: [search if shape.visits else type(search).FEASIBLE],
            )

    return force


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark instances, which are other people's and not part of the project."""
    folder = os.environ.get("TOPTW_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("TOPTW_DATA does not name a folder of benchmark instances")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def referee(data):
    """The independent judge of toptw/, top/ and large/, which lies beside the folder of instances."""
    return _beside(data, "referee")


@pytest.fixture(scope="session")
def referee_sets(data):
    """The same for oplib/, dang/ and mctopmtw/."""
    return _beside(data, "referee_sets")


@pytest.fixture(scope="session")
def referee_variants(data, referee_sets):
    """The same for pcvrptw/, sop/, lilim/ and mtrpp/. It imports `referee_sets`."""
    return _beside(data, "referee_variants")


def _beside(data, name):
    path = data.parent / f"{name}.py"
    if not path.is_file():
        pytest.skip(f"there is no {path.name} beside the TOPTW_DATA folder")
    spec = importlib.util.spec_from_file_location(name, path)
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
