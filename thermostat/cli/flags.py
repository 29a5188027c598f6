"""The flags that commands share. Each has the name of the study key that it sets."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from thermostat.errors import InputError


def _flag(name: str, metavar: str | None, text: str, *short: str) -> Any:
    return Option(f"--{name}", *short, metavar=metavar, help=text, show_default=False)


Texts = list[str] | None
Text = str | None

Data = Annotated[
    str, Argument(metavar="DATA", help="A data file, a bundled name, or - for standard input.")
]
Models = Annotated[
    list[str], _flag("model", "MODEL", "A formula, a built-in name, or file.py:function.", "-m")
]

Sheet = Annotated[Text, _flag("sheet", "NAME", "The sheet of a workbook, by name or number.")]
Block = Annotated[Text, _flag("block", "N[,N]", "The ThermoML blocks to read.")]
Col = Annotated[Texts, _flag("col", "NAME=HEADER", "Give a column the name that the model uses.")]
Unit = Annotated[Texts, _flag("unit", "NAME=UNIT", "State a column's unit.")]
Decimal = Annotated[
    Text, _flag("decimal", "MARK", "The decimal mark, where the file leaves it open.")
]
Encoding = Annotated[
    Text, _flag("encoding", "NAME", "The text encoding, where the file leaves it open.")
]
Wide = Annotated[
    Text, _flag("wide", "NAME", 'The variable whose values head the columns, or "no".')
]
Compute = Annotated[
    Texts, _flag("compute", "NAME=FORMULA", "Add a column worked out from the others.")
]
Where = Annotated[Text, _flag("where", "EXPR", 'Use only these rows, as in "T < 350".')]

By = Annotated[Texts, _flag("by", "COLUMN", "Treat each group of rows apart.")]
Pooled = Annotated[
    bool, _flag("pooled", None, "Treat all groups as one, and tabulate the errors by group.")
]
X = Annotated[Texts, _flag("x", "COLUMN", "A variable to test and plot the errors along.")]
Observed = Annotated[Text, _flag("observed", "COLUMN", "The measured column.")]
Objective = Annotated[
    Text, _flag("objective", "absolute|relative|log", "The errors whose squares count.")
]
Sigma = Annotated[
    Text, _flag("sigma", "COLUMN|VALUE", 'Weight by these uncertainties; also "2%" or "stated".')
]
AbsoluteSigma = Annotated[
    bool, _flag("absolute-sigma", None, "Take --sigma at face value, not as relative weights.")
]
SigmaX = Annotated[
    Texts, _flag("sigma-x", "NAME=VALUE", "The uncertainty of an input: a value or a column.")
]
Loss = Annotated[Text, _flag("loss", "huber|cauchy", "Let far-off points pull less.")]
Start = Annotated[Texts, _flag("start", "A=1,B=2", "Starting values. None are needed.")]
Fix = Annotated[Texts, _flag("fix", "A=1,B=2", "Hold parameters at these values.")]
Bounds = Annotated[
    Texts, _flag("bounds", "A=LOW:HIGH", "Limit a parameter; leave an open end empty.")
]

Holdout = Annotated[
    Texts,
    _flag(
        "holdout",
        "EXPR",
        'Refit without these rows and predict them: "T > 290", "each(system)",'
        ' "all_but_lowest(T)", or "none".',
    ),
]
Intervals = Annotated[
    Texts, _flag("interval", "KIND", "Compute only these of profile, bootstrap and mcmc. Repeat.")
]
Resamples = Annotated[int | None, _flag("n-resamples", "N", "Bootstrap resamples (2000).")]
Resampling = Annotated[
    Text, _flag("resampling", "KIND", "residual (the default), parametric, wild, case or group.")
]
BootstrapInterval = Annotated[
    Text, _flag("bootstrap-interval", "KIND", "studentized (the default), percentile or bca.")
]
Priors = Annotated[
    Texts, _flag("prior", "NAME=PRIOR", 'A prior for MCMC, as in "B=normal(600, 50)".')
]
Derive = Annotated[
    Texts,
    _flag("derive", "NAME=FORMULA", "A quantity computed from the parameters, with its interval."),
]
Predict = Annotated[
    Texts,
    _flag(
        "predict",
        "T=350,P=1",
        'Predict at these conditions, in the file\'s units or as "T [degC]=25".',
    ),
]

Outputs = Annotated[
    list[Path] | None,
    _flag(
        "output", "FILE", "Write .html, .pdf, .json, .xlsx, .tex or .csv. Repeat for several.", "-o"
    ),
]
Export = Annotated[
    Path | None, _flag("export", "FOLDER", "Write every table and figure as files of their own.")
]
AsJson = Annotated[bool, _flag("json", None, "Print JSON in place of the summary.")]
Seed = Annotated[int | None, _flag("seed", "N", "The seed of the random numbers (0).")]
Quick = Annotated[bool, _flag("quick", None, "Skip bootstrap, profiles and MCMC.")]
Strict = Annotated[bool, _flag("strict", None, "Exit with status 1 on a serious finding.")]
Jobs = Annotated[
    int, _flag("jobs", "N", "Processes to spread groups and models over; -1 for all cores.")
]
Scheduler = Annotated[
    Text, _flag("scheduler", "ADDRESS", "Send the work to the Dask cluster at this address.")
]
Resume = Annotated[bool, _flag("resume", None, "Reuse what an interrupted run finished.")]

_ONE_TO_A_FLAG = ("col", "unit", "compute", "derive")
_SEVERAL_TO_A_FLAG = ("start", "fix", "bounds", "sigma_x", "priors", "claims")


def study_keys(given: dict[str, Any]) -> dict[str, Any]:
    """Turn the values of the flags that were given into the keys of a study."""
    keys = {
        name: value
        for name, value in given.items()
        if value not in (None, [], ()) and value is not False
    }
    for name in keys.keys() & {*_ONE_TO_A_FLAG, *_SEVERAL_TO_A_FLAG}:
        keys[name] = pairs(name, keys[name])
    if "bounds" in keys:
        keys["bounds"] = {name: _ends(name, text) for name, text in keys["bounds"].items()}
    if "predict" in keys:
        points = [pairs("predict", [text]) for text in keys["predict"]]
        if any(point.keys() != points[0].keys() for point in points):
            raise InputError(
                "--predict: the points name different conditions. Give the same ones in each."
            )
        keys["predict"] = {"at": {name: [point[name] for point in points] for name in points[0]}}
    return keys


def pairs(flag: str, texts: list[str]) -> dict[str, str]:
    """Read `A=1,B=2`. A comma divides two pairs only where another `NAME=` follows it."""
    found: dict[str, str] = {}
    shown = {"priors": "prior", "claims": "claim"}.get(flag, flag.replace("_", "-"))
    for text in texts:
        for part in re.split(r"[,;](?=[^=,;]+=)", text.strip(" ,;")):
            name, equals, value = (piece.strip() for piece in part.partition("="))
            # An empty claim switches off the table's column of that name.
            if not name or not (value or (equals and flag == "claims")):
                raise InputError(f'--{shown}: "{part}" is not of the form NAME=VALUE. Correct it.')
            if name in found:
                raise InputError(f"--{shown}: {name} is given twice. Remove one.")
            found[name] = value.replace("−", "-") if flag in _SEVERAL_TO_A_FLAG else value
    return found


def _ends(name: str, text: str) -> list[str | None]:
    if text.count(":") != 1:
        raise InputError(
            f'--bounds: "{name}={text}" is not of the form {name}=LOW:HIGH. Correct it.'
        )
    return [end.strip() or None for end in text.split(":")]
