import pytest

from dashboards.pages.settings import SECTIONS
from monitor.errors import InputError
from monitor.portfolio.settings import Settings
from monitor.workflows.operation.settings import NoSecretError, save_section, written_settings
from monitor.workflows.runs.routes import secret_of, unroutable
from monitor.workflows.workspace.served import ServedWorkspace
from monitor.workflows.workspace.workspace import open_workspace

WRITTEN = """# Ours.
[mail]
host = "old.example.org"  # the office's
sender = 'wind@example.org'
user = "wind"

# Agreed with the bank.
[reports]
wait_days = 20  # not sooner
"""
MAIL = {"host": "old.example.org", "sender": "wind@example.org", "user": "wind"}


@pytest.fixture
def served(tmp_path):
    """Nothing is sent in these tests."""
    (tmp_path / "settings.toml").write_text(WRITTEN)
    with open_workspace(tmp_path) as workspace:
        yield ServedWorkspace(workspace)


def save(served, section, new, **given):
    return save_section(served.workspace, section, written_settings(served.workspace).get(section, {}), new, given)


def password(served):
    return secret_of(served.workspace.settings, "a@example.org")


def test_the_page_has_a_form_for_every_table():
    assert {*SECTIONS, "webhooks"} == set(Settings.model_fields)


def test_comments_and_layout_stay_and_the_service_takes_the_change_up(served):
    path = served.workspace.home / "settings.toml"
    save(served, "reports", {"wait_days": 30})
    assert path.read_text() == WRITTEN.replace("20", "30")
    assert served.workspace.settings.reports.wait_days == 30
    save(served, "mail", {})
    assert "# Agreed with the bank." in path.read_text()
    assert served.workspace.settings.mail is None
    with pytest.raises(InputError, match="while the form was open"):
        save_section(served.workspace, "reports", {"wait_days": 20}, {"wait_days": 5})


@pytest.mark.parametrize(
    "change",
    [
        {"host": "new.example.org"},
        {"port": 2525},
        {"user": "other"},
        {"oauth": {"token_url": "https://new.example.org/token", "client_id": "a"}},
    ],
)
def test_another_server_never_gets_the_password_of_the_old_one(served, monkeypatch, change):
    monkeypatch.setenv("WINDMON_SMTP_PASSWORD", "from-the-environment")
    save(served, "mail", MAIL | {"sender": "other@example.org"})
    assert password(served) == "from-the-environment"
    with pytest.raises(NoSecretError):
        save(served, "mail", MAIL | change)
    save(served, "mail", {})
    with pytest.raises(NoSecretError):
        save(served, "mail", MAIL | change)
    save(served, "mail", MAIL | change, mail="typed")
    assert password(served) == "typed"

    home = served.workspace.home
    assert (home / "secrets.json").stat().st_mode & 0o077 == 0
    assert "typed" not in (home / "settings.toml").read_text() + repr(served.workspace.settings)
    (home / "settings.toml").write_text(WRITTEN)
    assert password(served) == ""
    assert "has no password" in unroutable(served.workspace.settings, "a@example.org")


def test_a_page_cannot_send_the_database_or_a_key_elsewhere(served, monkeypatch):
    monkeypatch.setenv("WINDMON_OPEN_METEO_KEY", "ours")
    for section, new in (
        ("schedule", {"cluster": "tcp://127.0.0.1:0"}),
        ("services", {"open_meteo_url": "http://127.0.0.1:0"}),
    ):
        with pytest.raises(InputError, match="Ask whoever runs the server"):
            save(served, section, new)
    assert (served.workspace.home / "settings.toml").read_text() == WRITTEN
