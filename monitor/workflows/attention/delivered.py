"""What a farm has delivered."""

from functools import cached_property

from monitor.errors import InputError
from monitor.plain import to_plain
from monitor.portfolio.farm import Farm
from monitor.portfolio.settings import Settings
from monitor.series import PRODUCTION_COLUMNS
from monitor.store import definitions, production
from monitor.workflows.farms.farm_inputs import judged_meter
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.indices import index_result
from monitor.workflows.workspace.workspace import Workspace


def wait_days_of(farm: Farm, settings: Settings) -> int:
    """How long after a month's end the farm's data are waited for."""
    return settings.reports.wait_days if farm.reports.wait_days is None else farm.reports.wait_days


class Delivered:
    def __init__(self, workspace: Workspace, name: str) -> None:
        with workspace.reading() as connection:
            farm = definitions.load(connection, Farm, name)
            by_meter = production.load(connection, name)
        self._workspace, self.farm = workspace, farm
        self.name, self.title = name, farm.title or name
        self.wait_days = wait_days_of(farm, workspace.settings)

        self._figures: dict[str, dict[str, float | None]] = {}
        if series := by_meter.get(judged_meter(farm, set(by_meter))):
            columns = [to_plain(series.column(column)) for column in PRODUCTION_COLUMNS]
            for month, *values in zip(map(str, series.months), *columns, strict=True):
                self._figures[month] = dict(zip(PRODUCTION_COLUMNS, values, strict=True))
        self.produced = [
            month
            for month, figures in self._figures.items()
            if figures["mwh"] is not None
            and (figures["coverage"] is None or figures["coverage"] >= farm.min_coverage)
            and month >= (farm.commissioned or "")
        ]

    @cached_property
    def _index(self) -> IndexResult | None:
        try:
            return index_result(self._workspace, self.farm.index)
        except InputError:
            return None  # the run reports that of the index itself

    @property
    def index_broken(self) -> bool:
        return self._index is None
