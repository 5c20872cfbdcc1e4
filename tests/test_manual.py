"""The examples and the code in the docs run as they are written."""

import re
import runpy
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# What each example must print, and the file that it must write.
EXAMPLES = {
    "checkpoint": ("same as an unbroken run: True", "checkpoint.pickle"),
    "compare": (r"plain GA +\d+", "convergence.png"),
    "front": (r"\d+ plans", "front.png"),
    "solve": (r"prize [1-9]\d+", None),
    "study": (r"new +mean prize \d+", "study.tex"),
    "swap_operators": (r"GA with our operators +\d+", None),
    "traffic": (r"the traffic +\d+ +\d+ +0 +0", None),
    "tune": (r"sampling.psi = 0\.\d+", None),
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_example(path, monkeypatch, capsys):
    printed, written = EXAMPLES[path.stem]
    monkeypatch.setattr(sys, "argv", [str(path), "0.05"])
    runpy.run_path(str(path), run_name="__main__")
    assert re.search(printed, capsys.readouterr().out)
    assert written is None or Path(written).stat().st_size


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "manual"}
    for block in re.findall(r"^```python\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE):
        exec(compile(block, page.name, "exec"), names)
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_every_public_name_is_in_the_reference():
    import pymoo_toptw

    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in pymoo_toptw.__all__ if f"`{name}" not in reference] == []
