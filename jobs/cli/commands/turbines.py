"""windmon turbines: the library of turbine types."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import Format, FormatOption, emit, number, say, table


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command("turbines")(turbines)


def turbines(
    words: Annotated[list[str] | None, typer.Argument(metavar="[WORDS]...", help="Of a maker or type.")] = None,
    curve: Annotated[
        Path | None, typer.Option("--curve", metavar="FILE", help="Show this power curve (CSV or .wtg) instead.")
    ] = None,
    rotor_m: Annotated[float | None, typer.Option("--rotor-m", metavar="N", help="The rotor of --curve.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Search the turbine library, or show one type's power and Cp curves."""
    from monitor.errors import InputError
    from monitor.plain import to_document
    from monitor.workflows.yields.turbine_search import describe_curve_file, search_turbines

    if (curve and words) or (rotor_m is not None and not curve):
        raise InputError("Give either words to search for, or --curve with its --rotor-m.")
    found = describe_curve_file(curve, rotor_m) if curve else search_turbines(" ".join(words or ()))

    def show() -> None:
        if found.curve:
            one = found.turbines[0]
            rotor = f" on a rotor of {one.rotor_m:g} m" if one.rotor_m else ""
            say(f"{one.type} makes {number(one.rated_kw)} kW{rotor}.", style="bold")
            table(
                ["Speed, m/s", "Power, kW", "Cp", "Thrust"],
                [
                    [number(p.speed_ms, 2), number(p.power_kw, 1), number(p.power_coefficient, 3), number(p.thrust, 3)]
                    for p in found.curve
                ],
                left=(),
            )
            return
        own = sum(not each.generic_curve for each in found.turbines)
        say(f"{len(found.turbines)} types, {own} of them with a power curve of their own.", style="bold")
        rows = [
            [
                each.type,
                each.maker or "",
                each.name or "",
                *map(number, (each.rated_kw, each.rotor_m, each.specific_power_w_m2)),
                "generic" if each.generic_curve else "own",
            ]
            for each in found.turbines
        ]
        table(["Type", "Maker", "Name", "Rated, kW", "Rotor, m", "W/m²", "Curve"], rows, left=(0, 1, 2, 6))

    document = to_document(found)
    emit(form, document, document["curve"] or document["turbines"], show)
