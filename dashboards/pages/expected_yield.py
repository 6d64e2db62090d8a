"""A farm's expected yield: where the figure comes from, and how far it can be trusted."""

from dash import html

from dashboards.charts.yield_figures import (
    evidence_chart,
    layout_chart,
    model_name,
    models_chart,
    seasons_chart,
    sensitivity_chart,
    step_name,
    steps_chart,
)
from dashboards.ui.components import (
    answer,
    card,
    columns,
    explained,
    link_button,
    notice,
    progress,
    row,
    stat,
    stats,
    term,
    warnings,
)
from dashboards.ui.data_parts import run_progress
from dashboards.ui.definition_forms import definition_form
from dashboards.ui.forms import Field, button, controls
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.patience import patience_s
from dashboards.web.visit import FieldRefusedError, Visit, address
from monitor.energy.result import YieldResult
from monitor.errors import InputError
from monitor.messages import about
from monitor.wording import number, percent, rounded_parts, year_span
from monitor.workflows.farms.yield_review import (
    NEAR_KM,
    Expectation,
    ModelReview,
    cross_check,
    expectation_of,
    own_model,
)
from monitor.workflows.intake.page_edits import adopt_model
from monitor.workflows.workspace.memory import StillWorkingError

_LOSSES = {"typical": "Typical", "low": "Low", "high": "High"}
_MODELS = {each: model_name(each) for each in ("sam-hourly", "sam-weibull", "bins", "retscreen", "quick")}
_ROUGH = (
    "Goodness needs an expectation. Without a consultant's figure, a model gives a rough one: the farm's turbines in "
    "one station's wind, with losses from the literature. It knows no hills or forest at the farm."
)
_CAPACITY_FACTOR = "The expected energy as a share of what the turbines would make at full power all year."
_WAKES = "The energy that turbines take from each other's wind."
_CROSS_CHECK = (
    "No model gave the farm's expectation, so this is a rough second opinion: its turbines in one station's wind, "
    "with losses from the literature. It knows no hills or forest at the farm, and changes no result."
)
_SENSITIVITY = (
    "The shape says how steady the wind is, and the shear how fast it grows with height. "
    "The steeper and further apart the lines, the more a measurement at the hub is worth."
)


def render(visit: Visit) -> Content:
    name = visit["farm"]
    expectation = expectation_of(visit.workspace, name)
    modelled = expectation.present is not None and expectation.present.source != "stated"
    stations = {each: each for each in expectation.stations if each in visit.visible("station")}
    review = settings = instead = adopt = None
    try:
        if modelled:
            review = own_model.in_background(visit.workspace, patience_s(), name)
        elif stations:
            station, losses = choice(visit, "wind", stations), choice(visit, "losses", _LOSSES)
            model = choice(visit, "model", _MODELS)
            settings = controls(
                Field("model", "Energy model", "select", model, _MODELS),
                Field("wind", "Wind of the station", "select", station, stations),
                Field("losses", "Losses", "select", losses, _LOSSES),
            )
            review = cross_check.in_background(visit.workspace, patience_s(), name, station, losses, model)
            adopt = _adoption(visit, expectation, review, model=model, station=station, losses=losses)
        else:
            instead = _wind_wanted(visit)
    except StillWorkingError:
        instead = progress("Running the energy models")
    except FieldRefusedError:
        raise  # the shell draws the page without that control's value
    except InputError as refusal:
        instead = [notice(str(refusal), "warn"), None if modelled else _mending(visit, station)]
    edit = link_button("Edit the expectation", address("/farm/edit", farm=name)) if visit.may("operator") else None
    title, note = ("Cross-check by energy model", _CROSS_CHECK) if expectation.present else ("Compute one", _ROUGH)
    return [
        answer(expectation.answer),
        _key_figures(expectation, review, modelled) if expectation.present else None,
        columns(_evidence(expectation, review), _periods(expectation)) if expectation.farm.expectations else None,
        instead if modelled else card(title, settings, instead, adopt, note=note),
        warnings([*(review.warnings if review else ()), *about(expectation.farm.warnings, "simulated", "expectation")]),
        row(edit) if edit else None,
        *(_charts(expectation, review) if review else []),
        *(_tables(review) if review else []),
    ]


def _adoption(visit: Visit, expectation: Expectation, review: ModelReview, **chosen: str) -> Content:
    mwh = number(review.result.net_mwh, unit="MWh")
    text = f"The model gives {mwh} in a normal wind year."
    if review.result.low_mwh and review.result.high_mwh:
        text += (
            f" Its 90 % interval is {number(review.result.low_mwh)} to {number(review.result.high_mwh, unit='MWh')}."
        )
    if review.is_copied:
        text += " The stated expectation matches one of its figures, so the model is no check of it."
    sure = f"Replace the stated {number(expectation.present.mwh, unit='MWh')}?" if expectation.present else None
    adopt = button("adopt-model", f"Adopt {mwh}", primary=not sure, confirm=sure, farm=visit["farm"], **chosen)
    return [html.P(text), row(adopt) if visit.may("operator") else None]


def _wind_wanted(visit: Visit) -> Content:
    text = f"An energy model needs wind records. The farm's index has none, and no station lies within {NEAR_KM} km."
    add = link_button("Add a station at the farm", address("/add-wind", farm=visit["farm"]), primary=True)
    return [notice(text), row(add) if visit.may("operator") else None]


def _mending(visit: Visit, station: str) -> Content:
    """The two things that a model most often lacks."""
    if not visit.may("operator"):
        return None
    weather = link_button(f"Weather of {station}", address("/station/data", station=station))
    return [run_progress(visit), definition_form(visit, "farm", only=["turbines"], unfolded=["turbines"]), row(weather)]


def _adopt(submission: Submission) -> Done:
    visit = submission.visit
    adopt_model(visit.workspace, visit["farm"], {key: visit[key] for key in ("model", "station", "losses")})
    return Done("The model gives the expectation from now on.", address("/farm/yield", farm=visit["farm"]))


def _key_figures(expectation: Expectation, review: ModelReview | None, modelled: bool) -> Content:
    present, farm = expectation.present, expectation.farm
    assert present is not None
    years = present.reference or farm.reference
    last = None
    if review and modelled:
        model = review.result.wake_model
        wakes = review.result.wake_loss if model or review.result.wake_loss else None
        how = (
            f"By the {model} model"
            if model
            else "Assumed, not worked out from a layout"
            if wakes
            else "No wakes are counted"
        )
        last = stat(explained("Wake loss", _WAKES), percent(wakes), how)
    elif review and not review.is_copied:
        against = f"{percent(review.against_expected, signed=True)} against the expectation"
        last = stat(explained("Cross-check", _CROSS_CHECK), number(review.result.net_mwh, unit="MWh"), against)
    no_estimate = farm.estimate.reason or "The farm has changed since its last month"
    return stats(
        stat(
            term("expected"),
            number(present.mwh, unit="MWh"),
            f"On the wind of {year_span(years)}" if years else "In a normal wind year",
        ),
        stat(
            explained("Capacity factor", _CAPACITY_FACTOR),
            percent(expectation.capacity_factor),
            f"Of {number(farm.capacity_kw / 1000, 1, 'MW')}"
            if farm.capacity_kw
            else "The turbines' power is not given",
        ),
        stat(
            term("estimate"),
            number(expectation.estimate_mwh, unit="MWh"),
            f"{percent(expectation.estimate_share)} of the expectation" if expectation.estimate_share else no_estimate,
        ),
        last,
    )


def _evidence(expectation: Expectation, review: ModelReview | None) -> Content:
    check = review.result.net_mwh if review and review.against_expected is not None else None
    if expectation.estimate_mwh is None and check is None:
        return None
    note = "The whisker is the estimate's 90 % interval." if expectation.estimate_mwh is not None else None
    return card("The expectation against the evidence", evidence_chart(expectation, check), note=note)


def _periods(expectation: Expectation) -> Content:
    heads = [
        Column("From", lambda each: each.start or "The start"),
        Column("Expected", "mwh", 0, "MWh", "expected"),
        Column("Source", lambda each: "Stated" if each.source == "stated" else model_name(each.source)),
        Column("Reference years", lambda each: year_span(each.reference) if each.reference else "The index's"),
    ]
    note = "Each month is judged against the figure that held then."
    return table("Expectations", heads, expectation.farm.expectations, note=note)


def _charts(expectation: Expectation, review: ModelReview) -> list[Content]:
    result, estimate = review.result, expectation.estimate_mwh
    way = f"{number(result.gross_mwh, unit='MWh')} gross, {number(result.net_mwh, unit='MWh')} net."
    dashed = " The dashed line is the estimate from operation." if estimate is not None else ""
    cards = [card("Gross to net", steps_chart(result), note=f"{model_name(result.model)}: {way}")]
    if review.models:
        note = f"Each with the same wakes and losses.{dashed}"
        cards.append(card("The models side by side", models_chart(review.models, estimate), note=note))
    if result.turbines and result.wake_model not in (None, "constant"):
        least, most = (pick(each.wake_loss for each in result.turbines) for pick in (min, max))
        note = f"Wakes take from {percent(least)} to {percent(most)} of a turbine's energy."
        cards.append(card("Layout and wake loss", layout_chart(result), note=note))
    if review.variants:
        cards.append(card("Sensitivity", sensitivity_chart(review.variants), note=_SENSITIVITY))
    hint = None if result.turbines else "Give the turbines a layout to see the wake loss of each."
    cards.append(card("Through a normal year", seasons_chart(result), note=hint))
    return [columns(*cards[at : at + 2]) for at in range(0, len(cards), 2)]


def _tables(review: ModelReview) -> list[Content]:
    result = review.result
    net = round(result.net_mwh)
    lost = rounded_parts([step.lost_mwh for step in result.steps], total=round(result.gross_mwh) - net)
    shown = {step: (lost[at], net + sum(filter(None, lost[at + 1 :]))) for at, step in enumerate(result.steps)}
    steps = [
        Column("Step", lambda step: step_name(step.name)),
        Column("Loss", "loss", 1, "%"),
        Column("Lost", lambda step: Cell(step.lost_mwh, number(shown[step][0])), 0, "MWh"),
        Column("Left", lambda step: Cell(step.mwh, number(shown[step][1])), 0, "MWh"),
    ]
    models = [
        Column("Model", lambda each: model_name(each.model, each.fit)),
        Column("Gross", "gross_mwh", 0, "MWh"),
        Column("Wake loss", "wake_loss", 1, "%"),
        Column("Net", "net_mwh", 0, "MWh"),
        Column("Capacity factor", "capacity_factor", 1, "%"),
        Column("Against operation", "against_metered", 1, "%", "estimate", signed=True),
        *([Column("Why it has no figure", "reason", wrap=True)] * any(each.reason for each in review.models)),
    ]
    variants = [
        Column("Weibull shape k", lambda each: Cell(each.weibull_k, note="As modelled" if each.is_case else None), 2),
        Column("Shear", "shear", 2),
        Column("Gross", "gross_mwh", 0, "MWh"),
        Column("Net", "net_mwh", 0, "MWh"),
        *(Column(f"With {level} losses", f"{level}_losses_mwh", 0, "MWh") for level in ("low", "typical", "high")),
    ]
    return [
        table("Losses", steps, result.steps, note="Each loss is a share of what the one before it left."),
        table("Models", models, review.models) if review.models else None,
        *_turbines(result),
        table("Other shapes, shears and losses", variants, review.variants, page_size=9) if review.variants else None,
    ]


def _turbines(result: YieldResult) -> list[Content]:
    groups = [
        Column("Type", "type", wrap=True),
        Column("Count", "count", 0),
        Column("Power", "rated_kw", 0, "kW"),
        Column("Hub", "hub_height_m", 0, "m"),
        Column("Hub wind", "mean_speed_ms", 2, "m/s"),
        Column("Air density", "air_density_kg_m3", 3, "kg/m³"),
        Column("Net", "net_mwh", 0, "MWh"),
    ]
    each = [
        Column("Turbine", "name"),
        Column("Type", "type"),
        Column("East", "x_m", 0, "m"),
        Column("North", "y_m", 0, "m"),
        Column("Gross", "gross_mwh", 0, "MWh"),
        Column("Wake loss", "wake_loss", 1, "%"),
        Column("Net", "net_mwh", 0, "MWh"),
    ]
    layout = table("Turbines", each, result.turbines, page_size=12) if result.turbines else None
    return [table("Turbine types", groups, result.groups), layout]


PAGE = Page("/farm/yield", "Expected yield", render, subject="farm", order=20, actions={"adopt-model": Action(_adopt)})
