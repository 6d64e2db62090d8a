"""Follows each guide on simulated files: saves its TOML, runs its commands in order, and finds the output it quotes."""

import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.made_up import simulated_weather, write_months, write_weather

GUIDES = sorted((Path(__file__).parents[2] / "docs").glob("guide-*.md"))
SEASONS = np.array([140, 130, 110, 90, 80, 70, 70, 70, 90, 100, 120, 130])
WIND_FROM_2005 = [1.06, 0.97, 1.1, 1.04, 0.98, 0.82, 0.92, 1.03, 0.99, 1.02]
WIND_FROM_2005 += [1.12, 0.95, 1.03, 0.96, 1.01, 1.1, 0.95, 1.05, 1, 0.9]
INDEX = np.outer(WIND_FROM_2005, SEASONS)


def write_inputs(folder):
    """Since 2021. In 2024 the mill lost 12 % and polder 7.5 %, and ridge stood still in September."""
    write_months(folder / "index.csv", "2005-01", index=INDEX.ravel())
    write_weather(folder / "weather.csv", simulated_weather(2021, 4))
    wind = INDEX[-4:]
    book = openpyxl.Workbook()
    book.active.append(["Production in kWh"])
    book.active.append(["Month", 2021, 2022, 2023, 2024])
    for name, kwh in zip(pd.date_range("2024", periods=12, freq="MS").month_name(), 1000 * wind.T, strict=True):
        book.active.append([name, *(kwh * [1, 1, 1, 0.88]).round()])
    book.save(folder / "mill.xlsx")

    months = pd.period_range("2021-01", periods=48, freq="M")
    polder = 10 * wind.ravel() * np.repeat([1, 1, 1, 0.925], 12)
    running = (months != "2024-09").astype(float)
    farms = [
        pd.DataFrame({"farm": "polder", "month": months, "production_mwh": polder, "availability": 1.0}),
        pd.DataFrame(
            {"farm": "ridge", "month": months, "production_mwh": 20 * wind.ravel() * running, "availability": running}
        ),
    ]
    pd.concat(farms).to_csv(folder / "production.csv", index=False)
    write_months(folder / "december.csv", "2024-12", production_mwh=[polder[-1] + 100])


def squeezed(text):
    return " ".join(text.split())


def test_each_user_has_a_guide():
    assert len(GUIDES) == 3


@pytest.mark.parametrize("guide", GUIDES, ids=lambda path: path.stem)
def test_a_guide_can_be_followed(guide, tmp_path, monkeypatch, windmon):
    monkeypatch.chdir(tmp_path)
    write_inputs(tmp_path)
    printed = ""
    for language, block in re.findall(r"```(\w*)\n(.*?)```", guide.read_text(encoding="utf-8"), re.S):
        lines = block.splitlines()
        if language == "toml":
            Path(lines[0].removeprefix("# ")).write_text(block, encoding="utf-8")
        elif language == "sh":
            outcomes = {line: windmon(*shlex.split(line)[1:]) for line in lines}
            assert {line: each.err + each.out for line, each in outcomes.items() if each.status} == {}
            printed = "\n".join(each.out for each in outcomes.values())
        else:
            assert [line for line in lines if squeezed(line) not in squeezed(printed)] == [], printed
