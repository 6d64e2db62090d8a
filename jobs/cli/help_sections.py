"""The order and grouping of the commands in `windmon --help`."""

from typing import Any

from typer.core import TyperGroup

_SECTIONS = {
    "Start here": ("demo", "check"),
    "Monitor farms": ("template", "apply", "import", "import-farms", "run", "show", "report", "serve"),
    "Put things right": ("history", "undo", "rename", "retire", "remove"),
    "Guarantees": ("settle", "verify", "outage"),
    "Study files, wind and yield": (
        "inspect", "yield", "turbines", "terrain", "stations", "compare", "backtest", "lengthen",
    ),
}  # fmt: skip
_THE_REST = "Look after a workspace"


class SectionedGroup(TyperGroup):
    """Lists commands under headings. One that no section names goes under the last."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        placed = {name for names in _SECTIONS.values() for name in names}
        rest = sorted(name for name in self.list_commands(ctx) if name not in placed)
        for title, names in {**_SECTIONS, _THE_REST: rest}.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(12), self.commands[name].get_short_help_str(200)) for name in names])
