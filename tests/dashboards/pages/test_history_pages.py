"""History, undo, rename and remove on the pages and in the API. The farms are simulated."""

from playwright.sync_api import expect

from monitor.workflows.farms.farms import farm_result
from monitor.workflows.operation import accounts
from tests.dashboards.pages.test_browser import PASSWORD, serious_findings, upload

API = "/api/v1"


def tokens(workspace):
    found = {}
    for role, farms in (("admin", []), ("operator", []), ("viewer", ["healthy"])):
        accounts.add_user(workspace, role, role, PASSWORD, farms)
        found[role] = accounts.issue_token(workspace, role, "test")
    return found


def test_a_slip_is_previewed_stored_and_undone_in_a_browser(browse, demo):
    tab, before = browse(demo), farm_result(demo, "healthy")
    page = tab.open("/farm/data?farm=healthy")
    rows = "".join(f"{each.month},{0.9 * each.mwh:.0f}\n" for each in before.months[-12:])
    file = {"name": "other.csv", "mimeType": "text/csv", "buffer": f"month,production_mwh\n{rows}".encode()}
    upload(page, "Production files", file, "Preview production")
    expect(page.get_by_text(f"healthy: goodness goes from {100 * before.goodness:.1f} % to")).to_be_visible()
    page.get_by_role("button", name="Confirm and store").or_(page.get_by_role("button", name="Store it")).click()
    expect(page).to_have_url(f"{tab.origin}/farm?farm=healthy")
    assert farm_result(demo, "healthy").goodness < before.goodness

    tab.open("/history")
    page.get_by_role("link", name="Production of healthy from other.csv").click()
    expect(page.get_by_role("cell", name=f"{before.months[-1].month} mwh")).to_be_visible()
    page.get_by_role("link", name="Undo…").click()
    expect(page.get_by_text(f"to {100 * before.goodness:.1f} %")).to_be_visible()
    page.get_by_role("button", name="Undo it").click()
    expect(page.get_by_text("undone by")).to_be_visible()
    assert not serious_findings(page)
    assert farm_result(demo, "healthy") == before


def test_the_forms_retire_cut_and_remove_after_a_preview(client, demo):
    site, last = client(demo), farm_result(demo, "healthy").months[-1].month

    def confirmed(**fields):
        assert "Nothing is stored until" in site.page(site.act("preview-change", **fields)["done"]["go"])
        return site.act("confirm-change", **fields)["done"]["message"]

    assert (
        "Swap them"
        in site.act("preview-change", do="cut", farm="healthy", **{"from": last, "to": "2001-01"})["refused"]
    )
    assert "Removed 1 month" in confirmed(do="cut", farm="healthy", **{"from": last, "to": last})
    assert "is then due nothing" in confirmed(do="retire", farm="healthy", **{"from": last})
    index = farm_result(demo, "healthy").index
    assert "cannot be removed" in site.page(f"/confirm?do=remove&index={index}")
    assert "is removed" in confirmed(do="remove", farm="healthy")
    assert [row["What"] for row in site.table("/history", "history")][:2] == [
        "Farm healthy removed",
        f"Farm healthy retired from {last}",
    ]
    for href in ("/", "/data", "/reports", "/alerts", "/risk"):
        site.page(href)


def test_the_api_keeps_the_roles_and_a_viewers_old_link_follows_a_rename(client, demo):
    admin, operator, viewer = (client(demo, token).http for token in tokens(demo).values())
    for method, path in (("GET", "/history"), ("POST", "/undo/1"), ("POST", "/remove/farms/healthy")):
        assert viewer.open(API + path, method=method).status_code == 403
    newest = [each.get(f"{API}/history?limit=1").json["items"][0] for each in (admin, operator)]
    assert [each["changes"][0]["kind"] == "user" for each in newest] == [True, False]
    assert operator.get(f"{API}/history/{newest[0]['id']}").status_code == 400

    tried = operator.post(f"{API}/remove/farms/healthy?dry_run=true").json
    assert (tried["change"], tried["effects"]["farms"][0]["after"]) == (None, None)
    renamed = operator.post(f"{API}/rename/farms/healthy?new=north/hill").json["change"]
    operator.post(f"{API}/rename/farms/curtailed?new=hidden")
    assert viewer.get(f"{API}/farms/healthy").json["name"] == "north/hill"
    assert viewer.get(f"{API}/farms/curtailed").status_code == 404
    assert operator.get(f"{API}/history?name=north/hill").json["items"][0]["who"] == "operator"
    assert operator.post(f"{API}/undo/{renamed}").status_code == 200
    assert viewer.get(f"{API}/farms/healthy").json["name"] == "healthy"
