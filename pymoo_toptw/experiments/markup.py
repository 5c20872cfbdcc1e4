"""Titled tables as Markdown or LaTeX, with every cell taken as plain text."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ..export.labels import printable


@dataclass(frozen=True)
class Table:
    """Rows of cells by heading. The columns in `words` are set left, and those with no cell are dropped."""

    title: str
    note: str
    rows: Sequence[Mapping[str, str]]
    words: Sequence[str]

    def grid(self, escape: Callable[[str], str]) -> tuple[list[bool], list[list[str]]]:
        """Which columns are set left, and the escaped cells, headings first."""
        headings = [heading for heading in self.rows[0] if any(row[heading] for row in self.rows)]
        lines = [headings, *([row[heading] for heading in headings] for row in self.rows)]
        return [heading in self.words for heading in headings], [list(map(escape, line)) for line in lines]


def markdown(tables: Sequence[Table]) -> str:
    """Columns are padded, so that the text also reads well on a terminal."""
    blocks = []
    for table in tables:
        left, cells = table.grid(_markdown_text)
        widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
        shapes = list(zip(left, widths, strict=True))
        cells.insert(1, ["-" * (width - 1) + ("-" if is_left else ":") for is_left, width in shapes])
        line = "| " + " | ".join(f"{{:{'<' if is_left else '>'}{width}}}" for is_left, width in shapes) + " |"
        blocks += [f"## {_markdown_text(table.title)}", _markdown_text(table.note)]
        blocks.append("\n".join(line.format(*row) for row in cells))
    return "\n\n".join(filter(None, blocks)) + "\n"


def _markdown_text(text: str) -> str:
    # An underscore within a word, as in c1_10_4, is no emphasis.
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


LATEX_START = r"""\documentclass{article}
\usepackage[a4paper,landscape,margin=12mm]{geometry}
\usepackage[T1]{fontenc}
\usepackage{longtable}
\setlength{\tabcolsep}{3pt}
\begin{document}"""

# Braces keep a cell's first bracket or star from being read as an argument of the \\ before it.
LATEX_TEXT = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: "{" + char + "}" for char in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def latex(tables: Sequence[Table]) -> str:
    """A whole document, with one `longtable` for each table."""
    lines = [LATEX_START]
    for table in tables:
        left, cells = table.grid(_latex_text)
        heading, *body = (" & ".join(row) + r" \\" for row in cells)
        lines += ["", rf"\section*{{{_latex_text(table.title)}}}", _latex_text(table.note), ""]
        lines.append(r"{\scriptsize\begin{longtable}{" + "".join("rl"[is_left] for is_left in left) + "}")
        lines += [r"\hline", heading, r"\hline", r"\endhead", *body, r"\hline", r"\end{longtable}}"]
    return "\n".join([*lines, "", r"\end{document}", ""])


def _latex_text(text: str) -> str:
    return printable(text).translate(LATEX_TEXT)
