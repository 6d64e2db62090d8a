"""What the check of sense says of figures that are possible, but unlikely."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    text: str  # a Message: what was seen, then its probable cause
    months: tuple[str, ...] = ()
    slip: bool = True  # False if the figures may well be right, and merely bad
