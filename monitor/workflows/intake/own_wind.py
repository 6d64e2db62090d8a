"""The station and the index that are made for one farm, by a form or a workbook, and that follow it."""

from collections.abc import Mapping
from itertools import count
from typing import Any, Literal, TypeAlias

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.physics.power_curve import specific_power_w_m2
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, SECTIONS, Kind, Portfolio, depends_on
from monitor.portfolio.stored_form import written_form
from monitor.readers.turbine_library import exact_turbine
from monitor.store import definitions

Body: TypeAlias = dict[str, Any]  # a definition as the table that a user would write
Bodies: TypeAlias = dict[tuple[Kind, str], Body]
Wind: TypeAlias = Literal["nasa-power", "open-meteo", "files", "published", "existing"]

_GENERIC_W_M2, _GENERIC_HUB_M = (100, 1000), (10, 300)
_MOVABLE = (None, "nasa-power", "open-meteo")  # a met office's mast stands where it stands


class Defined:
    """A workspace's definitions, and who uses each."""

    def __init__(self, connection: Connection) -> None:
        every = {
            (kind, name): each
            for kind, model in MODELS.items()
            for name, each in definitions.load_all(connection, model).items()
        }
        self.bodies: Bodies = {key: written_form(each) for key, each in every.items()}
        self.users: dict[tuple[Kind, str], set[tuple[Kind, str]]] = {}
        for key, each in every.items():
            for _, kind, name in depends_on(each):
                self.users.setdefault((kind, name), set()).add(key)

    def free_name(self, name: str) -> str:
        """One that neither a station nor an index has."""
        names = (name if number == 1 else f"{name}-{number}" for number in count(1))
        return next(each for each in names if not {("station", each), ("index", each)} & self.bodies.keys())

    def own_station(self, name: str) -> str | None:
        """The only station of the farm's index, if it lies at the farm and nothing else rests on either."""
        farm = self.bodies["farm", name]
        index: tuple[Kind, str] = "index", farm["index"]
        stations = self.bodies[index].get("stations", ())
        if len(stations) != 1 or self.users[index] != {("farm", name)}:
            return None
        station = self.bodies["station", stations[0]]
        is_own = self.users["station", stations[0]] <= {index, ("farm", name)} and _place(station) == _place(farm)
        is_plain = station.get("source") in _MOVABLE and not station.keys() & {"files", "terrain", "changes"}
        return stations[0] if is_own and is_plain and (_place(farm) or stations[0] == name) else None


def portfolio_of(bodies: Bodies, where: str) -> Portfolio:
    tables: dict[str, dict[str, Body]] = {}
    for (kind, name), body in bodies.items():
        tables.setdefault(SECTIONS[kind], {})[name] = body
    return validated(Portfolio, tables, where)


def own_wind(name: str, farm: Farm, wind: Wind, height_m: float | None = None) -> Bodies:
    """An index of this name for the farm, and its station."""
    if wind == "published":
        return {("index", name): {"method": "published", "timezone": farm.timezone}}
    station = _place(written_form(farm))
    if wind == "files":
        station |= {"height_m": height_m} if height_m else {}
    elif len(station) < 2:
        raise InputError("A weather service needs the farm's place. Fill in the latitude and the longitude.")
    else:
        station["source"] = wind
    return {("station", name): station, ("index", name): {"stations": [name], **index_keys(farm)}}


def index_keys(farm: Farm) -> Body:
    """The farm's clock, and a generic turbine like its own."""
    keys: Body = {} if farm.timezone == "UTC" else {"timezone": farm.timezone}
    for group in farm.turbines[:1]:
        if group.hub_height_m:
            keys["hub_height_m"] = _within(group.hub_height_m, _GENERIC_HUB_M)
        known = (group.type and exact_turbine(group.type)) or group
        if (rated_kw := group.rated_kw or known.rated_kw) and (rotor_m := group.rotor_m or known.rotor_m):
            keys["specific_power_w_m2"] = _within(specific_power_w_m2(rated_kw, rotor_m), _GENERIC_W_M2)
    return keys


def following(defined: Defined, name: str, farm: Farm) -> Bodies:
    """What changes with a stored farm that becomes `farm`. A key that somebody has set otherwise stays."""
    before = Farm.model_validate(defined.bodies["farm", name])
    if before.index != farm.index or (station := defined.own_station(name)) is None:
        return {}
    index, old, new = dict(defined.bodies["index", farm.index]), index_keys(before), index_keys(farm)
    unset, sized = MODELS["index"].model_fields, "specific_power_w_m2"
    is_stated = all(group.rated_kw and group.rotor_m for group in before.turbines[:1])
    if not is_stated and sized not in index and old.get(sized) != new.get(sized):
        old.pop(sized, None)  # earlier releases took no size from a type; such an index follows another turbine only
    for key, value in new.items():
        followed = index.get(key, unset[key].default) == old.get(key, unset[key].default)
        if followed and not (key == sized and "power_curve" in index):
            index[key] = value
    if "timezone" not in new and index.get("timezone") == old.get("timezone"):
        index.pop("timezone", None)
    moved = defined.bodies["station", station] | _place(written_form(farm))
    bodies: Bodies = {("station", station): moved, ("index", farm.index): index}
    return {key: body for key, body in bodies.items() if body != defined.bodies[key]}


def _place(body: Mapping[str, Any]) -> Body:
    return {key: body[key] for key in ("latitude", "longitude") if key in body}


def _within(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])
