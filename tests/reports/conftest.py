"""Run a bundled study once for a module, and read its result as a report shows it."""

import pandas as pd
import pytest

import thermostat as ts


class Report:
    def __init__(self, study):
        self.result = ts.run(study, quick=True)
        self.stored = self.result.to_dict()

    def table(self, name, *index):
        """Return a table's columns by title, with printed numbers as numbers."""
        (section,) = [s for s in self.stored["analyses"] if s["name"] == name]
        frame = pd.DataFrame(
            {
                c["title"]: pd.Series(c["values"], dtype=float if c["numeric"] else object)
                for c in section["table"]["columns"]
            }
        )
        return frame.set_index(list(index)) if index else frame

    def entry(self, analysis, model=None, **group):
        (found,) = [
            entry
            for entry in self.stored["results"]
            if entry["analysis"] == analysis
            and model in (None, entry["model"])
            and group.items() <= entry["group"].items()
        ]
        return found

    def findings(self, analysis, kind, model=None, **group):
        return [f for f in self.entry(analysis, model, **group)["findings"] if f["kind"] == kind]


@pytest.fixture(scope="module")
def report(request):
    """The result of the study that the module names as `STUDY`."""
    return Report(request.module.STUDY)
