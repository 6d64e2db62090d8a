"""A user's roughness lengths for land-cover classes: CSV, TOML, or JSON as WindKit and PyWAsP write it."""

import re
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.readers.maps.small_tables import read_json, read_rows
from monitor.readers.toml_file import read_toml
from monitor.terrain.sectors import MAX_ROUGHNESS_M

_ALIASES = dict.fromkeys(("z0", "z0_m", "roughness", "roughness_length", "roughness_length_m"), "roughness_m")
_ALIASES |= dict.fromkeys(("code", "id", "index", "value"), "class")


def read_land_cover_table(path: Path) -> dict[int, float]:
    """Roughness in metres by class."""
    entries: list[tuple[str, Any, Any]]
    if path.suffix.lower() in (".json", ".toml"):
        document = read_json(path) if path.suffix.lower() == ".json" else read_toml(path)
        pairs = document.items() if isinstance(document, dict) else ()
        entries = [(f"{path}, {key}", key, each.get("z0") if isinstance(each, dict) else each) for key, each in pairs]
    else:
        rows = read_rows(path, ("class", "roughness_m"), "roughness_m", _ALIASES)
        entries = [(place, row.get("class"), row.get("roughness_m")) for place, row in rows]
    if not entries:
        raise InputError(f"{path}: lists no classes. Give each class with its roughness in metres.")
    table: dict[int, float] = {}
    for place, code, roughness in entries:
        if not re.fullmatch(r"-?[0-9]{1,9}(\.0)?", str(code)):
            raise InputError(f"{place}: needs a class, which is a whole number. Correct it.")
        if type(roughness) not in (int, float) or not 0 <= roughness <= MAX_ROUGHNESS_M:
            raise InputError(f"{place}: needs a roughness from 0 (water) to {MAX_ROUGHNESS_M:g} m. Correct it.")
        if table.setdefault(int(float(code)), float(roughness)) != roughness:
            raise InputError(f"{place}: gives its class a second roughness. Keep one.")
    return table
