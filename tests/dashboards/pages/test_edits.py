"""An edit on a page does what it appears to do."""

from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.intake.page_edits import stored


def test_a_number_with_two_readings_is_refused_in_a_definition(demo, client):
    local, before = client(demo), stored(demo, "farm", "healthy")
    refused = local.act("edit-farm", farm="healthy", **{"expected.mwh": "18.500"})["refused"]
    assert "Type 18500, or 18.5000" in refused
    assert stored(demo, "farm", "healthy") == before
    assert "done" in local.act("edit-farm", farm="healthy", **{"expected.mwh": "18.5000", "latitude": "56.125"})
    assert stored(demo, "farm", "healthy").body["expected"] == {"mwh": 18.5}


def test_a_mistyped_pinned_expectation_is_mended_on_the_page(demo, client):
    local, terms = client(demo), {"guarantee.start": "2024-02", "guarantee.years": "3", "guarantee.basis": "metered"}
    local.act("edit-farm", farm="healthy", **terms, **{"expected.mwh": "300000", "guarantee.level": "90"})
    local.act("edit-farm", farm="healthy", **{"expected.mwh": "30000"})
    assert round(guarantee_result(demo, "healthy").years[0].guaranteed_mwh) == 270_000
    page = local.page("/farm/guarantee?farm=healthy")
    assert "Agreed expectation" in page
    assert "expected_mwh" not in page
    local.act("edit-farm", farm="healthy", **{"guarantee.expected_mwh": "30000"})
    assert round(guarantee_result(demo, "healthy").years[0].guaranteed_mwh) == 27_000
