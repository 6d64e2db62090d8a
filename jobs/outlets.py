"""What a run is handed: the renderer, the sender and the executor."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from jobs.delivery import send
from jobs.executors import executor_for
from monitor.portfolio.settings import Settings
from monitor.workflows.operation.run import Outlets
from monitor.workflows.reports.report_content import Report


@contextmanager
def outlets_for(settings: Settings) -> Iterator[Outlets]:
    with executor_for(settings.schedule) as executor:
        yield Outlets(_render, partial(send, settings), executor)


def _render(report: Report, ending: str) -> bytes:
    from dashboards.reports import render  # slow to import, and most runs issue nothing

    return render(report, ending)
