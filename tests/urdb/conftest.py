import json
from itertools import count

import pytest

import leafwise
from leafwise.urdb import import_record


class Rate:
    """An imported record, which must pass a strict check."""

    def __init__(self, file, folder, timezone="UTC", label=None):
        self.imported = import_record(file, folder.parent, folder.name, timezone, label)
        self.diagnostics = self.imported.diagnostics
        self.text = self.imported.files[-1].read_text(encoding="utf-8")
        self.library = leafwise.load(folder)
        report = self.library.check(folder, strict=True)
        assert [str(found) for found in report.diagnostics if found.severity != "note"] == []

    def bill(self, hours, start="2018-01-01", end="2018-02-01", *, since=None, monthly=False, **inputs):
        """`hours` are the kWh in each hour from `since`, or else from `start`."""
        inputs["kWh_h"] = {"start": f"{since or start}T00:00", "every": "1 h", "values": hours}
        return self.library.bill(f"{self.imported.ref}@0", inputs, start=start, end=end, monthly=monthly)


@pytest.fixture
def rate(tmp_path):
    """Import a made-up record. Its energy is 10 cents a kWh unless it says otherwise."""
    numbers = count()

    def make(timezone="UTC", **fields):
        name = f"town{next(numbers)}"
        (file := tmp_path / f"{name}.json").write_text(json.dumps({"energyratestructure": [[{"rate": 0.1}]], **fields}))
        return Rate(file, tmp_path / name, timezone)

    return make


@pytest.fixture(scope="session")
def real(shared, tmp_path_factory):
    """Import one of the real records by its label, once."""
    books, made = tmp_path_factory.mktemp("urdb"), {}

    def get(label):
        if label not in made:
            made[label] = Rate(shared / "data/urdb/records" / f"{label}.json", books / label)
        return made[label]

    return get
