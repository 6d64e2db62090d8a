"""What programs may rely on. Names are added to public_surface.txt and never taken out of it.

After adding something public, renew the list with: python -m tests.promises.test_public_surface
"""

import dataclasses
import inspect
import tempfile
from pathlib import Path
from typing import get_args, get_type_hints

import typer

import windmon
from dashboards.app import create_app
from jobs.cli.main import build_app
from monitor.energy.result import YieldResult
from monitor.portfolio.base import Definition
from monitor.portfolio.portfolio import Portfolio
from monitor.portfolio.settings import Settings
from monitor.portfolio.yield_case import YieldCase
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farms import PortfolioResult
from monitor.workflows.guarantees.guarantees import GuaranteeResult
from monitor.workflows.guarantees.warranties import WarrantyResult
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.intake.inspecting import Inspection
from monitor.workflows.risks.assessment import Assessment
from monitor.workflows.risks.money_result import MoneyResult
from monitor.workflows.risks.risk import FarmRisk
from monitor.workflows.stations.terrain import TerrainResult
from monitor.workflows.workspace.workspace import open_workspace

LIST = Path(__file__).with_name("public_surface.txt")
RESULTS = {
    "show index": IndexResult,
    "show farm": FarmResult,
    "show portfolio": PortfolioResult,
    "show guarantee": GuaranteeResult,
    "show warranty": WarrantyResult,
    "show risk": FarmRisk,
    "show assessment": Assessment,
    "show money": MoneyResult,
    "inspect": Inspection,
    "yield": YieldResult,
    "terrain": TerrainResult,
}
FILES = {"portfolio": Portfolio, "settings": Settings, "yield case": YieldCase}


def python_api():
    for name in windmon.__all__:
        member = getattr(windmon, name)
        if inspect.isfunction(member):
            yield f"python {name}: {' '.join(inspect.signature(member).parameters)}"
        else:
            fields = [field.name for field in dataclasses.fields(member)] if dataclasses.is_dataclass(member) else []
            yield f"python {name}: {' '.join(each for each in {*fields, *vars(member)} if each[0] != '_')}"


def commands(command, path="windmon"):
    yield f"command {path}: {' '.join(flag for each in command.params for flag in each.opts if flag[0] == '-')}"
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def keys(kind, path, seen):
    """A line for each table or object, at the first path that reaches it."""
    if dataclasses.is_dataclass(kind) and kind.__module__.startswith("monitor."):
        fields = get_type_hints(kind)
    elif inspect.isclass(kind) and issubclass(kind, Definition):
        fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    else:
        for part in get_args(kind):
            yield from keys(part, path, seen)
        return
    if kind not in seen:
        seen.add(kind)
        yield f"{path}: {' '.join(fields)}"
        for name, inner in fields.items():
            yield from keys(inner, f"{path}.{name}", seen)


def routes(home):
    with open_workspace(home) as workspace:
        for rule in create_app(workspace).url_map.iter_rules():
            if rule.rule.startswith(("/api/", "/healthz", "/metrics")):
                yield f"route {rule.rule.replace(':', ' ')}: {' '.join(rule.methods - {'HEAD', 'OPTIONS'})}"


def parsed(lines):
    surface = {}
    for line in lines:
        subject, _, names = line.partition(":")
        surface.setdefault(subject, set()).update(names.split())
    return surface


def lines_now(home):
    yield from (*python_api(), *commands(typer.main.get_command(build_app())), *routes(home))
    for name, result in RESULTS.items():
        yield from keys(result, f"json {name}", set())
    for name, definition in FILES.items():
        yield from keys(definition, f"toml {name}", set())


def test_the_public_surface_is_the_promised_one(tmp_path):
    promised, now = parsed(LIST.read_text().splitlines()), parsed(lines_now(tmp_path))
    gone = {
        subject: names - now.get(subject, set())
        for subject, names in promised.items()
        if not (subject in now and names <= now[subject])
    }
    assert not gone, "programs rely on these"
    assert now == promised, "this adds to the promise: if that is meant, renew the list"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        both = parsed([*LIST.read_text().splitlines(), *lines_now(Path(folder))])
    LIST.write_text("".join(" ".join([f"{subject}:", *sorted(both[subject])]) + "\n" for subject in sorted(both)))
