"""Causes that a user gives on a page. They are part of the farm's definition, so each can be undone."""

from collections.abc import Mapping
from datetime import datetime

from monitor.portfolio.base import validated
from monitor.portfolio.scada import Scada
from monitor.workflows.intake import page_edits
from monitor.workflows.intake.page_edits import Body
from monitor.workflows.workspace.workspace import Workspace


def confirm_causes(workspace: Workspace, name: str, causes: Mapping[str, str]) -> None:
    """By the log's codes. They hold for all its events, past and future."""

    def confirmed(body: Body) -> Body:
        scada = body.get("scada", {})
        return body | {"scada": scada | {"causes": {**scada.get("causes", {}), **causes}}}

    page_edits.edit(workspace, "farm", name, confirmed)


def give_cause(
    workspace: Workspace, name: str, turbine: str, start: datetime, end: datetime, cause: str, reason: str
) -> None:
    """It replaces any that was given for a part of the same time."""

    def given(body: Body) -> Body:
        scada = body.get("scada", {})
        others = [
            each.model_dump(mode="json")
            for each in validated(Scada, scada, page_edits.FORM).events
            if not (each.turbine == turbine and each.start >= start and each.end <= end)
        ]
        new = {"turbine": turbine, "start": start.isoformat(), "end": end.isoformat(), "cause": cause, "reason": reason}
        return body | {"scada": scada | {"events": [*others, new]}}

    page_edits.edit(workspace, "farm", name, given)
