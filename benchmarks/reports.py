"""A farm's PDF."""

import tempfile
from pathlib import Path

from benchmarks.measuring import WINDMON, Figure, best_seconds, print_figures, process_cost


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        home = ["--home", folder]
        process_cost([*WINDMON, *home, "demo", "--no-serve"], repeats=1)
        whole = process_cost([*WINDMON, *home, "report", "healthy", "--out", Path(folder) / "farm.pdf"])

        from dashboards.reports import render
        from monitor.workflows.reports.report_content import farm_report
        from monitor.workflows.workspace.workspace import open_workspace

        with open_workspace(Path(folder)) as workspace:
            seconds = best_seconds(lambda: render(farm_report(workspace, "healthy"), "pdf"))
    measured = f"{seconds:.2f} s; as a command of its own, {whole.seconds:.1f} s"
    return [Figure("A farm's PDF with guarantee, risk and 102 months, from the store", measured, "about 0.5 s")]


if __name__ == "__main__":
    print_figures(measure())
