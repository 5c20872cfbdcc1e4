import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from output_schema import assert_valid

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
        """Whether there is one error with this cause, and no output but that error's JSON."""
        printed = (
            [f"error: {error['message']}\n" for error in self.json["errors"]] if self.out else [self.err]
        )
        return (self.code, printed, self.err.count("\n")) == (2, [self.err], 1) and cause in self.err


@pytest.fixture
def toptw(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds stops.csv, and any files given as name_suffix=text.

    Whatever it prints under --json is held to the schema.
    """
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(STOPS)

    def run(line, **files):
        for name, text in files.items():
            Path(name.replace("_", ".")).write_text(text, encoding="utf-8")
        words = line.split() if isinstance(line, str) else [str(word) for word in line]
        with pytest.raises(SystemExit) as stop:
            main(words)
        result = Run(stop.value.code or 0, *capsys.readouterr())
        if "--json" in words:
            assert_valid(result.json)
        return result

    return run
