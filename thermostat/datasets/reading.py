"""Read a table."""

import hashlib
import io
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from thermostat.datasets.column import Column
from thermostat.datasets.dataset import Dataset
from thermostat.errors import InputError
from thermostat.quantities import Json
from thermostat.resources import bundled_tables

DataSource = str | os.PathLike[str] | pd.DataFrame | Dataset


def read(
    source: DataSource,
    *,
    sheet: str | int | None = None,
    block: str | int | None = None,
    col: Mapping[str, str | int] | None = None,
    unit: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Dataset:
    data = source if isinstance(source, Dataset) else _load(source)
    renamed = {data.resolve(str(old)): new for new, old in (col or {}).items()}
    columns = [replace(c, name=renamed.get(c.name, c.name)) for c in data._columns.values()]
    columns = [replace(c, unit=(unit or {}).get(c.name, c.unit)) for c in columns]
    return replace(data, _columns={column.name: column for column in columns})


def contents(source: DataSource) -> list[Json]:
    return []


def _load(source: str | os.PathLike[str] | pd.DataFrame) -> Dataset:
    if isinstance(source, pd.DataFrame):
        text, name = source.to_csv(index=False), "DataFrame"
    else:
        name = os.fspath(source)
        path = Path(name) if Path(name).is_file() else bundled_tables().get(name)
        if path is None:
            raise InputError(f"{name}: there is no such file or bundled table.")
        text = path.read_text(encoding="utf-8")
    comments = [line[1:].strip() for line in text.splitlines() if line.startswith("#")]
    frame = pd.read_csv(io.StringIO(text), skiprows=len(comments), dtype=str, na_filter=False)
    columns = {}
    for header in frame:
        short, unit = re.findall(r"^(.*?)\s*(?:\[(.*)\])?$", header)[0]
        cells = frame[header].to_numpy(dtype=object)
        values = np.asarray(pd.to_numeric(cells, errors="coerce"), dtype=float)
        numeric = bool(np.isfinite(values).any())
        columns[short] = Column(short, header, values, cells, numeric, unit or None)
    rows = np.arange(len(frame)) + len(comments) + 2
    digest = hashlib.sha256(text.encode()).hexdigest()
    return Dataset(columns, rows, name, digest, "".join(comments[:1]), " ".join(comments[1:]))
