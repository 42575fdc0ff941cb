"""Each finding: its name, severity, message and bytes, and what is still decoded around it."""

import pytest

from make_samples import EVERY_DOWNLINK_ITEM, TRACK_AND_TURN, VERTICAL_INTENTION
from reference import defined_elements
from synthetic import REPORT, Frame, block, datagram, ethernet, ipv4, message, record, udp
from wireshark import PREFIX, UNTRACKED, findings_in, lines, names, nodes, values

PAYLOAD_START = 42
GOOD = "20 04"  # This is a Target Report with nothing but its type.
GOOD_BLOCK = bytes.fromhex("07 0005 20 00")

# Each case gives a record, its finding, its message, and the offset and length of the faulty octets in the record.
RECORD_ERRORS = [
    ("21 01", "fspec_overrun", "The record's FSPEC runs past the block: FX is still set after 2 octets", 0, 2),
    ("21 20 04 01", "fspec_overrun", "I007/130 FSPEC runs past the block: FX is still set after 1 octet", 3, 1),
    ("22 04 1234", "item_overrun", "I007/040 needs 4 octets; 2 remain in the block", 2, 2),
    ("21 20 04 c0 11", "item_overrun", "I007/130/SRR needs 1 octet; 0 remain in the block", 0, 5),
    ("21 04 04", "item_overrun", "I007/250 needs at least 1 octet; 0 remain in the block", 0, 3),
    ("24 04 01 01", "fx_overrun", "I007/020 runs past the block: FX is still set after 2 octets", 2, 2),
    ("21 01 08 04 03", "fx_overrun", "I007/030 runs past the block: FX is still set after 1 octet", 4, 1),
    ("21 04 04 09" + "00" * 8, "rep_overrun", "I007/250 announces 9 entries, 72 octets; 8 remain in the block", 3, 9),
    ("21 01 01 40 04 40 01", "rep_overrun", "I007/120/RDS announces 1 entry, 6 octets; 0 remain in the block", 6, 1),
    ("21 01 04 05 09 aa", "explicit_overrun", "I007/SPF announces 9 octets; 2 remain in the block", 4, 2),
    ("21 01 02 05 00 aa", "explicit_zero", "I007/REF has length 0", 4, 2),
    ("21 02 05 aa", "spare_frn", "The record flags FRN 14, which has no item in the uplink UAP", 0, 2),
    ("21 01 01 01 10 04 aa", "spare_frn", "The record flags FRN 32, which has no item in the downlink UAP", 0, 5),
    ("21 01 01 01 01 80 04", "spare_frn", "The record flags FRN 36, which has no item in the downlink UAP", 0, 6),
    ("21 10 05 82 aa", "spare_subfield", "I007/415 flags subfield position 1, which is spare", 3, 1),
    ("21 01 01 01 40 04 82 01", "spare_subfield", "I007/450 flags subfield position 7, which is spare", 6, 1),
    ("84 19c9 aa", "uap_type_missing", "The record has no I007/410, so its UAP is not known and FRN 6", 0, 1),
    (
        "a2 19c9 09 aa",
        "uap_type_unknown",
        "I007/410 is 9, an unknown message type, so the UAP is not known and FRN 7",
        3,
        1,
    ),
]
RECORD_WARNINGS = [
    ("30 04 a8c000", "out_of_range", "I007/140 is 86400 s; it must be below 86400 s", 2, 3),
    (
        "21 01 01 01 20 04 20 400001 000000",
        "out_of_range",
        "I007/085/POS/LAT is 90.00002°; it must be at most 90°",
        7,
        3,
    ),
    ("21 01 01 01 20 04 10 3fd7", "out_of_range", "I007/085/GA/GA is -1025 ft; it must be at least -1000 ft", 7, 2),
    ("28 05 8000", "request_zero", "I007/400/RN is 0", 2, 2),
    ("21 01 08 04 03 00", "code_zero", "I007/030/CODE is 0", 5, 1),
    ("21 04 08 00", "rep_zero", "I007/440 has a REP of 0", 3, 1),
    ("00", "empty_record", "The record is empty", 0, 1),
    ("80 19c9", "type_missing", "The record has no I007/410", 0, 1),
    ("30 ff 000001", "type_unknown", "I007/410 is 255, an unknown message type", 1, 1),
    ("26 04 01 40 ffff0000", "err_without_ref", "I007/020/ERR says that the range is in the REF", 3, 1),
    ("25 01 01 01 02 04 01 40 01", "err_without_040", "I007/020/ERR says that the range is in the REF. I007/040", 7, 1),
    ("24 04 a0", "missing_230", "I007/020/TYP is 5, a Mode S target, and the report has no I007/230", 2, 1),
    ("21 10 04 3c660c", "missing_230", "I007/220 is 3C660C, a Mode S target, and the report has no I007/230", 3, 3),
    ("25 01 01 01 20 04 40 02 04", "missing_xpp", "I007/085/XP/X3 is set, but I007/020/XPP is not", 8, 1),
    ("21 40 04 1fff", "out_of_range", "I007/090/FL is 2047.75 FL; it must be at most 1267 FL", 3, 2),
    ("21 40 04 3fcf", "out_of_range", "I007/090/FL is -12.25 FL; it must be at least -12 FL", 3, 2),
]
RECORD_NOTES = [
    ("21 02 04 a001", "spare_bits", "I007/161/spare bits are set: 1010", 3, 1),
    ("24 04 01 01 01 01 01 01 ab cc", "later_extent", "I007/020 has 8 octets; edition 1.12 defines 6", 8, 2),
    ("21 01 20 04 01 01 aa", "later_extent", "I007/170 has 3 octets; edition 1.12 defines 2", 6, 1),
    ("21 01 08 04 c8", "undefined_value", "I007/030/CODE is 100, which the standard does not define", 4, 1),
    ("21 10 05 04 00a000000000", "undefined_value", "I007/415/RIM/MSPROB is 5", 5, 1),
    ("21 08 04 07f820820820", "callsign", 'I007/240 has 1 unassigned character code, shown as ? in "A?"', 3, 6),
    ("21 01 01 20 04 a000", "undefined_value", 'I007/230/COM is 5, which the standard calls "Not Assigned"', 5, 1),
    ("21 01 20 04 60", "undefined_value", 'I007/170/RAD is 3, which the standard calls "Invalid"', 4, 1),
    ("21 40 04 07d9", "altitude_code", "I007/090/FL is 502.25 FL; at that height, altitude codes have steps", 3, 2),
    ("25 01 01 20 04 44 0000", "spi_mismatch", "I007/230/STAT is 0, which means no SPI, but I007/020/SPI is 1", 6, 1),
    ("21 01 08 04 03 8a", "misplaced_code", "I007/030/CODE is 69, which belongs in a Reject; this record", 5, 1),
    ("27 01 20 04 00 00000000 01 80", "cancelled_position", "I007/170/TRE ends a track without a detection", 10, 1),
]
CASES = [
    *(("Error", *case) for case in RECORD_ERRORS),
    *(("Warning", *case) for case in RECORD_WARNINGS),
    *(("Note", *case) for case in RECORD_NOTES),
]


def payload_of(severity, data, *_):
    return block(bytes.fromhex(GOOD + data + ("" if severity == "Error" else GOOD))) + GOOD_BLOCK


@pytest.mark.parametrize("case", CASES, ids=[case[2] for case in CASES])
def test_finding_in_a_record(packet_among, case):
    severity, _, name, text, offset, size = case
    is_error = severity == "Error"
    packet = packet_among([payload_of(*each) for each in CASES], CASES.index(case))
    [finding] = findings_in(packet)
    assert (finding.name, finding.severity) == (f"expert.{name}", severity)
    assert finding.message.startswith(text)
    assert (finding.position - PAYLOAD_START - 3 - 2, finding.size) == (offset, size)
    assert (finding.group == "Malformed") == is_error == bool(nodes(packet, "!_ws.malformed"))
    headlines = lines(packet, "record")
    assert headlines[0] == "Target Report"
    assert headlines[2:] == (["Acknowledge"] if is_error else ["Target Report [copy]", "Acknowledge"])


def test_values_at_the_edge_of_their_range_raise_nothing(ws, capture):
    extremes = {"POS": (0x400000, 0x800000), "GA": (0, 1, (-1000.0, "ft"))}
    path = capture(
        block(record(REPORT, {"140": 86400 * 128 - 1, "400": 1, "085": extremes, "040": (0xFFFF, 0xFFFF)})),
        block(record(REPORT, {"020": (0, 0b0100000), "040": (0xFFFF, 0), "REF": b""})),
        block(record(REPORT, EVERY_DOWNLINK_ITEM)),
    )
    assert ws.findings(path) == [[], [], []]


FRAMING = [
    ("07 0002 2004", "len_short", "LEN of a CAT007 block is 2", 1, 2),
    ("30 0000 2004", "len_short", "LEN of a CAT048 block is 0", 0, 5),
    ("07 0009 2004", "len_overrun", "LEN of a CAT007 block announces 9 octets; 5 remain in the datagram", 1, 2),
    ("30 0100 8001", "len_overrun", "LEN of a CAT048 block announces 256 octets; 5 remain in the datagram", 0, 5),
    ("07 00", "half_header", "A block header needs 3 octets; 2 remain", 1, 1),
    ("30", "half_header", "A block header needs 3 octets; 1 remains", 0, 1),
    ("07 0003", "empty_block", "The block is empty", 1, 2),
    ("00 00 00 00", "padding", "4 octets of zero padding after the last block", 0, 4),
    ("00", "padding", "1 octet of zero padding", 0, 1),
    ("22 0005 e019", "decoder_overrun", "Wireshark's ASTERIX dissector ran past the end of this CAT034", 0, 5),
]


@pytest.mark.parametrize("case", FRAMING, ids=[case[0] for case in FRAMING])
def test_finding_in_the_framing(packet_among, case):
    rest, name, text, offset, size = case
    packet = packet_among([GOOD_BLOCK + bytes.fromhex(each[0]) for each in FRAMING], FRAMING.index(case))
    [finding] = findings_in(packet)
    assert finding.name == f"expert.{name}"
    assert finding.severity == {"empty_block": "Warning", "padding": "Note"}.get(name, "Error")
    assert finding.message.startswith(text)
    assert (finding.position - PAYLOAD_START - len(GOOD_BLOCK), finding.size) == (offset, size)
    assert values(packet, "410") == (["0", "4"] if rest.startswith("07 0009") else ["0"])


def test_what_comes_before_a_fault_stays_and_the_rest_is_bytes(ws, capture):
    unknown_type = "fa 19c9 010a 09 000080 0011 aabbccdd"
    half_compound = "21 01 01 40 04 c0 0005 02 aabb"
    path = capture(*(block(bytes.fromhex(data)) for data in [unknown_type, half_compound]))
    first, second = ws.packets(path)
    shared = ["010.sic", "025.sic", "410", "140", "400.rn", "uap", "040", "undecoded"]
    assert [values(first, name) for name in shared] == [["201"], ["10"], ["9"], ["1"], ["17"], [], [], ["aa:bb:cc:dd"]]
    assert [values(second, name) for name in ["120.cal.cal", "120.rds", "undecoded"]] == [["5"], [], ["02:aa:bb"]]
    assert ws.info(path)[1].endswith("[Malformed: I007/120/RDS announces 2 entries, 12 octets; 2 remain in the block]")


def test_a_datagram_of_zeros_is_no_padding(ws, capture):
    assert names(ws.findings(capture(bytes(8)))[0]) == ["expert.len_short"]


def test_a_snap_length_is_not_a_fault(ws, capture):
    frame = datagram(block(record(REPORT, EVERY_DOWNLINK_ITEM)) + GOOD_BLOCK)
    cuts = range(PAYLOAD_START + 1, len(frame))
    path = capture(*(Frame(0, frame, cut) for cut in cuts), Frame(0, frame))
    *packets, whole = ws.packets(path)

    def elements(packet):
        found = (node for node in packet.iter("field") if node.get("name").removeprefix(PREFIX) in defined)
        return [(node.get("name"), node.get("show"), int(node.get("pos")) + int(node.get("size"))) for node in found]

    defined = defined_elements()
    everything = elements(whole)
    for cut, packet in zip(cuts, packets, strict=True):
        assert findings_in(packet) == []
        assert nodes(packet, "!_ws.short") and not nodes(packet, "!_ws.malformed")
        shown = elements(packet)
        assert shown == everything[: len(shown)]
        # Everything is shown except the unfinished item or entry, which has at most eight octets.
        assert all(end > cut - 8 for _, _, end in everything[len(shown) :])


def test_whole_entries_before_a_snap_are_shown(ws, capture):
    frame = datagram(block(record(REPORT, {"250": [VERTICAL_INTENTION, TRACK_AND_TURN]})))
    [packet] = ws.packets(capture(Frame(0, frame, len(frame) - 1)))
    assert (values(packet, "250.bds"), lines(packet, "record")) == (["0x40"], ["Target Report BDS 4,0 [cut short]"])


def test_a_fault_that_shows_before_the_snap_is_still_a_fault(ws, capture):
    frame = datagram(block(bytes.fromhex("21 04 04 09" + "00" * 8)))
    assert names(ws.findings(capture(Frame(0, frame, len(frame) - 4)))[0]) == ["expert.rep_overrun"]


def test_the_beginning_of_a_datagram_is_not_a_fault(ws, capture):
    whole = udp(block(*[message(REPORT, 5)] * 9))
    first_fragment = ethernet(ipv4(whole[:32], fragment=0x2000))
    unreachable = ethernet(ipv4(bytes.fromhex("0303 0000 00000000") + ipv4(whole)[:52], protocol=1))
    path = capture(Frame(0, first_fragment), Frame(1, unreachable))
    fragment, quotation = ws.packets(path, "-o", "ip.defragment:FALSE", *UNTRACKED)
    assert values(fragment, "400.rn") == values(quotation, "400.rn") == ["5", "5"]
    assert findings_in(fragment) == findings_in(quotation) == []
    assert nodes(fragment, "!_ws.unreassembled")
    assert ws.matching(path, "icmp && asterix007.txn.id") == []


def test_findings_of_one_kind_are_listed_up_to_a_limit_and_then_counted(ws, capture):
    [findings] = ws.findings(capture(block(bytes(100))))
    assert len(findings) == 65
    assert sum("36 more in this packet" in finding.message for finding in findings) == 1
