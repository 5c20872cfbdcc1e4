import pytest
from matplotlib.figure import Figure
from town_plan import courier, plan, town

__all__ = ["courier", "plan", "town"]


@pytest.fixture
def ax():
    return Figure().subplots()
