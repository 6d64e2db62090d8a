"""A farm on a published index, so that every figure can be worked by hand."""

import sqlite3

import pytest

from tests.made_up import write_months

INDEX = [150, 130, 120, 90, 80, 70, 60, 70, 90, 100, 110, 130]
PORTFOLIO = """
[indices.printed]
method = "published"
files = ["index.csv"]
reference = [2000, 2019]
edition = "2020"
[farms.polder]
index = "printed"
files = ["production.csv"]
expected = { mwh = 12000 }
"""


@pytest.fixture
def polder(windmon, tmp_path):
    """Writes the farm, runs, and gives its result. At 10 MWh per index point it meets its expectation."""

    def result(keys="", index=INDEX, **columns):
        columns.setdefault("production_mwh", [10 * each for each in index])
        write_months(tmp_path / "index.csv", index=index)
        write_months(tmp_path / "production.csv", **columns)
        (tmp_path / "portfolio.toml").write_text(PORTFOLIO + keys)
        for command in (("apply", tmp_path / "portfolio.toml"), ("run",)):
            done = windmon(*command)
            assert done.status == 0, done.err
        return windmon("show", "farm", "polder", "--format", "json").json

    return result


def stored_rows(tmp_path):
    with sqlite3.connect(tmp_path / "home" / "windmon.sqlite") as database:
        return [
            database.execute(f"SELECT * FROM {table}").fetchall()
            for table in ("changes", "production", "sources", "definitions")
        ]


def test_a_published_index_is_used_as_printed(polder):
    farm = polder(index=[94] * 12, production_mwh=[1000] * 12)
    assert farm["wcp_mwh"] == pytest.approx(12_000 / 0.94)
    assert (farm["months"][0]["expected_mwh"], farm["reference"]) == (940, [2000, 2019])


def test_two_half_lost_months_show_in_metered_goodness(polder):
    availability = [0.5, 0.5] + [1] * 10
    farm = polder(
        production_mwh=[10 * i * a for i, a in zip(INDEX, availability, strict=True)], availability=availability
    )
    assert (farm["goodness"], farm["months_used"]) == (pytest.approx(1), 10)
    assert farm["metered_goodness"] == pytest.approx(1 - 1400 / 12_000)
    assert (farm["left_out_mwh"], farm["left_out_lost_mwh"]) == (1400, 1400)
    assert "88.3 % as metered" in farm["answer"]


@pytest.mark.parametrize("month", [2, 7, 11])
def test_adding_turbines_does_not_move_goodness(polder, month):
    production = [9.5 * each * (3 if number >= month else 1) for number, each in enumerate(INDEX, 1)]
    farm = polder(
        f'changes = [{{ start = "2020-{month:02}", expected = {{ mwh = 36000 }} }}]', production_mwh=production
    )
    assert farm["goodness"] == pytest.approx(0.95)
    assert farm["goodness"] == pytest.approx(farm["wcp_mwh"] / farm["expected_mwh"])
    assert farm["fit"] == pytest.approx({"r2": 1, "slope": 1})


def test_months_left_out_are_listed_with_the_reason(polder):
    keys = 'commissioned = 2020-01-15\nexclude = [{ month = "2020-05", reason = "meter fault" }]'
    farm = polder(keys, production_mwh=[500, 1300, 1200, None, 1, *[10 * each for each in INDEX[5:]], 900])
    reasons = {month["month"]: month["reason"] for month in farm["months"] if not month["used"]}
    assert reasons == {
        "2020-01": "before commissioning",
        "2020-04": "no production figure",
        "2020-05": "excluded: meter fault",
        "2021-01": "no index",
    }
    assert farm["goodness"] == pytest.approx(1)


def test_a_bad_slope_gets_a_remedy(polder):
    farm = polder(production_mwh=[1000 + 15 * (each - 100) for each in INDEX])
    assert any("slope 1.50" in warning and "long-term estimate" in warning for warning in farm["warnings"])
    assert not any("capacity_factor" in warning for warning in farm["warnings"])  # a published index has none


def test_other_reference_years_show_the_size_of_the_effect(polder, windmon, tmp_path):
    polder(index=[110] * 12)
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO.replace("12000 }", "12000, reference = [2020, 2020] }"))
    windmon("apply", tmp_path / "portfolio.toml")
    assert "13,200 MWh and goodness 110.0 %" in windmon("show", "farm", "polder").out


def test_from_and_to_choose_the_months(polder, windmon):
    polder(production_mwh=[750, 650, *[10 * each for each in INDEX[2:]]])
    assert windmon("show", "farm", "polder", "--to", "2020-02", "--format", "json").json["goodness"] == pytest.approx(
        0.5
    )


def test_importing_again_changes_nothing_and_a_changed_value_is_a_revision(polder, windmon, tmp_path):
    polder()
    before = stored_rows(tmp_path)
    windmon("import", "production", "polder", tmp_path / "production.csv")
    windmon("apply", tmp_path / "portfolio.toml")
    assert stored_rows(tmp_path) == before

    fix = write_months(tmp_path / "fix.csv", production_mwh=[300, 1300])
    (counts,) = windmon("import", "production", "polder", fix, "--format", "json").json["files"]
    assert (counts["new"], counts["revised"], counts["unchanged"]) == (0, 1, 1)
    assert [row[4] for row in stored_rows(tmp_path)[1] if row[3] == "2020-01"] == [1500, 300]
    windmon("run")  # the older file is still named by the farm, and must not undo the revision
    assert windmon("show", "farm", "polder", "--format", "json").json["goodness"] == pytest.approx(0.9)


def test_one_refused_file_stores_none_of_them(polder, windmon, tmp_path):
    polder()
    before = stored_rows(tmp_path)
    good = write_months(tmp_path / "good.csv", "2021-01", production_mwh=[1000, 900])
    bad = write_months(tmp_path / "bad.csv", "2021-03", production_mwh=[1000, "12x4", 900])
    refused = windmon("import", "production", "polder", good, bad)
    assert (refused.status, refused.out) == (2, "")
    assert "bad.csv" in refused.err
    assert stored_rows(tmp_path) == before


def test_the_two_metering_points_are_two_series(polder, windmon, tmp_path):
    polder()
    scada = write_months(tmp_path / "scada.csv", production_mwh=[10.2 * each for each in INDEX])
    assert windmon("import", "production", "polder", scada, "--meter", "turbines").status == 0
    assert polder()["goodness"] == pytest.approx(1)
    assert polder('meter = "turbines"')["goodness"] == pytest.approx(1.02)


def test_a_workspace_from_a_newer_version_is_refused_untouched(polder, windmon, tmp_path):
    polder()
    file = tmp_path / "home" / "windmon.sqlite"
    database = sqlite3.connect(file)
    database.execute("UPDATE alembic_version SET version_num = '9999'")
    database.commit()
    database.close()
    before = file.read_bytes()
    refused = windmon("run")
    assert (refused.status, "newer Wind Monitor" in refused.err, file.read_bytes() == before) == (2, True, True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("comissioned = '2020-01'", "farms.polder.comissioned: unknown key. Did you mean commissioned?"),
        ("min_availability = 90", "For 90 % write 0.9"),
        ("timezone = 'Paris'", "not a time zone"),
        ("changes = [{ start = '2021-01', turbines = [{ count = 9 }] }]", "but expected does not"),
        ("[farms.other]\nindex = 'printd'", 'farms.other.index: there is no index "printd". Did you mean "printed"?'),
        ("[farms.other]", "farms.other.index: is missing"),
        ("basis = screened", "line 11"),
    ],
)
def test_a_bad_portfolio_file_is_refused_by_key_and_stores_nothing(windmon, tmp_path, keys, words):
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO + keys)
    refused = windmon("apply", tmp_path / "portfolio.toml")
    assert refused.status == 2
    assert words in refused.err
    assert windmon("show", "portfolio", "--format", "json").json["farms"] == []


def test_users_text_stays_text_on_the_terminal_and_in_csv(polder, windmon):
    polder('title = "=1+1 [red]x[/red]"')
    assert "=1+1 [red]x[/red]" in windmon("show", "farm", "polder").out
    assert ",'=1+1" in windmon("show", "portfolio", "--format", "csv").out


def test_a_lost_layout_file_is_one_farms_warning(polder, windmon, tmp_path):
    (tmp_path / "layout.csv").write_text("x_m,y_m\n0,0\n500,0\n")
    polder('turbines = [{ layout = "layout.csv", rated_kw = 2000, rotor_m = 80 }]')
    (tmp_path / "layout.csv").unlink()
    (farm,) = windmon("show", "portfolio", "--format", "json").json["farms"]
    assert (farm["goodness"], farm["capacity_kw"]) == (pytest.approx(1), None)
    assert any("layout.csv" in warning for warning in farm["warnings"])
