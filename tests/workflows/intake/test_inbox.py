import sys

import pytest

from tests.workflows.site import OPERATOR

JANUARY = "month,production_mwh\n2022-01,1000\n"


@pytest.mark.parametrize("name", ["polder.csv", "Polder_2022-01.csv", "polder/any.csv", "production/polder/any.csv"])
def test_a_file_finds_its_farm_and_moves_to_done(site, name):
    path = site.drop(name, JANUARY)
    assert site.run().imported[-1].months[0].mwh == 1000
    assert (path.exists(), (site.home / "inbox/done" / name).read_text()) == (False, JANUARY)


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("polder-2.csv", JANUARY, 'Did you mean "polder"?'),
        ("polder-north-2022.csv", JANUARY, "names no farm"),
        ("polder/empty.csv", "", "is empty"),
    ],
)
def test_a_refused_file_lies_beside_its_reason_until_it_is_removed(site, mail_server, name, text, reason):
    site.drop(name, text)
    (refusal,) = site.run().refused
    moved = site.home / "inbox/refused" / name
    assert reason in refusal
    assert moved.with_name(f"{moved.name}.reason.txt").read_text() == f"{refusal}\n"
    assert site.issued() == [("2021-12", 1)]
    assert not site.run().refused
    moved.unlink()
    site.run()
    assert mail_server.subjects(OPERATOR) == [f"Alert: file refused, {name}", f"Cleared: file refused, {name}"]


def test_a_link_is_not_followed(site, tmp_path):
    (tmp_path / "other.csv").write_text(JANUARY)
    (site.home / "inbox/polder.csv").symlink_to(tmp_path / "other.csv")
    assert "is a link" in site.run().refused[0]


def test_the_same_name_twice_keeps_both_and_the_later_counts(site):
    for mwh in (1000, 1100, 1000):
        site.drop("polder.csv", f"month,production_mwh\n2022-01,{mwh}\n")
        assert site.run().imported[-1].months[0].mwh == mwh
    assert len(list((site.home / "inbox/done").glob("polder*.csv"))) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a file open")
def test_a_file_that_is_still_open_waits(site):
    site.run()
    with (site.home / "inbox/polder.csv").open("w") as file:
        file.write(JANUARY[:-3])
        file.flush()
        assert not site.run().imported
        file.write(JANUARY[-3:])
    assert site.run().imported[0].months[0].mwh == 1000


def test_fresh_and_unfinished_files_wait(site):
    site.run()
    part = site.drop("polder.csv.part", JANUARY)
    assert (site.run().imported, part.exists()) == ((), True)
    site.settings["schedule"]["inbox_settle_s"] = 60
    site.apply()
    part.rename(part.with_suffix(""))
    assert "still being written" in site.run().warnings[0]
