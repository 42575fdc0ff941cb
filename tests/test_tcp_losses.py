"""Tests TCP captures that begin anywhere and lose, repeat and reorder segments. tests/core/stream.c has more."""

import functools
import itertools
import random
import struct
from collections import Counter

import pytest

from synthetic import ACKNOWLEDGE, REPORT, REQUEST_A, Frame, block, ethernet, ipv4, message
from test_transport import CAT034, ipv6
from wireshark import UNTRACKED

SYN, PUSH, ACK = 0x02, 0x08, 0x10
SETTINGS = {
    "one pass": (),
    "two passes": ("-2",),
    "no reassembly": ("-o", "tcp.desegment_tcp_streams:FALSE"),
    "in order": ("-2", "-o", "tcp.reassemble_out_of_order:TRUE"),
    "no analysis": ("-o", "tcp.analyze_sequence_numbers:FALSE"),
}
LOWER_LAYERS = [
    lambda segment: [ethernet(ipv4(segment, protocol=6)).ljust(72, b"\0")],
    lambda segment: [ethernet(b"\x00\x07\x08\x00" + ipv4(segment, protocol=6), 0x8100)],
    lambda segment: [ethernet(ipv6(segment, protocol=6), 0x86DD)],
]


def segment(client_port, sequence, payload=b"", flags=PUSH | ACK, options=b""):
    offset = (20 + len(options)) << 2
    header = struct.pack(">HHIIBBHHH", 8600, client_port, sequence % 2**32, 1, offset, flags, 65535, 0, 0)
    return header + options + payload


@functools.cache
def report(number):
    return block(message(REPORT, number, {"040": (number * 999, number * 777)}))


def lossy_connection(rng, port):
    """Returns the frames of a random connection, and the request numbers of the blocks that are complete in them."""
    stream, places = b"", {}
    for number in range(1, 21):
        stream += CAT034 * (rng.random() < 0.3)
        places[number] = range(len(stream), len(stream) + len(report(number)))
        stream += report(number)
    starts = [place.start for place in places.values()][1:]
    cuts = sorted(rng.sample(rng.choice([starts, range(1, len(stream))]), rng.randint(4, 19)))
    sent = list(zip([0, *cuts], [*cuts, len(stream)], strict=True))
    timed = []
    for index, piece in enumerate(sent):
        late = index + rng.uniform(1, 6)
        timed += [(time, piece) for time in rng.choices([[index], [], [late], [index, late]], [6, 1, 2, 1])[0]]
    captured = {place for _, piece in timed for place in range(*piece)}
    first, wrap, options = rng.choice([rng.getrandbits(32), -99]), rng.choice(LOWER_LAYERS), b"\1" * rng.choice([0, 12])
    segments = [(-1, segment(port, first - 1, flags=SYN | ACK))] * rng.randint(0, 1)
    segments += [(time, segment(port, first + a, stream[a:b], options=options)) for time, (a, b) in sorted(timed)]
    pace = rng.choice([0.0002, 0.05])  # Wireshark tells an out-of-order segment from a retransmission by its delay.
    frames = [Frame((port - 50000) * 2 + (time + 1) * pace, data) for time, each in segments for data in wrap(each)]
    return frames, [number for number, place in places.items() if captured.issuperset(place)]


@pytest.fixture(scope="module")
def connections():
    rng = random.Random(25)
    return {port: lossy_connection(rng, port) for port in range(50000, 50200)}


@pytest.mark.parametrize("setting", SETTINGS)
def test_every_whole_block_is_shown_once(ws, capture, connections, setting):
    path = capture(*(frame for frames, _ in connections.values() for frame in frames))
    rows = ws.fields(path, ["!tcp.dstport", "400.rn"], *SETTINGS[setting])
    shown = Counter((int(row["!tcp.dstport"][0]), int(number)) for row in rows for number in row["400.rn"])
    assert shown == Counter((port, number) for port, (_, numbers) in connections.items() for number in numbers)
    assert 3000 < shown.total() < 3800


def test_the_sanitizers_find_nothing(sanitized, capture, connections):
    frames = [frame for frames, _ in list(connections.values())[:60] for frame in frames]
    snapped = [
        frame._replace(snap_length=60 + index % 50) if index % 7 == 0 else frame for index, frame in enumerate(frames)
    ]
    assert sanitized.tshark(capture(*snapped), "-2", "-V").count("Request Number (RN)") > 600


def test_the_gui_sees_what_one_pass_does(ws, capture, connections):
    path = capture(*(frame for frames, _ in connections.values() for frame in frames))
    filters = ["asterix007.400.rn == 7", "asterix007 && tcp.analysis.retransmission", "asterix007.joined_from"]
    expected = [set(ws.matching(path, text)) for text in filters]
    assert all(expected)
    assert ws.sharkd_frames(path, filters) == expected


@pytest.mark.parametrize("setting", ["one pass", "no reassembly"])
@pytest.mark.parametrize("per_segment", [1, 8])
def test_every_starting_point(ws, capture, setting, per_segment):
    size = len(report(1))
    stream = b"".join(report(number) for number in range(1, 41))
    frames = [
        Frame(0, ethernet(ipv4(segment(50000 + cut, start, stream[start:end]), protocol=6)))
        for cut in range(1, size)
        for end in range(size * per_segment, len(stream) + 1, size * per_segment)
        for start in [max(cut, end - size * per_segment)]
    ]
    rows = ws.fields(capture(*frames), ["400.rn", "!asterix.category"], *SETTINGS[setting], *UNTRACKED)
    assert [int(number) for row in rows for number in row["400.rn"]] == [*range(2, 41)] * (size - 1)
    assert {category for row in rows for category in row["!asterix.category"]} == {"7"}


def in_frames(*segments):
    return [Frame(index / 10, ethernet(ipv4(each, protocol=6))) for index, each in enumerate(segments)]


def test_the_packets_of_a_block_are_linked_and_exported_together(ws, capture, tmp_path):
    data = report(1) + report(2) + report(3)
    cuts = [(0, 20), (25, len(data)), (20, 25), (20, 25)]
    path = capture(*in_frames(*(segment(50000, start, data[start:end]) for start, end in cuts)))
    rows = ws.fields(path, ["400.rn", "joined_from", "joined_in"], "-2")
    assert [list(row.values()) for row in rows] == [
        [["1"], [], ["3"]],
        [["3"], [], ["3"]],
        [["2"], ["1", "2"], []],
        [[], [], []],
    ]
    assert "Report #2" in ws.tshark(path).splitlines()[2]
    if ws.version() < (4, 4):  # From 4.4 on, tshark leaves out the earlier frames, as it does for TCP's own reassembly.
        ws.tshark(path, "-2", "-Y", "asterix007.400.rn == 2", "-w", tmp_path / "chosen")
        assert ws.column(tmp_path / "chosen", "400.rn") == ["1", "3", "2"]


def test_a_keep_alive_fills_no_gap(ws, capture):
    data = report(1) + report(2)
    last = len(data) - 1
    segments = [(0, data[:-5]), (len(data), b"", ACK), (last, b"\xff", ACK), (last - 4, data[-5:])]
    path = capture(*in_frames(*(segment(50000, *each) for each in segments)))
    assert ws.column(path, "400.rn") == ["1", "", "", "2"]
    assert ws.column(path, "040.theta")[3] == ws.column(capture(report(2)), "040.theta")[0]


def test_the_octet_of_a_keep_alive_is_no_data(ws, capture):
    segments = [(99, b"\0", ACK), (99, b"\0", ACK), (100, report(1)), (99 + len(report(1)), b"\0", ACK)]
    path = capture(*in_frames(*(segment(50000, *each) for each in segments)))
    assert ws.matching(path, "asterix007.400.rn == 1 || asterix007.undecoded") == [3]
    assert ws.matching(path, "asterix007.expert.out_of_step") == []
    assert [line for line in ws.info(path) if "Part of" in line] == []


@pytest.mark.parametrize("setting", ["one pass", "in order", "no analysis"])
def test_a_restarted_sensor_may_use_the_same_sequence_numbers(ws, capture, setting):
    def connection(seconds, *numbers):
        data = [segment(50000, index * len(report(1)), report(number)) for index, number in enumerate(numbers)]
        frames = in_frames(segment(50000, -1, flags=SYN | ACK), *data)
        return [frame._replace(seconds=seconds + frame.seconds) for frame in frames]

    path = capture(*connection(0, 1, 2), *connection(1, 1, 2), *connection(30, 3, 4, 5))
    assert [*filter(None, ws.column(path, "400.rn", *SETTINGS[setting]))] == ["1", "2", "3", "4", "5"]


def test_a_block_is_expected_after_the_handshake(ws, capture):
    others = b"".join(block(bytes.fromhex("80190d"), category=category) for category in (34, 48, 62, 63))
    path = capture(
        *in_frames(
            segment(50000, -1, flags=SYN | ACK),
            segment(50000, 0, bytes.fromhex("070002")),
            segment(50001, -1, flags=SYN | ACK),
            *(segment(50001, start, others[start : start + 4]) for start in range(0, len(others), 4)),
        )
    )
    assert ws.matching(path, "asterix007.expert.len_short") == [2]
    assert ",".join(filter(None, ws.column(path, "!asterix.category"))) == "7,34,48,62,63"


def test_a_resent_segment_in_ip_fragments(ws, capture):
    size = len(report(1))
    frames = in_frames(segment(50000, 0, report(1)), segment(50000, 2 * size, report(3)))
    resent = segment(50000, size, report(2))
    for piece, place in [(resent[:32], 0x2000), (resent[32:], 4)]:
        frames.append(Frame(1, ethernet(ipv4(piece, protocol=6, fragment=place))))
    assert ws.column(capture(*frames), "400.rn") == ["1", "3", "", "2"]


def test_a_client_on_our_port_is_left_to_its_own_protocol(ws, capture):
    text = b"GET / HTTP/1.1\r\n\r\n"
    path = capture(*in_frames(*(segment(80, place * len(text), text) for place in [0, 2, 1])))
    assert ws.matching(path, "asterix007 || asterix007.undecoded || asterix007.joined_in", "-2") == []
    assert [line for line in ws.info(path) if "ASTERIX" in line] == []


def test_a_resent_reply_answers_its_request(ws, capture):
    data = block(message(REQUEST_A, 1)) + block(message(REQUEST_A, 2))
    asked = struct.pack(">HHIIBBHHH", 50000, 8600, 1, 0, 0x50, PUSH | ACK, 65535, 0, 0) + data
    first, second = block(message(ACKNOWLEDGE, 1)), block(message(ACKNOWLEDGE, 2))
    answers = in_frames(
        b"", segment(50000, 0, CAT034), segment(50000, 10 + len(first), second), segment(50000, 10, first)
    )
    path = capture(Frame(0, ethernet(ipv4(asked, "192.0.2.2", "192.0.2.1", protocol=6))), *answers[1:])
    assert ws.column(path, "txn.id", "-2") == ["1,2", "", "2", "1"]


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_the_fields_of_tcps_own_reassembly_are_filled(ws, capture, passes):
    data, size = report(1) + report(2) + CAT034 + report(3), len(report(1))
    cuts = [0, size + 4, size + 9, len(data) - 5, len(data)]
    path = capture(*in_frames(*(segment(50000, start, data[start:end]) for start, end in itertools.pairwise(cuts))))
    expected = {
        "pdu.size": [size, "", f"{size},{len(CAT034)}", size],
        "segment": ["", "", "1,2,3", "3,4"],
        "segment.count": ["", "", 3, 2],
        "reassembled.length": ["", "", size, size],
        "reassembled.data": ["", "", report(2).hex(), report(3).hex()],
        "reassembled_in": [3, 3, 4, ""] if passes else [""] * 4,
        "segment_data": [
            *(report(2)[:4].hex(), report(2)[4:9].hex()),
            *(f"{report(2)[9:].hex()},{report(3)[:-5].hex()}", report(3)[-5:].hex()),
        ],
    }
    rows = ws.fields(path, [f"!tcp.{name}" for name in expected], *passes)
    for name, values in expected.items():
        assert [",".join(row[f"!tcp.{name}"]).replace(":", "") for row in rows] == [*map(str, values)], name
        assert ws.matching(path, f"tcp.{name}", *passes) == [n for n, value in enumerate(values, 1) if value], name


def test_a_reconnection_with_the_same_numbers_whose_syn_ack_was_not_captured(ws, capture):
    def connection(time, numbers):
        syn = struct.pack(">HHIIBBHHH", 50000, 8600, 0, 0, 0x50, SYN, 65535, 0, 0)
        frames = [Frame(time, ethernet(ipv4(syn, "192.0.2.2", "192.0.2.1", 6)))]
        for place, number in enumerate(numbers):
            reply = segment(50000, 1 + place * len(report(1)), report(number))
            frames.append(Frame(time + 1 + place, ethernet(ipv4(reply, protocol=6))))
        return frames

    path = capture(*connection(0, [1, 2, 3]), *connection(20, [4, 5, 6]))
    assert ws.column(path, "400.rn") == ["", "1", "2", "3", "", "4", "5", "6"]
