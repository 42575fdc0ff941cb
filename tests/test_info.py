"""What the Info column and a record's line say."""

import re

from make_samples import AIRLINER, CLIMB_ADVISORY
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    REJECT,
    REPORT,
    REQUEST_A,
    REQUEST_B,
    block,
    message,
    polar,
    record,
    register,
)
from test_transport import CAT034
from wireshark import SAMPLES, UNTRACKED, lines, nodes


def test_each_kind_of_message(ws):
    assert ws.info(SAMPLES / "dialogue.pcap", "-2")[:12] == [
        "Request B (window) #17 80-120 NM 335-345°, Mode S (1/10 -> 25/201)",
        "Acknowledge #17 (25/201 -> 1/10)",
        "Interrogation Finished #17: activated, active throughout (25/201 -> 1/10)",
        "Target Report #17 3C660C DLH65A A1000 FL330 97.5 NM 340.1°",
        "Interrogation Completed #17 (25/201 -> 1/10)",
        "Request A (position) #18 42 NM 118°, Mode 3/A+C (1/10 -> 25/201) [Rejected]",
        "Reject #18: too many parallel requests (25/201 -> 1/10)",
        "Request C (track) #19 track 1204, Mode 3/A+C (1/10 -> 25/201) [No response]",
        "BDS Request #20 3C660C BDS 4,0 5,0 (1/10 -> 25/201) [Event: #19 to 25/201 unanswered]",
        "Acknowledge #20 (25/201 -> 1/10)",
        "Interrogation Finished #20: activated, active throughout (25/201 -> 1/10)",
        "Target Report #20 3C660C DLH65A A1000 FL330 96.7 NM 340.4° BDS 4,0 5,0",
    ]


def test_summaries(ws, capture):
    reports = [message(REPORT, number, AIRLINER) for number in range(1, 6)]
    emergency = message(REPORT, 6, {"070": (0, 0, 0, 0, "7600")})
    not_executed = message(FINISHED, 7, {"450": {"TR": 0b1000}})
    military = {"020": ((2, 0, 0, 0, 0, None), (0, 0, 0, 0, 0, 3, None)), "055": 0b11110, "050": (0, 1, 0, 0, "0123")}
    cases = {
        block(reports[0], message(ACKNOWLEDGE, 1)): (
            "Acknowledge #1; Target Report #1 DLH65A [Aircraft: 3C660C DLH65A]"
        ),
        block(*reports) + block(message(COMPLETED, 1), not_executed): (
            "Interrogation Finished #7: not executed; 5 Target Report #1 DLH65A, #2 DLH65A, #3 DLH65A, …; "
            "Interrogation Completed #1 [Aircraft: 3C660C DLH65A]"
        ),
        block(emergency, reports[0]): (
            "[EMERGENCY 7600] 2 Target Report #6 A7600, #1 DLH65A [Aircraft: 3C660C DLH65A]"
        ),
        block(message(REQUEST_B, 9)) + CAT034: "Request B #9 (1/10 -> 25/201) + CAT034",
        block(message(REJECT, 9, {"030": [100]})): "Reject #9: code 100 (25/201 -> 1/10)",
        block(message(REJECT, 9)): "Reject #9: no reason given (25/201 -> 1/10)",
        block(record(ACKNOWLEDGE, {"030": [64]})): "Acknowledge: ambiguous, overlapping interrogation windows",
        block(record(REQUEST_A, {"400": (1, 5), "042": ((-3.5, "NM"), (4.0, "NM")), "415": {"RIM": 0b1111111}})): (
            "Request A (position) #5 X -3.5 Y 4 NM, Mode 1+2+3/A+4+B and 2 more, high priority"
        ),
        block(
            record(REPORT, {"020": (0,), "040": polar(12.5, 90)})
        ): "Target Report no detection 12.5 NM 90° (extrapolated)",
        block(record(REPORT, {**military, "085": {"SUM": 0x80}})): (
            "Target Report M1 72 M2 0123 (garbled) M4 no reply M5 no valid reply"
        ),
        block(record(REPORT, {"085": {"EM1": (0, 0, 0, 0, "5100")}})): "Target Report M1 5100 (not validated)",
        block(record(REPORT, {"020": (0x20, 0b0100000), "040": (0xFFFF, 0x4000), "REF": b"\0"})): (
            "Target Report beyond 256 NM 90°"
        ),
        block(record(REPORT, {"070": (1, 0, 0, 0, "0123"), "090": (0, 1, 5)})): (
            "Target Report A0123 (not validated) FL1.25 (garbled)"
        ),
        block(record(REPORT, {"020": ((2, 1, 0, 0, 0, None), 0b1001000), "220": 1, "240": " " * 8})): (
            "[MILITARY EMERGENCY] Target Report 000001 (simulated) (test)"
        ),
        block(record(REPORT, {"260": CLIMB_ADVISORY})): "[ACAS RA: climb (corrective), threat 4CA7B1] Target Report",
        bytes.fromhex("07 0005 20 09"): "Unknown type 9",
    }
    assert ws.info(capture(*cases), *UNTRACKED) == list(cases.values())


def test_info_names_every_aircraft_of_a_packet(ws, capture):
    def reports(count):
        return [message(REPORT, 1, {"220": 0x400000 + n, "240": f"BAW{n}"}) for n in range(count)]

    unnamed = [message(REPORT, 1, {"220": 0x3C660C}), message(REPORT, 1, {"070": (0, 0, 0, 0, "0421")})]
    few, many = ws.info(capture(block(*reports(4), *unnamed, *reports(2)), block(*reports(300))), *UNTRACKED)
    assert few.endswith("[Aircraft: 400000 BAW0, 400001 BAW1, 400002 BAW2, 400003 BAW3, 3C660C, A0421]")
    assert many.endswith(", 400063 BAW99, …]")


def test_info_names_an_aircraft_by_the_callsign_in_its_register(ws, capture):
    klm = message(REPORT, 2, {"220": 0x4840D6, "250": [register(0x20, "202CC371C32CE0")]})
    [info] = ws.info(capture(block(message(ACKNOWLEDGE, 2), klm)), *UNTRACKED)
    assert info.endswith("[Aircraft: 4840D6 KLM1023]")


def test_info_names_the_code_of_an_aircraft_without_an_address(ws, capture):
    klm = message(REPORT, 2, {"070": (0, 0, 0, 0, "1234"), "250": [register(0x20, "202CC371C32CE0")]})
    [info] = ws.info(capture(block(message(ACKNOWLEDGE, 2), klm)), *UNTRACKED)
    assert info.endswith("[Aircraft: A1234 KLM1023]")


def test_the_outcome_column_has_each_outcome_once_and_failures_first(ws, capture):
    requests = block(*(message(REQUEST_A, number) for number in range(1, 6)))
    ends = [message(COMPLETED, number) for number in range(1, 5)]
    path = capture(requests, block(*ends[:2]), block(*ends[2:], message(REJECT, 5)))
    column = ["-Ttabs", "-o", "gui.column.format:Outcome,%Cus:asterix007.txn.outcomes:-1:R"]
    assert ws.tshark(path, *column).splitlines() == ["Pending", "Completed", "Rejected, Completed"]
    assert ws.tshark(path, "-2", *column).splitlines()[0] == "Rejected, Completed"


def test_what_is_printed_can_be_typed(ws):
    path = SAMPLES / "dialogue.pcap"
    assert ws.matching(path, 'asterix007.address == "3C660C"') == [4, 9, 12]
    assert ws.matching(path, 'asterix007.register == "5,0"') == [9, 12]
    assert ws.matching(path, 'asterix007.time >= "12:00:04" && asterix007.time < "12:00:06.001"') == [6, 7, 8]
    assert len(ws.matching(path, 'asterix007.client == "1/10" && asterix007.sensor == "25/201"')) == 13
    assert lines(ws.packets(path)[3], "220") == ["I007/220 Aircraft Address: 3C660C"]


def shown_bits(packet):
    quiet = [node for node in packet.iter("field") if re.search(r"007.*\.(fspec\.\w+|fx|spare)$", node.get("name"))]
    assert len(quiet) > 35
    return [node.get("name").removeprefix("asterix007.") for node in quiet if not node.get("hide")]


def test_the_verdict_is_first_and_what_says_nothing_is_hidden(ws, capture):
    report = message(REPORT, 1, {**AIRLINER, "161": 0x1001, "170": (0, 0)})
    whole, broken = ws.packets(capture(block(report), block(report, report[:-1])))
    assert nodes(whole, "record")[0][0].get("name") == "asterix007.txn"
    assert shown_bits(whole) == ["161.spare"]
    present = ["010", "025", "410", "400", "020", "040", "070", "090", "220", "240", "161", "170", "230"]
    assert shown_bits(broken) == [*(f"fspec.{item}" for item in present), "161.spare"] * 2


def test_a_line_that_is_too_long_ends_on_a_whole_value(ws, capture):
    [packet] = ws.packets(capture(block(record(REPORT, {"120": {"RDS": [(11111, 11111, 11111)] * 30}}))))
    [line] = lines(packet, "120")
    assert line.endswith("…")
    assert set(word for word in line.split(": ")[1].replace("…", " ").split() if word.isdigit()) == {"11111"}
