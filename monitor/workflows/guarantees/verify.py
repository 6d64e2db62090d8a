"""Redoes a frozen settlement from the file alone, and says what that has and has not proved."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from monitor.errors import InputError, unreadable
from monitor.plain import present
from monitor.portfolio.base import validated
from monitor.portfolio.table_options import TableOptions
from monitor.series import Production
from monitor.wording import counted
from monitor.workflows.guarantees.settlement_file import (
    COLUMNS,
    FORMATS,
    AnyInputs,
    Inputs,
    MonthInputs,
    SettlementFile,
    figures_by_month,
    figures_of,
    verdict_words,
)
from monitor.workflows.guarantees.terms import kind_of, months_needed
from monitor.workflows.workspace.provenance import software_version

MAX_BYTES = 20_000_000
TOLERANCE = 2e-6  # figures are written to six decimals
NOISE = {"availability": 0.0005, "index": 0.05}  # half of the last decimal that parties usually exchange
ENERGY_NOISE_MWH = 0.05


@dataclass(frozen=True)
class Mismatch:
    """A figure that does not follow from the inputs."""

    figure: str
    stated: Any
    recomputed: Any


@dataclass(frozen=True)
class Difference:
    """A month's input, in the settlement and according to someone or something else."""

    month: str
    figure: str
    settled: Any
    other: Any


@dataclass(frozen=True)
class Verification:
    """The outcome of a check."""

    ok: bool
    answer: str
    farm: str
    kind: str  # guarantee or warranty
    year: int
    issue: int
    currency: str | None
    digest: str
    digest_matches: bool | None
    result: dict[str, Any]  # as recomputed
    mismatches: tuple[Mismatch, ...]
    differences: tuple[Difference, ...]
    other_result: dict[str, Any] | None  # with the other party's figures in place of the file's
    proved: tuple[str, ...]
    not_proved: tuple[str, ...]
    warnings: tuple[str, ...]


def verify(
    path: Path, digest: str | None = None, production: Path | None = None, index: Path | None = None
) -> Verification:
    """Checks a settlement's arithmetic, its digest, and the other party's production and index, where given."""
    data = _read(path)
    actual = hashlib.sha256(data).hexdigest()
    matches = None if digest is None else _clean_digest(digest) == actual
    try:
        file = parse_settlement(data, str(path))
    except InputError as error:
        raise InputError(f"{error} Its digest is not the one given, either." if matches is False else error) from None
    figures = figures_of(file.inputs)
    # Another release may word a reason differently, and still agree on every figure.
    ignored = () if file.software_version == software_version() else ("reason",)
    mismatches = (*_mismatches(file.figures, figures, "", ignored), *_contradictions(file.inputs))
    theirs, remarks = _their_figures(file, production, index)
    if digest and not matches and hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest() == _clean_digest(digest):
        remarks.append("Only its line endings were changed, as mail and editors do. Ask for the file again, zipped.")
    differences = tuple(month_differences(file.inputs, theirs, rounded=True))
    proved, not_proved = _claims(file, theirs, matches, not mismatches, differences)
    faults = [
        *(["the file is not the one with that digest"] if matches is False else []),
        *([f"{counted(len(mismatches), 'figure')} cannot be derived from its inputs"] if mismatches else []),
        *([f"your files differ from it in {counted(len(differences), 'figure')}"] if differences else []),
    ]
    verdict = verdict_words(figures["result"], file.inputs.terms.currency)
    answer = f"The check fails: {'; '.join(faults)}. The file's inputs give:" if faults else "The settlement adds up."
    return Verification(
        ok=not faults,
        answer=f"{answer} {file.farm}, {verdict}",
        farm=file.farm,
        kind=kind_of(file.inputs.terms),
        year=file.inputs.year,
        issue=file.issue,
        currency=file.inputs.terms.currency,
        digest=actual,
        digest_matches=matches,
        result=figures["result"],
        mismatches=mismatches,
        differences=differences,
        other_result=figures_of(_with_figures(file.inputs, theirs))["result"] if differences else None,
        proved=proved,
        not_proved=not_proved,
        warnings=(*file.warnings, *remarks),
    )


def parse_settlement(data: bytes, where: str) -> SettlementFile:
    """The bytes as a settlement, or a refusal."""
    remedy = "Ask for the file that windmon settle wrote."
    try:
        table = json.loads(data, object_pairs_hook=_without_repeats, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: is not a settlement, or is damaged ({error}). {remedy}") from None
    written = str(table.get("format")) if isinstance(table, dict) else ""
    if not written.startswith("windmon-settlement/"):
        raise InputError(f"{where}: is not a settlement. {remedy}")
    if written not in FORMATS:
        raise InputError(
            f"{where}: has the format {written:.40}; this release reads up to {FORMATS[-1]}. Upgrade wind-monitor."
        )
    file = validated(SettlementFile, table, where)
    inputs = file.inputs
    if inputs.year > inputs.terms.years:
        raise InputError(f"{where}, inputs.year: the terms have only {inputs.terms.years} years. {remedy}")
    needed = months_needed(inputs.terms, inputs.year)
    if [each.month for each in inputs.months] != needed:
        raise InputError(f"{where}, inputs.months: must list each month from {needed[0]} to {needed[-1]}. {remedy}")
    earlier = [each.year for each in inputs.earlier]
    if len(set(earlier)) < len(earlier) or max(earlier, default=0) >= inputs.year:
        raise InputError(f"{where}, inputs.earlier: must list only earlier years, each once. {remedy}")
    return file


def month_differences(
    inputs: AnyInputs, other: Mapping[str, Mapping[str, Any]], rounded: bool = False
) -> Iterator[Difference]:
    """Where other figures, by month and name, differ from a settlement's."""
    for month, figures in figures_by_month(inputs).items():
        for name, value in other.get(month, {}).items():
            if not _same(figures.get(name), value, NOISE.get(name, ENERGY_NOISE_MWH) + 1e-9 if rounded else 1e-9):
                yield Difference(month, name, figures.get(name), value)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: is too large to be a settlement. Name the file that windmon settle wrote.")
    return data


def _clean_digest(digest: str) -> str:
    cleaned = "".join(digest.lower().split()).removeprefix("sha256:")
    if not re.fullmatch("[0-9a-f]{64}", cleaned):
        raise InputError("--digest is not a whole digest. Give all 64 characters that windmon settle printed.")
    return cleaned


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A repeated key would show a reader one value and the calculation another."""
    table = dict(pairs)
    if len(table) < len(pairs):
        raise ValueError("a key is given twice")
    return table


def _finite(text: str) -> float:
    if not abs(float(text)) < 1e300:
        raise ValueError(f"{text:.20} is not a figure")
    return float(text)


def _same(one: Any, other: Any, tolerance: float) -> bool:
    if type(one) in (int, float) and type(other) in (int, float):
        return bool(other - tolerance <= one <= other + tolerance)
    return type(one) is type(other) and one == other


def _mismatches(stated: Any, recomputed: Any, place: str, ignored: tuple[str, ...]) -> Iterator[Mismatch]:
    if not isinstance(stated, dict) or not isinstance(recomputed, dict):
        if not _same(stated, recomputed, TOLERANCE):
            yield Mismatch(place, stated, recomputed)
        return
    for key in {**recomputed, **stated}:
        if key not in ignored:
            inner = f"{place}.{key}".removeprefix(".")
            yield from _mismatches(stated.get(key, "absent"), recomputed.get(key, "absent"), inner, ignored)


def _contradictions(inputs: AnyInputs) -> Iterator[Mismatch]:
    if not isinstance(inputs, Inputs):
        return
    agreed = inputs.terms.expected_mwh
    for month in inputs.months:
        if agreed is not None and month.expected_mwh != agreed:
            yield Mismatch(f"inputs.months.{month.month}.expected_mwh", month.expected_mwh, agreed)


def _their_figures(
    file: SettlementFile, production: Path | None, index: Path | None
) -> tuple[dict[str, dict[str, float]], list[str]]:
    """The other party's figures by month and name, and remarks on their files. A blank is not compared."""
    columns: list[tuple[str, Any, Any]] = []
    remarks: list[str] = []
    if production is not None:
        series, remarks = _their_production(file, production)
        names = [name for name in COLUMNS if name != "coverage"]
        columns += [(name, series.months, series.column(name)) for name in names]
    if index is not None:
        if not isinstance(file.inputs, Inputs):
            raise InputError(f"{index}: a warranty does not depend on a wind index. Leave out --index.")
        from monitor.readers.published_index import read_index

        reading = read_index(index, TableOptions())
        columns.append(("index", reading.index.months, reading.index.values))
        remarks += reading.warnings
    found: dict[str, dict[str, float]] = {each.month: {} for each in file.inputs.months}
    for name, months, values in columns:
        for month, value in zip(map(str, months), values, strict=True):
            if month in found and present(value) is not None:
                found[month][name] = float(value)
    for name, path in (("mwh", production), ("index", index)):
        if path is not None and not any(name in figures for figures in found.values()):
            raise InputError(f"{path}: has no figure from {min(found)} to {max(found)}. Give a file with those months.")
    return found, remarks


def _their_production(file: SettlementFile, path: Path) -> tuple[Production, list[str]]:
    from monitor.readers.farm_hints import FarmHints
    from monitor.readers.production import read_production
    from monitor.workflows.guarantees.covered_turbines import covered_production

    meter, zone = file.provenance.get("meter"), file.provenance.get("timezone", "UTC")
    hints = FarmHints(
        name=file.farm, timezone=validated(TableOptions, {"timezone": zone}, "provenance").timezone or "UTC"
    )
    reading = read_production(path, TableOptions(), hints)
    series = next((each for each in reading.series if each.meter == meter), reading.series[0])
    if isinstance(file.inputs, Inputs) and file.inputs.terms.turbines and series.turbine_mwh:
        series = covered_production(series, file.inputs.terms.turbines)
    return series, list(reading.warnings)


def _with_figures(inputs: AnyInputs, other: Mapping[str, Mapping[str, Any]]) -> AnyInputs:
    months = tuple(
        each.model_copy(update=other[each.month])
        if isinstance(each, MonthInputs)
        else replace(each, **other[each.month])
        for each in inputs.months
    )
    return inputs.model_copy(update={"months": months})


def _claims(
    file: SettlementFile,
    theirs: Mapping[str, Mapping[str, float]],
    matches: bool | None,
    follows: bool,
    differences: tuple[Difference, ...],
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    proved, not_proved, inputs = [], [], file.inputs
    if follows:
        proved.append("Every figure follows from the terms and the monthly inputs in the file.")
    if matches:
        proved.append("The file is, byte for byte, the one with the digest that you gave.")
    elif matches is None:
        not_proved.append(
            "That this is the file that was issued: inputs and figures could have been changed together. "
            "Give the digest that the parties noted with --digest."
        )
    compared = ("mwh", "production", "--production"), ("index", "index", "--index")
    for name, what, option in compared if isinstance(inputs, Inputs) else compared[:1]:
        lacking = [month for month, figures in theirs.items() if name not in figures]
        if len(lacking) == len(theirs):
            not_proved.append(f"That the {what} figures are true. Compare your own with {option} FILE.")
            continue
        if not any((each.figure == "index") == (name == "index") for each in differences):
            proved.append(f"Your {what} figures agree with the file's in {len(theirs) - len(lacking)} months.")
        if lacking:
            not_proved.append(f"The {what} figures of {', '.join(lacking)}, which your file lacks.")
    for name in ("availability", "downtime_mwh", "curtailed_grid_mwh", "curtailed_market_mwh", "curtailed_permit_mwh"):
        unchecked = [m for m in file.inputs.months if getattr(m, name) is not None and name not in theirs[m.month]]
        if unchecked:
            not_proved.append(f"That {name} is true, in {len(unchecked)} months. It can decide how a month counts.")
    if isinstance(inputs, Inputs):
        not_proved.append(
            "That the index follows from the weather: its settings and sources are named, not recomputed."
        )
        not_proved.append("That the terms, the expectation and any excluded months are those of your contract.")
    else:
        if any(each.turbines for each in inputs.months):
            not_proved.append("That each turbine's hours, lost energy and causes follow from its records and its log.")
        not_proved.append("That the terms are those of your contract.")
    if file.inputs.earlier:
        not_proved.append("That earlier years were settled as stated. Verify their own files; it names their digests.")
    return tuple(proved), tuple(not_proved)
