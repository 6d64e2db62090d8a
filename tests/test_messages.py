import json
import pickle

import pytest

from monitor.errors import InputError, refusals_about
from monitor.messages import about, code_of, joined, packed, unpacked, with_remedy, words

ZONE = with_remedy("zone.assumed", "UTC is assumed.", "Pass --timezone.", "Fill in Timezone.")


def wordings(text):
    return code_of(text), *(words(text, where) for where in ("command", "page", "report"))


def test_a_remedy_is_a_flag_in_a_command_a_field_on_a_page_and_absent_from_a_report():
    assert ZONE == "UTC is assumed. Pass --timezone."
    assert wordings(ZONE) == ("zone.assumed", ZONE, "UTC is assumed. Fill in Timezone.", "UTC is assumed.")
    assert wordings("Plain.") == (None, "Plain.", "Plain.", "Plain.")


def test_the_code_survives_a_prefix_a_refusal_storage_and_another_process():
    assert wordings(joined("a.csv: ", ZONE)) == ("zone.assumed", *(f"a.csv: {each}" for each in wordings(ZONE)[1:]))
    with pytest.raises(InputError) as refusal, refusals_about("a.csv"):
        raise InputError(ZONE)
    assert wordings(str(refusal.value)) == wordings(joined("a.csv: ", ZONE))
    assert wordings(unpacked(json.loads(json.dumps(packed(ZONE))))) == wordings(ZONE)
    assert wordings(pickle.loads(pickle.dumps(ZONE))) == wordings(ZONE)


def test_a_topic_takes_the_codes_under_it_and_no_others():
    assert about([ZONE, "zone"], "zone") == about([ZONE], "zone.assumed") == [ZONE]
    assert about([ZONE], "zon", "zone.stated") == []
