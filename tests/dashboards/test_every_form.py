"""Every form of the product is sent by some browser test. The fixture `browse` holds each test to what it declares."""

import ast
from pathlib import Path

import dashboards
from dashboards.app import create_app
from dashboards.pages.settings import SECTIONS
from dashboards.shell import all_actions


def calls(folder, *names):
    for path in Path(folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in names:
                yield node


def texts(*nodes):
    return [each.value for each in nodes if isinstance(each, ast.Constant) and isinstance(each.value, str)]


def test_every_action_and_form_is_submitted_in_a_browser(blank):
    """Forms that share an action differ by a hidden value, as in "upload:met"."""
    wanted = {*all_actions(), *(f"save-settings:{section}" for section in SECTIONS)}
    for call in calls(dashboards.__path__[0], "form", "button"):
        hidden = texts(*(each.value for each in call.keywords if each.arg != "confirm"))
        wanted |= {f"{action}:{value}" for action in texts(*call.args[:1]) for value in hidden}
    posted = (rule.rule[1:] for rule in create_app(blank).url_map.iter_rules() if "POST" in rule.methods)
    wanted |= {path for path in posted if not path.startswith(("api/", "actions/", "_"))}

    marks = calls(Path(__file__).parents[1], "pytest.mark.submits")
    declared = {name for mark in marks for name in texts(*ast.walk(mark))}
    missing = wanted - declared - {name.partition(":")[0] for name in declared}
    assert not sorted(missing), "send each in a browser test, and name it in that test's mark `submits`"
