"""One production file for many farms. It is searched once, so the time grows with its rows alone."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.grid import read_grids
from monitor.readers.production import ProductionReading, production_in
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.contents import SETTLING, Contents, read_contents
from monitor.readers.tables.remarks import listed
from monitor.readers.tables.words import Names


class ManyFarms:
    """`spellings` gives, for each farm, the names that it may go by."""

    def __init__(self, path: Path, spellings: Mapping[str, Sequence[str]]) -> None:
        self._name, self._grids, self._spellings = str(path), read_grids(path), spellings
        self._found: dict[str, _ByFarm] = {}

    def match(self, options: TableOptions) -> tuple[dict[str, str], tuple[str, ...]]:
        """For each farm in the file, the first of its spellings that the file has; and the file's other names."""
        found = self._by_farm(options)
        names, spelt = found.contents.farms(), found.names.spelling
        first = {farm: next(filter(spelt, own), "") for farm, own in self._spellings.items()}
        if not (matches := {farm: spelling for farm, spelling in first.items() if spelling}):
            remedy = (
                f"It has {listed(names)}. Use the farms' names." if names else 'Add a column "farm" with their names.'
            )
            raise InputError(f"{self._name}: names none of the farms ({listed(self._spellings)}). {remedy}")
        taken = Counter(name for spelling in matches.values() for name in spelt(spelling))
        if twice := [name for name, count in taken.items() if count > 1]:
            raise InputError(f'{self._name}: "{twice[0]}" fits more than one farm. Write the name of each in full.')
        return matches, tuple(name for name in names if name not in taken)

    def read(self, options: TableOptions, farm: FarmHints) -> ProductionReading:
        """As `read_production`."""
        return production_in(lambda own: self._by_farm(own).of(own.farm or farm.name or ""), options, farm)

    def _by_farm(self, options: TableOptions) -> "_ByFarm":
        key = options.model_dump_json(exclude={*SETTLING, "farm"})
        if key not in self._found:
            known = [spelling for each in self._spellings.values() for spelling in each]
            self._found[key] = _ByFarm(read_contents(self._name, self._grids, "mwh", options, known))
        return self._found[key]


class _ByFarm:
    def __init__(self, contents: Contents) -> None:
        self.contents, self.names = contents, Names(contents.farms())
        self._parts: dict[str | None, list[tuple[int, Block]]] = defaultdict(list)
        for number, block in enumerate(contents.blocks):
            if (labels := block.sheet.labels.farm) is None:
                self._parts[block.farm].append((number, block))
                continue
            texts, codes = labels.take(block.positions).distinct()
            order = np.argsort(codes, kind="stable")
            ends = np.searchsorted(codes[order], np.arange(1, len(texts)))
            for text, positions in zip(texts, np.split(block.positions[order], ends), strict=False):
                self._parts[text].append((number, replace(block, positions=positions)))

    def of(self, wanted: str) -> Contents:
        """What the file holds of one farm; all of it if that is not there, for the refusal to list."""
        own: dict[int, Block] = {}
        for number, block in (part for name in self.names.spelling(wanted) for part in self._parts[name]):
            before = own.get(number, block)  # one farm may be spelt in two ways
            own[number] = replace(block, positions=np.union1d(before.positions, block.positions))
        return replace(self.contents, blocks=[own[number] for number in sorted(own)]) if own else self.contents
