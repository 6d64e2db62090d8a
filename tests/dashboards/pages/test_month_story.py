"""A month's story: its words against its figures on random farms, and the way to it in a browser."""

import re
from itertools import combinations

import numpy as np
import pytest
from dash import dcc
from playwright.sync_api import expect

from dashboards import shell
from dashboards.routes.downloads import tables_in
from dashboards.web.visit import Visit
from monitor.months import month_words
from monitor.store.accounts import User
from monitor.workflows.farms.farms import farm_result
from tests.made_up import write_months
from tests.workflows.site import INDEX, Site, months

MONTHS = months("2020-01", "2021-12")
CAUSES = "the wind", "downtime", "curtailment", "unexplained causes"
SENTENCE = re.compile(r"was (?:([\d,.]+) % (under|over)|on|at) (budget|normal output)(?:: (.*?))?\.(?: |$)")


@pytest.fixture(scope="module")
def farms(tmp_path_factory):
    """Farms of 3 to 30,000 MWh a month, with gaps and stops, and with a budget, an expectation or neither."""
    site, random, planted = Site(tmp_path_factory.mktemp("random"), 1), np.random.default_rng(18), {}
    del site.settings["mail"], site.settings["alerts"]
    for number in range(12):
        size = 10 ** random.uniform(0.5, 4.5)
        possible = size * np.array([INDEX[month] for month in MONTHS]) / 100 * random.normal(1, 0.03, 24)
        down, curtailed = possible * random.exponential(0.02, (2, 24)) * (random.random((2, 24)) < 0.7)
        mwh = np.where(random.random(24) < 0.15, np.nan, possible - down - curtailed)
        losses = [{}, {"downtime_mwh": down}, {"availability": 1 - down / possible}]
        losses.append({"downtime_mwh": down, "curtailed_mwh": curtailed})
        aims = [{}, {"expected": {"mwh": 12 * size}}, {"budget_mwh": (size * random.uniform(0.7, 1.3, 12)).tolist()}]
        site.portfolio["farms"][f"f{number}"] = {"index": "region", "reports": {"issue": False}, **aims[number % 3]}
        text = write_months(site.home / "months.csv", production_mwh=mwh, **losses[number % 4]).read_text()
        planted[f"f{number}"] = dict(zip(MONTHS, mwh, strict=True)), bool(aims[number % 3]), text
    site.apply()
    site.drop_index("2005-01", "2021-12")
    for name, (*_, text) in planted.items():
        site.drop(f"{name}/months.csv", text)
    site.run()
    with site.open() as workspace:
        yield workspace, planted


def figure(text):
    digits = text.replace(",", "").replace("−", "-").removeprefix("≈ ")
    return 0 if digits in ("–", "not given", "") else float(digits)


def parsed(sentence):
    """The gap and the four causes, signed, and what they are set against."""
    size, side, yardstick, causes = SENTENCE.search(sentence).groups()
    told = re.findall(rf"({'|'.join(CAUSES)}) (took|added) (\d[\d,]*(?:\.\d)?)", causes or "")
    points = {cause: figure(size) * (-1 if verb == "took" else 1) for cause, verb, size in told}
    return figure(size or "0") * (-1 if side == "under" else 1), [points.get(each, 0) for each in CAUSES], yardstick


def parts_of(content):
    yield content
    inner = content if isinstance(content, list) else [getattr(content, "children", None)]
    for each in inner:
        yield from () if each is None else parts_of(each)


def read(workspace, href):
    """A page's sentences on the budget, its waterfall's two columns, and its tables as shown and as downloaded."""
    content = shell.rendered(*shell.opened(Visit(workspace, User("ada", "admin"), {}), href))
    parts, bars = list(parts_of(content)), {}
    for graph in (each for each in parts if isinstance(each, dcc.Graph)):
        for note in graph.figure["layout"].get("annotations", ()):
            if "yref" not in note:
                bars.setdefault(note["xshift"], [0] * 6)[note["y"]] = figure(note["text"])
    tables = {}
    for table in tables_in(content):
        heads, rows = table.contents()
        shown = [dict(zip(heads, row, strict=True)) for row in table.properties["rows"]]
        tables[table.table_name] = shown, [dict(zip(heads, row, strict=True)) for row in rows]
    return [each for each in parts if isinstance(each, str) and SENTENCE.search(each)], list(bars.values()), tables


def assert_told_as_drawn(sentence, mwh, points):
    gap, causes, _ = parsed(sentence)
    assert [*causes, 100 + gap] == pytest.approx(points[1:])
    assert (sum(causes), sum(mwh[:-1])) == pytest.approx((gap, mwh[-1]), abs=1e-6)
    assert all(told * drawn >= 0 for told, drawn in zip(causes, mwh[1:5], strict=True))


def test_each_months_sentence_bars_and_table_hold_the_same_figures(farms):
    workspace, planted = farms
    checked = 0
    for name, (metered, has_budget, _) in planted.items():
        shown, whole = read(workspace, f"/farm?farm={name}")[2]["months"]
        for row, exact in zip(shown, whole, strict=True):
            month = exact["Month"]
            sentences, bars, _ = read(workspace, row["Month"]["href"])
            if np.isnan(metered[month]):
                assert (sentences, bars) == ([], [])
                continue
            (sentence,), (mwh, points) = sentences, bars
            gap, causes, yardstick = parsed(sentence)
            assert sentence.startswith(month_words(month))
            assert yardstick == ("budget" if has_budget else "normal output")
            assert_told_as_drawn(sentence, mwh, points)
            signs = {
                yardstick.capitalize(): 1,
                "Wind": 1,
                "Downtime": -1,
                "Curtailed": -1,
                "Unexplained": 1,
                "Metered": 1,
            }
            heads = {f"{head} (MWh)": sign for head, sign in signs.items()}
            assert [sign * figure(row.get(head, {"text": ""})["text"]) for head, sign in heads.items()] == mwh
            budget, *true, made = (sign * (exact.get(head) or 0) for head, sign in heads.items())
            assert made == pytest.approx(metered[month])
            assert gap == round(100 * (metered[month] / budget - 1))
            assert all(abs(told - 100 * each / budget) < 1 for told, each in zip(causes, true, strict=True))
            checked += 1
    assert checked > 230


def test_a_periods_sentence_counts_its_months_and_agrees_with_its_bars_and_the_command(farms, windmon):
    workspace, planted = farms
    for name, (metered, *_) in planted.items():
        sentences, (mwh, points), _ = read(workspace, f"/farm?farm={name}&from=2021-01&to=2021-12")
        assert_told_as_drawn(sentences[-1], mwh, points)
        known = [at for at in range(12, 24) if not np.isnan(metered[MONTHS[at]])]
        span = known[-1] - known[0] + 1
        assert (f"{len(known)} of the {span} months" in sentences[-1]) == (len(known) < span)
        assert mwh[-1] == round(sum(metered[MONTHS[at]] for at in known))
        out = windmon("show", "waterfall", name, "--from", "2021", "--to", "2021", "--home", workspace.home).out
        assert sentences[-1] in " ".join(out.split())
        for label, drawn in ("Total", mwh), ("In %", points):
            assert [figure(each) for each in re.search(rf"{label} (.*)", out)[1].split()] == drawn


def test_the_portfolios_sentence_is_its_table_of_totals(farms):
    heads = "Against budget (%)", "Wind (%)", "Downtime and curtailment (%)", "Unexplained (%)"
    for month in MONTHS:
        (sentence,), _, tables = read(farms[0], f"/?month={month}")
        gap, (wind, down, curtailed, rest), _ = parsed(sentence)
        shown = [figure(tables["totals-for-the-month"][0][-1][head]["text"]) for head in heads]
        assert shown == pytest.approx([gap, wind, down + curtailed, rest])
        (again,), (mwh, points), _ = read(farms[0], f"/month?month={month}")
        assert again == sentence.strip()
        assert_told_as_drawn(again, mwh, points)


def test_a_month_that_is_known_only_in_a_quarter_opens_that_quarter(tmp_path, client):
    site = Site(tmp_path, 1)
    del site.settings["mail"], site.settings["alerts"]
    site.portfolio["farms"]["polder"] = {"index": "region", "expected": {"mwh": 12_000}, "reports": {"issue": False}}
    site.apply()
    site.drop_index("2005-01", "2021-12")
    site.drop("polder/q.csv", "month,production_mwh\n2021-Q1,3500\n2021-Q2,2400\n2021-Q3,2500\n")
    site.run()
    with site.open() as workspace:
        (sentence,), (mwh, points), _ = read(workspace, "/farm/month?farm=polder&month=2021-05")
        page, overview = (client(workspace).page(each) for each in ("/farm/month?month=2021-05", "/farm"))
        outside = client(workspace).page("/farm/month?month=2030-01")
    assert (sentence[:11], mwh[-1]) == ("2021-Q2 was", 2400)
    assert_told_as_drawn(sentence, mwh, points)
    assert all(each in page for each in ("May 2021 is known only as part of 2021-Q2", "← 2021-Q1", "2021-Q3 →"))
    assert '"customdata": ["2021-01", "2021-04", "2021-07"]' in overview
    assert all(each in outside for each in ("no production figure for January 2030", "← 2021-Q3"))


def press_bar(page, at, how="click"):
    bar = page.locator(".chart[data-opens] .barlayer .point").nth(at)
    bar.scroll_into_view_if_needed()
    box = bar.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] - 3
    page.touchscreen.tap(x, y) if how == "tap" else page.mouse.click(x, y)


def test_a_bar_or_a_row_opens_its_month_and_steps_lead_on(browse, browser, demo):
    record = [each.month for each in farm_result(demo, "new").months]
    tab = browse(demo)
    page = tab.open("/farm?farm=new")
    lead = page.locator(".lead")
    press_bar(page, 3)
    expect(lead).to_contain_text(f"{month_words(record[3])} was")
    page.get_by_role("link", name=f"{month_words(record[4])} →").click()
    expect(lead).to_contain_text(f"{month_words(record[4])} was")
    tab.open("/farm?farm=new").get_by_role("link", name=record[0]).click()
    expect(lead).to_contain_text(f"{month_words(record[0])} was")
    expect(page.get_by_role("link", name="←")).to_have_count(0)

    tab.open("/farm?farm=new").get_by_label("To", exact=True).fill(record[2])
    expect(page).to_have_url(re.compile("to="))
    tab.settled().get_by_label("From", exact=True).fill(record[5])
    expect(page.get_by_text("From is after To")).to_be_visible()
    expect(page.get_by_label("From", exact=True)).to_be_focused()

    with browser.new_context(viewport={"width": 360, "height": 800}, has_touch=True, is_mobile=True) as phone:
        tab = type(tab)(phone.new_page(), tab.served)
        page = tab.open("/")
        expect(page.locator(".modebar:visible")).to_have_count(0)
        press_bar(page, 22, "tap")
        expect(page).to_have_url(re.compile(rf"/month\?month={record[-2]}$"))
        texts = tab.settled().locator(".chart :is(.annotation-text, .ytick text), .chart .waterfalllayer")
        boxes = texts.evaluate_all("all => all.map(each => each.getBoundingClientRect().toJSON())")
        assert len(boxes) == 21
        for one, other in combinations(boxes, 2):
            assert max(one["left"], other["left"]) > min(one["right"], other["right"]) or max(
                one["top"], other["top"]
            ) > min(one["bottom"], other["bottom"])
