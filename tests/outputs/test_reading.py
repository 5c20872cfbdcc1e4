import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_toptw import Instance, Plan
from pymoo_toptw.export import read_routes, write_plan
from pymoo_toptw.model import Fleet


@pytest.fixture
def read(town, tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "plan").write_bytes(text.encode(encoding))
        return read_routes(town, tmp_path / "plan")

    return read


@pytest.mark.parametrize("suffix", [".json", ".csv", ".sol"])
def test_an_unused_vehicle_keeps_its_place(town, plan, tmp_path, suffix):
    write_plan(town, plan, tmp_path / f"p{suffix}")
    assert read_routes(town, tmp_path / f"p{suffix}") == [[1, 2], [], [3]]


@given(
    names=st.lists(st.text(), min_size=5, max_size=5),
    order=st.permutations([1, 2, 3, 4]),
    cut=st.integers(0, 2),
)
def test_any_names_survive_every_format(tmp_path_factory, names, order, cut):
    instance = Instance(prize=[1] * 5, coords=[(0, 0)] * 5, names=names)
    routes = [order[:cut], order[cut:3]]
    plan, folder = Plan.from_routes(Fleet(instance, 2), routes), tmp_path_factory.mktemp("plans")
    for name in ("p.json", "p.csv", "p.sol"):
        write_plan(instance, plan, folder / name)
        assert read_routes(instance, folder / name) == routes


@pytest.mark.parametrize(
    "text",
    [
        "[[1, 2], [3]]",
        ' {"routes": [[1.0, 2], [3]]}',
        '[["=SUM(A1)", 2], ["$5 & $6"]]',
        "Route #1: 1 2\r\nRoute #2: 3\r\nCost 12\r\n",
        "Instance name : x\nroute 1 : 3\nroute 0 : 1\t2",
        "Route;Node\n1;1\n2;3\n1;2\n;\n",
        "name\troute\n=SUM(A1)\t1\n[red]\t1\n$5 & $6\t2\nRuin\t\n",
        "route,kind,node\n1,start,0\n1,visit,1\n1,visit,2\n2,unvisited,3\n,unvisited,4\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_layouts(read, text, encoding):
    assert read(text, encoding) == [[1, 2], [3]]


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_names_outrank_numbers_after_rows_have_moved(town, plan, tmp_path, suffix):
    write_plan(town, plan, tmp_path / f"p{suffix}")
    moved = Instance(prize=[1] * 7, coords=[(0, 0)] * 7, names=["Hotel", "New", *town.names[1:]])
    assert read_routes(moved, tmp_path / f"p{suffix}") == [[2, 3], [], [4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hello", "found no routes"),
        ("[[1, 2]", "not valid JSON"),
        ("[1, 2]", "list of routes"),
        ("[[1.5]]", "not 1.5"),
        ("[[true]]", "not true"),
        ("[[6]]", "nodes are 0 to 5"),
        ("[[-1]]", "nodes are 0 to 5"),
        ('[["Zoo"]]', "no stops have that name"),
        ('{"format": 2, "routes": []}', "format is 2"),
        ("Route #1: 1\nFormat: 2", "format is '2'"),
        ("route,node,format\n1,1,2", "format is '2'"),
        ("Route #1: 1 x", "line 1: expected a whole number"),
        ("Route #1: 1\n2 3", "line 2: a route must be one line"),
        ("Route #1: 1\nRoute #1: 2", "given twice"),
        ("Route #99999999: 1", "past the limit"),
        ("route,node\n1,1\n1,", "row 3, node"),
        pytest.param("[" * 100_000, "", id="deep"),
    ],
)
def test_unreadable_plans_are_refused_by_name(read, text, cause):
    with pytest.raises(ValueError, match=f"plan: .*{cause}"):
        read(text)
