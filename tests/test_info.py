"""What the Info column and a record's line say."""

from make_samples import AIRLINER, CLIMB_ADVISORY
from synthetic import ACKNOWLEDGE, COMPLETED, REJECT, REPORT, REQUEST_B, block, message, polar, record
from test_transport import CAT034
from wireshark import SAMPLES, lines


def test_each_kind_of_message(ws):
    assert ws.info(SAMPLES / "dialogue.pcap")[:9] == [
        "Request B (window) #17 1/10 -> 25/201",
        "Acknowledge #17 25/201 -> 1/10",
        "Interrogation Finished #17 25/201 -> 1/10",
        "Target Report #17 3C660C DLH65A A1000 FL330",
        "Interrogation Completed #17 25/201 -> 1/10",
        "Request A (position) #18 1/10 -> 25/201",
        "Reject #18 25/201 -> 1/10: too many parallel requests",
        "Request C (track) #19 1/10 -> 25/201 track 1204",
        "BDS Request #20 1/10 -> 25/201 3C660C BDS 4,0 5,0",
    ]


def test_summaries(ws, capture):
    reports = [message(REPORT, number, AIRLINER) for number in range(1, 6)]
    emergency = message(REPORT, 6, {"070": (0, 0, 0, 0, "7600")})
    cases = {
        block(message(ACKNOWLEDGE, 1), reports[0]): "Acknowledge #1, Target Report #1",
        block(*reports) + block(message(COMPLETED, 1)): "6 records: 1 Interrogation Completed, 5 Target Report",
        block(*reports, emergency): "[EMERGENCY 7600] 6 records: 6 Target Report",
        block(message(REQUEST_B, 9)) + CAT034: "Request B #9 1/10 -> 25/201 + CAT034",
        block(message(REJECT, 9, {"030": [100]})): "Reject #9 25/201 -> 1/10: code 100",
        block(message(REJECT, 9)): "Reject #9 25/201 -> 1/10: no reason given",
        block(message(ACKNOWLEDGE, 2, {"030": [64]})): (
            "Acknowledge #2 25/201 -> 1/10: ambiguous, overlapping interrogation windows"
        ),
        block(record(REPORT, {"040": polar(12.5, 90)})): "Target Report 12.5 NM 90°",
        block(record(REPORT, {"070": (1, 0, 0, 0, "0123"), "090": (0, 1, 5)})): (
            "Target Report A0123 (not validated) FL1.25 (garbled)"
        ),
        block(record(REPORT, {"020": ((2, 1, 0, 0, 0, None), 0b1001000), "220": 1, "240": " " * 8})): (
            "[MILITARY EMERGENCY] Target Report 000001 (simulated) (test)"
        ),
        block(record(REPORT, {"260": CLIMB_ADVISORY})): "[ACAS RA: climb (corrective), threat 4CA7B1] Target Report",
        bytes.fromhex("07 0005 20 09"): "Unknown type 9",
    }
    assert ws.info(capture(*cases)) == list(cases.values())


def test_a_line_that_is_too_long_ends_on_a_whole_value(ws, capture):
    [packet] = ws.packets(capture(block(record(REPORT, {"120": {"RDS": [(11111, 11111, 11111)] * 30}}))))
    [line] = lines(packet, "120")
    assert line.endswith("…")
    assert set(word for word in line.split(": ")[1].replace("…", " ").split() if word.isdigit()) == {"11111"}
