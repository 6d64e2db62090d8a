"""The Users page, filled in as a person does."""

import pytest
from playwright.sync_api import expect

from monitor.store.accounts import User
from monitor.workflows.intake import page_edits
from monitor.workflows.operation import accounts

expect.set_options(timeout=60_000)

PASSWORD = "four calm winter nights"


def fill_in(page, name, button):
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_role("button", name=button).click()


@pytest.mark.submits("add-user:admin", "sign-in", "change-user", "remove-user")
def test_the_first_admin_signs_in_under_their_name_and_adds_changes_and_removes_a_user(browse, blank):
    tab = browse(blank)
    tab.tolerated.append("401")
    page = tab.open("/users")
    fill_in(page, "ada", "Add the admin")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
    fill_in(page, "ada", "Sign in")

    page.get_by_label("Role", exact=True).select_option("operator")
    fill_in(page, "olga", "Add the user")
    page.get_by_role("link", name="olga").click()
    expect(page.get_by_role("button", name="Save changes")).to_be_visible()
    assert accounts.list_users(blank) == [User("ada", "admin"), User("olga", "operator")]

    page.get_by_label("Role", exact=True).select_option("admin")
    page.get_by_role("button", name="Save changes").click()
    page.get_by_role("link", name="olga").click()
    assert accounts.list_users(blank) == [User("ada", "admin"), User("olga", "admin")]

    page.on("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Remove this user").click()
    expect(page.locator("#toast")).to_contain_text("olga is removed")
    assert accounts.list_users(blank) == [User("ada", "admin")]


def test_an_admin_whom_the_first_release_misnamed_is_told_the_way_back_in(blank, client):
    accounts.add_user(blank, "add-user", "admin", PASSWORD)
    http, typed = client(blank).http, {"name": "ada", "password": PASSWORD}
    assert "add-user" in http.post("/sign-in", data=typed).text
    assert http.post("/sign-in", data={**typed, "name": "add-user"}).status_code == 303
    accounts.add_user(blank, "olga", "admin", PASSWORD)
    assert "add-user" not in http.post("/sign-in", data=typed).text


@pytest.mark.submits("add-user:viewer", "issue-token", "revoke-token", "own-password", "sign-out")
def test_a_viewer_sees_one_farm_until_removed_and_a_new_password_ends_all_other_access(office, browse, client):
    tab = office()
    farm = {"index": "wind", "latitude": 56, "longitude": 8}
    bodies = {("index", "wind"): {"method": "published"}, ("farm", "polder"): farm, ("farm", "dune"): farm}
    page_edits.store(tab.workspace, bodies, "test")
    tab.open("/users")
    vera = {"Name": "vera", "Password": "short", "Role": "viewer", "polder": True}
    assert "A password needs" in tab.submit("Add the user", vera, refused=True)
    assert tab.submit("Add the user", {"Password": PASSWORD}) == "vera can now sign in."
    assert User("vera", "viewer", ("polder",)) in accounts.list_users(tab.restart())

    def admitted(token):
        return client(tab.workspace, token).http.get("/api/v1/farms").status_code == 200

    hers = browse(tab)
    hers.tolerated.append("401")
    page, tokens = hers.sign_in("vera"), []
    for label in ("old", "fund model"):
        hers.submit("Issue it", {"What it is for": label, "Present password": PASSWORD})
        tokens.append(page.locator("form code").inner_text())
    hers.submit("Revoke", within=page.get_by_role("row").filter(has_text="old"))
    assert [admitted(token) for token in tokens] == [False, True]
    elsewhere = accounts.start_session(tab.workspace, "vera")
    said = hers.submit("Change it", {"Present password": PASSWORD, "New password": PASSWORD[::-1]})
    assert said == "The password is changed. Every other sign-in of vera has ended, with 1 API token revoked."
    assert (admitted(tokens[1]), accounts.holder(tab.workspace, elsewhere, "session")) == (False, None)

    expect(hers.open("/farm?farm=polder").get_by_role("heading", level=1)).to_have_text("polder")
    expect(hers.open("/farm?farm=dune").get_by_text("not shared with you")).to_be_visible()
    assert "dune" not in hers.open("/").inner_text("body")
    tab.open("/users?user=vera")
    assert tab.submit("Remove this user") == "vera is removed."
    page.get_by_role("link", name="Reports").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")
    tab.page.get_by_role("button", name="Sign out").click()
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Sign in")
    assert accounts.list_users(tab.restart()) == [User("ada", "admin")]
