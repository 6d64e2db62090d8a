"""windmon show waterfall and windmon show change."""

from typing import TYPE_CHECKING

import typer

from jobs.cli.options import FarmArgument, FromOption, HomeOption, ToOption, month_limits
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.performance.waterfall import Waterfall
    from monitor.workflows.farms.farm_views import ChangeView, WaterfallView


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(waterfall)
    show.command()(change)


def waterfall(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """From a farm's budget to its meter: wind, downtime, curtailment and the rest."""
    from monitor.plain import to_document
    from monitor.workflows.farms.farm_views import waterfall_view
    from monitor.workflows.farms.farms import farm_result
    from monitor.workflows.workspace.workspace import open_workspace

    period = month_limits(first, last)
    with open_workspace(home) as workspace:
        view = waterfall_view(farm_result(workspace, name), *period)
    document = to_document(view)
    emit(form, document, document["months"], lambda: _print_waterfall(view))


def change(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """A farm's ageing, steps in performance, rolling goodness, and turbines against each other."""
    from monitor.plain import to_document
    from monitor.workflows.farms.farm_views import change_view
    from monitor.workflows.farms.farms import farm_result
    from monitor.workflows.workspace.workspace import open_workspace

    period = month_limits(first, last)
    with open_workspace(home) as workspace:
        view = change_view(farm_result(workspace, name, *period))
    document = to_document(view)
    emit(form, document, document["rolling"], lambda: _print_change(view))


def _print_waterfall(view: "WaterfallView") -> None:
    def row(label: str, fall: "Waterfall") -> list[str]:
        shown = fall.rounded()
        return [label, *map(number, (shown.budget_mwh, *shown.causes, shown.metered_mwh))]

    say(view.answer, style="bold")
    rows = [row(month.label, month) for month in view.months]
    points = view.total.points()
    in_points = [["In %", "100", *map(number, points[1:]), number(100 + points.gap)]] if points else []
    table(
        ["MWh", view.total.yardstick.capitalize(), "Wind", "Downtime", "Curtailment", "Unexplained", "Metered"],
        rows + [row("Total", view.total)] * (len(rows) > 1) + in_points,
    )
    say(f"Measured against {view.budget_source}.")


def _print_change(view: "ChangeView") -> None:
    from monitor.wording import month_spans

    say(view.answer, style="bold")
    if view.steps:
        table(
            ["Step from", "Size", "90 % interval"],
            [[step.month, percent(step.size), f"{percent(step.low)} to {percent(step.high)}"] for step in view.steps],
        )
    if yearly := [each for each in view.rolling[::-12][::-1] if each.metered_goodness_12 or each.goodness_24]:
        table(
            ["Goodness to", "12 months", "As metered", "24 months"],
            [
                [each.month, *map(percent, (each.goodness_12, each.metered_goodness_12, each.goodness_24))]
                for each in yearly
            ],
        )
    if view.siblings:
        table(
            ["Turbine", "Of the others", "Last 12 months, of its usual", "Lost, MWh", "In", "Steps"],
            [
                [
                    each.turbine,
                    percent(each.relative),
                    percent(each.last_12),
                    number(each.lost_mwh),
                    month_spans(each.poor_months) or ABSENT,
                    ", ".join(f"{percent(step.size)} from {step.month}" for step in each.steps) or ABSENT,
                ]
                for each in view.siblings
            ],
            left=(0, 4, 5),
        )
