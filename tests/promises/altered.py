"""Runs an office on source that is altered as it is imported, and prints what no such alteration may change.

python -m tests.promises.altered none|wording|formats
"""

import ast
import json
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path

ROOT = Path(__file__).parents[2]
WORDED = ("monitor/workflows/", "monitor/performance/", "monitor/risk/", "monitor/index/", "monitor/wording.py")
CODES_IN_WORDS = ("stored_keys.py", "findings.py")
FORMATS = {
    "monitor/series.py": [("PRODUCTION_COLUMNS = (", 'PRODUCTION_COLUMNS = ("icing_mwh",')],
    "monitor/performance/bases.py": [("min_availability: float = 0.9", "min_availability: float = 0.5")],
    "monitor/performance/guarantee.py": [("    fragile: tuple", "    remark: str = ''\n    fragile: tuple")],
    "monitor/portfolio/index.py": [("le=300)] = 80.0", "le=300)] = 120.0")],
    "monitor/portfolio/guarantee.py": [("= 0.9\n", "= 0.8\n    signed_by: str = ''\n")],
    "monitor/portfolio/reporting.py": [("issue: bool = True", "issue: bool = False")],
}


class Scrambler(ast.NodeTransformer):
    """Reverses the words of each phrase, and marks it with its line, so that no two places share their words."""

    def visit_Constant(self, node):
        if isinstance(node.value, str) and (len(node.value.split()) > 2 or ": " in node.value):
            node.value = f"{node.lineno}~" + " ".join(node.value.split(" ")[::-1])
        return node

    def visit_Call(self, node):
        return node if ast.unparse(node.func).startswith("re.") else self.generic_visit(node)

    def visit_FormattedValue(self, node):
        return node


def alter(how):
    ordinary = SourceFileLoader.get_code

    def get_code(loader, name):
        file = Path(loader.path).relative_to(ROOT).as_posix() if name.startswith("monitor.") else ""
        if how == "wording" and file.startswith(WORDED) and not file.endswith(CODES_IN_WORDS):
            tree = Scrambler().visit(ast.parse(Path(loader.path).read_text()))
            return compile(tree, loader.path, "exec")
        if how == "formats" and file in FORMATS:
            source = Path(loader.path).read_text()
            for old, new in FORMATS[file]:
                assert source.count(old) == 1, (file, old)
                source = source.replace(old, new)
            return compile(source, loader.path, "exec")
        return ordinary(loader, name)

    SourceFileLoader.get_code = get_code


def without_words(value):
    if isinstance(value, dict):
        return {key: without_words(each) for key, each in value.items() if key != "remark"}
    if isinstance(value, list):
        return [without_words(each) for each in value]
    return "words" if isinstance(value, str) and ("~" in value or " " in value) else value


def outcome(how, now):
    from datetime import datetime

    from sqlalchemy import text

    from monitor.plain import to_document, to_plain
    from monitor.workflows.attention.data_board import board
    from monitor.workflows.attention.standings import standings
    from monitor.workflows.farms.farms import farm_result
    from monitor.workflows.guarantees.guarantee_view import visible_guarantee
    from monitor.workflows.guarantees.settle import settle
    from monitor.workflows.guarantees.verify import verify
    from monitor.workflows.indices.indices import index_result
    from monitor.workflows.intake.importing import import_files
    from monitor.workflows.operation.run import Outlets, run
    from monitor.workflows.risks.risk import farm_risk
    from monitor.workflows.workspace.workspace import open_workspace

    farms, found = ("dune", "polder", "ridge"), {}
    outlets = Outlets(lambda *_: b"a report", lambda *_: None)
    with open_workspace(clock=lambda: datetime.fromisoformat(now)) as workspace:
        if how == "formats":
            with workspace.writing() as connection:
                connection.execute(text("ALTER TABLE production ADD COLUMN icing_mwh FLOAT"))
        found["runs"] = [run(workspace, outlets=outlets)]
        Path("revised.csv").write_text("month,production\n2025-04,100000\n")
        import_files(workspace, "production", "ridge", [Path("revised.csv")], {"unit": "kWh"}, places=["revised.csv"])
        found["index"] = index_result(workspace, "wind")
        found["settled"] = [settle(workspace, farm, 1, Path(f"{farm}.json"), correct=True) for farm in farms[1:]]
        found["verified"] = [verify(Path(each.file)).ok for each in found["settled"]]
        found["keys"] = [sorted(json.loads(Path("ridge.json").read_text())["inputs"]["terms"])]
        found["settled"] = [(each.new, each.issue, each.result) for each in found["settled"]]
        found["runs"].append(run(workspace, outlets=outlets))
        found["farms"] = [to_document(farm_result(workspace, farm)) for farm in farms]
        found["risk"] = to_document(farm_risk(workspace, "ridge"))
        Path("revised.csv").write_text("month,production\n2025-04,1000000\n")
        import_files(workspace, "production", "ridge", [Path("revised.csv")], places=["revised.csv"])
        found["turns"] = [year.fragile for year in visible_guarantee(workspace, "ridge", ()).years]
        found["hidden"] = [turn.code for year in found["turns"] for turn in year if "wind" in turn.change]
        standing = standings(workspace, farms).farms
        found["states"] = [(each.level, each.months_late, each.guarantee and each.guarantee.state) for each in standing]
        found["board"] = [[each.state.split() for each in row.months.values()] for row in board(standing, now[:7])]
    return without_words(to_plain(found))


if __name__ == "__main__":
    alter(sys.argv[1])
    print(json.dumps(outcome(*sys.argv[1:])))
