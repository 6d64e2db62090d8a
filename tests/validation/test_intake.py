"""Files that users of other tools reported as misread. The right values are those of each folder's cases.json."""

import json
import re

import pytest

CASES = [("made-up", number) for number in range(31)] + [("real", number) for number in range(12)]


@pytest.mark.parametrize(("folder", "number"), CASES)
def test_a_reported_file_is_read_right(windmon, data, folder, number):
    case = json.loads((data / "intake" / folder / "cases.json").read_bytes())[number]
    path = data / "intake" / folder / case["file"]
    outcome = windmon("inspect", path, *case["args"], "--format", "json")
    refused = outcome.status and case["may_refuse"]
    said = outcome.err if refused else " ".join(outcome.json["warnings"])
    assert re.search(case["must_mention"] or "", said.replace(str(path), "").lower()), case["file"]
    if refused:
        return
    found = outcome.json
    for key in ("total_mwh", "mean_speed_ms"):
        if case[key] is not None:
            assert found[key] == pytest.approx(case[key], rel=1e-3, abs=case.get("tolerance_mwh", 0)), case["file"]
    months = {each["month"]: each for each in found["months"]}
    also = dict(case.get("also", {}))
    rows = [(months[month], right) for month, right in also.pop("months", {}).items()]
    rows += [(found["first_rows"][0], also.pop("first_row"))] if "first_row" in also else []
    for row, right in [*rows, (found, also)]:
        for key, value in right.items():
            assert row.get(key) == (value if isinstance(value, str) else pytest.approx(value, rel=1e-3)), case["file"]
