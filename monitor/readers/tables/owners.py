"""Whose figures a column holds, where headings name turbines or farms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from monitor.readers.tables.blocks import Block
from monitor.readers.tables.doubles import USUAL_LOSS
from monitor.readers.tables.headings import is_turbine_name, without_units
from monitor.readers.tables.words import Names, meanings, name_key


def with_owners(mains: list[Block], known: Sequence[str], summed: bool) -> list[Block]:
    """Gives each block its turbine or farm, where headings tell several apart."""
    if summed:
        return [replace(each, turbine=each.label) for each in mains]
    labels = [without_units(each.label).strip(" ()[]") for each in mains]
    ours = set(Names(labels).among(known))
    names = [label if label in ours else each.heading.name for each, label in zip(mains, labels, strict=True)]
    parts = [name for name, each in zip(names, mains, strict=True) if name and each.heading.meter != "grid"]
    if len(set(names)) < 2 and not ours:
        name = names[0] if names else ""
        if name and is_turbine_name(name):
            mains = [replace(each, turbine=name) for each in mains]
        return _with_meters(mains)
    if not ours and (whole := _sum_beside_turbines(mains, names)) is not None:
        return [
            replace(each, is_check=True) if at == whole else replace(each, turbine=names[at])
            for at, each in enumerate(mains)
        ]
    are_turbines = not ours - {name for name in ours if not is_turbine_name(name)} and _are_turbines(
        [name for name in parts if name not in ours], mains[0]
    )
    result = []
    for each, name, label in zip(mains, names, labels, strict=True):
        is_sum = "total" in each.heading.says or (not name and "farm" in each.heading.says)
        if are_turbines and name and name not in ours and each.heading.meter != "grid":
            result.append(replace(each, turbine=name))
        elif are_turbines:
            result.append(replace(each, is_check=(is_sum or name in ours) and each.heading.meter != "grid"))
        elif name:
            result.append(
                replace(
                    each,
                    farm=label
                    if not each.heading.says & {"energy", "power", "grid", "turbine", "index"} or name in ours
                    else name,
                )
            )
        elif not is_sum:
            result.append(replace(each, farm=each.label or "(no name)"))
    return result


def _sum_beside_turbines(mains: list[Block], names: list[str]) -> int | None:
    """The one column among turbines that has another kind of name, if it is about their sum."""
    odd = [at for at, name in enumerate(names) if not is_turbine_name(name)]
    if len(odd) != 1 or len(mains) < 3 or not names[odd[0]] or mains[odd[0]].heading.meter == "grid":
        return None
    totals = [np.nansum(each.sheet.numbers(each.column).read(each.sheet.mark or ".")[each.positions]) for each in mains]
    parts = sum(totals) - totals[odd[0]]
    return odd[0] if parts > 0 and USUAL_LOSS[0] <= 1 - totals[odd[0]] / parts <= USUAL_LOSS[1] else None


def _with_meters(mains: list[Block]) -> list[Block]:
    """Gross beside net is the turbines beside the grid meter."""
    if len(mains) != 2 or not any("net" in each.heading.says or "gross" in each.heading.says for each in mains):
        return mains
    net, gross = sorted(mains, key=lambda each: ("gross" in each.heading.says) - ("net" in each.heading.says))
    if net.heading.meter == "turbines" or gross.heading.meter == "grid" or net.heading.says == gross.heading.says:
        return mains
    return [
        replace(net, heading=replace(net.heading, meter="grid")),
        replace(gross, heading=replace(gross.heading, meter="turbines")),
    ]


def _are_turbines(names: list[str], block: Block) -> bool:
    if not names or all(map(is_turbine_name, names)):
        return bool(names)
    # KWF1 to KWF6 with a power every few minutes are turbines; with a figure a month they may be farms.
    is_numbered = len({name.rstrip("0123456789") for name in names}) == 1
    has_times = block.sheet.timeline.text.part(0, 50).matches(".*[0-9]:[1-5][0-9].*").any()
    return bool(is_numbered and has_times and not any("farm" in meanings(name) for name in (*names, block.label)))


def assigned(extras: list[Block], mains: list[Block]) -> list[Block]:
    """Gives availability and losses to the turbine or farm that their heading names."""
    owners = {name_key(each.heading.name): each for each in mains if each.turbine or each.farm}
    result = []
    for each in extras:
        if owner := owners.get(name_key(each.heading.name)) if each.heading.name else None:
            result.append(replace(each, farm=owner.farm, turbine=owner.turbine))
        elif not mains and each.heading.name and is_turbine_name(each.heading.name):
            result.append(replace(each, turbine=each.heading.name))
        elif not mains and each.heading.quantity is None and each.heading.name:
            result.append(replace(each, farm=each.label))
        elif len({main.farm for main in mains}) <= 1:
            result.append(each)
    return result
