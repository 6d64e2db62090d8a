"""A later release may reword any sentence, add a column or a key, and change a default."""

import json
import os
import subprocess
import sys

import pytest

from tests.promises.altered import ROOT
from tests.promises.office import STORED
from tests.promises.test_stored_offices import unpacked


def outcome(folder, how):
    with pytest.MonkeyPatch.context() as patch:
        office = unpacked(STORED / "0003-office.tar.xz", folder, patch)
        command = [sys.executable, "-m", "tests.promises.altered", how, office.known["at"]]
        done = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def unaltered(tmp_path_factory):
    found = outcome(tmp_path_factory.mktemp("office"), "none")
    assert found["verified"] == [True, True]
    assert [(each["name"], each["issue"]) for each in found["runs"][1]["issued"]] == [("ridge", 3), ("portfolio", 2)]
    assert "index" in [turn["code"] for year in found["turns"] for turn in year]
    assert found["hidden"] == []
    return found


@pytest.mark.parametrize("how", ["wording", "formats"])
def test_no_figure_state_correction_or_hidden_name_changes(tmp_path, unaltered, how):
    altered = outcome(tmp_path, how)
    for key, value in unaltered.items():
        assert differences(value, altered[key], key) == []


def differences(one, other, path):
    if isinstance(one, dict) and isinstance(other, dict) and one.keys() == other.keys():
        return [each for key in one for each in differences(one[key], other[key], f"{path}.{key}")]
    if isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        return [each for pair in zip(one, other, strict=True) for each in differences(*pair, path)]
    return [] if one == other else [(path, one, other)]
