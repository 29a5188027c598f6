"""Tables as LaTeX, for the booktabs and longtable packages."""

import unicodedata
from collections.abc import Sequence

from thermostat.reporting.document import Table, printable

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    # After \\ at the end of a row, [ and * would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "−": "$-$",
    "“": "``",
    "”": "''",
    "±": r"$\pm$",
    "·": r"$\cdot$",
    "×": r"$\times$",
    "°": r"$^\circ$",
    "∞": r"$\infty$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "√": r"$\surd$",
    "µ": r"$\mu$",
    "†": r"\dag{}",
    "→": r"$\to$",
    **{mark: f"$^{{{text}}}$" for mark, text in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)},
    **{mark: f"$_{text}$" for mark, text in zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)},
    **{
        letter: f"$\\{name.capitalize() if letter.isupper() else name}$"
        for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
        for name in [unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")]
    },
}


def to_latex(tables: Sequence[Table], colophon: str) -> str:
    comments = [" ".join(printable(colophon).split()), r"Needs \usepackage{booktabs,longtable}."]
    return "\n".join([*(f"% {line}" for line in comments), *map(_table, tables)])


def _table(table: Table) -> str:
    rows = [_row([column.text(row) for column in table.columns]) for row in range(len(table))]
    if table.totals:
        rows.insert(-table.totals, r"\midrule")
    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    head = [r"\toprule", _row([column.full_head for column in table.columns]), r"\midrule"]
    lines = [
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{_escaped(f'{table.title}. {table.note}'.strip())}}} \\",
        *[*head, r"\endfirsthead", *head, r"\endhead"],
        *[*rows, r"\bottomrule", r"\end{longtable}"],
    ]
    return "\n" + "\n".join(lines) + "\n"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(_escaped, cells)) + r" \\"


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(character, character) for character in printable(text))
