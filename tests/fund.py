"""A made-up fund whose first quarter of 2022 can be worked out by hand. Every month of 2021 is exactly on budget.

         share       budget  price    January, index 110   February, 90          March, 80
north    0.6, 0.4     1,000  50 EUR   1,000, downtime 50   missing               700, curtailed 60; share now 0.4
south    1            2,000  80 EUR   2,150                1,500, downtime 200   retired
jutland  1              500  400 DKK  560                  440                   410
"""

import tomli_w

from monitor.months import month_range
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.operation.run import run
from monitor.workflows.workspace.workspace import open_workspace

GROUP = "fund=Coast"
QUARTER = {
    "north": ["2022-01,1000,50,", "2022-03,700,,60"],
    "south": ["2022-01,2150,,", "2022-02,1500,200,", "2022-03,1999,,"],
    "jutland": ["2022-01,560,,", "2022-02,440,,", "2022-03,410,,"],
    "heath": ["2022-01,3333,,", "2022-02,2777,,", "2022-03,2411,,"],
}


def build_fund(home):
    home.mkdir(parents=True)
    wind = dict.fromkeys(map(str, month_range("2005-01", "2021-12")), 100) | {
        "2022-01": 110,
        "2022-02": 90,
        "2022-03": 80,
    }
    (home / "index.csv").write_text("month,index\n" + "".join(f"{month},{each}\n" for month, each in wind.items()))
    farms = {}
    for name, budget, price, currency in (
        ("north", 1000, 50, "EUR"),
        ("south", 2000, 80, "EUR"),
        ("jutland", 500, 400, "DKK"),
        ("heath", 3000, 70, "GBP"),
    ):
        rows = [f"{month},{budget},," for month in month_range("2021-01", "2021-12")] + QUARTER[name]
        (home / f"{name}.csv").write_text(
            "\n".join(["month,production_mwh,downtime_mwh,curtailed_grid_mwh", *rows, ""])
        )
        farms[name] = {
            "title": name.capitalize(),
            "index": "region",
            "files": [f"{name}.csv"],
            "groups": {"fund": "Inland" if name == "heath" else "Coast"},
            "expected": {"mwh": 12 * budget},
            "finance": {"price_per_mwh": price, "currency": currency},
        }
    farms["north"] |= {"ownership": 0.6, "changes": [{"start": "2022-03", "ownership": 0.4}]}
    farms["south"]["retired"] = "2022-03"
    index = {"method": "published", "reference": [2005, 2020], "files": ["index.csv"]}
    (home / "portfolio.toml").write_text(tomli_w.dumps({"indices": {"region": index}, "farms": farms}))
    with open_workspace(home) as workspace:
        apply_file(workspace, home / "portfolio.toml")
        assert not run(workspace).refused
    return home
