"""Export PDUs, and the machine-readable output formats."""

import json
import random

import pytest

from make_samples import EVERY_DOWNLINK_ITEM
from reference import random_record
from synthetic import REPORT, REQUEST_A, START, Frame, block, datagram, message, oradis_unit
from test_transport import CAT034
from wireshark import PREFIX, findings_in, names, nodes, values


@pytest.fixture
def export(ws, tmp_path):
    def run(path):
        ws.tshark(path, "-U", "ASTERIX007", "-w", tmp_path / "records.pcapng")
        return tmp_path / "records.pcapng"

    return run


def payloads(ws, path):
    return [bytes.fromhex(line) for line in ws.column(path, "!exported_pdu.exported_pdu")]


def test_records_come_out_whole_and_in_order(ws, capture, export):
    rng = random.Random(7)
    records = [random_record(rng)[0] for _ in range(12)]
    path = capture(block(*records[:5]) + CAT034 + block(*records[5:9]), CAT034, oradis_unit(1, block(*records[9:])))
    exported = export(path)
    assert payloads(ws, exported) == [block(data) for data in records]
    kept = ["!frame.time_epoch", "!exported_pdu.ipv4_src", "!exported_pdu.ipv4_dst", "!exported_pdu.dst_port"]
    last = ws.fields(exported, kept)[-1]
    assert [last[name] for name in kept] == [[f"{START}.020000000"], ["192.0.2.1"], ["192.0.2.2"], ["8600"]]


def test_filters_become_exact(ws, capture, export):
    path = capture(block(message(REPORT, 16), message(REQUEST_A, 17)), block(message(REPORT, 17)))
    both = "asterix007.410 == 4 && asterix007.400.rn == 17"
    assert (ws.matching(path, both), ws.matching(export(path), both)) == ([1, 2], [3])


def test_the_undecodable_rest_is_never_dropped(ws, capture, export):
    good, broken = message(REPORT, 1), bytes.fromhex("21 04 04 09 aabb")
    cut = datagram(block(good, good))
    path = capture(block(good, broken), block(good) + b"\x07\x00\x01\xcc", b"\x30\x00", Frame(1, cut, len(cut) - 2))
    exported = export(path)
    assert payloads(ws, exported) == [
        *(block(good), block(broken), block(good), b"\x07\x00\x01\xcc", b"\x30\x00"),
        *(block(good), block(good)[:-2]),
    ]
    assert ws.matching(exported, "_ws.malformed") == [2, 4, 5]
    assert ws.matching(exported, "_ws.short") == [7]


def test_more_records_than_wireshark_can_queue(ws, capture, export):
    records = [b"\x28\x04" + number.to_bytes(2) for number in range(1, 6001)]
    exported = payloads(ws, export(capture(block(*records))))
    assert len(exported) == 4001
    assert b"".join(exported) == b"".join(map(block, records))


def test_tracking_gives_the_same_answers_on_the_export(ws, capture, export):
    rng = random.Random(8)
    frames = []
    for index in range(150):
        payload = block(*(message(rng.randrange(7), rng.randint(1, 6)) for _ in range(rng.randint(1, 4))))
        frames += [Frame(index, datagram(payload, port)) for port in rng.choice([[8600], [8600, 21131]])]
    path = capture(*frames)

    def answers(source):
        return [
            (
                [values(record, f"txn.{name}") for name in ["id", "outcome", "time", "reports"]],
                [len(nodes(record, f"txn.{name}")) for name in ["copy_of", "request_in", "ack_in", "report_in"]],
                names(findings_in(record)),
            )
            for packet in ws.packets(source, "-2")
            for record in nodes(packet, "record")
        ]

    original = answers(path)
    assert sum(counts[0] for _, counts, _ in original) > 100
    assert answers(export(path)) == original


@pytest.fixture
def repetitive(capture):
    report = message(REPORT, 1, {**EVERY_DOWNLINK_ITEM, "030": [17, 100, 0]})
    return capture(oradis_unit(1, block(report, report) + block(report, b"\x21")), block(report) + bytes(3))


REPEATED = {"030.code": ["17", "100", "0"] * 4, "120.rds.frq": ["2800", "2860"] * 4, "250.bds1": ["4", "5"] * 4}


def without_duplicate_keys(pairs):
    ours = [key for key, _ in pairs if "asterix007" in key]
    assert len(set(ours)) == len(ours)
    return dict(pairs)


def leaves(value, key=""):
    if isinstance(value, dict):
        for name, child in value.items():
            yield from leaves(child, name)
    elif isinstance(value, list):
        for child in value:
            yield from leaves(child, key)
    else:
        yield key, value


def test_json(ws, repetitive):
    text = ws.tshark(repetitive, "-Tjson", "--no-duplicate-keys")
    found = list(leaves(json.loads(text, object_pairs_hook=without_duplicate_keys)))
    assert [key for key, _ in found if " " in key] == []
    for name, expected in REPEATED.items():
        assert [value for key, value in found if key == PREFIX + name] == expected


def test_ek(ws, repetitive):
    documents = ws.tshark(repetitive, "-Tek", "-o", "udp.calculate_timestamps:FALSE").splitlines()
    found = list(leaves([json.loads(line, object_pairs_hook=without_duplicate_keys) for line in documents]))
    assert [key for key, _ in found if " " in key or key == "text"] == []
    for name, expected in REPEATED.items():
        assert [value for key, value in found if key.endswith("007_" + name.replace(".", "_"))] == expected


def test_pdml(ws, repetitive):
    packets = ws.packets(repetitive)
    ours = [
        proto for packet in packets for proto in packet if proto.get("name") in ("asterix007", "fake-field-wrapper")
    ]
    assert [node.attrib for proto in ours for node in proto.iter("field") if not node.get("name")] == []
    for name, expected in REPEATED.items():
        assert [value for packet in packets for value in values(packet, name)] == expected
