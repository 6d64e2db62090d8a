"""Tells a turbine's status log from a table of measurements: its rows are events, at any moment."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from monitor.arrays import TimeArray
from monitor.errors import InputError
from monitor.readers.cells import Grid
from monitor.readers.dates import is_date, parse_stamps
from monitor.readers.spelling import plain
from monitor.readers.tables.words import split_words

_ABOUT_AN_EVENT = re.compile(
    r"(?:(?:main|sub|full|haupt|neben|zusatz|iec|stop|turbine|first|log|de|del|d) ?)*"
    r"(?:(?:status|state|alarme?a?|events?|evento|evenement|fault|error|fehler|storung|storing|fejl|fallo|falha|defaut"
    r"|codes?|kode|codigo|message|msg|mensaje|mensagem|meldung|melding|descri\w+|beschreibung|beskrivelse|omschrijving"
    r"|libelle|cat|category|kategorie|duration|dauer|duree|duracion|duracao|varighed|duur|ereignis|etat|estado|severity)"
    r"s? ?(?:de |del |d )?)+(?:te[xk]s?t|no|nr|number|nummer|id|name|type|h|s|min)?"
)


@dataclass(frozen=True)
class StatusLog:
    """When a log's events start, on its own clock."""

    format: str
    starts: TimeArray


def heads_a_log(headings: Iterable[str]) -> bool:
    """Whether several headings are such as "Code", "Message" and "Duration"."""
    keys = (" ".join(map(plain, split_words(each))) for each in set(headings) if 2 < len(each) < 40)
    return sum(bool(_ABOUT_AN_EVENT.fullmatch(key)) for key in keys) > 1


def status_log(grid: Grid) -> StatusLog | None:
    """The sheet as a log, if it has a log's headings over times that keep to no interval."""
    head = grid.rows(0, 40) if len(grid.columns) < 100 else []
    top = next((number for number, row in enumerate(head[:-1]) if heads_a_log(row)), None)
    first = [] if top is None else next((row for row in head[top + 1 :] if any(map(is_date, row))), [])
    column = next((at for at, cell in enumerate(first) if is_date(cell)), None)
    if top is None or column is None:
        return None
    cells = grid.columns[column].part(top + 1)
    if ":" not in first[column] and re.fullmatch("[0-9]+:[0-9:]+", "".join(first[column + 1 : column + 2])):
        cells = cells.beside(grid.columns[column + 1].part(top + 1))
    try:
        time = parse_stamps(cells.text, None, str, monthly=False).time
    except InputError:  # the order of day and month does not tell a log from a table
        time = parse_stamps(cells.text, "dmy", str).time
    time = time[~np.isnat(time)]
    seconds = np.unique(time).astype(np.int64)
    steps = np.unique((np.diff(seconds) + 30) // 60, return_counts=True)[1]
    is_regular = np.mean(seconds % 300 == 0) > 0.9 or (steps.sum() > 3 and steps.max() > 0.6 * steps.sum())
    return None if not time.size or is_regular else StatusLog(grid.format, time)
