"""A farm's calendar years on the terminal."""

from typing import TYPE_CHECKING

from jobs.cli.output import number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.farms.farm_result import FarmResult


def print_years(result: "FarmResult") -> None:
    """Prints the verdict on the last twelve months, and a row for each calendar year."""
    if result.year_answer:
        say(f"\n{result.year_answer}")
    if len(result.years) < 2:
        return
    headers = ["Year", "Months", "Metered MWh", "Wind, of normal", "In a normal year, MWh", "Of expected"]
    shown = len(headers) - (result.expected_mwh is None)
    rows = [
        (
            year.first[:4],
            str(year.months_used),
            number(year.metered_mwh),
            percent(year.windiness),
            number(year.metered_wcp_mwh),
            percent(year.metered_goodness),
        )[:shown]
        for year in result.years
    ]
    table(headers[:shown], rows)
