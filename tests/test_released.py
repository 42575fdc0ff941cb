"""What users have saved or scripted against a release keeps working. Files in released/ are only ever added to."""

import shutil

import pytest

from wireshark import ROOT, SAMPLES

RELEASED = ROOT / "tests/released"


def test_fields_keep_their_names_and_types(ws):
    released = set((RELEASED / "fields.txt").read_text().splitlines())
    assert released - {f"{name} {kind}" for _, name, kind in ws.registered()} == set()


@pytest.mark.parametrize("name", ["converted-1.0.pcapng", "exported-1.0.pcapng"])
def test_stored_captures_open_whole(ws, name):
    assert ws.column(RELEASED / name, "400.rn") == ["17"] * 5 + ["18"] * 2 + ["19"] + ["20"] * 5
    assert ws.info(RELEASED / name) == ws.info(SAMPLES / "dialogue.pcap")


def test_stored_preferences_are_read(ws):
    (ws.home / ".config/wireshark").mkdir(parents=True)
    shutil.copy(RELEASED / "preferences-1.0", ws.home / ".config/wireshark/preferences")
    # They set a timeout of 1 s, and the sample's sensor takes 1.8 s to finish.
    assert ws.matching(SAMPLES / "dialogue.pcap", "asterix007.txn.after_end && asterix007.410 == 2") == [3, 11]
