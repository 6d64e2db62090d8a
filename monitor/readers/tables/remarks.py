"""What a reader tells the user about a file."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.wording import listed as with_and


class NoFiguresError(InputError):
    """A sheet or file holds no table of the kind that was asked for."""


@dataclass
class Remarks:
    """Notes say what was detected or settled; warnings say what the user should check. Each is said once."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        """Adds a note."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Adds a warning."""
        if text not in self.warnings:
            self.warnings.append(text)

    def add(self, other: "Remarks") -> None:
        """Adds another's notes and warnings."""
        for text in other.notes:
            self.note(text)
        for text in other.warnings:
            self.warn(text)


def listed(names: Iterable[object], quoted: bool = True, most: int = 6) -> str:
    """Names in a sentence: "A", "B" and 3 more."""
    texts = [f'"{name!s:.60}"' if quoted else str(name) for name in names]
    if len(texts) > most:
        texts = [*texts[: most - 1], f"{len(texts) - most + 1:,} more"]
    return with_and(texts)


def total_words(mwh: FloatArray | float) -> str:
    """The total that a remedy gives."""
    total = float(np.nansum(mwh))
    return f"{total:,.{1 if abs(total) >= 100 else 3}f} MWh"
