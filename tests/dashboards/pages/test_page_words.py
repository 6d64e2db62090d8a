"""No page of an awkward workspace names a flag, a command, a key of a TOML file or a folder of the server."""

import json
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from dashboards.shell import all_pages
from dashboards.ui.page_words import on_page
from dashboards.web.visit import address
from monitor.portfolio.portfolio import SECTIONS
from tests.made_up import simulated_weather, write_weather
from tests.workflows.site import OWNER, Site

FOREIGN = re.compile(
    r"(?<![\w-])--[a-z]|\bwindmon [a-z]|WINDMON_|settings\.toml|(?<![\w:/.<])/\w+/|\[\[?[a-z.]+\]"
    r"|\b[a-z_]+ = [\[{\"]|(?<![\w“\"/-])[a-z]+(_[a-z0-9]+)+\b|\b(finance|risk|expected|reports|wind|mail)\.[a-z]"
)
SHOWN = {"children", "text", "note", "label", "help", "title", "tip", "nothing", "legend", "submit", "confirm"}


def texts(part, key=""):
    """Each text of a page that a reader sees, and each link, with the property that holds it."""
    if isinstance(part, dict):
        return [each for name, inner in part.items() for each in texts(inner, name)]
    if isinstance(part, list):
        return [each for inner in part for each in texts(inner, key)]
    return [(key, part)] if isinstance(part, str) else []


def crawled(user, names):
    """What is foreign on each page of each subject, and on two pages of every kind that they link to."""
    pages, found, followed = all_pages(), {}, []
    hrefs = [
        address(path, **{page.subject or "none": name})
        for path, page in pages.items()
        for name in names.get(page.subject) or [None]
    ]
    for href in hrefs:
        for key, text in texts(json.loads(user.page(href))):
            if key in SHOWN and (match := FOREIGN.search(text)):
                found.setdefault(text, (href, match[0]))
            elif key == "href" and (link := urlsplit(text)).path in pages and text not in hrefs:
                kind = link.path, dict(parse_qsl(link.query)).keys() - set(SECTIONS)
                if kind[1] and followed.count(kind) < 2:
                    followed.append(kind)
                    hrefs.append(text)
    return found


@pytest.fixture
def awkward(tmp_path):
    site = Site(tmp_path / "my home", mail_port=0)
    del site.settings["mail"]
    weather = write_weather(tmp_path / "mast.csv", simulated_weather(2020, 2).iloc[::3, :1])
    turbines = [{"count": 2, "rated_kw": 2000, "rotor_m": 80, "hub_height_m": 80}]
    guarantee = {"start": "2020-01", "years": 3, "basis": "corrected"}
    site.portfolio |= {
        "stations": {
            "mast": {"files": [str(weather)]},
            "silent": {"files": ["gone/*.csv"], "terrain": {"from_gusts": True}},
        },
        "fleets": {"others": {}},
    }
    site.portfolio["indices"] |= {
        "wind": {"stations": ["mast"]},
        "calm": {"stations": ["silent"]},
        "output": {"method": "production", "fleet": "others"},
        "unprinted": {"method": "published"},
    }
    finance = {"price_per_mwh": 60, "debt": {"amount": 1e6, "rate": 0.05, "years": 10}}
    farms = {
        "modelled": {
            "index": "wind",
            "turbines": turbines,
            "expected": {"model": "sam-weibull", "station": "mast"},
            "finance": finance,
        },
        "promised": {"index": "region", "guarantee": guarantee, "reports": {"recipients": [OWNER, "webhook:erp"]}},
        "approved": {"index": "region", "expected": {"mwh": 15_000}, "guarantee": guarantee},
        "fleeting": {"index": "output", "finance": finance},
        "becalmed": {"index": "calm", "turbines": turbines, "expected": {"model": "sam-hourly", "station": "silent"}},
        "bare": {"index": "unprinted", "commissioned": "2020-01"},
    }
    farms["approved"]["reports"] = {"approval": True}
    site.portfolio["farms"] = farms
    site.apply()
    site.drop_index("2015-01", "2021-12")
    for name in list(farms)[:-1]:
        site.drop_production("2020-01", "2021-12", farm=name)
    site.run()
    site.drop("stray.csv", "a,b\n")
    site.drop("approved/unitless.csv", "month,production\n2021-01,5\n")
    site.drop_production("2021-01", "2021-12", share=1000, farm="promised")
    site.run("2022-02-20")
    return site


def test_an_empty_workspace_speaks_of_pages_alone(blank, client):
    assert not crawled(client(blank), {})


def test_an_awkward_workspace_speaks_of_pages_alone(awkward, client):
    names = {kind: list(awkward.portfolio[section]) for kind, section in SECTIONS.items()}
    with awkward.open() as workspace:
        found = crawled(client(workspace), names)
    assert not found, "\n".join(f"{where}: {text}" for text, where in found.items())


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("/srv/my data/a.csv, row 3: is empty.", "a.csv, row 3: is empty."),
        ("Station x: C:\\wind\\a.csv (see /srv/b.csv).", "Station x: a.csv (see b.csv)."),
        ("Give rotor_m, or set finance.start.", "Give “Rotor diameter”, or set “Start of the cash flow and the loan”."),
        ('Use source = "dwd".', "Use “Weather service: DWD”."),
        ('my_farm: rotor_m.csv has no column "rotor_m" for the model.', None),
        ('Farm "/north/hill" gives 5 m/s, by https://example.org/a/b.', None),
    ],
)
def test_folders_and_keys_go_and_the_users_text_stays(text, shown):
    assert on_page(text) == (shown or text)
