"""Reading documents as their readers do: a PDF's text, a workbook's cells, and both after LibreOffice's own sums."""

import io
import os
import shutil
import subprocess

import openpyxl
import pytest


def program(name):
    found = shutil.which(name)
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
    return found


def pdf_pages(data):
    """The text of each page, on one line."""
    text = subprocess.run([program("pdftotext"), "-", "-"], input=data, check=True, capture_output=True).stdout
    return [" ".join(page.replace("\u200b", "").split()) for page in text.decode().split("\f")[:-1]]


def values(data):
    """A workbook's stored values, by sheet and address."""
    book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
    return {(sheet.title, cell.coordinate): cell.value for sheet in book for row in sheet.iter_rows() for cell in row}


def row_of(cells, label):
    """The cells to the right of the first that holds the label."""
    sheet, address = next(place for place, value in cells.items() if value == label)
    row = [value for (name, at), value in cells.items() if name == sheet and at[1:] == address[1:] and at > address]
    return [value for value in row if value is not None]


def recalculated(folder, *workbooks):
    """The values of each workbook as LibreOffice works them out. Starting it takes seconds, so give all at once."""
    (folder / "bare").mkdir()
    files = [folder / "bare" / f"{at}.xlsx" for at in range(len(workbooks))]
    for data, file in zip(workbooks, files, strict=True):
        openpyxl.load_workbook(io.BytesIO(data)).save(file)  # drops every stored value
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = [program("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "done"]
    subprocess.run([*convert, *files], check=True, capture_output=True, timeout=300)
    return [values((folder / "done" / file.name).read_bytes()) for file in files]


def assert_recalculates(data, done, **tolerance):
    """Every stored number is what LibreOffice found, and no cell shows an error."""
    numbers = {place: value for place, value in values(data).items() if isinstance(value, int | float)}
    assert {place: done[place] for place in numbers} == pytest.approx(numbers, **tolerance or {"abs": 1e-6})
    assert not [value for value in done.values() if isinstance(value, str) and value.startswith(("#", "Err:"))]


def typed_over(data, changes):
    """The workbook with new values, by sheet and address."""
    book, changed = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    for (sheet, address), value in changes.items():
        book[sheet][address] = value
    book.save(changed)
    return changed.getvalue()
