"""The commands. They import the layers below only when they run, so that --help is quick."""

import io
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from thermostat._version import __version__
from thermostat.cli import flags
from thermostat.cli.running import Delivery, analyse
from thermostat.errors import ThermostatError

app = typer.Typer(
    help=(
        "Test thermodynamic models against data.\n\n"
        "To see it work: thermostat run acetone-viscosity -o report.html"
    ),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


class Listing(StrEnum):
    models = "models"
    datasets = "datasets"
    studies = "studies"


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"thermostat {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


@app.command()
def fit(
    data: flags.Data,
    models: flags.Models,
    by: flags.By = None,
    pooled: flags.Pooled = False,
    where: flags.Where = None,
    holdout: flags.Holdout = None,
    objective: flags.Objective = None,
    sigma: flags.Sigma = None,
    absolute_sigma: flags.AbsoluteSigma = False,
    sigma_x: flags.SigmaX = None,
    loss: flags.Loss = None,
    start: flags.Start = None,
    fix: flags.Fix = None,
    bounds: flags.Bounds = None,
    observed: flags.Observed = None,
    x: flags.X = None,
    derive: flags.Derive = None,
    predict: flags.Predict = None,
    intervals: flags.Intervals = None,
    n_resamples: flags.Resamples = None,
    resampling: flags.Resampling = None,
    bootstrap_interval: flags.BootstrapInterval = None,
    priors: flags.Priors = None,
    col: flags.Col = None,
    unit: flags.Unit = None,
    compute: flags.Compute = None,
    sheet: flags.Sheet = None,
    block: flags.Block = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    wide: flags.Wide = None,
    outputs: flags.Outputs = None,
    export: flags.Export = None,
    as_json: flags.AsJson = False,
    seed: flags.Seed = None,
    quick: flags.Quick = False,
    strict: flags.Strict = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    resume: flags.Resume = False,
) -> None:
    """Fit models to data, test them and compare them.

    Example: thermostat fit acetone-viscosity -m "ln(eta) = A + B/(T + C)" -m andrade -o report.html
    """
    analyse("fit", locals())


@app.command()
def check(
    data: flags.Data,
    observed: Annotated[str, typer.Option(metavar="COLUMN", help="The measured column.")],
    predicted: Annotated[
        list[str],
        typer.Option(metavar="COLUMN", help="A column of predictions. Repeat to compare."),
    ],
    x: flags.X = None,
    by: flags.By = None,
    pooled: flags.Pooled = False,
    where: flags.Where = None,
    objective: flags.Objective = None,
    sigma: flags.Sigma = None,
    absolute_sigma: flags.AbsoluteSigma = False,
    col: flags.Col = None,
    unit: flags.Unit = None,
    compute: flags.Compute = None,
    sheet: flags.Sheet = None,
    block: flags.Block = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    wide: flags.Wide = None,
    outputs: flags.Outputs = None,
    export: flags.Export = None,
    as_json: flags.AsJson = False,
    seed: flags.Seed = None,
    quick: flags.Quick = False,
    strict: flags.Strict = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    resume: flags.Resume = False,
) -> None:
    """Test predictions made elsewhere for bias.

    Example: thermostat check results.csv --observed measured --predicted simulated --x T
    """
    analyse("check", locals())


@app.command()
def audit(
    data: flags.Data,
    models: flags.Models,
    params: Annotated[
        str,
        typer.Option(
            metavar="A=1,B=2|TABLE",
            help="The printed parameters, or a file with a row for each system.",
        ),
    ],
    claims: Annotated[
        list[str] | None,
        typer.Option(
            "--claim",
            metavar="aapd=1.1",
            help="A claimed error: its value, or the table's column for it.",
        ),
    ] = None,
    calculated: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="The data's column of printed calculated values."),
    ] = None,
    params_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table's sheet, in a workbook.")
    ] = None,
    params_where: Annotated[
        str | None, typer.Option(metavar="EXPR", help="Audit only these rows of the table.")
    ] = None,
    by: flags.By = None,
    where: flags.Where = None,
    holdout: Annotated[
        list[str] | None,
        typer.Option(metavar="EXPR", help="The rows that the source predicted and did not fit."),
    ] = None,
    objective: flags.Objective = None,
    x: flags.X = None,
    sigma: flags.Sigma = None,
    absolute_sigma: flags.AbsoluteSigma = False,
    start: flags.Start = None,
    fix: flags.Fix = None,
    bounds: flags.Bounds = None,
    observed: flags.Observed = None,
    col: flags.Col = None,
    unit: flags.Unit = None,
    compute: flags.Compute = None,
    sheet: flags.Sheet = None,
    block: flags.Block = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    wide: flags.Wide = None,
    outputs: flags.Outputs = None,
    export: flags.Export = None,
    as_json: flags.AsJson = False,
    seed: flags.Seed = None,
    quick: flags.Quick = False,
    strict: flags.Strict = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    resume: flags.Resume = False,
) -> None:
    """Check whether printed parameters reproduce, and if not, why.

    Example: thermostat audit acetone-viscosity -m vft --params "A=-3.603,B=-642.7,C=-32.88"
    """
    analyse("audit", locals())


@app.command()
def run(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A TOML file or a bundled name.")],
    trust: Annotated[
        bool, typer.Option("--trust", help="Let the study run models in Python files.")
    ] = False,
    outputs: flags.Outputs = None,
    export: flags.Export = None,
    as_json: flags.AsJson = False,
    seed: flags.Seed = None,
    quick: flags.Quick = False,
    strict: flags.Strict = False,
    jobs: flags.Jobs = 1,
    scheduler: flags.Scheduler = None,
    resume: flags.Resume = False,
) -> None:
    """Run a study file."""
    analyse("run", locals())


@app.command()
def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A stored result.")],
    outputs: flags.Outputs = None,
    export: flags.Export = None,
) -> None:
    """Render a stored result again, without recomputing."""
    from thermostat.reporting import read_result

    Delivery(outputs or [], export).deliver(read_result(result))


@app.command("list")
def list_(
    what: Annotated[Listing, typer.Argument(metavar="models|datasets|studies")],
    as_json: flags.AsJson = False,
) -> None:
    """List the built-in models, bundled data or bundled studies."""
    from thermostat.cli.inventory import print_listing

    print_listing(what.value, as_json)


@app.command()
def show(
    data: flags.Data,
    col: flags.Col = None,
    unit: flags.Unit = None,
    sheet: flags.Sheet = None,
    block: flags.Block = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    wide: flags.Wide = None,
    as_json: flags.AsJson = False,
) -> None:
    """Print what was understood of a data file."""
    keys = flags.study_keys(locals())
    from thermostat.cli.inventory import print_dataset

    print_dataset(keys.pop("data", data), keys.pop("as_json", False), keys)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 on a failed group or a strict finding, 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console that lacks Greek letters should not end the run.
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="thermostat")
    except ThermostatError as error:
        from thermostat.reporting.document import printable

        typer.echo(f"Error: {printable(str(error))}", err=True)
        sys.exit(2)
