"""An analysis's data, read as its keys ask."""

from pathlib import Path

from thermostat.datasets import Dataset, read
from thermostat.fitting.resolve import located
from thermostat.quantities import Json
from thermostat.studies.schema import Analysis, name_and_unit


def read_data(analysis: Analysis, folder: Path) -> Dataset:
    options = analysis.model_dump(
        include={"sheet", "block", "decimal", "encoding", "wide", "col", "unit"}
    )
    given = {key: value for key, value in options.items() if value not in (None, {})}
    data = read(located(analysis.data, folder), **given)
    for head, expression in analysis.compute.items():
        name, unit = name_and_unit(head)
        data = data.compute(name, expression, unit)
    return data if analysis.where is None else data.where(analysis.where)


def describe_data(data: Dataset) -> Json:
    return {
        "source": data.source,
        "file": data.file or data.source,
        "sha256": data.sha256,
        "title": data.title,
        "citation": data.citation,
        "rows": len(data),
        "notes": list(data.notes),
        "skipped": [row._asdict() for row in data.skipped],
    }
