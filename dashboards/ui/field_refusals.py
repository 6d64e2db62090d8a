"""A definition's refusal in the words of its form."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from dashboards.ui.shapes import Shape
from dashboards.web.visit import FieldRefusedError
from monitor.errors import InputError, KeyRefusedError
from monitor.messages import code_of, words

# A key, marked or plainly one, with any value that it is set to. Other text in quotation marks is the user's.
_KEY = re.compile(r'"[^"]*"|(?P<mark>`?)\b(?P<key>[a-z]\w*(?:\.[a-z]\w+)*)`?(?: = (?P<value>"[^"]*"|[0-9.]*[0-9]))?')


@dataclass(frozen=True)
class Place:
    """Where a field is: by its name in the form, and by the steps to its value in the definition."""

    shape: Shape
    name: str = ""
    steps: tuple[str, ...] = ()

    def inner(self, shape: Shape) -> "Place":
        return Place(shape, f"{self.name}.{shape.name}".lstrip("."), (*self.steps, shape.name))

    def entry(self, row: str, position: int, number: int) -> "Place":
        item = replace(self.shape.fields[0], label=f"{self.shape.fields[0].label} {number}")
        return Place(item, f"{self.name}.{row}", (*self.steps, f"{position}"))

    def empty(self, remedy: str) -> FieldRefusedError:
        return FieldRefusedError(f"{self.shape.label} is empty. {remedy}", self.name)

    def refusal(self, problem: str) -> FieldRefusedError:
        if not self.shape.label:
            return FieldRefusedError(problem[:1].upper() + problem[1:], self.name)
        return FieldRefusedError(f"{self.shape.label}: {problem}", self.name)

    @contextmanager
    def refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError as refusal:
            raise self.refusal(words(str(refusal), "page")) from None


def in_field_words(refusal: KeyRefusedError, places: Mapping[tuple[str, ...], Place]) -> FieldRefusedError:
    """Marks the refused field, or of a refused table the first field that the refusal names."""
    steps = tuple(map(str, refusal.steps))
    place = next(places[steps[:length]] for length in range(len(steps), -1, -1) if steps[:length] in places)
    if code_of(refusal.problem) == "missing":
        return place.empty("Fill it in.")
    named: list[str] = []

    def relabelled(match: re.Match[str]) -> str:
        key, value = match["key"] or "", match["value"]
        shape = next((each for each in place.shape.within() if each.name == key.rpartition(".")[2]), None)
        if not key or shape is None or not (match["mark"] or value or re.search("[_.]", key)):
            return match[0]
        named.append(key)
        setting = dict(shape.options).get(value.strip('"'), value) if value else None
        return f"“{shape.label}”" + (f" set to {setting}" if setting else "")

    refused = place.refusal(_KEY.sub(relabelled, words(refusal.problem, "page")))
    marked = next((places[at] for key in named if (at := (*steps, *key.split("."))) in places), place)
    return FieldRefusedError(str(refused), marked.name)
