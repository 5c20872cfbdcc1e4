"""A real Dask scheduler and two worker processes on loopback, all started here."""

import socket
import subprocess
import sys

import pytest

from pymoo_toptw import TOPTWProblem, generate_instance
from pymoo_toptw.experiments import Campaign, read_results

distributed = pytest.importorskip("distributed")

WORKER = """
import asyncio, sys
import pymoo_toptw.experiments
from distributed import Worker

async def main():
    local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with Worker(sys.argv[1], name=sys.argv[2], nthreads=1, **local) as worker:
        await worker.finished()

asyncio.run(main())
"""


@pytest.fixture
def cluster(tmp_path):
    """A scheduler with no workers. Its status pages cannot be switched off, so they too stay on loopback."""
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as cluster:
        yield cluster


@pytest.fixture
def workers(cluster, tmp_path):
    command = [sys.executable, "-c", WORKER, cluster.scheduler_address]
    processes = [subprocess.Popen([*command, name], cwd=tmp_path) for name in "ab"]
    try:
        cluster.wait_for_workers(2, timeout=120)
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_campaign_outlives_a_worker(cluster, workers, tmp_path):
    instance, out, lost = generate_instance(40, seed=1), tmp_path / "runs.csv", []

    def kill_midway(outcome):
        if len(outcome.results) == 2:
            (victim,) = (state for state in cluster.scheduler.workers.values() if state.name == "a")
            lost.extend(victim.processing)
            workers[0].kill()

    campaign = Campaign({"in memory only": instance}, m=2, seeds=8, seconds=0.2)
    outcome = campaign.run(out, scheduler=cluster.scheduler_address, progress=kill_midway)
    assert lost, "the worker had a run when it was killed"
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert not outcome.failures
    assert sorted(result.run.seed for result in read_results(out)) == list(range(1, 9))
    for result in outcome.results:
        assert TOPTWProblem(instance, m=2).plan(result.routes).prize == result.prize > 0


def test_a_lost_scheduler_ends_the_campaign(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("pymoo_toptw.experiments.cluster.POLL_SECONDS", 0.05)
    monkeypatch.setattr("pymoo_toptw.experiments.cluster.CONNECT_SECONDS", 2)
    # The campaign looks at the workers once it is connected.
    monkeypatch.setattr("pymoo_toptw.experiments.cluster._check_workers", lambda threads: cluster.close())
    campaign = Campaign({"x": generate_instance(5, seed=1)}, seeds=1)
    with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
        campaign.run(tmp_path / "runs.csv", scheduler=cluster.scheduler_address)
    assert read_results(tmp_path / "runs.csv") == []


def test_an_address_where_nothing_listens(tmp_path, monkeypatch):
    monkeypatch.setattr("pymoo_toptw.experiments.cluster.CONNECT_SECONDS", 0.2)
    campaign = Campaign({"x": generate_instance(5, seed=1)})
    with socket.socket() as ours, pytest.raises(ValueError, match="cannot reach the Dask scheduler"):
        ours.bind(("127.0.0.1", 0))
        campaign.run(tmp_path / "runs.csv", scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
