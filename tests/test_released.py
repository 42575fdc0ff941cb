"""What users have saved or scripted against a release keeps working. Files in released/ are only ever added to."""

import json
import shutil

from synthetic import REPORT, block, message
from wireshark import BUILD, ROOT, SAMPLES

RELEASED = ROOT / "tests/released"


def test_fields_keep_their_names_and_types(ws):
    released = set((RELEASED / "fields.txt").read_text().splitlines())
    assert released - {f"{name} {kind}" for _, name, kind in ws.registered()} == set()


def test_values_keep_their_labels(ws):
    def labels(rows):
        return {(name, int(value, 0), label) for name, value, label in rows}

    rows = (row for row in ws.glossary("values") if row[0] == "V")
    released = labels(line.split("\t") for line in (RELEASED / "labels.tsv").read_text().splitlines())
    assert released - labels(row[1:4] for row in rows) == set()


def test_the_report_keeps_its_columns_and_keys(ws, tmp_path):
    def keys(value, path=""):
        if isinstance(value, list):
            return {key for each in value for key in keys(each, path)}
        if isinstance(value, dict) and not path.endswith("reasons"):
            return {key for name, each in value.items() for key in keys(each, f"{path}/{name}")}
        return {path}

    outputs = ["--csv", tmp_path / "csv", "--json", tmp_path / "json", "--events", tmp_path / "events"]
    ws.run(BUILD / "asterix007-report", SAMPLES / "troubled.pcap", "--max-failed=50", *outputs)
    for release in ["1.1", "1.2", "1.3"]:
        assert (
            (tmp_path / "csv")
            .read_text()
            .startswith((RELEASED / f"requests-{release}.csv").read_text().splitlines()[0])
        )
        released, current = (
            keys(json.loads(path.read_text())) for path in (RELEASED / f"report-{release}.json", tmp_path / "json")
        )
        assert released - current == set()
    released, current = (
        keys([json.loads(line) for line in path.read_text().splitlines()])
        for path in (RELEASED / "events-1.2.jsonl", tmp_path / "events")
    )
    assert released - current == set()


def test_the_rows_keep_their_columns_keys_and_values(ws):
    report = BUILD / "asterix007-report"
    rows = ws.run(report, SAMPLES / "dialogue.pcap", "--records=-").splitlines()
    for released, row in zip((RELEASED / "records-1.3.csv").read_text().splitlines(), rows, strict=True):
        assert f"{row},".startswith(f"{released},")
    lines = ws.run(report, SAMPLES / "every-item.pcap", "--records-json=-").splitlines()
    for released, line in zip((RELEASED / "records-1.3.jsonl").read_text().splitlines(), lines, strict=True):
        assert json.loads(line) | json.loads(released) == json.loads(line)


def test_stored_captures_open_whole(ws):
    numbers = ["17"] * 5 + ["18"] * 2 + ["19"] + ["20"] * 5
    expected = [f"{number}\t{info}" for number, info in zip(numbers, ws.info(SAMPLES / "dialogue.pcap"), strict=True)]
    paths = sorted(RELEASED.glob("*.pcapng"))
    assert len(paths) >= 9
    for path in paths:
        assert ws.tshark(path, "-Tfields", "-easterix007.400.rn", "-e_ws.col.Info").splitlines() == expected, path.name


def test_stored_preferences_are_read(ws):
    (ws.home / ".config/wireshark").mkdir(parents=True)
    shutil.copy(RELEASED / "preferences-1.0", ws.home / ".config/wireshark/preferences")
    # They set a timeout of 1 s, and the sample's sensor takes 1.8 s to finish.
    assert ws.matching(SAMPLES / "dialogue.pcap", "asterix007.txn.after_end && asterix007.410 == 2") == [3, 11]


def test_stored_timeouts_are_read(ws):
    (ws.home / ".config/wireshark").mkdir(parents=True)
    shutil.copy(RELEASED / "preferences-1.1", ws.home / ".config/wireshark/preferences")
    # They allow 30 s for an answer, and the sample ends sooner after its lost request.
    assert ws.column(SAMPLES / "dialogue.pcap", "txn.outcome", "-2", "-Y", "frame.number == 8") == ["0"]


def test_stored_octets_to_skip_are_read(ws, capture):
    (ws.home / ".config/wireshark").mkdir(parents=True)
    shutil.copy(RELEASED / "preferences-1.3", ws.home / ".config/wireshark/preferences")
    assert ws.column(capture(b"\xff\xff" + block(message(REPORT, 7)) + b"\xff"), "400.rn") == ["7"]
