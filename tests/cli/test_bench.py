"""`toptw bench`, as a user runs it."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from pymoo_toptw.cli import main
from pymoo_toptw.experiments import read_results
from pymoo_toptw.samples import sample_path


@pytest.fixture
def bench(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds a.txt. Returns the exit status and both outputs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    shutil.copy(sample_path("benchmark"), "a.txt")

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(["bench", *line.split()])
        return ended.value.code, *capsys.readouterr()

    return run


def test_a_bad_file_is_reported_and_the_rest_go_on(bench):
    Path("broken.txt").write_text("4 2 50 1\n0 0\n")
    line = ". -m 1,2 -m 3 --algorithm acs,ga --seeds 1 --time 0.02 --jobs 1"
    status, printed, errors = bench(line)
    assert (status, len(read_results("runs.csv"))) == (1, 6)
    assert "broken.txt" in errors
    assert "## Wilcoxon tests" in printed

    Path("broken.txt").unlink()
    assert bench("--from runs.csv --report r.md --report r.tex") == (0, "", "")
    assert Path("r.md").read_text() == printed
    assert Path("r.tex").read_text().count(r"\begin{longtable}") == printed.count("## ")
    # The folder now holds results and reports too, which are no instances.
    assert bench(line) == (0, printed, "note: 6 runs: 6 in runs.csv, 0 to do\n")


def test_algorithms_from_a_module_and_from_a_file(bench):
    Path("lab").mkdir()
    Path("my_de.py").write_text("from pymoo.algorithms.soo.nonconvex.de import DE\nmake = lambda: DE(8)\n")
    Path("lab/my_acs.py").write_text("from pymoo_toptw import ACS\ndef make():\n    return ACS(rho=0.01)\n")
    line = "a.txt --algorithm my_de:make,lab/my_acs.py:make --seeds 1 --time 0.02 --jobs 1"
    assert bench(line)[0] == 0
    assert [result.run.algorithm for result in read_results("runs.csv")] == [
        "my_de:make",
        "lab/my_acs.py:make",
    ]
    assert "2 in runs.csv, 0 to do" in bench(line)[2]


def test_a_study_of_an_own_problem_with_a_budget_of_work(bench):
    Path("my_problem.py").write_text(
        "from pymoo_toptw import TOPTWProblem\n"
        "class Doubled(TOPTWProblem):\n"
        "    def _evaluate(self, X, out, *args, **kwargs):\n"
        "        super()._evaluate(X, out, *args, **kwargs)\n"
        "        out['F'] *= 2\n"
    )
    line = ". -m 1,2 --algorithm acs,ga,memetic --problem my_problem:Doubled --seeds 1 --jobs 1"
    line += " --generations 2 --evaluations 200 --cpu-time 600 --control ga --plot gap.svg"
    status, printed, _ = bench(line)
    assert (status, "The control is ga." in printed) == (0, True)
    assert [result.objective / result.prize for result in read_results("runs.csv")] == [-2] * 6
    assert "<svg" in Path("gap.svg").read_text("utf-8")
    assert bench(line) == (0, printed, "note: 6 runs: 6 in runs.csv, 0 to do\n")
    assert bench("--from runs.csv --control ga") == (0, printed, "")


def test_an_output_that_fails_does_not_stop_the_others(bench):
    shutil.copy(Path(__file__).parents[1] / "experiments" / "format-1.csv", "old.csv")
    status, _, errors = bench("--from old.csv --plot gap.png --report r.md")
    assert (status, "cannot write gap.png: there is no gap to draw" in errors) == (2, True)
    assert "ACS(), by its name" in Path("r.md").read_text("utf-8")


def test_the_papers_study_says_which_acs_it_runs(bench, data):
    status, printed, errors = bench(f"{data / 'toptw'} --paper -m 2 --seeds 1 --generations 1 --jobs 1")
    assert (status, "--algorithm acs-paper" in errors) == (0, True)
    assert re.search(r"\| acs +\| ACS\(\) +\| 1 generation +\| +76 ", printed)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("how", ["kill", "Ctrl-C"])
def test_a_stopped_campaign_goes_on_and_leaves_no_worker(bench, how):
    psutil = pytest.importorskip("psutil")
    # Fifty routes collect every prize and end at once. One route would take the whole time.
    line, out = "a.txt --seeds 1 --time 120 --jobs 1 -m 50", Path("runs.csv")
    command = [sys.executable, "-m", "pymoo_toptw", "bench", *line.split(), "-m", "1"]
    with subprocess.Popen(command, start_new_session=True, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (out.exists() and read_results(out)):
            time.sleep(0.02)
        (worker,) = psutil.Process(process.pid).children()
        if how == "kill":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)  # A terminal sends Ctrl-C to the whole group.
        errors = process.communicate(timeout=60)[1]  # The worker holds this pipe until it ends.
    with suppress(psutil.NoSuchProcess):
        while worker.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.02)
    assert process.returncode == (-signal.SIGKILL if how == "kill" else 130)
    assert "Traceback" not in errors
    before = read_results(out)
    assert [result.run.m for result in before] == [50]
    with out.open("a") as file:
        file.write("2,a,half a li")

    assert bench(line + ",49")[0] == 0
    after = read_results(out)
    assert after[: len(before)] == before
    assert [result.run.m for result in after] == [50, 49]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "give instances"),
        ("b.txt", "no file or folder b.txt"),
        ("a.txt -m two", "-m takes whole numbers"),
        ("a.txt --algorithm ants", "ants"),
        ("a.txt --algorithm no_such_module:make", "cannot import no_such_module"),
        ("a.txt --algorithm nowhere.py:make", "no file nowhere.py"),
        ("a.txt --algorithm pymoo_toptw:make", "pymoo_toptw has no make"),
        ("a.txt --suite tsp", "no suite 'tsp'"),
        ("a.txt --suite dang-panel", "17 of the suite dang-panel's 17 rows"),
        ("a.txt --suite oplib -m 2", "has m = 1, not 2"),
        ("a.txt --suite dang --paper", "not both"),
        ("a.txt --time nan", "time limit"),
        ("a.txt --cpu-time 0", "CPU time"),
        ("a.txt --evaluations 0", "evaluations must be at least 1"),
        ("a.txt --problem pymoo_toptw:Instance", "subclass of TOPTWProblem"),
        ("a.txt --control ga", "the control must be one of the algorithms ('acs')"),
        ("a.txt --plot gap.jpg", ".png, .svg, .pdf"),
        ("a.txt --jobs 0", "jobs must be at least 1"),
        ("a.txt --jobs 2 --scheduler unused", "not both"),
        ("a.txt --out a.txt", "a.txt is no results file"),
        ("a.txt --out .", "not a regular file"),
        ("a.txt --out no/runs.csv", "no/runs.csv"),
        ("a.txt --report r.pdf", ".md, .tex"),
        ("a.txt --out r.md --report r.md", "it is the results file"),
        ("a.txt --paper", "333 of the paper's 333 rows"),
        ("a.txt --paper -m 5", "m from 1 to 4"),
        ("a.txt --paper --customers 9", "leave out --customers"),
        ("a.txt --paper --objective literature", "leave out --objective"),
        ("a.txt --from runs.csv", "--from runs nothing"),
        ("--from runs.csv", "runs.csv"),
    ],
)
def test_bad_input_is_one_message(bench, line, message):
    status, printed, errors = bench(line)
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert message in errors.replace(os.sep, "/")
    assert os.listdir() == ["a.txt"]
    assert Path("a.txt").read_bytes() == sample_path("benchmark").read_bytes()


def test_the_referee_accepts_the_recorded_routes(bench, data, referee):
    shutil.copy(data / "toptw" / "pr01.txt", "renamed.txt")
    status, printed, _ = bench("renamed.txt -m 2 --algorithm acs,lns,hybrid --seeds 1 --time 0.05 --jobs 1")
    assert status == 0
    assert "pr01-10" in printed
    case, results = referee.read("renamed.txt"), read_results("runs.csv")
    assert [referee.score(case, 2, result.routes) for result in results] == [r.prize for r in results]
