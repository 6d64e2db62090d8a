"""Slips as people make them, on a simulated farm. Each is refused or asked about, and undone if it got in."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from jobs.outlets import outlets_for
from monitor.plain import to_plain
from monitor.portfolio.farm import Farm
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import import_files
from monitor.workflows.operation.run import run
from monitor.workflows.runs.progress import silent
from monitor.workflows.workspace.reader import reader
from tests.made_up import simulated_weather, write_weather

expect.set_options(timeout=60_000)

MONTHS = [f"2020-{month:02}" for month in range(1, 13)]
ANYWAY = "It is right: store it anyway"


def table(factor, months=MONTHS):
    return "month,production_mwh\n" + "".join(f"{m},{factor * (1000 + 7 * n):.1f}\n" for n, m in enumerate(months))


@pytest.fixture
def polder(blank, tmp_path):
    """With an expectation, and no turbines."""
    (tmp_path / "p.toml").write_text(
        '[stations.mast]\nheight_m = 10\n[indices.wind]\nstations = ["mast"]\n'
        '[farms.polder]\nindex = "wind"\nexpected = { mwh = 13000 }\n'
    )
    apply_file(blank, tmp_path / "p.toml")
    import_files(blank, "met", "mast", [write_weather(tmp_path / "mast.csv", simulated_weather(2019, 2))])
    (tmp_path / "own.csv").write_text(table(1))
    import_files(blank, "production", "polder", [tmp_path / "own.csv"])
    return blank


def results(workspace):
    found = to_plain([farm_result(workspace, "polder"), index_result(workspace, "wind")])
    for each in found:
        del each["provenance"]["last_change"]
    return found


def send(tab, href, what, text):
    page = tab.open(href)
    file = {"name": "slip.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label(f"{what.capitalize()} files").set_input_files(file)
    page.get_by_role("button", name=f"Preview {what}").click()
    return page


def undo_the_last(tab):
    page = tab.open("/history")
    page.get_by_role("link", name="Undo change").first.click()
    page.get_by_role("button", name="Undo it").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("History")


@pytest.mark.submits("upload:met", "confirm-change", "save-month")
def test_each_slip_is_refused_or_asked_about_and_undone_whole(browse, polder, tmp_path):
    tab, before, farm = browse(polder), results(polder), "/farm/data?farm=polder"
    elsewhere = simulated_weather(2020, 2)
    elsewhere["speed_ms"] = elsewhere["speed_ms"].to_numpy()[::-1]
    slips = [
        (farm, "production", table(2.1, [*MONTHS, "2021-01"]), "2.1 times as large"),
        (farm, "production", table(1000), "probably in kWh"),
        ("/station/data?station=mast", "weather", write_weather(tmp_path / "w.csv", elsewhere).read_text(), "at odds"),
    ]
    for href, what, text, cause in slips:
        page = send(tab, href, what, text)
        expect(page.locator(".notice", has_text="Is this right?")).to_contain_text(cause)
        assert results(polder) == before
        page.get_by_role("button", name=ANYWAY).click()
        expect(page.get_by_role("button", name=ANYWAY)).to_have_count(0)
        assert results(polder) != before
        undo_the_last(tab)
        assert results(polder) == before

    send(tab, farm, "production", table(1, ["2162-10"]))
    expect(page.locator(".notice.bad")).to_contain_text("in the future")

    tab.open(f"{farm}&month=2020-12")
    page.get_by_label("Production (MWh)").fill("1.305")
    page.get_by_role("button", name="Save December").click()
    expect(page.get_by_role("alert")).to_contain_text("two readings. Type 1305, or 1.3050")
    page.get_by_label("Production (MWh)").fill("1.3050")
    page.get_by_role("button", name="Save December").click()
    expect(page.get_by_role("alert")).to_contain_text("thousands mark")
    assert results(polder) == before
    page.get_by_role("button", name="save it anyway").click()
    expect(page.locator("#toast")).to_contain_text("is saved")
    assert farm_result(polder, "polder").months[-1].mwh == 1.305
    undo_the_last(tab)
    assert results(polder) == before


@pytest.mark.submits("review-held", "discard-held", "discard-refused")
def test_a_held_file_is_taken_in_or_discarded_on_the_data_page(browse, polder):
    held = polder.inbox / "held"
    for name, factor in (("polder-2020-01.csv", 1000), ("polder-2020-02.csv", 2.1)):
        (polder.inbox / name).write_text(table(factor))
    (polder.inbox / "stray.csv").write_text("a,b\n")
    settings = polder.settings.model_copy(update={"schedule": type(polder.settings.schedule)(inbox_settle_s=0)})
    with outlets_for(settings) as outlets:
        run(replace(polder, settings=settings), silent, outlets)
    tab = browse(polder)
    page = tab.open("/data")
    tab.submit("Discard it", within=page.locator(".notice", has_text="stray.csv"))
    page.locator(".notice", has_text="probably in kWh").get_by_role("button", name="Discard it").click()
    expect(page.get_by_role("button", name="Look at it")).to_have_count(1)
    page.get_by_role("button", name="Look at it").click()
    page.get_by_role("button", name=ANYWAY).click()
    expect(page.get_by_role("button", name=ANYWAY)).to_have_count(0)
    assert farm_result(polder, "polder").months[0].mwh == 2100
    assert not list(held.iterdir())
    done = sorted(path.name for path in (polder.inbox / "done").rglob("*.csv"))
    assert done == ["polder-2020-01.csv", "polder-2020-02.csv", "stray.csv"]


@pytest.mark.submits("preview-change:rename", "preview-change:retire", "preview-change:remove")
def test_a_farm_is_renamed_retired_and_removed_and_each_is_undone(browse, polder):
    tab, before = browse(polder), results(polder)

    def farms():
        with reader(polder) as read:
            return {name: farm.retired for name, farm in read.definitions(Farm).items()}

    steps = [
        ("Preview the new name", {"new": "dike"}, "Rename it", {"dike": None}),
        ("Preview retiring", {"from": "2020-07"}, "Retire it", {"polder": "2020-07"}),
        ("Preview removing the farm", {}, "Remove it", {}),
    ]
    for preview, typed, confirm, after in steps:
        page = tab.open("/farm/data?farm=polder")
        page.get_by_text("Rename, retire or remove").click()
        form = page.locator("form", has=page.get_by_role("button", name=preview))
        for name, text in typed.items():
            form.locator(f"[name={name}]").fill(text)
        form.get_by_role("button", name=preview).click()
        page.get_by_role("button", name=confirm).click()
        expect(page.get_by_role("button", name=confirm)).to_have_count(0)
        assert farms() == after
        undo_the_last(tab)
        assert (farms(), results(polder)) == ({"polder": None}, before)
