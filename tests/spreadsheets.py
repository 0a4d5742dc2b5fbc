"""Changing a workbook's cells, and recalculating it in LibreOffice."""

import os
import shutil
import subprocess

import openpyxl
import pytest


def recalculated(workbooks, folder):
    """Each openpyxl workbook, by its key, with LibreOffice's values. openpyxl saves no stored value for it to reuse."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice Calc is not installed")
    paths = {key: folder / f"{number}.xlsx" for number, key in enumerate(workbooks)}
    for key, workbook in workbooks.items():
        workbook.save(paths[key])
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    files = list(paths.values())
    # One call converts no more than about 250 files, and says nothing of the rest.
    for start in range(0, len(files), 200):
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "recalculated"]
        subprocess.run([*command, *files[start : start + 200]], check=True, capture_output=True, timeout=900)
    return {key: values_of(folder / "recalculated" / path.name) for key, path in paths.items()}


def values_of(file):
    return openpyxl.load_workbook(file, data_only=True)


def named(workbook, name):
    [(sheet, address)] = workbook.defined_names[name].destinations
    return workbook[sheet][address.replace("$", "")]


def row_of(workbook, sheet, title):
    """The first row that starts with this."""
    return next(row for row in workbook[sheet].iter_rows() if row[0].value == title)


def differences(stored, worked):
    """The cells whose stored values are not what LibreOffice works out."""

    def agree(a, b):
        if isinstance(a, int | float) and isinstance(b, int | float):
            return a == pytest.approx(b, rel=1e-9, abs=1e-9)
        return (a or "") == (b or "") or (str(a)[0] == str(b)[0] == "#" and "#N/A" not in (a, b))

    cells = ((sheet.title, cell) for sheet in stored for row in sheet.iter_rows() for cell in row)
    pairs = ((title, cell, worked[title][cell.coordinate].value) for title, cell in cells)
    return [(title, cell.coordinate, cell.value, value) for title, cell, value in pairs if not agree(cell.value, value)]
