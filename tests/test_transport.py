"""Tests how the plugin finds its traffic: ports, the heuristic, wrappers, TCP, and the layers below."""

import gzip
import random
import re
import struct

import pytest

from make_samples import EVERY_DOWNLINK_ITEM, EVERY_UPLINK_ITEM
from synthetic import REPORT, REQUEST_B, Frame, block, datagram, ethernet, ipv4, message, oradis_unit, tcp_header, udp
from wireshark import PREFIX, ROOT, UNTRACKED, findings_in, lines, names, values

REQUEST = block(message(REQUEST_B, 1, EVERY_UPLINK_ITEM))
REPLY = block(message(REPORT, 1, EVERY_DOWNLINK_ITEM))
CAT034 = bytes.fromhex("22 000a e0 19c9 01 356d4d")
BROKEN = bytes.fromhex("07 0007 21 04 04 09")
OTHER_PORT = 21131
OURS = re.compile(f"{PREFIX}(?!joined_)")
NO_HEURISTIC = ("--disable-heuristic", "asterix007_udp")


def our_fields(packets):
    nodes = (node for packet in packets for node in packet.iter("field"))
    return [(node.get("name"), node.get("show")) for node in nodes if OURS.match(node.get("name"))]


def test_ports(ws, capture):
    path = capture(REPLY, port=OTHER_PORT)
    assert ws.matching(capture(REPLY), "asterix007", *NO_HEURISTIC) == [1]
    assert ws.matching(path, "asterix007", *NO_HEURISTIC) == []
    assert ws.matching(path, "asterix007", *NO_HEURISTIC, "-o", "asterix007.udp.port:21000-22000") == [1]
    assert ws.matching(path, "asterix007", *NO_HEURISTIC, "-d", f"udp.port=={OTHER_PORT},asterix007") == [1]


def test_other_categories_reach_the_built_in_dissector(ws, capture):
    path = capture(CAT034, CAT034 + REPLY + CAT034, REPLY, CAT034[:-1])
    assert ws.column(path, "!asterix.category") == ["34", "34,7,34", "7", "34"]
    assert ws.matching(path, "asterix007") == [2, 3]
    assert ws.column(path, "!_ws.col.Protocol") == ["ASTERIX", "ASTERIX007", "ASTERIX007", "ASTERIX"]


def test_other_categories_are_bytes_when_the_built_in_dissector_is_disabled(ws, capture):
    assert ws.column(capture(CAT034 + REPLY), "undecoded", "--disable-protocol", "asterix") == [CAT034.hex()]


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_a_recognised_flow_is_still_decoded_when_broken(ws, capture, passes):
    elsewhere = Frame(1, datagram(BROKEN, OTHER_PORT + 1))
    path = capture(BROKEN, CAT034 + REPLY, BROKEN, CAT034, elsewhere, port=OTHER_PORT)
    assert ws.matching(path, "asterix007", *passes) == [2, 3]
    assert ws.matching(path, "asterix007.expert.rep_overrun", *passes) == [3]
    assert ws.matching(path, "asterix.category == 34", *passes) == [2, 4]


def on_separate_flows(payloads, ports=(OTHER_PORT,)):
    for index, payload in enumerate(payloads):
        port = ports[index % len(ports)]
        yield Frame(0, datagram(payload, port, source=f"10.{index >> 16}.{index >> 8 & 255}.{index & 255}"))


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_other_senders_to_a_recognised_port_need_only_be_framed(ws, capture, passes):
    framed = [BROKEN, BROKEN + b"\x01", CAT034, CAT034 + BROKEN, oradis_unit(1, BROKEN)]
    unframed = [BROKEN[:-1], CAT034 + b"\x01", bytes(40), b"GET / HTTP/1.1\r\n\r\n"]
    path = capture(*on_separate_flows([BROKEN, REPLY, *framed, *unframed]))
    assert ws.matching(path, "asterix", *passes) == [2, 3, 4, 5, 6, 7]
    assert ws.matching(path, "asterix007.expert.rep_overrun", *passes) == [3, 4, 6, 7]


def test_random_payloads_to_a_recognised_port_are_left_alone(ws, capture):
    rng = random.Random(5)
    path = capture(*on_separate_flows([REPLY, *(rng.randbytes(rng.randint(2, 200)) for _ in range(20_000))]))
    assert len(ws.matching(path, 'frame.protocols contains "asterix"')) <= 3


def test_the_heuristic_is_strict(ws, capture):
    accepted = [REPLY, REQUEST + CAT034, REPLY + bytes(9), oradis_unit(1, REPLY)]
    refused = [
        CAT034,
        REPLY + b"\x01",
        REPLY[:-1],
        REPLY + BROKEN,
        oradis_unit(1, CAT034),
        oradis_unit(1, REPLY + BROKEN),
        block(),
        block(bytes.fromhex("e0 19c9 010a 09")),
        block(bytes.fromhex("c0 19c9 010a")),
        block(REPLY[3:], b"\x00"),
        bytes(40),
        b"\x07\x00\x01\x00\x00\x01\x00\x00\x00\x00\x00\x00\x07example\x03org\x00\x00\x01\x00\x01",
        b"GET / HTTP/1.1\r\n\r\n",
    ]
    path = capture(*on_separate_flows(refused + accepted))
    assert ws.matching(path, "asterix007") == [*range(len(refused) + 1, len(refused) + 5)]


def test_the_heuristic_finds_a_feed_that_a_snap_length_cuts(ws, capture):
    assert ws.matching(capture(Frame(0, datagram(REPLY, OTHER_PORT), 96)), "asterix007.410 == 4") == [1]


def test_a_header_is_not_enough_on_a_new_port(ws, capture):
    """tests/core/heuristic.c measures how often noise passes. This test shows that the plugin is as strict."""
    rng = random.Random(4)
    payloads = (block(rng.randbytes(rng.randint(2, 200))) for _ in range(2000))
    assert len(ws.matching(capture(*on_separate_flows(payloads, range(63000, 65000))), "asterix007")) <= 1


def test_oradis(ws, capture):
    # 257 octets at this time of day begin 01 01 01, which is also a CAT001 block of exactly that length.
    lookalike = oradis_unit(0x01000000, block(message(REPORT, 2, {"SPF": bytes(235)})))
    assert len(lookalike) == 257
    two_units = oradis_unit(27354601, REQUEST + CAT034) + oradis_unit(27354700, REPLY)
    inner_fault = oradis_unit(5, REQUEST) + oradis_unit(6, b"\x07\x00\x02\x20")
    path = capture(two_units, lookalike, inner_fault, Frame(1, datagram(two_units), 130))
    both, single, faulty, snapped = ws.packets(path, *UNTRACKED)
    assert lines(both, "oradis") == ["ORADIS Header, 07:35:54.601", "ORADIS Header, 07:35:54.700"]
    assert values(both, "oradis.length") == [str(6 + len(REQUEST + CAT034)), str(6 + len(REPLY))]
    assert (values(both, "410"), values(both, "!asterix.category"), findings_in(both)) == (
        ["6", "4"],
        ["7", "34", "7"],
        [],
    )
    assert values(single, "400.rn") == ["2"]
    assert (values(faulty, "410"), names(findings_in(faulty))) == (["6"], ["expert.len_short"])
    assert (values(snapped, "410")[0], findings_in(snapped)) == ("6", [])


SKIPPING = ("-o", "asterix007.skip_before:2", "-o", "asterix007.skip_after:8")
PREFIX_OCTETS, TRAILER = b"\xff\x03", bytes(range(1, 9))


@pytest.mark.parametrize(
    ("port", "options"),
    [(8600, NO_HEURISTIC), (OTHER_PORT, (*NO_HEURISTIC, f"-dudp.port=={OTHER_PORT},asterix007")), (OTHER_PORT, ())],
    ids=["preference", "decode as", "heuristic"],
)
def test_octets_are_skipped_around_each_datagram(ws, capture, port, options):
    payloads = [REQUEST, CAT034 + REPLY, oradis_unit(1, REPLY), b""]
    path = capture(*(PREFIX_OCTETS + each + TRAILER for each in payloads), bytes(9), port=port)
    *packets, short = ws.packets(path, *SKIPPING, *options, *UNTRACKED)
    plain = ws.packets(capture(*payloads[:3]), *UNTRACKED)
    assert [field for field in our_fields(packets) if "skipped" not in field[0]] == our_fields(plain)
    for packet in packets:
        assert values(packet, "skipped_before") + values(packet, "skipped_after") == ["ff:03", TRAILER.hex(":")]
        assert findings_in(packet) == []
    [finding] = findings_in(short)
    assert (finding.name, finding.severity, finding.size) == ("expert.short_datagram", "Error", 9)
    assert finding.message == "The datagram has 9 octets; the preferences say to skip 2 before and 8 after its blocks"


def test_skipping_leaves_tcp_and_exported_records_alone(ws, capture, tmp_path):
    path = capture(PREFIX_OCTETS + REQUEST + TRAILER, *tcp_stream(REPLY, port=8600))
    ws.tshark(path, *SKIPPING, "-U", "ASTERIX007", "-w", tmp_path / "records.pcapng")
    for each in (path, tmp_path / "records.pcapng"):
        assert ws.column(each, "410", *SKIPPING) == ["6", "4"]


def test_skipping_in_packets_that_a_snap_length_cuts(sanitized, capture):
    frame = datagram(PREFIX_OCTETS + REPLY + TRAILER)
    path = capture(*(Frame(0, frame, length) for length in range(42, len(frame))))
    assert sanitized.findings(path, *SKIPPING, *UNTRACKED) == [[]] * (len(frame) - 42)
    assert len(sanitized.matching(path, "asterix007.expert.short_datagram", "-oasterix007.skip_after:4294967295")) > 99


def test_a_short_datagram_counts_as_malformed(report, capture):
    done = report(capture(REQUEST + TRAILER, b"\1"), "--max-malformed", "0", "-o", "asterix007.skip_after:8")
    assert (done.returncode, "shorter than the octets" in done.stdout) == (1, True), done.stdout + done.stderr


def tcp_stream(*segments, source_port=50000, port=OTHER_PORT):
    sequence = 1
    for segment in segments:
        yield Frame(0, ethernet(ipv4(tcp_header(source_port, port, sequence) + segment, protocol=6)))
        sequence += len(segment)


DECODE_TCP = ("-d", f"tcp.port=={OTHER_PORT},asterix007")


@pytest.mark.parametrize("arguments", [DECODE_TCP, ("-2", "-o", f"asterix007.tcp.port:{OTHER_PORT}")])
def test_tcp_with_blocks_split_anywhere(ws, capture, arguments):
    stream = REQUEST + CAT034 + REPLY
    splits = [[stream[:cut], stream[cut:]] for cut in range(1, len(stream))] + [[bytes([b]) for b in stream]]
    frames = [frame for port, split in enumerate(splits, 50000) for frame in tcp_stream(*split, source_port=port)]
    expected = our_fields(ws.packets(capture(stream), *UNTRACKED))
    assert our_fields(ws.packets(capture(*frames), *arguments, *UNTRACKED, "-Jasterix007")) == expected * len(splits)


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_tcp_tracks_and_names_every_block_of_a_segment(ws, capture, passes):
    other = block(message(REQUEST_B, 2))
    path = capture(*tcp_stream(REQUEST[:9], REQUEST[9:] + other + REPLY))
    assert ws.column(path, "txn.id", *DECODE_TCP, *passes) == ["", "1,2,1"]
    assert re.findall(r"#\d", ws.info(path, *DECODE_TCP, *passes)[1]) == ["#1", "#2", "#1"]


def test_tcp_faults(ws, capture):
    cut = next(tcp_stream(REQUEST + REPLY, source_port=50001))._replace(snap_length=150)
    path = capture(*tcp_stream(REQUEST + b"\x07\x00\x01\xaa", REPLY), cut)
    first, second, third = ws.packets(path, *DECODE_TCP, *UNTRACKED)
    assert (values(first, "410"), names(findings_in(first))) == (["6"], ["expert.len_short"])
    assert values(second, "410") == ["4"]
    assert (values(third, "410"), findings_in(third)) == (["6", "4"], [])


def test_tcp_is_reassembled_after_a_block_that_breaks_the_built_in_dissector(ws, capture):
    broken = bytes.fromhex("22 0005 e0 19")
    path = capture(*tcp_stream(REQUEST + broken + REPLY[:20], REPLY[20:]))
    first, second = ws.packets(path, *DECODE_TCP, *UNTRACKED)
    assert (values(first, "410"), names(findings_in(first))) == (["6"], ["expert.decoder_overrun"])
    assert values(second, "410") == ["4"]


def numbered_blocks(count):
    return [block(message(REPORT, number, EVERY_DOWNLINK_ITEM)) for number in range(1, count + 1)]


def in_segments(stream, size):
    return [stream[start : start + size] for start in range(0, len(stream), size)]


def shown_numbers(ws, path, *arguments):
    """Returns the request numbers of each packet."""
    return [[int(n) for n in line.split(",") if n] for line in ws.column(path, "400.rn", *DECODE_TCP, *arguments)]


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_a_tcp_capture_that_begins_inside_a_block(ws, capture, passes):
    blocks = numbered_blocks(6)
    size, cuts = len(blocks[0]), range(1, len(blocks[0]))
    streams = [in_segments(b"".join(blocks)[cut:], 2 * size) for cut in cuts]
    path = capture(
        *(frame for port, each in enumerate(streams, 50000) for frame in tcp_stream(*each, source_port=port))
    )
    assert shown_numbers(ws, path, *passes) == [[2], [3, 4], [5, 6]] * len(cuts)
    packets = ws.packets(path, *DECODE_TCP, *UNTRACKED, *passes, "-Y_ws.expert")
    assert [int(values(packet, "!frame.number")[0]) for packet in packets] == [*range(1, 3 * len(cuts), 3)]
    findings = list(map(findings_in, packets))
    assert list(map(names, findings)) == [["expert.out_of_step"]] * len(cuts)
    assert [(first.on, first.size) for [first] in findings] == [("undecoded", size - cut) for cut in cuts]
    assert findings[0][0].message.startswith(f"{size - 1} octets skipped to reach a block: the capture began inside")


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_a_false_tcp_header_holds_back_no_block(ws, capture, passes):
    first, second = numbered_blocks(2)
    path = capture(*tcp_stream(b"\x30\xff\xff\x01", first[:20], first[20:] + second[:20], second[20:]))
    assert shown_numbers(ws, path, *passes) == [[], [], [1], [2]]


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_tcp_finds_the_blocks_after_a_lost_segment(ws, capture, passes):
    blocks = numbered_blocks(6)
    frames = list(tcp_stream(blocks[0], blocks[1] + blocks[2][:30], blocks[2][30:] + blocks[3] + blocks[4], blocks[5]))
    del frames[1]
    assert shown_numbers(ws, capture(*frames), *passes) == [[1], [4, 5], [6]]


def test_tcp_finds_the_blocks_after_a_wrong_len(ws, capture):
    first, second, third = numbered_blocks(3)
    short = second[:1] + (40).to_bytes(2) + second[3:]
    path = capture(*tcp_stream(first + short + third), *tcp_stream(first + b"\x07\x00\x01\xaa" + third, source_port=9))
    assert shown_numbers(ws, path) == [[1, 2, 3], [1, 3]]
    cut, impossible = map(names, ws.findings(path, *DECODE_TCP, *UNTRACKED))
    assert (cut[0].endswith("_overrun"), cut[1:], impossible) == (True, ["expert.out_of_step"], ["expert.len_short"])


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_tcp_in_sync_does_not_mistake_content_for_a_block(ws, capture, passes):
    """Each direction stays in sync by itself. An SPF that holds a CAT007 block is still an SPF."""
    inner = block(message(REPORT, 9))
    outer = block(message(REPORT, 2, {"SPF": inner + bytes(9)}))
    forth = list(tcp_stream(REPLY, outer[:-4], outer[-4:]))
    back = Frame(0, ethernet(ipv4(tcp_header(OTHER_PORT, 50000, 1) + REQUEST, "192.0.2.2", "192.0.2.1", protocol=6)))
    assert shown_numbers(ws, capture(forth[0], back, *forth[1:]), *passes) == [[1], [1], [], [2]]


def ipv6(payload, protocol=17):
    addresses = bytes.fromhex("20010db8" + "00" * 11 + "01" + "ff0e" + "00" * 13 + "01")
    return struct.pack(">IHBB", 6 << 28, len(payload), protocol, 64) + addresses + payload


SEGMENT = udp(REQUEST + REPLY, port=OTHER_PORT)
LOWER_LAYERS = {
    "vlan": (1, [ethernet(b"\x00\x07\x08\x00" + ipv4(SEGMENT), 0x8100)]),
    "ipv6": (1, [ethernet(ipv6(SEGMENT[:6] + b"\xff\xff" + SEGMENT[8:]), 0x86DD)]),
    "multicast": (1, [ethernet(ipv4(SEGMENT, destination="233.252.0.1"))]),
    "fragments": (1, [ethernet(ipv4(SEGMENT[:80], fragment=0x2000)), ethernet(ipv4(SEGMENT[80:], fragment=10))]),
    "cooked": (113, [struct.pack(">HHH8sH", 0, 1, 6, bytes(8), 0x0800) + ipv4(SEGMENT)]),
    "cooked2": (276, [struct.pack(">HHIHBB8s", 0x0800, 0, 1, 1, 0, 6, bytes(8)) + ipv4(SEGMENT)]),
}


def test_lower_layers_make_no_difference(ws, capture):
    expected = our_fields(ws.packets(capture(REQUEST + REPLY), *UNTRACKED))
    assert ("asterix007.240", "DLH65A") in expected
    for name, (link_type, frames) in LOWER_LAYERS.items():
        path = capture(*(Frame(0, data) for data in frames), link_type=link_type)
        assert our_fields(ws.packets(path, *UNTRACKED)) == expected, name


def test_file_formats_make_no_difference(ws, capture, tmp_path):
    path = capture(REQUEST, REPLY)
    ws.run("editcap", "-F", "pcapng", path, tmp_path / "a.pcapng")
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    expected = our_fields(ws.packets(path))
    assert ("asterix007.240", "DLH65A") in expected
    assert our_fields(ws.packets(tmp_path / "a.pcapng")) == our_fields(ws.packets(tmp_path / "a.gz")) == expected


@pytest.mark.parametrize("field", ["SPF", "REF"])
def test_the_lua_decoder_of_the_manual(ws, capture, tmp_path, field):
    [script] = re.findall(r"```lua\n(.*?)```", (ROOT / "docs/feeds.md").read_text(), re.DOTALL)
    (tmp_path / "site.lua").write_text(script.replace("asterix007.spf", f"asterix007.{field.lower()}"))
    lua = ("-X", f"lua_script:{tmp_path / 'site.lua'}")
    ours = message(REPORT, 1, {field: b"\x01\x02"})
    theirs = message(REPORT, 1, {field: b"\x03\x04"}, sensor=(25, 202))
    path = capture(block(ours, theirs, ours), block(theirs))
    assert ws.column(path, "!mysite.beam", *lua) == ["258,258", ""]
    assert ws.matching(path, "mysite.beam == 258", *lua) == [1]
    # A decoder that fails on one record does not affect the other records.
    assert ws.column(capture(block(message(REPORT, 7, {field: b"\x01"}), ours)), "400.rn", *lua) == ["7,1"]
