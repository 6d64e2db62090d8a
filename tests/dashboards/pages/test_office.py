"""An office is set up and does its month with a browser alone. Its data are simulated, and its servers on loopback."""

import io
import time
import zipfile
from contextlib import closing

import openpyxl
import pytest
from aiosmtpd.smtp import AuthResult
from matplotlib.image import imsave
from playwright.sync_api import expect

from monitor.portfolio.farm import Farm
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.intake import page_edits
from monitor.workflows.intake.remembered import remembered_for
from monitor.workflows.intake.template import template_bytes
from monitor.workflows.operation.backup import backup
from monitor.workflows.reports.archive import issued_reports, report_files
from monitor.workflows.runs.delivery import waiting_messages
from monitor.workflows.runs.requests import recent_runs
from monitor.workflows.runs.routes import secret_of
from monitor.workflows.scada.stored import has_turbine_data
from monitor.workflows.workspace.reader import reader
from tests.servers import MailServer
from tests.turbine_farm import simulated
from tests.workflows.site import INDEX, OWNER, months

expect.set_options(timeout=60_000)

MAIL_PASSWORD, COMMENTARY = "mail-word-of-ours", "Turbine 3 stood still for a gearbox change."
TYPO = "typo@example.org"


def file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def table(heading, scale, first):
    rows = "".join(f"{month},{scale * INDEX[month]:.1f}\n" for month in months(first, "2021-12"))
    return file(f"{heading}.csv", f"month,{heading}\n{rows}".encode())


def logo():
    imsave(data := io.BytesIO(), [[0, 1], [1, 0]], format="png")
    return data.getvalue()


def until_the_runs_end(tab):
    deadline = time.monotonic() + 180
    while not all(run.ended for run in recent_runs(tab.workspace, 2)):
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def mail():
    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=login.password == MAIL_PASSWORD.encode(), handled=False, message=None)

    with closing(MailServer(authenticator=check, auth_required=True, auth_require_tls=False)) as server:
        yield server


@pytest.mark.filterwarnings("ignore:.*(login_data|Requiring AUTH)")
@pytest.mark.submits(
    *("save-settings:mail", "save-settings:reports", "save-settings:alerts", "save-settings:branding"),
    *("save-settings:schedule", "save-settings:services", "test-message", "remove-mail", "save-webhook"),
    *("remove-webhook", "add-farm", "upload:index", "upload:production", "confirm-upload", "edit-farm", "run-now"),
    *("approve-report", "retry-message", "cancel-message"),
)
def test_a_report_with_commentary_reaches_the_mail_server(office, mail, tmp_path):
    tab = office()
    tab.open("/runs")
    tab.submit("Run now")
    page, home = tab.open("/settings"), tab.workspace.home
    server = {"Server": "127.0.0.1", "Port": mail.port, "Encryption": "none", "Sender": "wind@example.org"}
    assert "under Port" in tab.submit("Save mail", server | {"Server": "127.0.0.1:25"}, refused=True)
    assert "User is empty" in tab.submit("Save mail", server | {"Password": "a wrong one"}, refused=True)
    tab.submit("Save mail", {"User": "wind"})
    assert "535" in tab.submit("Send a test message", {"Send to": OWNER}, refused=True)
    tab.submit("Save mail", {"Password": MAIL_PASSWORD})
    tab.submit("Send a test message", {"Send to": OWNER})
    assert mail.subjects(OWNER) == ["Wind Monitor: a test message"]
    tab.submit("Save reports", {"Wait for data": 20, "HTML": True})
    tab.submit("Save alerts", {"Recipient 1": "ops@example.org", "Fall in goodness": 4})
    assert "damaged" in tab.submit("Save the letterhead", {"Logo": file("a.png", logo()[:40])}, refused=True)
    tab.submit("Save the letterhead", {"Owner": "Polder Wind", "Logo": file("a.png", logo())})
    expect(page.get_by_alt_text("The logo")).to_be_visible()
    tab.submit("Save the schedule", {"Look for work every": 30})
    tab.submit("Save the services", {"Weather to fetch": 25})
    for name in ("erp", "old"):
        tab.submit("Save the webhook", {"Name": name, "Address": "http://127.0.0.1:0/hidden", "Secret": "hook-word"})
    tab.submit("Remove", within=page.get_by_role("row").filter(has_text="webhook:old"))
    assert not [each for each in (MAIL_PASSWORD, "hook-word", "/hidden") if each in page.content()]

    tab.open("/add-farm")
    tab.submit("Add the farm", {"Wind from": "published", "Expected production": 12000} | {"Name": "Polder"})
    for kind, data in (("index", table("index", 1, "2010-01")), ("production", table("production_mwh", 10, "2020-01"))):
        tab.submit(f"Preview {kind}", {f"{kind.capitalize()} files": data})
        tab.submit("Confirm and store")
    tab.open("/farm/edit")
    tab.submit("Save changes", {"Wait for approval": True})
    tab.served.scheduler = True
    tab.restart()
    until_the_runs_end(tab)

    expect(tab.open("/reports").get_by_text("Nobody will be sent it")).to_be_visible()
    page.get_by_label("Commentary").fill(COMMENTARY)
    page.get_by_role("link", name="Change the recipients").click()
    page.locator("summary", has_text="Reports and recipients").click()
    page.get_by_role("button", name="Add recipients", exact=True).click()
    page.get_by_role("button", name="Add recipient", exact=True).click()
    mail.unknown = [TYPO]
    tab.submit("Save changes", {"Recipient 1": OWNER, "Recipient 2": TYPO})
    expect(tab.open("/reports").get_by_label("Commentary")).to_have_value(COMMENTARY)
    assert "not approved yet" in tab.submit("Save the commentary")
    until_the_runs_end(tab)
    tab.open("/reports")
    assert tab.submit("Approve and send") == f"Approved. It goes to {OWNER}, {TYPO}."
    until_the_runs_end(tab)
    report = next(each for each in reversed(mail.mails) if each["To"] == OWNER)
    assert COMMENTARY in report.get_body(("plain",)).get_content()
    expect(tab.open("/runs").locator(".lead")).to_contain_text("met problems")

    tab.served.scheduler = False
    workspace = tab.restart()
    expect(tab.open("/reports").locator(".lead")).to_contain_text("1 message could not be sent")
    tab.submit("Try now")
    tab.submit("Cancel")
    assert not waiting_messages(workspace)
    settings, (issued,) = workspace.settings, issued_reports(workspace)
    (text,) = (each.data.decode() for each in report_files(workspace, issued) if each.ending == "html")
    assert all(each in text for each in (COMMENTARY, "Polder Wind", "data:image/png"))
    assert (settings.reports.wait_days, settings.alerts.goodness_drop) == (20, 0.04)
    assert (settings.schedule.every_minutes, settings.services.years, list(settings.webhooks)) == (30, 25, ["erp"])
    assert [secret_of(settings, each) for each in (OWNER, "webhook:erp")] == [MAIL_PASSWORD, "hook-word"]
    with reader(workspace) as read:
        assert read.definition(Farm, "polder").reports.recipients == (OWNER, TYPO)
    backup(workspace, tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert not [name for name in archive.namelist() if MAIL_PASSWORD.encode() in archive.read(name)]
    tab.open("/settings")
    tab.submit("Remove the mail server")
    assert (tab.restart().settings.mail, MAIL_PASSWORD in (home / "secrets.json").read_text()) == (None, False)


@pytest.mark.submits(
    *("upload:workbook", "upload:many", "upload:scada", "upload:events", "read-upload", "discard-upload"),
    *("forget-options", "update", "settle", "preview-change:cut"),
)
def test_every_kind_of_file_is_taken_in_and_a_year_is_settled(office, tmp_path):
    def store(button, fields):
        tab.submit(button, fields)
        tab.submit("Confirm and store")

    tab = office()
    terms = {"start": "2020-01", "years": 2, "basis": "metered", "price_per_mwh": 80}
    farm = {"index": "region", "expected": {"mwh": 15_000}, "guarantee": terms}
    page_edits.store(tab.workspace, {("index", "region"): {"method": "published"}, ("farm", "polder"): farm}, "test")
    book = openpyxl.load_workbook(io.BytesIO(template_bytes()))
    for heading, value in (("Name", "dune"), ("Index", "region")):
        book["Farms"].cell(2, [cell.value for cell in book["Farms"][1]].index(heading) + 1, value)
    book.save(tmp_path / "farms.xlsx")
    page = tab.open("/add-farm?by=workbook")
    store("Preview", {"Workbook": tmp_path / "farms.xlsx"})
    store("Preview", {"What it holds": "index", "Files": table("index", 1, "2010-01")})
    tab.open("/data")
    rows = "".join(f"polder,{month},{10 * INDEX[month]:.1f}\n" for month in months("2020-01", "2020-12"))
    store("Preview", {"What it holds": "many", "Files": file("all.csv", f"farm,month,production_mwh\n{rows}".encode())})
    tab.submit("Look for new data")
    tab.open("/farm/guarantee?farm=polder&year=1")
    tab.submit("Settle year 1")

    data = tab.open("/farm/data?farm=dune").url.removeprefix(tab.origin)
    tab.submit("Preview production", {"Production files": file("junk.csv", b"a,b\n")})
    tab.submit("Discard it and send another")
    tab.submit("Preview production", {"Production files": table("production", 10_000, "2021-07")})
    store("Read it again", {"Unit": "kWh"})
    tab.open(data)
    tab.submit("Forget them")
    store("Preview records", {"Files of records": simulated("2021-01", "2021-02", 3600).write(tmp_path / "a.csv")})
    tab.open(data)
    log = b"turbine,start,end,code,message\nT02,2021-01-03T10:00Z,2021-01-03T12:00Z,9,Pitch fault\n"
    store("Preview events", {"Files of events": file("log.csv", log)})
    for series, said in (("events", "1 event"), ("scada", "2,976 records")):
        assert has_turbine_data(tab.workspace, "dune")
        tab.open(data)
        tab.submit("Preview removing months", {"Of what": series, "First month": "2021-01", "Last month": "2021-01"})
        assert said in tab.submit("Remove them")

    workspace = tab.restart()
    assert (has_turbine_data(workspace, "dune"), remembered_for(workspace, "farm", "dune")) == (False, {})
    assert farm_result(workspace, "dune").wcp_mwh == pytest.approx(12_000)
    # 90 % of 15,000 MWh were guaranteed, and 12,000 made: 1,500 MWh at 80.
    tab.open("/farm/guarantee?farm=polder")
    expect(page.get_by_role("group", name="Settlements")).to_contain_text("120,000")
