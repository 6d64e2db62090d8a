"""Whole commands, from start to exit."""

import sys

from benchmarks.measuring import DATA, WINDMON, Figure, print_figures, process_cost


def measure() -> list[Figure]:
    farm = DATA / "la-haute-borne"
    weather = farm / "merra2_la_haute_borne.csv.gz"
    check = process_cost([*WINDMON, "check", "--production", farm / "monthly-production.csv", "--met", weather])
    reading = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['datetime'])"
    pandas = process_cost([sys.executable, "-c", reading, weather])
    usage = process_cost([*WINDMON, "--help"], repeats=7)
    typer = process_cost([sys.executable, "-c", "import typer"], repeats=7)
    return [
        Figure(
            "`windmon check`, La Haute Borne with 22 hourly years",
            f"{check.seconds:.2f} s, {check.peak_mb:.0f} MB",
            "about 2 s, under 400 MB",
            f"pandas only reading the weather: {pandas.seconds:.2f} s, {pandas.peak_mb:.0f} MB",
        ),
        Figure("`windmon --help`", f"{usage.seconds:.2f} s", "about 0.3 s", f"importing Typer: {typer.seconds:.2f} s"),
    ]


if __name__ == "__main__":
    print_figures(measure())
