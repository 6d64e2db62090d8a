"""A definition's refusal in the words of its form."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from dashboards.ui.page_words import with_labels
from dashboards.ui.shapes import Shape
from dashboards.web.visit import FieldRefusedError
from monitor.errors import InputError, KeyRefusedError
from monitor.messages import code_of, words
from monitor.wording import capitalised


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
        label = self.shape.label
        return FieldRefusedError(f"{label}: {problem}" if label else capitalised(problem), self.name)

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
    labels = {each.name: each.label for each in list(place.shape.within())[:0:-1]}  # the nearest of a name wins
    problem, named = with_labels(words(refusal.problem, "page"), labels)
    marked = next((places[at] for key in named if (at := (*steps, *key.split("."))) in places), place)
    return FieldRefusedError(str(place.refusal(problem)), marked.name)
