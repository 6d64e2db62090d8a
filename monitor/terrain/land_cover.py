"""Roughness lengths of land-cover classes, in metres. The values are those of DTU's WindKit; 0 is water."""

from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.messages import with_remedy

Legend: TypeAlias = Literal["corine", "worldcover"]

# In the order of the indices 1 to 44, which CORINE rasters often hold in place of the codes.
CORINE = {
    111: 1.0, 112: 0.8, 121: 0.7, 122: 0.1, 123: 0.5, 124: 0.01,  # towns, industry, roads, ports, airports
    131: 0.3, 132: 0.3, 133: 0.3, 141: 0.8, 142: 0.2,  # mines, dumps, building sites, parks, sport
    211: 0.05, 212: 0.03, 213: 0.03, 221: 0.3, 222: 0.4, 223: 0.4, 231: 0.03,  # arable, vines, orchards, pasture
    241: 0.1, 242: 0.15, 243: 0.2, 244: 0.5,  # mixed farmland
    311: 1.0, 312: 1.2, 313: 1.1, 321: 0.03, 322: 0.05, 323: 0.07, 324: 0.4,  # forest, grass, heath, scrub
    331: 0.003, 332: 0.05, 333: 0.03, 334: 0.2, 335: 0.005,  # sand, rock, sparse, burnt, ice
    411: 0.05, 412: 0.03, 421: 0.02, 422: 0.005,  # wetland
    423: 0.0, 511: 0.0, 512: 0.0, 521: 0.0, 522: 0.0, 523: 0.0,  # tidal flats and water
}  # fmt: skip
WORLDCOVER = {
    10: 1.5, 20: 0.3, 30: 0.03, 40: 0.1, 50: 0.5, 60: 0.005,  # trees, shrubs, grass, crops, built-up, bare
    70: 0.003, 80: 0.0, 90: 0.1, 95: 0.7, 100: 0.01,  # snow, water, wetland, mangrove, moss
}  # fmt: skip
NO_DATA_CLASSES = frozenset({-32768, -9999, -128, 0, 48, 128, 255, 990, 995, 999, 65535})
_CORINE_INDEX = {code: index for index, code in enumerate(CORINE, 1)}


def roughness_table(
    classes: FloatArray, legend: Legend | None, edits: Mapping[int, float], name: str
) -> dict[int, float]:
    """The table for a map that holds these classes. The legend is recognised where only one fits."""
    classes = classes[np.isfinite(classes)]
    if (classes % 1).any():
        raise InputError(
            f"{name}: holds {classes[classes % 1 != 0][0]:g}, which is no land-cover class. If its values are "
            "roughness lengths, name it as roughness. If it was resampled, do that again by nearest neighbour."
        )
    # Published tables give "no data" the roughness of water.
    edits = {code: value for code, value in edits.items() if value > 0 or code not in NO_DATA_CLASSES}
    by_code = CORINE | {code: value for code, value in edits.items() if code in CORINE}
    by_index = {_CORINE_INDEX[code]: value for code, value in by_code.items()}
    tables = {"corine": by_code | by_index | edits, "worldcover": WORLDCOVER | edits}
    if legend:
        return tables[legend]
    wanted = {int(each) for each in classes} - NO_DATA_CLASSES - set(edits)
    if not wanted:
        return edits
    # A map holds CORINE's codes or its indices, never both.
    fitting = [tables["corine"]] if wanted <= set(by_code) or wanted <= set(by_index) else []
    fitting += [tables["worldcover"]] if wanted <= set(WORLDCOVER) else []
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise InputError(
            f"{name}: its classes ({_listed(wanted)}) could be CORINE's or WorldCover's. "
            'Add land_cover_legend = "corine" or "worldcover".'
        )
    raise _unknown(name, min((wanted - set(each) for each in (by_code, by_index, WORLDCOVER)), key=len))


def roughness_of_classes(classes: FloatArray, table: Mapping[int, float], name: str) -> FloatArray:
    """NaN for no data. A class that the table lacks is refused."""
    found, position = np.unique(np.nan_to_num(classes, nan=-9999), return_inverse=True)
    if unknown := set(found.tolist()) - set(table) - NO_DATA_CLASSES:
        raise _unknown(name, unknown)
    return np.array([table.get(each, np.nan) for each in found.tolist()])[position].reshape(classes.shape)


def _unknown(name: str, classes: set[int]) -> InputError:
    return InputError(
        with_remedy(
            "terrain.class",
            f"{name}: the land-cover table has no roughness for class {_listed(classes)}.",
            f"Add it, as in land_cover_table = {{ {min(classes):g} = 0.05 }}.",
            "Add it under land_cover_table.",
        )
    )


def _listed(classes: set[int]) -> str:
    return ", ".join(f"{each:g}" for each in sorted(classes)[:12]) + (" and more" if len(classes) > 12 else "")
