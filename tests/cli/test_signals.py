"""Ctrl-C, SIGTERM and SIGHUP end the command early, and never lose a plan."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from pymoo_toptw import exact
from pymoo_toptw.signals import STOP_SIGNALS
from pymoo_toptw.solving import inputs, outputs, search
from pymoo_toptw.solving import run as solving

ENDLESS = "solve --sample benchmark --time 600 --bound 600 --seed 1 -o p.json"
each_signal = pytest.mark.parametrize("number", STOP_SIGNALS, ids=lambda number: number.name)


@pytest.fixture(autouse=True)
def default_handlers():
    """The tests may have been started with SIGHUP ignored, as by nohup."""
    previous = {number: signal.signal(number, signal.SIG_DFL) for number in STOP_SIGNALS[1:]}
    yield
    for number, handler in previous.items():
        assert signal.signal(number, handler) is signal.SIG_DFL


@pytest.fixture
def signal_before(monkeypatch):
    """Make a function raise a signal whenever it is called."""

    def patch(module, name, number):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: signal.raise_signal(number) or function(*a, **k))

    return patch


def saved():
    return json.loads(Path("p.json").read_text())


@each_signal
def test_during_the_search_and_again_while_saving(toptw, monkeypatch, signal_before, number):
    minimize = search.minimize_quietly

    def interrupted_search(*args, callback, **options):
        return minimize(*args, callback=lambda _: signal.raise_signal(number), **options)

    monkeypatch.setattr(search, "minimize_quietly", interrupted_search)
    signal_before(outputs, "write_plan", number)
    run = toptw(ENDLESS)
    assert (run.code, run.lines[-1].split(":")[0]) == (0, "Interrupted")
    assert saved()["prize"] > 0 and saved()["interrupted"]


@each_signal
def test_just_before_the_search(toptw, signal_before, number):
    signal_before(solving, "search", number)
    assert (toptw(ENDLESS).code, saved()["interrupted"]) == (0, True)


@each_signal
@pytest.mark.parametrize(("module", "name"), [(outputs, "write_plan"), (exact, "upper_bound")])
def test_before_and_during_the_bound(toptw, signal_before, module, name, number):
    signal_before(module, name, number)
    assert toptw(ENDLESS.replace("--time 600", "--generations 1")).code == 0
    assert saved()["prize"] > 0 and saved()["interrupted"]


@each_signal
def test_while_reading_the_status_names_the_signal(toptw, signal_before, number):
    signal_before(inputs, "load", number)
    run = toptw(ENDLESS)
    assert (run.code, run.out, Path("p.json").exists()) == (128 + number, "", False)


# The command, which reports each generation on a pipe.
REPORTING = """
import os, sys
from pymoo_toptw.cli import main
from pymoo_toptw.solving import search

minimize = search.minimize_quietly

def reporting(*args, callback, **options):
    return minimize(*args, callback=lambda run: [callback(run), os.write(int(sys.argv[1]), b".")], **options)

search.minimize_quietly = reporting
main(sys.argv[2:])
"""


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("hang_up", [False, True])
def test_a_process_that_is_terminated_or_loses_its_terminal(tmp_path, monkeypatch, hang_up):
    monkeypatch.chdir(tmp_path)
    (reader, writer), (screen, terminal) = os.pipe(), os.openpty()
    command = [sys.executable, "-c", REPORTING, str(writer), *ENDLESS.split(), "--json"]
    options = {"stdout": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen(command, pass_fds=[writer], **options) as process:
        try:
            os.close(writer)
            assert os.read(reader, 1) == b"."
            if hang_up:
                os.close(screen)
            for _ in range(2):
                process.send_signal(signal.SIGHUP if hang_up else signal.SIGTERM)
            printed, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    for descriptor in [reader, terminal] + [screen] * (not hang_up):
        os.close(descriptor)
    assert (process.returncode, json.loads(printed)) == (0, saved())
    assert saved()["prize"] > 0 and saved()["interrupted"]
