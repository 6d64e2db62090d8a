"""The Users page, filled in as a person does."""

import pytest
from playwright.sync_api import expect

from monitor.store.accounts import User
from monitor.workflows.operation import accounts

expect.set_options(timeout=60_000)

PASSWORD = "four calm winter nights"


def fill_in(page, name, button):
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_role("button", name=button).click()


@pytest.mark.submits("add-user", "sign-in", "change-user", "remove-user")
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


@pytest.mark.submits("add-user:operator")
def test_a_user_outlasts_a_restart(office, browse):
    tab = office()
    tab.open("/users")
    olga = {"Name": "olga", "Password": "short", "Role": "operator"}
    assert "A password needs" in tab.submit("Add the user", olga, refused=True)
    assert tab.submit("Add the user", {"Password": PASSWORD}) == "olga can now sign in."
    assert User("olga", "operator") in accounts.list_users(tab.restart())
    expect(tab.open("/users").get_by_role("link", name="olga")).to_be_visible()
    expect(browse(tab).sign_in("olga").get_by_text("You are olga, operator")).to_be_visible()
