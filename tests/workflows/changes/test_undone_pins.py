"""A pin holds a figure that today's files may no longer give, so an undo must bring back the pin itself."""

import pytest

from monitor.workflows.changes.change_set import commit
from monitor.workflows.changes.history import history
from monitor.workflows.changes.names import plan_removal, plan_rename
from monitor.workflows.changes.undo import plan_undo
from monitor.workflows.guarantees.guarantees import guarantee_result
from tests.workflows.small_office import SmallOffice


def guaranteed(office, farm="polder"):
    with office.open() as workspace:
        return [each.guaranteed_mwh for each in guarantee_result(workspace, farm).years]


def undo_newest(office, name):
    with office.open() as workspace:
        commit(workspace, plan_undo(workspace, history(workspace, name).entries[0].id))


def test_a_guarantee_is_on_its_first_power_curve_again_after_any_undo_or_rename(tmp_path):
    office = SmallOffice(tmp_path).fill()
    office.run()
    agreed = guaranteed(office)
    office.save_curve(0.5)

    polder = office.portfolio["farms"]["polder"]
    polder["guarantee"] = polder["guarantee"] | {"start": "2019-01"}
    office.apply()
    assert guaranteed(office) == pytest.approx([each / 2 for each in agreed], rel=0.01)  # another contract
    undo_newest(office, "polder")
    assert guaranteed(office) == agreed

    with office.open() as workspace:
        commit(workspace, plan_removal("farm", "polder"))
    undo_newest(office, "polder")
    assert guaranteed(office) == agreed

    with office.open() as workspace:
        for kind, name in (("station", "mast"), ("index", "wind"), ("farm", "polder")):
            commit(workspace, plan_rename(kind, name, "new"))
    assert guaranteed(office, "new") == agreed


def test_a_mistyped_extension_does_not_stay_pinned(tmp_path):
    office = SmallOffice(tmp_path)
    office.portfolio["farms"]["ridge"]["guarantee"]["settlement"] = "yearly"
    office.fill()
    for mwh in (180_000, 18_000):
        office.portfolio["farms"]["ridge"]["changes"] = [{"start": "2021-01", "expected": {"mwh": mwh}}]
        office.apply()
        assert guaranteed(office, "ridge")[:2] == pytest.approx([0.9 * 12_000, 0.9 * mwh])
        undo_newest(office, "ridge")
