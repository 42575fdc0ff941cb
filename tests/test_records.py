"""A row for each record: asterix007-report --records and --records-json, and tshark -z asterix007,records."""

import csv
import gzip
import io
import json
import random
import re
import shutil
import subprocess
import tarfile
from collections import Counter, defaultdict

import pytest

from make_samples import AIRLINER
from reference import defined_elements, random_record, read_record
from simulator.scenario import troubled
from synthetic import ACKNOWLEDGE, COMPLETED, REPORT, REQUEST_B, Frame, block, datagram, record, register
from test_report import TROUBLED
from test_tracking import at
from wireshark import PREFIX, SAMPLES

FIXED = ["frame", "time", "id", "sensor", "client"]
TYPES = SAMPLES / "request-types.pcap"


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture
def rows(report):
    def run(*arguments):
        done = report("--records", "-", *arguments)
        assert (done.returncode, done.stderr) == (0, "")
        return table(done.stdout)

    return run


def one_to_a_packet(capture, records):
    """The packets are too far apart to be copies of each other."""
    return capture(*(Frame(10 * index, datagram(block(data))) for index, data in enumerate(records)))


def test_every_value_is_what_libasterix_reads(report, capture, tmp_path):
    rng = random.Random(35)
    sent = [random_record(rng) for _ in range(500)]
    path = one_to_a_packet(capture, [data for data, _ in sent])
    lines = report(path, "--records-json", "-").stdout.splitlines()
    cells = table(report(path, "--records", "-", "--fields", "all").stdout)
    defined, is_list = defined_elements(), {}
    for (data, uap), line, row in zip(sent, lines, cells, strict=True):
        expected = defaultdict(list)
        for element in read_record(data, uap):
            value = element.value.hex() if isinstance(element.value, bytes) else element.value
            expected[element.name].append(f"{value:06X}" if element.name == "220" else value)
        found = {name: value for name, value in json.loads(line).items() if name in defined}
        assert set(found) == set(expected) & set(defined)
        for name, value in found.items():
            assert is_list.setdefault(name, isinstance(value, list)) == isinstance(value, list)
            values = value if isinstance(value, list) else [value]
            assert values == [pytest.approx(x, rel=1e-14) if isinstance(x, float) else x for x in expected[name]], name
            assert [type(each)(text) for each, text in zip(values, row[name].split(";"), strict=True)] == values
        assert [name for name in defined if row[name] and name not in found] == []
    assert set(is_list) == set(defined)
    assert {name.split(".")[0] for name in defined if is_list[name]} == {"030", "120", "250", "440"}


def test_every_cell_is_what_tshark_prints_also_for_registers_and_damaged_records(ws, rows, capture):
    rng = random.Random(36)
    records = [random_record(rng)[0] for _ in range(150)]
    records += [data[: rng.randrange(6, len(data))] for data in records[:100] if len(data) > 6]
    for address in [*range(0x61), *[0x30] * 200] * 4:
        content = bytes([address if rng.random() < 0.6 else rng.randrange(256)]) + rng.randbytes(6)
        records.append(record(REPORT, {"250": [register(address, content.hex())] * rng.randint(1, 2)}))
    path = one_to_a_packet(capture, records)
    found = rows(path, "--fields", "all")
    names = list(found[0])[len(FIXED) :]
    skipped = r"\.(fspec|fx|spare|rep|len|later_extents)\b"
    assert set(names) == {
        name.removeprefix(PREFIX)
        for _, name, kind in ws.registered()
        if re.match(r"asterix007\.(\d\d\d|bds[0-9a-f]{2}|spf$|ref$)", name)
        and kind != "FT_NONE"
        and not re.search(skipped, name)
    }
    printed = ws.tshark(path, "-Tfields", "-Eaggregator=;", *(f"-e{PREFIX}{name}" for name in names)).splitlines()
    for row, line in zip(found, printed, strict=True):
        # Wireshark 4.0 prints 15 digits, as the rows do. Later versions print up to 17.
        line = re.sub(r"\d+\.\d{10,}(e-\d+)?", lambda number: f"{float(number[0]):.15g}", line)
        expected = dict(zip(names, line.split("\t"), strict=True))
        expected["220"] = expected["220"][2:].upper()
        # Wireshark 4.0 pads this address to eight digits.
        expected["bds30.threat_address"] = re.sub(r"0x00(\w{6})", r"0x\1", expected["bds30.threat_address"])
        assert {name: row[name] for name in names} == expected
    assert sum(any(row[name] for row in found) for name in names) > 0.95 * len(names)
    # Nothing needs quotation marks, and only numbers begin as a formula may.
    assert all(re.fullmatch(r"[\w ?./;]*|[\d.;e-]+", row[name]) for row in found for name in names)


def test_every_azimuth_is_rounded_as_printf_rounds_it(rows, capture):
    start = record(REPORT, {"040": (0, 0)})[:-4]
    records = [start + raw.to_bytes(2) * 2 for raw in range(65536)]
    found = rows(capture(*(block(*records[first : first + 128]) for first in range(0, 65536, 128))), "--fields=040")
    assert [(row["040.rho"], row["040.theta"]) for row in found] == [
        (f"{raw / 256:.15g}", f"{raw * 360 / 65536:.15g}") for raw in range(65536)
    ]


def test_a_damaged_record_says_so(rows):
    assert [row["malformed"] for row in rows(SAMPLES / "faults.pcap")] == ["", "rep_overrun", "", "item_overrun", ""]


def test_a_record_that_the_snap_length_cut_says_so_and_keeps_its_whole_items(ws, report, rows, capture):
    data = record(REPORT, {"040": (256, 0), "220": 0x3C660C})
    frame = datagram(block(data))
    path = capture(*(Frame(10 * lost, frame, len(frame) - lost) for lost in range(len(data))))
    found = rows(path)
    assert [row["malformed"] for row in found] == ["", *["cut_short"] * (len(data) - 1)]
    # I007/220 is the last item, and has three octets.
    assert [(row["040.rho"], row["220"]) for row in found[:5]] == [("1", "3C660C"), *[("1", "")] * 3, ("", "")]
    assert table(ws.tshark(path, "-q", "-z", "asterix007,records")) == found
    lines = report(path, "--records-json", "-").stdout.splitlines()
    assert [json.loads(line).get("malformed", "") for line in lines] == [row["malformed"] for row in found]


@pytest.mark.parametrize("troubles", [["two LANs"], ["slow LAN"]])
def test_copies_count_once_and_ids_join_the_rows_to_their_requests(report, simulate, tmp_path, troubles):
    simulation = simulate(troubled(*troubles, loss=0.03, retries=1))
    report(simulation.path, "--records", tmp_path / "records", "--csv", tmp_path / "requests")
    found = table((tmp_path / "records").read_text())
    first_frames = {}
    for number, frame in enumerate(simulation.frames, 1):
        for sent in frame.messages:
            first_frames.setdefault(id(sent), number)
    assert Counter(int(row["frame"]) for row in found) == Counter(first_frames.values())
    by_id = defaultdict(list)
    for row in found:
        by_id[row["id"]].append(row)
    requests = table((tmp_path / "requests").read_text())
    ids = Counter(request["id"] for request in requests)
    assert max(Counter(request["id"] for request in requests if request["reports"] != "0").values()) == 1
    for request in requests:
        own = by_id[request["id"]]
        assert {(row["sensor"], row["client"], row["400.rn"]) for row in own} == {
            (request["sensor"], request["client"], request["number"])
        }
        # A repeated request that the sensor rejects as a duplicate has the id of the running one, and no reports.
        if request["reports"] != "0" or ids[request["id"]] == 1:
            assert sum(row["410"] == "4" for row in own) == int(request["reports"])


def test_a_row_gets_the_request_that_a_later_packet_shows_to_be_its_own(ws, rows, capture):
    """The Acknowledge overtakes its request, and seems at first to answer an older one with the same number."""
    path = capture(
        at(0, REQUEST_B, 7, {"220": 1}),
        at(30, ACKNOWLEDGE, 7),
        at(30.01, REQUEST_B, 7, {"220": 2}),
        at(31, COMPLETED, 7),
    )
    assert [row["id"] for row in rows(path)] == ["1", "2", "2", "2"] == ws.column(path, "txn.id", "-2")


def test_tshark_prints_the_same_rows(ws, report):
    assert ws.tshark(TROUBLED, "-q", "-z", "asterix007,records") == report(TROUBLED, "--records", "-").stdout
    filtered = table(ws.tshark(TYPES, "-q", "-z", 'asterix007,records,asterix007.240 == "DLH65A"'))
    assert [(row["220"], row["id"]) for row in filtered] == [("3C660C", "4")]


def test_every_kind_of_input_gives_the_same_rows(rows, tmp_path):
    def without_frames(found):
        return [{name: value for name, value in row.items() if name not in ("frame", "time")} for row in found]

    (packed := tmp_path / "link.pcap.gz").write_bytes(gzip.compress((SAMPLES / "dialogue.pcap").read_bytes()))
    with tarfile.open(tmp_path / "link.tar", "w") as archive:
        archive.add(packed, packed.name)
    expected = without_frames(rows(SAMPLES / "dialogue.pcap"))
    assert [row["400.rn"] for row in expected] == ["17"] * 5 + ["18"] * 2 + ["19"] + ["20"] * 5
    for inputs in [[packed], [tmp_path / "link.tar"], [SAMPLES / "dialogue.final", "--date=2026-01-01"]]:
        assert without_frames(rows(*inputs)) == expected


def test_a_folder_is_read_with_its_subfolders_but_without_its_documents_and_outputs(ws, report, rows, tmp_path):
    (folder := tmp_path / "site/day 1").mkdir(parents=True)
    ws.run("editcap", "-c", "1000", TROUBLED, folder / "link.pcapng")
    shutil.move(min(folder.iterdir()), folder.parent)
    (folder / "notes.txt").write_text("Recorded at the north site.\n")
    (folder / ".hidden").write_bytes(bytes(100))
    (folder / "loop").symlink_to(folder.parent)
    for _ in range(2):
        done = report(folder.parent, "--records", folder / "rows.csv", "--max-failed=50")
        assert (done.returncode, "notes.txt: note: this is text" in done.stderr) == (0, True), done.stderr
        assert table((folder / "rows.csv").read_text()) == rows(TROUBLED)
    (tmp_path / "empty").mkdir()
    done = report(tmp_path / "empty")
    assert (done.returncode, "has no files" in done.stderr) == (2, True)


def test_time_and_sensor_narrow_the_rows(rows):
    def is_chosen(row):
        return row["sensor"] == "25/202" and "2026-01-01T12:02" <= row["time"] < "2026-01-01T12:03"

    expected = [row for row in rows(TROUBLED) if is_chosen(row)]
    assert (rows(TROUBLED, "--from=12:02", "--to=12:03", "--sensor=25/202"), len(expected) > 50) == (expected, True)


def test_one_aircraft(report, rows):
    def frames(*names):
        return [int(row["frame"]) for row in rows(TYPES, *(f"--aircraft={name}" for name in names))]

    assert frames("3C660C") == frames(" 0x3c660c") == [17, 20]
    assert (frames("dlh65a"), frames("DLH65A", "4007FA")) == ([20], [9, 20])
    done = report(TYPES, "--records", "-", "--aircraft", "DLH65")
    assert (table(done.stdout), "no record has the address or callsign" in done.stderr) == ([], True)


def test_the_aircraft_that_answered(report, capture):
    klm = register(0x20, "202CC371C32CE0")  # The callsign KLM1023.
    path = capture(
        at(0, REQUEST_B, 1, {"220": 0xABCDEF}),
        at(1, REPORT, 1, {**AIRLINER, "140": 1}),
        at(2, REPORT, 1, {"220": 0x4840D6, "250": [klm]}),
        at(3, REPORT, 1, {**AIRLINER, "140": 2}),
        at(4, REPORT, 1, {"220": 0xABCDEF, "020": (0,)}),  # No detection.
        at(5, REPORT, 1, {"220": 0x12, "250": [register(0x20, "20000000000000")]}),  # No callsign.
        at(6, COMPLETED, 1),
        at(7, REQUEST_B, 2),
    )
    found = table(report(path, "--csv", "-").stdout)
    assert [row["aircraft"] for row in found] == ["3C660C DLH65A;4840D6 KLM1023;000012", ""]
    assert [row["frame"] for row in table(report(path, "--records=-", "--aircraft=KLM1023").stdout)] == ["3"]


def test_fields_are_chosen_by_filter_name(report, rows):
    found = rows(TYPES, "--fields", "240, asterix007.090.FL,040,240", "--fields", "bds40.mcp_alt", "--aircraft=DLH65A")
    assert list(found[0]) == [*FIXED, "240", "090.fl", "040.rho", "040.theta", "bds40.mcp_alt"]
    line = json.loads(
        report(TYPES, "--records-json=-", "--fields=070.mode3a,bds40.mcp_alt", "--aircraft=DLH65A").stdout
    )
    assert list(line.items())[2:] == [
        ("id", 4),
        ("sensor", "25/201"),
        ("client", "1/10"),
        ("070.mode3a", "1000"),
        ("bds40.mcp_alt", [float(found[0]["bds40.mcp_alt"])]),
    ]


def test_wrong_options_are_explained_and_erase_nothing(report, tmp_path):
    (old := tmp_path / "rows.csv").write_text("frame\n")
    for arguments, words in [
        ([TYPES, "--fields=rho"], "Similar names: 040.rho"),
        ([TYPES, "--fields=240,bds40.mcpalt"], "Similar names: bds40.mcp_alt"),
        ([TYPES, "--fields=240,,220"], 'is named ""'),
        ([TYPES, "--aircraft=3C660C,4007FA"], "--aircraft takes one address"),
        ([tmp_path / "absent.pcap"], "No such file"),
        ([TYPES, "--records-json", tmp_path / "absent/rows"], "cannot write"),
    ]:
        done = report("--records", old, *arguments)
        assert (done.returncode, words in done.stderr, old.read_text()) == (2, True, "frame\n"), done.stderr
    assert "need --records" in report(TYPES, "--aircraft=DLH65A").stderr
    assert "No space left" in report(TROUBLED, "--records=/dev/full").stderr


def test_rows_are_added_only_below_the_same_columns(report, rows, tmp_path):
    outputs = ["--append", "--records", tmp_path / "csv", "--records-json", tmp_path / "json"]
    assert [report(TYPES, *outputs).returncode for _ in range(2)] == [0, 0]
    done = report(TYPES, *outputs, "--fields=240")
    assert (done.returncode, "it has other columns" in done.stderr) == (2, True)
    assert table((tmp_path / "csv").read_text()) == rows(TYPES) * 2
    assert len((tmp_path / "json").read_text().splitlines()) == 2 * 21


def test_it_ends_quietly_when_the_reader_of_its_rows_does(report):
    command = ["sh", "-c", '"$@" | head -n 2', "sh", *report.command, TROUBLED, "--records-json", "-"]
    done = subprocess.run(command, env=report.ws.environment, capture_output=True, text=True, timeout=120)
    assert (len(done.stdout.splitlines()), done.stderr) == (2, "")
