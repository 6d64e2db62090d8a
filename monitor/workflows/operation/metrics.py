"""The service's state in Prometheus's text format. It is read from the database, so any process gives the same."""

from collections import Counter
from collections.abc import Iterator, Mapping

from monitor.store import alerts, issued, outbox, reports, runs
from monitor.workflows.attention.findings import KINDS
from monitor.workflows.intake.inbox import arrivals
from monitor.workflows.workspace.workspace import Workspace

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def metrics(workspace: Workspace) -> str:
    """No name and no figure of a farm is among them."""
    with workspace.reading() as connection:
        last = runs.latest(connection, "done", "failed")
        open_alerts = Counter(each.kind for each in alerts.find(connection, only_open=True))
        waiting = Counter[str](each.state for each in reports.pending(connection))
        unsent, sent = outbox.waiting(connection), outbox.sent_count(connection)
        issues = [each for kind in reports.KINDS for each in issued.find(connection, kind)]
    oldest_s = (workspace.clock() - unsent[0].created_at).total_seconds() if unsent else 0
    lines = [
        *_metric("alerts_open", "Open alerts.", {f'kind="{kind}"': open_alerts[kind] for kind in KINDS}),
        *_metric("reports_waiting", "Reports that wait.", {f'on="{on}"': waiting[on] for on in ("data", "approval")}),
        *_metric("reports_issued_total", "Reports issued, with corrections.", len(issues)),
        *_metric("corrections_issued_total", "Corrections issued.", sum(each.issue > 1 for each in issues)),
        *_metric("messages_sent_total", "Messages that a server accepted.", sent),
        *_metric("outbox_messages", "Messages that wait to be sent.", len(unsent)),
        *_metric("outbox_oldest_seconds", "How long the oldest has waited.", oldest_s),
        *_metric("inbox_files", "Files that wait in the inbox.", len(arrivals(workspace))),
    ]
    if last and last.started_at and last.ended_at:
        lines += [
            *_metric("last_run_timestamp_seconds", "When the last run ended.", last.ended_at.timestamp()),
            *_metric(
                "last_run_duration_seconds", "How long it took.", (last.ended_at - last.started_at).total_seconds()
            ),
            *_metric("last_run_success", "1 if it met no problem.", int(last.state == "done")),
        ]
    return "\n".join(lines) + "\n"


def _metric(name: str, meaning: str, value: float | Mapping[str, float]) -> Iterator[str]:
    yield f"# HELP windmon_{name} {meaning}"
    yield f"# TYPE windmon_{name} {'counter' if name.endswith('_total') else 'gauge'}"
    if isinstance(value, Mapping):
        yield from (f"windmon_{name}{{{labels}}} {each}" for labels, each in value.items())
    else:
        yield f"windmon_{name} {value}"
