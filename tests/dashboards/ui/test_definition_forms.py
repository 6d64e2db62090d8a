"""Forms derived from the definitions: every key has a field, and what comes back is what was meant."""

import random
import re
from types import SimpleNamespace

import pytest

from dashboards.ui.definition_forms import filled, shown
from dashboards.ui.labels import FOLDS, LABELS
from dashboards.ui.shapes import shape_of, unlabelled
from dashboards.web.page import Submission
from dashboards.web.visit import FieldRefusedError, Visit
from monitor.portfolio.base import models_in, validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.fleet import Fleet
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import MODELS
from monitor.portfolio.settings import Settings
from monitor.portfolio.station import Station
from monitor.portfolio.stored_form import written_form
from monitor.store.accounts import User
from monitor.workflows.runs.progress import silent

V90 = {"count": 3, "type": "V90/2000", "hub_height_m": 80}
TERMS = {"start": "2021-01", "years": 2, "basis": "metered"}
STOP = {"turbine": "T1", "start": "2024-03-01T14:10:07Z", "end": "2024-03-02T00:00:00Z", "cause": "grid", "reason": "x"}
POINT = {"distance_km": 3, "wind": {"mean_ms": 6.5, "height_m": 50, "rose": [1, 0, 2, 3]}}
EXAMPLES = [
    (Farm, {
        "title": "Polder", "index": "wind", "latitude": 52.123456789, "longitude": -4.9, "ownership": 1 / 3,
        "groups": {"fund.of: a": "A", "0": "B"}, "notes": {"2024-01": "two\nlines"}, "add_back": [],
        "turbines": [V90, {"rated_kw": 2000, "rotor_m": 80, "design": {}}, {}], "budget_mwh": [0, *range(100, 111)],
        "expected": {"model": "bins", "points": [POINT], "losses": {"availability": 0.03}, "wake": "park"},
        "changes": [{"start": "2022-01", "ownership": 0, "expected": {"mwh": 9000, "reference": [2001, 2020]}}],
        "guarantee": TERMS | {"price_per_mwh": [80, 82.5], "add_back": [], "turbines": ["T1"], "expected_mwh": 5000},
        "warranty": {"start": "2021-01", "years": 2, "kind": "time", "level": [0.95, 0.97], "excused": []},
        "finance": {"price_per_mwh": {"2014": 82, "2029-07": 50}, "debt": {"amount": 5e6, "schedule": [0, 3e6, 3e6]}},
        "risk": {"scenarios": [{"name": "Calm", "wind_loss": {1: 0.25, 3: 0.1}, "price_change": -0.07}]},
        "reports": {"issue": False, "recipients": ["a@example.org"], "formats": ["xlsx", "pdf"]},
        "scada": {"causes": {"1.2": "fault"}, "events": [STOP], "read": {"cumulative": False, "column": "P"}},
    }),
    (Farm, {"index": "wind", "files": ["/data/*.csv"], "turbines": [{"power_curve": "/data/c.csv"}], "risk": {},
            "expected": {"model": "sam-hourly", "station": "mast", "losses": "typical", "site": {}}}),
    (Station, {
        "terrain": {"roughness_m": 0.0002, "obstacles": [{"height_m": 8, "width_m": 20, "east_m": 0, "north_m": -50}]},
        "changes": [{"start": "2020-03-15", "terrain": {"factors": {"turning_deg": list(range(-6, 6))}}}],
        "read": {"columns": {"time": "t", "speed": "ws"}, "missing": [-999, 0], "station": "240"},
    }),
    (Station, {"terrain": {"land_cover": "/m.tif", "land_cover_table": {12: 0.05}, "obstacles": "/o.csv"}}),
    (Index, {"stations": ["mast"], "stability": {"height_m": [10, 80], "mean": [1, 1.1], "spread": [1, 1]}}),
    (Index, {"method": "production", "fleet": "jutland", "neighbours": {"latitude": 56, "longitude": 9}}),
    (Fleet, {"units": "/data/units.csv", "read": {"unit": "kWh"}}),
    (Settings, {"mail": {"host": "localhost", "sender": "a@example.org"}, "webhooks": {"erp": {"url": "https://a.b"}}}),
]  # fmt: skip


class Anyone(Visit):
    def visible(self, kind):
        return {"index": {"wind": "Wind"}, "station": {"mast": "mast"}, "fleet": {"jutland": "jutland"}}[kind]


def sent(model, body, fields):
    lists = {name: value if isinstance(value, list) else [value] for name, value in fields.items()}
    visit = Anyone(
        SimpleNamespace(home="/nowhere"),
        User("ada", "admin"),
        {name: "".join(values) for name, values in lists.items()},
    )
    with filled(Submission(visit, (), silent, lists), model, body) as result:
        return result


def models_under(*models):
    inner = {each for model in models for field in model.model_fields.values() for each in models_in(field.annotation)}
    return {*models, *(models_under(*inner) if inner else ())}


def test_every_key_of_the_definitions_has_a_field_with_a_label():
    models = models_under(*MODELS.values(), Settings) - {Settings}
    assert not [key for model in models for key in unlabelled(model)], "add a line to dashboards/ui/labels.py"
    for model in models:
        assert {each.name for each in shape_of(model).fields} == set(model.model_fields)
        assert set(" ".join(FOLDS.get(model.__name__, {}).values()).split()) <= set(model.model_fields)
    assert not [line for line in LABELS.values() if re.search(r"\w_\w| --", line)]


@pytest.mark.parametrize(("model", "table"), EXAMPLES)
def test_saving_untouched_fields_changes_nothing(model, table):
    body = written_form(validated(model, table, "test"))
    fields = list(shown(shape_of(model), body))
    chance = random.Random(1)
    for some in ([], fields, *(chance.sample(fields, len(fields) // 3) for _ in range(5))):
        assert sent(model, body, dict(some)) == body


@pytest.mark.parametrize(("model", "table"), [each for each in EXAMPLES if not re.search("'/", str(each[1]))])
def test_what_a_file_says_can_be_typed_into_an_empty_form(model, table):
    rounded = {"ownership": 0.25, "latitude": 52.123457} if "ownership" in table else {}
    body = written_form(validated(model, table | rounded, "test"))
    typed = sent(model, {}, dict(shown(shape_of(model), body)))
    if model is Farm:
        assert body["turbines"].pop() == {}  # an entry left blank is none
    assert validated(model, typed, "typed") == validated(model, body, "test")


def test_entries_are_removed_and_added_and_the_others_stay_whole():
    body = {"index": "wind", "turbines": [V90, {"power_curve": "/data/c.csv"}], "guarantee": TERMS}
    fields = {"turbines:rows": "1,2,3", "turbines.3.count": "2", "guarantee:rows": ""}
    assert sent(Farm, body, fields) == {"index": "wind", "turbines": [{"power_curve": "/data/c.csv"}, {"count": 2}]}


def test_an_earlier_change_takes_its_place_in_time():
    after = sent(Farm, {"index": "wind", "changes": [{"start": "2022-01"}]}, {"changes.1.start": "2020-05"})
    assert after["changes"] == [{"start": "2020-05"}, {"start": "2022-01"}]


def test_keys_that_another_choice_hides_go_with_it():
    body = {"stations": ["mast"], "hub_height_m": 100, "title": "Wind"}
    after = sent(Index, body, {"method": "production", "fleet": "jutland"})
    assert after == {"title": "Wind", "method": "production", "fleet": "jutland"}


@pytest.mark.parametrize(
    ("fields", "field", "message"),
    [
        ({"turbines:rows": "4,7", "turbines.7.rated_kw": "2e6"}, "turbines.7.rated_kw", "Rated power: 2,000,000 kW"),
        ({"ownership": "120"}, "ownership", "Share owned: 120 is out of range. Give a number from 0 to 100."),
        ({"guarantee.years": "5"}, "guarantee.start", "First month is empty."),
        ({"budget_mwh.0": "5"}, "budget_mwh.1", "February is empty."),
        ({"finance.price_per_mwh.as1.0.key": "soon", "finance.price_per_mwh.as1.0.value": "5"}, None, "not a month"),
        ({"turbines.0.power_curve": "/data/c.csv"}, "turbines.0.power_curve", "Upload the file"),
        ({"turbines.0.type": "V90/2001"}, "turbines.0.type", "The nearest types are V90/2000"),
        ({"turbines.0.type": "V90/2000", "turbines.0.rotor_m": "60"}, "turbines.0.rotor_m", "“Rotor diameter” is 60"),
        ({"retired": "2020-01", "commissioned": "2021-01"}, "retired", "“Retired from” is not after “Commissioned”"),
        ({"finance.price_per_mwh": "80", "finance.debt.amount": "5"}, "finance.debt.rate", "Loan: give “Interest” and"),
        ({"index": "other"}, "index", "not among the choices"),
        ({"turbines.0.rotor_m": "80", "turbines.0.hub_height_m": "30"}, "turbines.0.rotor_m", "and “Hub height”"),
    ],
)
def test_a_refusal_names_and_marks_its_field(fields, field, message):
    with pytest.raises(FieldRefusedError, match=re.escape(message)) as refused:
        sent(Farm, {"index": "wind"}, fields)
    assert field in (None, refused.value.field)
