"""Matching replies with requests. Each story is a list of packets; the expectations follow from its order."""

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
    """A packet of another protocol."""
    return Frame(seconds, datagram(b"tick", 9))


def reason(code):
    return {"030": [code]}


class Story:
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
def tell(ws, capture):
    return lambda *frames, options=("-2",): Story(ws.packets(capture(*frames), *options))


WHOLE = [(0, REQUEST_B), (0.25, ACKNOWLEDGE), (1, FINISHED), (1.5, REPORT), (2.75, REPORT), (3, COMPLETED)]


def test_a_whole_dialogue(tell):
    story = tell(*(at(*step) for step in WHOLE))
    assert (story.ids, story.outcomes, story.findings) == (["1"] * 6, [DONE] * 6, [""] * 6)
    assert story.links(1) == {"ack_in": "2", "finished_in": "3", "report_in": "4,5", "completed_in": "6"}
    assert story["reports"] == ["2", "", "", "", "", ""]
    assert story["request_in"] == ["", *["1"] * 5]
    assert [float(time) for time in story["time"][1:]] == [0.25, 1, 1.5, 2.75, 3]


def test_one_pass_links_backwards_and_claims_nothing_about_the_future(tell):
    story = tell(*(at(*step) for step in WHOLE), at(4, REQUEST_A, 2), options=())
    assert story["request_in"] == ["", *["1"] * 5, ""]
    assert story.outcomes == [PENDING] * 5 + [DONE, PENDING]
    assert (story.links(1), story["reports"][0], story.findings) == ({}, "", [""] * 7)


def test_clients_and_sensors_with_the_same_number_do_not_mix(tell):
    parties = [{}, {"client": (1, 11)}, {"sensor": (25, 202)}, {"client": (25, 201), "sensor": (1, 10)}]
    story = tell(*(at(0, REQUEST_A, **each) for each in parties), *(at(1, COMPLETED, **each) for each in parties[::-1]))
    assert (story.ids, story["request_in"][4:]) == (list("12344321"), list("4321"))
    assert story.findings == [""] * 8


@pytest.mark.parametrize("options", [(), ("-2",)])
def test_one_datagram_holds_several_transactions(tell, options):
    steps = [(REQUEST_A, 1), (REQUEST_A, 2), (ACKNOWLEDGE, 1), (REJECT, 2), (COMPLETED, 1), (REQUEST_B, 1)]
    story = tell(block(*(message(*step) for step in steps)), options=options)
    assert (story.ids, story["request_in"]) == (["1,2,1,2,1,3"], ["1,1,1"])


def test_a_record_without_all_three_items_is_not_tracked(tell):
    items = {"010": (1, 10), "025": (25, 201), "400": 1}
    story = tell(*(block(record(REQUEST_A, {**items, absent: None})) for absent in items), at(1, REQUEST_A))
    assert (story.ids, story.findings[:3]) == (["", "", "", "1"], [""] * 3)


def test_a_reject_or_a_completed_frees_the_number(tell):
    story = tell(
        at(0, REQUEST_A), at(1, REJECT, 1, reason(67)), at(2, REQUEST_A), at(3, COMPLETED), at(4, REQUEST_A), later(6)
    )
    assert (story.ids, story.outcomes) == (list("11223"), [REJECTED, REJECTED, DONE, DONE, NO_RESPONSE])
    assert story.findings == ["", "rejected", "", "", "no_response"]
    assert story.messages[0] == "Request #1 was rejected: unable to process"
    assert (story.links(1), story.severities["no_response"]) == ({"reject_in": "2"}, "Warning")


def test_numbers_wrap_around(tell):
    numbers = [32766, 32767, 1, 2, 32767, 1]
    frames = [
        at(2 * i + step, kind, n) for i, n in enumerate(numbers) for step, kind in enumerate([REQUEST_A, COMPLETED])
    ]
    story = tell(*frames)
    assert (story.ids, story.findings) == (list("112233445566"), [""] * 12)


def test_priority_is_no_part_of_the_number(tell):
    assert tell(at(0, REQUEST_A, items={"400": (1, 1)}), at(1, COMPLETED)).ids == ["1", "1"]


def test_silence_ends_a_transaction(tell):
    frames = [at(0, REQUEST_A), at(50, ACKNOWLEDGE), at(110, FINISHED), at(170.01, REQUEST_A), later(172.01)]
    story = tell(*frames)
    assert (story.ids, story.outcomes) == (list("1112"), [NEVER_COMPLETED] * 3 + [NO_RESPONSE])
    assert story.findings == ["never_completed", "", "", "no_response"]
    patient = tell(*frames, options=("-2", "-o", "asterix007.request_timeout:63", "-o", "asterix007.ack_timeout:3"))
    assert (patient.outcomes, patient.findings) == ([PENDING] * 4, [""] * 4)


def test_replies_after_the_end(tell):
    story = tell(
        at(0, REQUEST_A),
        at(1, COMPLETED),
        at(3, REPORT),
        at(4, REQUEST_A, 2),
        at(5, ACKNOWLEDGE, 2),
        at(66, FINISHED, 2),
    )
    assert story.findings == ["", "", "after_end", "never_completed", "", "after_end"]
    assert story.messages[0] == "Target Report after request #1 was completed in frame 2"
    assert story.messages[2] == "Interrogation Finished after request #2 had ended in 60 s of silence"
    assert (story["reports"][0], story["request_in"]) == ("0", ["", "1", "1", "", "4", "4"])


def test_a_late_reply_joins_its_request_and_a_much_later_one_does_not(tell):
    story = tell(at(0, REQUEST_A), at(2, REQUEST_A, 2), at(62, ACKNOWLEDGE), at(123, ACKNOWLEDGE, 2))
    assert (story.ids, story["request_in"][2:]) == (list("1213"), ["1", ""])
    assert story.findings == ["never_completed", "no_response", "", "no_request"]


def test_a_capture_that_begins_late(tell):
    story = tell(at(0, REPORT), at(1, COMPLETED), at(2, REQUEST_A), at(3, COMPLETED))
    assert (story.ids, story.findings) == (list("1122"), ["no_request", "no_request", "", ""])
    assert (story["time"][:2], story.severities) == (["", ""], {"no_request": "Note"})


@pytest.mark.parametrize("why", [reason(69), None])
@pytest.mark.parametrize("acknowledged_first", [True, False])
def test_rejecting_a_duplicate_does_not_end_the_original(tell, why, acknowledged_first):
    middle = [(REQUEST_A, None), (REJECT, why)]
    middle.insert(0 if acknowledged_first else 2, (ACKNOWLEDGE, None))
    steps = [(REQUEST_A, None), *middle, (COMPLETED, None)]
    story = tell(*(at(i / 10, kind, 1, items) for i, (kind, items) in enumerate(steps)))
    duplicate = 3 if acknowledged_first else 2
    assert set(story.ids) == ({"1"} if why else {"1", "2"})
    assert story.links(1) == {"ack_in": "2" if acknowledged_first else "4", "completed_in": "5"}
    assert story.links(duplicate) == {"reject_in": str(duplicate + 1)}
    assert story.links(duplicate + 1) == {"request_in": str(duplicate)}
    assert (story.outcomes[0], story.outcomes[duplicate - 1]) == (DONE, REJECTED)
    assert [name for name in story.findings if name] == ["duplicate"] * bool(why) + ["rejected"]
    assert set(story.severities.values()) == {"Warning"}


def test_several_duplicates_are_rejected_in_order(tell):
    rejects = [at(i, REJECT, 1, reason(69)) for i in (5, 6, 7)]
    story = tell(
        at(0, REQUEST_A), at(1, ACKNOWLEDGE), *(at(i, REQUEST_A) for i in (2, 3, 4)), *rejects, at(8, COMPLETED)
    )
    assert story["request_in"][5:] == list("3451")


def test_a_reject_belongs_to_the_newest_request(tell):
    story = tell(at(0, REQUEST_A), at(2, REQUEST_A), at(2.5, REJECT, 1, reason(68)))
    assert story.outcomes == [NO_RESPONSE, REJECTED, REJECTED]
    assert story["reason"] == ["no reply was seen", "too many parallel requests", ""]


def test_a_request_that_the_sensor_has_passed_over_gets_no_later_answer(tell):
    story = tell(at(0, REQUEST_A), at(3, REQUEST_A), at(3.1, ACKNOWLEDGE), at(4, COMPLETED), at(20, ACKNOWLEDGE))
    assert (story.outcomes[0], story["request_in"][2:]) == (NO_RESPONSE, ["2", "2", ""])


def test_an_acknowledge_is_a_better_answer_than_the_end_of_a_run_that_began_unseen(tell):
    story = tell(at(0, COMPLETED), at(0.1, REQUEST_A), at(0.6, ACKNOWLEDGE))
    assert story["request_in"] == ["", "", "2"]


def test_a_retry_repeats_the_number_type_and_subject_of_an_unanswered_request(tell):
    steps = [(0, REQUEST_A, 1, {"161": 1}), (1, REQUEST_A, 1, {"161": 2}), (2, REQUEST_B, 1, {"161": 2})]
    steps += [(time, REQUEST_B, 1, {"161": 2}) for time in (3, 62, 63)]
    story = tell(*(at(*step) for step in steps), at(63.1, REJECT), at(64, *steps[-1][1:]))
    assert story["retry_of"] == ["", "", "", "3", "4", "", "", ""]


def test_a_slow_acknowledge_goes_back_to_the_first_request_when_the_retry_is_rejected(tell):
    story = tell(
        at(0, REQUEST_A), at(1, REQUEST_A), at(1.01, ACKNOWLEDGE), at(1.02, REJECT, 1, reason(69)), at(3, COMPLETED)
    )
    assert (story.outcomes[:2], story["request_in"][2:]) == ([DONE, REJECTED], list("121"))


def test_a_sensor_may_reject_what_it_has_acknowledged(tell):
    story = tell(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(2, REJECT, 1, reason(67)))
    assert (story.outcomes, story.links(1)) == ([REJECTED] * 3, {"ack_in": "2", "reject_in": "3"})


def test_a_repeated_acknowledge_begins_nothing(tell):
    story = tell(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(0.6, ACKNOWLEDGE), at(2, COMPLETED))
    assert (story.outcomes, story.findings, story["ack_in"][0]) == ([DONE] * 4, [""] * 4, "2")


def test_an_unanswered_request_whose_number_was_running(tell):
    story = tell(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(1, REQUEST_A), at(4, FINISHED), at(4.1, COMPLETED))
    assert (story.ids, story.outcomes[2], story.findings[2]) == (["1"] * 5, NO_RESPONSE, "duplicate no_response")


def test_the_reject_of_a_duplicate_that_was_not_captured(tell):
    story = tell(at(0, REQUEST_A), at(1, ACKNOWLEDGE), at(2, REJECT, 1, reason(69)), at(3, COMPLETED))
    assert (story.outcomes[0], story.findings[2:], story.links(3)) == (DONE, ["no_request rejected", ""], {})


def test_an_acknowledged_number_shows_that_a_completed_was_lost(tell):
    story = tell(at(0, REQUEST_A), at(1, ACKNOWLEDGE), at(20, REQUEST_A), at(21, ACKNOWLEDGE), at(22, COMPLETED))
    assert story.findings == ["never_completed", "", "", "", ""]
    assert (story["request_in"], float(story["time"][4])) == (["", "1", "", "3", "3"], 2)


def test_an_ambiguous_acknowledge(tell):
    story = tell(at(0, REQUEST_B), at(1, ACKNOWLEDGE, 1, {"030": [1, 66]}), at(2, COMPLETED))
    assert story.findings == ["", "ambiguous_ack", ""]
    assert story.messages == ["Request #1 was acknowledged as ambiguous: duplicated request for same track number"]


def test_a_doubled_network(tell):
    story = tell(*(at(time + lag, kind, network=net) for time, kind in WHOLE for net, lag in [(1, 0), (2, 0.001)]))
    assert story["copy_of"] == ["", "1", "", "3", "", "5", "", "7", "", "9", "", "11"]
    assert (story.ids, story.findings) == (["1"] * 12, [""] * 12)
    assert (story["reports"][0], story["report_in"][0]) == ("2", "7,9")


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
def test_copies_and_repetitions(tell, arrivals, copy_of):
    assert tell(*(at(time, REQUEST_A, network=network) for time, network in arrivals))["copy_of"] == copy_of


def test_the_copy_window_can_be_set(tell):
    frames = [at(0, REQUEST_A), at(7, REQUEST_A, network=2)]
    assert tell(*frames, options=("-o", "asterix007.copy_window:7"))["copy_of"] == ["", "1"]


def test_another_port_makes_a_copy_too(tell):
    payload = block(message(REQUEST_A, 1))
    assert tell(Frame(0, datagram(payload)), Frame(1, datagram(payload, 21131)))["copy_of"] == ["", "1"]


def test_another_vlan_makes_a_copy_too(tell):
    packet = datagram(block(message(REQUEST_A, 1)))[12:]
    story = tell(*(Frame(i / 4, ethernet(vlan.to_bytes(2) + packet, 0x8100)) for i, vlan in enumerate((7, 8, 7))))
    assert story["copy_of"] == ["", "1", ""]


def test_another_capture_interface_makes_a_copy_too(ws, capture, tmp_path):
    ws.run(
        "mergecap", "-I", "none", "-w", tmp_path / "both.pcapng", capture(at(0, REQUEST_A)), capture(at(1, REQUEST_A))
    )
    assert ws.column(tmp_path / "both.pcapng", "txn.copy_of") == ["", "1"]


def test_a_record_that_is_not_tracked_can_still_be_a_copy(tell):
    payload = block(record(REPORT, {"161": 7}))
    story = tell(Frame(0, datagram(payload)), Frame(0, datagram(payload, 21131)))
    assert (story.ids, story["copy_of"]) == (["", ""], ["", "1"])


def test_links_to_reports_have_a_limit_and_their_count_has_none(tell):
    story = tell(at(0, REQUEST_B), *(at(1, REPORT, 1, {"161": track}) for track in range(40)))
    assert (story["reports"][0], story["report_in"][0].split(",")) == ("40", [str(n) for n in range(2, 34)])


@pytest.mark.parametrize(
    ("bounds", "inside", "outside"),
    [
        ((10, 20, 30, 40), [(10, 30), (20, 40), (15, 35)], [(9.99, 35), (20.01, 35), (15, 29.99), (15, 40.01)]),
        ((10, 20, 350, 10), [(15, 350), (15, 0), (15, 10)], [(15, 349.99), (15, 10.01), (15, 180)]),
        ((10, 20, 90, 90), [(15, 90), (15, 200)], [(25, 90)]),
    ],
)
def test_a_target_outside_the_window(tell, bounds, inside, outside):
    reports = (at(1, REPORT, 1, {"040": polar(*position)}) for position in inside + outside)
    story = tell(at(0, REQUEST_B, 1, {"420": window(*bounds)}), *reports, options=())
    assert story.findings[1:] == [""] * len(inside) + ["outside_window"] * len(outside)
    assert story.severities == {"outside_window": "Note"}


def test_a_range_in_the_ref_is_not_compared_with_the_window(tell):
    far = [{"020": ((2, 0, 0, 0, 0, None), 0b0100000), "040": (0xFFFF, polar(0, a)[1]), "REF": b"\0"} for a in (35, 50)]
    story = tell(at(0, REQUEST_B, 1, {"420": window(10, 250, 30, 40)}), *(at(1, REPORT, 1, items) for items in far))
    assert story.findings == ["", "", "outside_window"]


def test_another_aircraft_than_the_one_requested(tell):
    reports = [at(1, REPORT, 1, items) for items in [{"220": 0x3C660C}, {"220": 0x00660D}, None]]
    story = tell(at(0, REQUEST_BDS, 1, {"220": 0x3C660C}), *reports, options=())
    assert story.findings == ["", "", "wrong_address", ""]
    assert story.messages == ["I007/220 is 00660D; the request was for 3C660C"]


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
def test_registers_that_no_report_delivered(tell, reports, missing):
    request = at(0, REQUEST_BDS, 1, {"220": 1, "440": [0x10, 0x20, 0x30, 0x40, 0x50]})
    story = tell(request, *(at(1, REPORT, 1, items) for items in reports), at(2, COMPLETED), options=())
    assert story.findings[-1] == ("missing_registers" if missing else "")
    assert story.messages[-1:] == ([f"No report delivered the requested BDS {missing}"] if missing else [])


def test_missing_registers_go_on_a_request_that_is_never_completed(tell):
    story = tell(at(0, REQUEST_BDS, 1, {"440": [0x40]}), at(1, ACKNOWLEDGE), later(62))
    assert story.findings == ["never_completed missing_registers", ""]


def test_tracking_can_be_turned_off(tell):
    frames = [at(0, REQUEST_A), at(0, REQUEST_A, network=2), at(1, REJECT, 2)]
    story = tell(*frames, options=("-2", *UNTRACKED))
    assert story.ids == story["copy_of"] == story.findings == [""] * 3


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
