import pickle

import pytest

from monitor.errors import InputError
from monitor.messages import code_of, words
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.production import read_production
from monitor.readers.remedies import OPTIONS, advised
from monitor.readers.weather import read_weather


def test_a_remedy_is_a_flag_a_field_or_nothing():
    message = advised(
        "a.csv: {odd}.", "If so, {}. {} and {}.", ("column", "A {}"), ("cumulative", False), ("year", 2024)
    )
    assert message == (
        'a.csv: {odd}. If so, pass --column "A {}". Pass --no-cumulative and --year 2024. '
        'In a portfolio file, an option is written read = { column = "A {}" }.'
    )
    assert words(message, "page") == (
        "a.csv: {odd}. If so, set the reading option “Column” to A {}. "
        "Set the reading option “Cumulative” to No and the reading option “Year” to 2024."
    )
    assert (words(message, "report"), code_of(message)) == ("a.csv: {odd}.", "read.column")


def test_every_flag_is_one_of_inspect(windmon):
    listed = windmon("inspect", "--help").out
    assert [each.flag for each in OPTIONS.values() if each.flag not in listed] == []


def test_every_option_of_a_table_can_be_named():
    assert set(TableOptions.model_fields) <= set(OPTIONS)


def test_a_weather_warning_keeps_its_code_behind_the_files_name(tmp_path):
    (path := tmp_path / "mast.csv").write_text("time,speed_ms\n2024-01-01 00:00,5\n")
    warning = pickle.loads(pickle.dumps(read_weather(path, WeatherOptions()).warnings[0]))
    assert code_of(warning) == "read.timezone"
    assert words(warning, "report") == f"{path}: the stamps name no time zone and are taken as UTC."
    assert words(warning, "page").endswith("set the reading option “Timezone”.")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("month;MWh\n2024-01;1.305\n2024-02;1.980", "read.decimal"),
        ("month,production\n2024-01,1305.5", "read.unit"),
        ("Month,MWh\nJan,1305.5\nFeb,980", "read.year"),
        ("Date,MWh\n01/01/2024,1305.5\n02/03/2024,980", "read.date_order"),
    ],
)
def test_a_refusal_names_no_flag_on_a_page(tmp_path, text, code):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError) as refusal:
        read_production(path, TableOptions(), FarmHints())
    message = str(refusal.value)
    assert (code_of(message), " --" in message, " --" in words(message, "page")) == (code, True, False)
