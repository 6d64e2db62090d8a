import openpyxl
import pytest

from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.production import read_production


@pytest.fixture
def saved(tmp_path):
    """Saves text as a CSV file, with / for a line end where it has none; or {sheet: rows} as a workbook."""

    def save(content):
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path := tmp_path / "book.xlsx")
        else:
            data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
            (path := tmp_path / "table.csv").write_bytes(data)
        return path

    return save


@pytest.fixture
def read(saved):
    def run(content, name=None, kw=None, zone="UTC", turbines=None, **options):
        return read_production(saved(content), TableOptions(**options), FarmHints(name, kw, zone, turbines))

    return run


@pytest.fixture
def months(read):
    """A column of the first series by month, without its missing values."""

    def run(content, quantity="mwh", **options):
        series = read(content, **options).series[0]
        pairs = zip(map(str, series.months), series.column(quantity).round(6).tolist(), strict=True)
        return {month: value for month, value in pairs if value == value}

    return run
