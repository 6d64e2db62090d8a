"""OpenOA's filters and binned power curves on La Haute Borne's records, as JSON. Run it with openoa 3.2."""

import json
import sys
import time

import pandas as pd
from openoa.utils import filters, power_curve

RATED_KW = 2050


def main() -> None:
    start = time.process_time()
    table = pd.read_csv(sys.argv[1])
    table["Date_time"] = pd.to_datetime(table["Date_time"], utc=True)
    read = time.process_time()
    for _, rows in table.dropna(subset=["Ws_avg", "P_avg"]).groupby("Wind_turbine_name"):
        speed, power = rows["Ws_avg"], rows["P_avg"]
        odd = filters.range_flag(speed, 0, 40) | filters.unresponsive_flag(speed, 3)
        odd |= filters.window_range_flag(speed, 5.0, 40, power, 0.02 * RATED_KW, 1.2 * RATED_KW)
        odd |= filters.bin_filter(power, speed, 0.06 * RATED_KW, 2.0, "median", 0.01 * RATED_KW, 0.9 * RATED_KW)
        power_curve.IEC(speed[~odd], power[~odd])(speed)
    print(json.dumps({"read_seconds": read - start, "cpu_seconds": time.process_time() - read}))


if __name__ == "__main__":
    main()
