"""Matching replies with requests. Each case is a list of packets; the expectations follow from its order."""

import random

import pytest

from make_samples import CLIMB_ADVISORY, TRACK_AND_TURN, VERTICAL_INTENTION
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    REJECT,
    REPORT,
    REQUEST_A,
    REQUEST_B,
    REQUEST_BDS,
    Frame,
    block,
    datagram,
    ethernet,
    message,
    polar,
    record,
    register,
    window,
)
from wireshark import SAMPLES, UNTRACKED, findings_in, nodes, values

PENDING, DONE, REJECTED, NO_RESPONSE, NEVER_COMPLETED = "01234"
LINKS = ["request_in", "ack_in", "reject_in", "finished_in", "report_in", "completed_in", "copy_of"]


def at(seconds, message_type, number=1, items=None, network=1, **stations):
    """Each direction has its own multicast group, so nothing but the records ties them together."""
    group = "233.252.0.1" if message_type >= REQUEST_A else "233.252.0.2"
    payload = block(message(message_type, number, items, **stations))
    return Frame(seconds, datagram(payload, source=f"192.0.2.{network}", destination=group))


def later(seconds):
    """Returns a packet of another protocol, which only makes the capture's time go on."""
    return Frame(seconds, datagram(b"tick", 9))


def reason(code):
    return {"030": [code]}


class Dissection:
    """The transaction fields and findings of each packet that has a record."""

    def __init__(self, packets):
        self.packets = packets = [packet for packet in packets if nodes(packet, "record")]
        self.ids, self.outcomes = self["id"], self["outcome"]
        found = [[each for each in findings_in(packet) if each.name.startswith("txn.")] for packet in packets]
        self.findings = [" ".join(each.name.removeprefix("txn.") for each in findings) for findings in found]
        self.messages = [each.message for findings in found for each in findings]
        self.severities = {each.name.removeprefix("txn."): each.severity for findings in found for each in findings}

    def __getitem__(self, name):
        return [",".join(values(packet, f"txn.{name}")) for packet in self.packets]

    def links(self, frame):
        return {name: self[name][frame - 1] for name in LINKS if self[name][frame - 1]}


@pytest.fixture
def dissect(ws, capture):
    return lambda *frames, options=("-2",): Dissection(ws.packets(capture(*frames), *options))


WHOLE = [(0, REQUEST_B), (0.25, ACKNOWLEDGE), (1, FINISHED), (1.5, REPORT), (2.75, REPORT), (3, COMPLETED)]


def test_a_whole_dialogue(dissect):
    result = dissect(*(at(*step) for step in WHOLE))
    assert (result.ids, result.outcomes, result.findings) == (["1"] * 6, [DONE] * 6, [""] * 6)
    assert result.links(1) == {"ack_in": "2", "finished_in": "3", "report_in": "4,5", "completed_in": "6"}
    assert result["reports"] == ["2", "", "", "", "", ""]
    assert result["request_in"] == ["", *["1"] * 5]
    assert [float(time) for time in result["time"][1:]] == [0.25, 1, 1.5, 2.75, 3]


def test_one_pass_links_backwards_and_claims_nothing_about_the_future(dissect):
    result = dissect(*(at(*step) for step in WHOLE), at(4, REQUEST_A, 2), options=())
    assert result["request_in"] == ["", *["1"] * 5, ""]
    assert result.outcomes == [PENDING] * 5 + [DONE, PENDING]
    assert (result.links(1), result["reports"][0], result.findings) == ({}, "", [""] * 7)


def test_clients_and_sensors_with_the_same_number_do_not_mix(dissect):
    parties = [{}, {"client": (1, 11)}, {"sensor": (25, 202)}, {"client": (25, 201), "sensor": (1, 10)}]
    result = dissect(
        *(at(0, REQUEST_A, **each) for each in parties), *(at(1, COMPLETED, **each) for each in parties[::-1])
    )
    assert (result.ids, result["request_in"][4:]) == (list("12344321"), list("4321"))
    assert result.findings == [""] * 8


@pytest.mark.parametrize("options", [(), ("-2",)])
def test_one_datagram_holds_several_transactions(dissect, options):
    steps = [(REQUEST_A, 1), (REQUEST_A, 2), (ACKNOWLEDGE, 1), (REJECT, 2), (COMPLETED, 1), (REQUEST_B, 1)]
    result = dissect(block(*(message(*step) for step in steps)), options=options)
    assert (result.ids, result["request_in"]) == (["1,2,1,2,1,3"], ["1,1,1"])


def test_a_record_without_all_three_items_is_not_tracked(dissect):
    items = {"010": (1, 10), "025": (25, 201), "400": 1}
    result = dissect(*(block(record(REQUEST_A, {**items, absent: None})) for absent in items), at(1, REQUEST_A))
    assert (result.ids, result.findings[:3]) == (["", "", "", "1"], [""] * 3)


def test_a_reject_or_a_completed_frees_the_number(dissect):
    result = dissect(
        at(0, REQUEST_A), at(1, REJECT, 1, reason(67)), at(2, REQUEST_A), at(3, COMPLETED), at(4, REQUEST_A), later(6)
    )
    assert (result.ids, result.outcomes) == (list("11223"), [REJECTED, REJECTED, DONE, DONE, NO_RESPONSE])
    assert result.findings == ["", "rejected", "", "", "no_response"]
    assert result.messages[0] == "Request #1 was rejected: unable to process"
    assert (result.links(1), result.severities["no_response"]) == ({"reject_in": "2"}, "Warning")


def test_numbers_wrap_around(dissect):
    numbers = [32766, 32767, 1, 2, 32767, 1]
    frames = [
        at(2 * i + step, kind, n) for i, n in enumerate(numbers) for step, kind in enumerate([REQUEST_A, COMPLETED])
    ]
    result = dissect(*frames)
    assert (result.ids, result.findings) == (list("112233445566"), [""] * 12)


def test_priority_is_no_part_of_the_number(dissect):
    assert dissect(at(0, REQUEST_A, items={"400": (1, 1)}), at(1, COMPLETED)).ids == ["1", "1"]


def test_silence_ends_a_transaction(dissect):
    frames = [at(0, REQUEST_A), at(50, ACKNOWLEDGE), at(110, FINISHED), at(170.01, REQUEST_A), later(172.01)]
    result = dissect(*frames)
    assert (result.ids, result.outcomes) == (list("1112"), [NEVER_COMPLETED] * 3 + [NO_RESPONSE])
    assert result.findings == ["never_completed", "", "", "no_response"]
    patient = dissect(*frames, options=("-2", "-o", "asterix007.request_timeout:63", "-o", "asterix007.ack_timeout:3"))
    assert (patient.outcomes, patient.findings) == ([PENDING] * 4, [""] * 4)


def test_replies_after_the_end(dissect):
    result = dissect(
        at(0, REQUEST_A),
        at(1, COMPLETED),
        at(3, REPORT),
        at(4, REQUEST_A, 2),
        at(5, ACKNOWLEDGE, 2),
        at(66, FINISHED, 2),
    )
    assert result.findings == ["", "", "after_end", "never_completed", "", "after_end"]
    assert result.messages[0] == "Target Report after request #1 was completed in frame 2"
    assert result.messages[2] == "Interrogation Finished after request #2 had ended in 60 s of silence"
    assert (result["reports"][0], result["request_in"]) == ("0", ["", "1", "1", "", "4", "4"])


def test_a_late_reply_joins_its_request_and_a_much_later_one_does_not(dissect):
    result = dissect(at(0, REQUEST_A), at(2, REQUEST_A, 2), at(62, ACKNOWLEDGE), at(123, ACKNOWLEDGE, 2))
    assert (result.ids, result["request_in"][2:]) == (list("1213"), ["1", ""])
    assert result.findings == ["never_completed", "no_response", "", "no_request"]


def test_a_capture_that_begins_late(dissect):
    result = dissect(at(0, REPORT), at(1, COMPLETED), at(2, REQUEST_A), at(3, COMPLETED))
    assert (result.ids, result.findings) == (list("1122"), ["no_request", "no_request", "", ""])
    assert (result["time"][:2], result.severities) == (["", ""], {"no_request": "Note"})


@pytest.mark.parametrize("why", [reason(69), None])
@pytest.mark.parametrize("acknowledged_first", [True, False])
def test_rejecting_a_duplicate_does_not_end_the_original(dissect, why, acknowledged_first):
    middle = [(REQUEST_A, None), (REJECT, why)]
    middle.insert(0 if acknowledged_first else 2, (ACKNOWLEDGE, None))
    steps = [(REQUEST_A, None), *middle, (COMPLETED, None)]
    result = dissect(*(at(i / 10, kind, 1, items) for i, (kind, items) in enumerate(steps)))
    duplicate = 3 if acknowledged_first else 2
    assert set(result.ids) == ({"1"} if why else {"1", "2"})
    assert result.links(1) == {"ack_in": "2" if acknowledged_first else "4", "completed_in": "5"}
    assert result.links(duplicate) == {"reject_in": str(duplicate + 1)}
    assert result.links(duplicate + 1) == {"request_in": str(duplicate)}
    assert (result.outcomes[0], result.outcomes[duplicate - 1]) == (DONE, REJECTED)
    assert [name for name in result.findings if name] == ["duplicate"] * bool(why) + ["rejected"]
    assert set(result.severities.values()) == {"Warning"}


def test_several_duplicates_are_rejected_in_order(dissect):
    rejects = [at(i, REJECT, 1, reason(69)) for i in (5, 6, 7)]
    result = dissect(
        at(0, REQUEST_A), at(1, ACKNOWLEDGE), *(at(i, REQUEST_A) for i in (2, 3, 4)), *rejects, at(8, COMPLETED)
    )
    assert result["request_in"][5:] == list("3451")


def test_a_reject_belongs_to_the_newest_request(dissect):
    result = dissect(at(0, REQUEST_A), at(2, REQUEST_A), at(2.5, REJECT, 1, reason(68)))
    assert result.outcomes == [NO_RESPONSE, REJECTED, REJECTED]
    assert result["reason"] == ["no reply was seen", "too many parallel requests", ""]


def test_a_request_that_the_sensor_has_skipped_gets_no_later_answer(dissect):
    result = dissect(at(0, REQUEST_A), at(3, REQUEST_A), at(3.1, ACKNOWLEDGE), at(4, COMPLETED), at(20, ACKNOWLEDGE))
    assert (result.outcomes[0], result["request_in"][2:]) == (NO_RESPONSE, ["2", "2", ""])


def test_an_acknowledge_is_a_better_answer_than_the_end_of_a_response_that_began_unseen(dissect):
    result = dissect(at(0, COMPLETED), at(0.1, REQUEST_A), at(0.6, ACKNOWLEDGE))
    assert result["request_in"] == ["", "", "2"]


def test_a_retry_repeats_the_number_type_and_subject_of_an_unanswered_request(dissect):
    steps = [(0, REQUEST_A, 1, {"161": 1}), (1, REQUEST_A, 1, {"161": 2}), (2, REQUEST_B, 1, {"161": 2})]
    steps += [(time, REQUEST_B, 1, {"161": 2}) for time in (3, 62, 63)]
    result = dissect(*(at(*step) for step in steps), at(63.1, REJECT), at(64, *steps[-1][1:]))
    assert result["retry_of"] == ["", "", "", "3", "4", "", "", ""]


def test_a_slow_acknowledge_goes_back_to_the_first_request_when_the_retry_is_rejected(dissect):
    result = dissect(
        at(0, REQUEST_A), at(1, REQUEST_A), at(1.01, ACKNOWLEDGE), at(1.02, REJECT, 1, reason(69)), at(3, COMPLETED)
    )
    assert (result.outcomes[:2], result["request_in"][2:]) == ([DONE, REJECTED], list("121"))


def test_a_sensor_may_reject_what_it_has_acknowledged(dissect):
    result = dissect(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(2, REJECT, 1, reason(67)))
    assert (result.outcomes, result.links(1)) == ([REJECTED] * 3, {"ack_in": "2", "reject_in": "3"})


def test_a_repeated_acknowledge_begins_nothing(dissect):
    result = dissect(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(0.6, ACKNOWLEDGE), at(2, COMPLETED))
    assert (result.outcomes, result.findings, result["ack_in"][0]) == ([DONE] * 4, [""] * 4, "2")


def test_an_unanswered_request_whose_number_was_running(dissect):
    result = dissect(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(1, REQUEST_A), at(4, FINISHED), at(4.1, COMPLETED))
    assert (result.ids, result.outcomes[2], result.findings[2]) == (["1"] * 5, NO_RESPONSE, "duplicate no_response")


def test_the_reject_of_a_duplicate_that_was_not_captured(dissect):
    result = dissect(at(0, REQUEST_A), at(1, ACKNOWLEDGE), at(2, REJECT, 1, reason(69)), at(3, COMPLETED))
    assert (result.outcomes[0], result.findings[2:], result.links(3)) == (DONE, ["no_request rejected", ""], {})


def test_an_acknowledged_number_shows_that_a_completed_was_lost(dissect):
    result = dissect(at(0, REQUEST_A), at(1, ACKNOWLEDGE), at(20, REQUEST_A), at(21, ACKNOWLEDGE), at(22, COMPLETED))
    assert result.findings == ["never_completed", "", "", "", ""]
    assert (result["request_in"], float(result["time"][4])) == (["", "1", "", "3", "3"], 2)


def test_an_ambiguous_acknowledge(dissect):
    result = dissect(at(0, REQUEST_B), at(1, ACKNOWLEDGE, 1, {"030": [1, 66]}), at(2, COMPLETED))
    assert result.findings == ["", "ambiguous_ack", ""]
    assert result.messages == ["Request #1 was acknowledged as ambiguous: duplicated request for same track number"]


def test_a_redundant_network(dissect):
    result = dissect(*(at(time + lag, kind, network=net) for time, kind in WHOLE for net, lag in [(1, 0), (2, 0.001)]))
    assert result["copy_of"] == ["", "1", "", "3", "", "5", "", "7", "", "9", "", "11"]
    assert (result.ids, result.findings) == (["1"] * 12, [""] * 12)
    assert (result["reports"][0], result["report_in"][0]) == ("2", "7,9")


@pytest.mark.parametrize(
    ("arrivals", "copy_of"),
    [
        ([(0, 1), (5, 2)], ["", "1"]),
        ([(0, 1), (5.001, 2)], ["", ""]),
        ([(0, 1), (0.05, 1)], ["", "1"]),
        ([(0, 1), (0.1, 1)], ["", ""]),
        ([(0, 1), (0.01, 2), (0.02, 3)], ["", "1", "1"]),
        ([(0, 1), (0.01, 2), (0.1, 1), (0.11, 2)], ["", "1", "", "3"]),
        ([(0, 1), (1, 1), (1.6, 2), (2.6, 2)], ["", "", "1", "2"]),
    ],
)
def test_copies_and_repetitions(dissect, arrivals, copy_of):
    assert dissect(*(at(time, REQUEST_A, network=network) for time, network in arrivals))["copy_of"] == copy_of


def test_the_copy_window_can_be_set(dissect):
    frames = [at(0, REQUEST_A), at(7, REQUEST_A, network=2)]
    assert dissect(*frames, options=("-o", "asterix007.copy_window:7"))["copy_of"] == ["", "1"]


def test_another_port_makes_a_copy_too(dissect):
    payload = block(message(REQUEST_A, 1))
    assert dissect(Frame(0, datagram(payload)), Frame(1, datagram(payload, 21131)))["copy_of"] == ["", "1"]


def test_another_vlan_makes_a_copy_too(dissect):
    packet = datagram(block(message(REQUEST_A, 1)))[12:]
    result = dissect(*(Frame(i / 4, ethernet(vlan.to_bytes(2) + packet, 0x8100)) for i, vlan in enumerate((7, 8, 7))))
    assert result["copy_of"] == ["", "1", ""]


def test_another_capture_interface_makes_a_copy_too(ws, capture, tmp_path):
    ws.run(
        "mergecap", "-I", "none", "-w", tmp_path / "both.pcapng", capture(at(0, REQUEST_A)), capture(at(1, REQUEST_A))
    )
    assert ws.column(tmp_path / "both.pcapng", "txn.copy_of") == ["", "1"]


def test_a_record_that_is_not_tracked_can_still_be_a_copy(dissect):
    payload = block(record(REPORT, {"161": 7}))
    result = dissect(Frame(0, datagram(payload)), Frame(0, datagram(payload, 21131)))
    assert (result.ids, result["copy_of"]) == (["", ""], ["", "1"])


def test_links_to_reports_have_a_limit_and_their_count_has_none(dissect):
    result = dissect(at(0, REQUEST_B), *(at(1, REPORT, 1, {"161": track}) for track in range(40)))
    assert (result["reports"][0], result["report_in"][0].split(",")) == ("40", [str(n) for n in range(2, 34)])


@pytest.mark.parametrize(
    ("bounds", "inside", "outside"),
    [
        ((10, 20, 30, 40), [(10, 30), (20, 40), (15, 35)], [(9.99, 35), (20.01, 35), (15, 29.99), (15, 40.01)]),
        ((10, 20, 350, 10), [(15, 350), (15, 0), (15, 10)], [(15, 349.99), (15, 10.01), (15, 180)]),
        ((10, 20, 90, 90), [(15, 90), (15, 200)], [(25, 90)]),
    ],
)
def test_a_target_outside_the_window(dissect, bounds, inside, outside):
    reports = (at(1, REPORT, 1, {"040": polar(*position)}) for position in inside + outside)
    result = dissect(at(0, REQUEST_B, 1, {"420": window(*bounds)}), *reports, options=())
    assert result.findings[1:] == [""] * len(inside) + ["outside_window"] * len(outside)
    assert result.severities == {"outside_window": "Note"}


def test_a_range_in_the_ref_is_not_compared_with_the_window(dissect):
    far = [{"020": ((2, 0, 0, 0, 0, None), 0b0100000), "040": (0xFFFF, polar(0, a)[1]), "REF": b"\0"} for a in (35, 50)]
    result = dissect(at(0, REQUEST_B, 1, {"420": window(10, 250, 30, 40)}), *(at(1, REPORT, 1, items) for items in far))
    assert result.findings == ["", "", "outside_window"]


def test_another_aircraft_than_the_one_requested(dissect):
    reports = [at(1, REPORT, 1, items) for items in [{"220": 0x3C660C}, {"220": 0x00660D}, None]]
    result = dissect(at(0, REQUEST_BDS, 1, {"220": 0x3C660C}), *reports, options=())
    assert result.findings == ["", "", "wrong_address", ""]
    assert result.messages == ["I007/220 is 00660D; the request was for 3C660C"]


@pytest.mark.parametrize(
    ("reports", "missing"),
    [
        ([], "1,0 2,0 3,0 4,0 5,0"),
        ([{"250": [VERTICAL_INTENTION], "240": "DLH65A"}], "1,0 3,0 5,0"),
        ([{"250": [VERTICAL_INTENTION], "220": 2}, {"250": [TRACK_AND_TURN], "220": 1}], "1,0 2,0 3,0 4,0"),
        (
            [
                {"250": [VERTICAL_INTENTION, register(0, "10000000000000")], "240": "DLH65A"},
                {"250": [TRACK_AND_TURN], "260": CLIMB_ADVISORY},
            ],
            None,
        ),
    ],
)
def test_registers_that_no_report_delivered(dissect, reports, missing):
    request = at(0, REQUEST_BDS, 1, {"220": 1, "440": [0x10, 0x20, 0x30, 0x40, 0x50]})
    result = dissect(request, *(at(1, REPORT, 1, items) for items in reports), at(2, COMPLETED), options=())
    assert result.findings[-1] == ("missing_registers" if missing else "")
    assert result.messages[-1:] == ([f"No report delivered the requested BDS {missing}"] if missing else [])


def test_missing_registers_go_on_a_request_that_is_never_completed(dissect):
    result = dissect(at(0, REQUEST_BDS, 1, {"440": [0x40]}), at(1, ACKNOWLEDGE), later(62))
    assert result.findings == ["never_completed missing_registers", ""]


def test_tracking_can_be_turned_off(dissect):
    frames = [at(0, REQUEST_A), at(0, REQUEST_A, network=2), at(1, REJECT, 2)]
    result = dissect(*frames, options=("-2", *UNTRACKED))
    assert result.ids == result["copy_of"] == result.findings == [""] * 3


def test_a_read_filter_that_renumbers_the_frames(ws, capture):
    path = capture(at(0, REQUEST_A, 7), at(1, REQUEST_A, 8), at(2, COMPLETED, 7), at(3, COMPLETED, 8))
    rows = ws.fields(path, ["txn.id", "txn.request_in"], "-2", "-R", "asterix007.400.rn == 8")
    assert rows == [{"txn.id": ["2"], "txn.request_in": []}, {"txn.id": ["2"], "txn.request_in": ["1"]}]


def test_revisiting_in_any_order_changes_nothing(ws, capture):
    rng = random.Random(5)
    kinds = [REQUEST_A, REQUEST_A, ACKNOWLEDGE, REJECT, FINISHED, REPORT, COMPLETED]
    frames = [at(i / 4, rng.choice(kinds), rng.randint(1, 4), network=rng.randint(1, 2)) for i in range(200)]
    path = capture(*frames)
    numbers = list(range(1, len(frames) + 1))
    shuffled = rng.sample(numbers * 2, len(numbers) * 2)

    def trees(order):
        return [
            frame["tree"][-1] for frame in ws.sharkd(path, *(("frame", {"frame": n, "proto": True}) for n in order))
        ]

    in_order = trees(numbers)
    assert "Transaction" in str(in_order[0])
    assert trees(shuffled) == [in_order[number - 1] for number in shuffled]
    everything = ws.column(path, "txn.request_in", "-2")
    assert ws.column(path, "txn.request_in", "-2", "-Y", "frame.number > 150") == everything[150:]


def test_one_id_shows_the_whole_dialogue(ws):
    assert ws.matching(SAMPLES / "dialogue.pcap", "asterix007.txn.id == 4") == [9, 10, 11, 12, 13]


def test_a_repeated_finding_reaches_whoever_asks_for_it(ws, capture):
    path = capture(block(*(message(REPORT, number) for number in (1, 2, 3))))
    for name in ["asterix007.txn.no_request", "_ws.expert", "_ws.expert.message", "_ws.expert.severity"]:
        assert ws.matching(path, f"count({name}) == 3") == [1]
        assert ws.column(path, f"!{name}")[0].count(",") == 2
    assert [count for count, _ in ws.expert_summary(path, "-q")] == ["3"]
    assert ws.tshark(path, "-o", "gui.column.format:e,%a").split() == ["Note"]
