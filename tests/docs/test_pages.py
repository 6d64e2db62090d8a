"""Every page's examples, commands and links are real."""

import re
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from jobs.cli.main import build_app
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.fleet import Fleet
from monitor.portfolio.index import Index
from monitor.portfolio.settings import Settings
from monitor.portfolio.station import Station
from monitor.portfolio.yield_case import YieldCase

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SECTIONS = {"stations": Station, "fleets": Fleet, "indices": Index, "farms": Farm}
FENCE = re.compile(r"```(\w*)\n(.*?)```", re.S)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)


@pytest.fixture(scope="module")
def commands():
    return get_command(build_app())


def text(page):
    return page.read_text(encoding="utf-8")


def definitions(table):
    """The models that an example is held against. One that shows only a part of a farm is given an index."""
    if table.keys() <= SECTIONS.keys():
        for section, named in table.items():
            for body in named.values():
                yield SECTIONS[section], {"index": "any", **body} if section == "farms" else body
    elif table.keys() <= Settings.model_fields.keys():
        yield Settings, table
    else:
        yield YieldCase if "model" in table else Station, table


def command_lines(markdown):
    """What follows `windmon` in code, whether fenced, indented or inline."""
    prose = FENCE.sub("", markdown)
    code = [line for language, block in FENCE.findall(markdown) if language != "python" for line in block.splitlines()]
    code += re.findall(r"^    (.*)", prose, re.M) + re.findall(r"`([^`]+)`", prose)
    found = (re.search(r"(?:^\s*|[|&;$] |/)windmon ([^#&;>]*)", line) for line in code)
    return [match[1].split(" | ")[0] for match in found if match]


def faults(line, root):
    """The words of a command line that name no command or no flag of it."""
    words = re.sub(r"^--home \S+ ", "", line).split()
    commands = [root]
    while words and hasattr(commands[0], "commands") and re.fullmatch(r"[a-z][a-z|\\-]*", words[0]):
        names = words.pop(0).replace("\\", "").split("|")
        if unknown := [name for name in names if name not in commands[0].commands]:
            return unknown
        commands = [commands[0].commands[name] for name in names]
    flags = {flag for each in commands for option in each.params for flag in (*option.opts, *option.secondary_opts)}
    return [
        flag for flag in re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", " ".join(words)) if flag not in {*flags, "--help"}
    ]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text(page)), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_toml_examples_are_valid(page):
    for language, block in FENCE.findall(text(page)):
        if language == "toml":
            for model, body in definitions(tomllib.loads(block)):
                assert isinstance(validated(model, body, page.name), model)


@every_page
def test_commands_and_flags_exist(page, commands):
    assert {line: wrong for line in command_lines(text(page)) if (wrong := faults(line, commands))} == {}


def test_a_wrong_command_or_flag_would_be_found(commands):
    lines = command_lines(
        "Try `windmon shew farm`.\n\n    windmon show farm x --form 2024\n```sh\nwindmon run --as-of 1\n```"
    )
    assert sorted(faults(line, commands) for line in lines) == [[], ["--form"], ["shew"]]


@every_page
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)\)", FENCE.sub("", text(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_no_command_is_missing_from_the_reference(commands):
    listed = set()
    for line in command_lines(text(ROOT / "docs" / "commands.md")):
        first, second = [*line.split(), ""][:2]
        listed |= {first, *(f"{first} {name}" for name in second.split("\\|"))}
    real = {
        f"{name} {inner}".strip()
        for name, command in commands.commands.items()
        for inner in getattr(command, "commands", [""])
    }
    assert real - listed == set()
