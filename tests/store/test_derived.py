import json
import math
from dataclasses import dataclass

import numpy as np
import pytest

from monitor.store import derived


@dataclass(frozen=True)
class Result:
    file: str
    values: tuple
    month: np.datetime64


@pytest.mark.parametrize("name", ["mølle.csv", "m\udcf8lle.csv"])
def test_a_result_is_stored_as_plain_values(name):
    result = Result(name, (0.1 + 0.2, math.nan, np.float64(1e-300), np.array([1.5, np.nan])), np.datetime64("2024-03"))
    body = json.loads(derived.as_json(result))
    assert body == {"file": name, "values": [0.30000000000000004, None, 1e-300, [1.5, None]], "month": "2024-03"}
