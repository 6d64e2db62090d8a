"""Alerts: what needs a person now, and what did before."""

from dashboards.ui.components import answer
from dashboards.ui.page_words import on_page
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.store.alerts import Alert
from monitor.wording import counted
from monitor.workflows.attention import findings
from monitor.workflows.operation.watch import alert_history

_WHERE_TO_LOOK = {
    findings.GOODNESS_FALLING: "/farm",
    findings.GUARANTEE_AT_RISK: "/farm/guarantee",
    findings.WARRANTY_AT_RISK: "/farm/warranty",
    findings.PRODUCTION_LATE: "/farm",
    findings.TURBINE_BEHIND: "/farm/availability",
}


def render(visit: Visit) -> Content:
    alerts = [each for each in alert_history(visit.workspace) if _may_see(visit, each)]
    open_now = [each for each in alerts if each.cleared_at is None]
    about = Column("About", lambda alert: _about(visit, alert))
    what = Column("What was found", lambda alert: on_page(alert.message), wrap=True)
    return [
        answer(
            f"{counted(len(open_now), 'alert')} {'is' if len(open_now) == 1 else 'are'} open."
            if open_now
            else "No alert is open.",
            _told(visit),
        ),
        table(
            "Open alerts",
            [
                Column("Alert", lambda alert: Cell(alert.kind.capitalize(), tone="warn")),
                what,
                about,
                _day("Since", "started_at"),
            ],
            open_now,
        )
        if open_now
        else None,
        table(
            "Cleared alerts",
            [
                Column("Alert", lambda alert: alert.kind.capitalize()),
                what,
                about,
                _day("From", "started_at"),
                _day("To", "cleared_at"),
            ],
            [each for each in alerts if each.cleared_at],
            nothing="None has cleared yet.",
        ),
    ]


def _told(visit: Visit) -> str:
    if visit.workspace.settings.alerts.recipients or not visit.may("operator"):
        return "Each is sent to its recipients once when it starts, and once when it clears."
    return "Alerts are sent only where a farm names its own recipients. An admin can name some for all, under Settings."


def _may_see(visit: Visit, alert: Alert) -> bool:
    """A viewer sees how their own farms fare. Other alerts name files, addresses and others' farms."""
    return visit.may("operator") or (alert.kind in _WHERE_TO_LOOK and alert.name in visit.visible("farm"))


def _day(title: str, key: str) -> Column:
    return Column(title, lambda alert: f"{getattr(alert, key):%Y-%m-%d}")


def _about(visit: Visit, alert: Alert) -> Cell:
    title = visit.visible("farm").get(alert.name, alert.name) if alert.subject == "farm" else alert.name
    if alert.kind in _WHERE_TO_LOOK:
        return Cell(title, href=address(_WHERE_TO_LOOK[alert.kind], farm=alert.name))
    if alert.kind in (findings.WEATHER_STALE, findings.STATION_STEP):
        return Cell(title, href=address(f"/{alert.subject}", **{alert.subject: alert.name}))
    if alert.kind in (findings.FILE_HELD, findings.FILE_REFUSED):
        return Cell(title, href="/data")
    return Cell(
        title, href="/reports" if alert.kind in (findings.APPROVAL_NEEDED, findings.DELIVERY_FAILING) else "/runs"
    )


PAGE = Page(
    "/alerts",
    "Alerts",
    render,
    role="viewer",
    order=60,
    menu="Alerts",
    icon="M6 16V11a6 6 0 0 1 12 0v5l2 2H4zM10 21h4",
    live=True,
)
