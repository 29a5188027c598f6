"""Bad input ends in one message and status 2, and leaves an earlier report as it was."""

import re
from pathlib import Path

import pytest

GOOD = "T [K],eta [cP]\n250,0.52\n270,0.41\n290,0.33\n310,0.27\n330,0.23\n350,0.20\n"
FILES = {
    "good.csv": GOOD,
    "word.csv": GOOD.replace("0.33", "0.3l2"),
    "minus.csv": GOOD.replace("0.33", "-0.33"),
    "short.csv": GOOD[:33],
    "empty.csv": "",
    "own.py": (
        "def nan(T, a):\n    return T * float('nan')\ndef fails(T, a):\n    raise KeyError(1)"
    ),
    "broken.py": "def f(:",
}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("fit god.csv -m vft", 'god.csv: there is no such file.*"good.csv"'),
        ("fit good.csv -m 'mu = a + b*T'", 'good.csv has no column "mu".*T, eta'),
        ("fit word.csv -m vft", 'word.csv, row 4, column "eta": "0.3l2" is not a number'),
        ("fit short.csv -m vft", "short.csv: too few points.*at least 4"),
        ("fit empty.csv -m vft", "empty.csv holds no table"),
        ("fit minus.csv -m 'ln(eta) = a + b/T'", "minus.csv, row 4.*no logarithm"),
        ("fit good.csv -m 'eta = a + (b'", "character 13.*closing bracket"),
        ("fit good.csv -m 'log(eta) = a + b/T'", "log is ambiguous"),
        ("fit good.csv -m 'eta = a*ln(-T)'", "good.csv, row 2.*NaN"),
        ("fit good.csv -m 'eta = a + b/Temp'", "none of the names.*--col"),
        ("fit good.csv -m vtf", 'Did you mean "vft"'),
        ("fit good.csv -m own.py:nan", "row 2: nan gives no finite value"),
        ("fit good.csv -m own.py:fails", "fails failed: KeyError"),
        ("fit good.csv -m own.py", "own.py:FUNCTION"),
        ("fit good.csv -m broken.py:f", "broken.py failed to load: SyntaxError"),
        ("fit good.csv -m vft -m vft", "given twice"),
        ("fit good.csv -m vft --holdout 'T > 999'", "selects no row"),
        ("fit good.csv -m vft --holdout 'T > 250'", "1 point to fit 3"),
        ("fit good.csv -m vft --where 'T > 999'", "none of the 6 rows"),
        ("fit good.csv -m vft --by T", "None of the 6 groups.*T = 250"),
        ("fit good.csv -m vft --pooled", 'needs "by"'),
        ("fit good.csv -m vft --start Z=1", '"Z" is not a parameter'),
        ("fit good.csv -m vft --start A", "NAME=VALUE"),
        ("fit good.csv -m vft --fix A=nan", "not a finite number"),
        ("fit good.csv -m vft --bounds A=3:1", "no room"),
        ("fit good.csv -m vft --sigma 0", "positive"),
        ("fit good.csv -m vft --prior B=wide", "cannot be read"),
        ("fit good.csv -m vft --quick --predict T=-3", "row 1.*impossible"),
        ("fit good.csv -m vft --unit T=m", "cannot be converted to K"),
        ("fit good.csv -m vft -o report.docx", "not a kind of output"),
        ("fit good.csv -m vft -o good.csv", "is an input"),
        ("check good.csv --observed eta --predicted eta --x T", "both observed and predicted"),
        ("audit good.csv -m andrade --params A=1,B=2,Z=3", '"Z" is not a parameter'),
        ("run good.csv", "not a valid study file"),
        ("report good.csv", "not valid JSON"),
    ],
)
def test_one_message_and_nothing_lost(cli, line, said):
    files = FILES | {"earlier.html": "an earlier report"}
    for name, text in files.items():
        Path(name).write_text(text)
    ran = cli(line, "-o", "earlier.html")
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert re.search(said, ran.err)
    assert {path.name: path.read_text() for path in Path().iterdir()} == files
