import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from pymoo_toptw.cli import main

# On a line, at one unit a minute. Only Museum then Park, in that order, fits both.
STOPS = """name,x,y,prize,service,opens,closes
Hotel,0,0,0,0,09:00,12:00
Museum,10,0,4.7,60,09:30,10:45
Park,20,0,4.6,30,09:00,12:00
Bar,5,0,3,30,20:00,23:00
Island,500,0,9,10,09:00,12:00
"""


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def lines(self):
        """Standard output without its alignment."""
        return [" ".join(line.split()) for line in self.out.splitlines()]

    def refused(self, cause):
        return (self.code, self.out, self.err.count("\n")) == (2, "", 1) and cause in self.err


@pytest.fixture
def toptw(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds stops.csv, and any files given as name_suffix=text."""
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(STOPS)

    def run(line, **files):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text, encoding="utf-8")
        with pytest.raises(SystemExit) as stop:
            main(line.split() if isinstance(line, str) else [str(word) for word in line])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
