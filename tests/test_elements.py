"""Compares every element with libasterix, and checks a few records that were worked out from the specification."""

import random
import re

import pytest

from reference import defined_elements, random_record, read_record
from synthetic import REPORT, block, record
from wireshark import PREFIX, SAMPLES, UNTRACKED, lines, nodes, qualified, values


def check_value(element, node):
    shown = node.get("show")
    if isinstance(element.value, bytes):
        assert shown.replace(":", "") == element.value.hex()
    elif isinstance(element.value, str):
        assert shown == element.value
    elif element.unit:
        assert float(shown) == pytest.approx(element.value, rel=1e-14)
        ending = r": (-?[\d.]+) ?(\S+)( \(.* UTC\)| or more| or less)?$"
        number, unit = re.search(ending, node.get("showname")).group(1, 2)
        assert (float(number), unit) == (pytest.approx(element.value, abs=1e-13), element.unit)
    else:
        assert int(shown, 0) == element.value
        assert shown.startswith("0x") == (element.name == "220")
    if element.label:
        # test_notes.py has the cases in which G means something else.
        label = node.get("showname").replace("Error correction attempted", "Garbled code")
        assert label.endswith(f": {element.label} ({element.value})")


def check_place(element, node, record_start):
    first, end = element.first_bit // 8, -(-(element.first_bit + element.bits) // 8)
    assert (int(node.get("pos")), int(node.get("size"))) == (record_start + first, end - first)
    if element.bits % 8:
        pattern = node.get("showname").split(" = ")[0].replace(" ", "")
        assert re.fullmatch(rf"\.{{{element.first_bit % 8}}}[01]{{{element.bits}}}\.*", pattern)


@pytest.mark.parametrize("seed", [1, 2])
def test_random_records_read_as_libasterix_reads_them(ws, capture, seed):
    rng = random.Random(seed)
    datagrams = [
        [[random_record(rng) for _ in range(rng.randint(1, 3))] for _ in range(rng.randint(1, 2))] for _ in range(150)
    ]
    path = capture(*(b"".join(block(*(data for data, _ in each)) for each in blocks) for blocks in datagrams))
    defined = defined_elements()
    visited = set()
    for blocks, packet in zip(datagrams, ws.packets(path), strict=True):
        assert not nodes(packet, "!_ws.malformed")
        sent = [each for records in blocks for each in records]
        for (data, uap), shown in zip(sent, nodes(packet, "record"), strict=True):
            assert int(shown.get("size")) == len(data)
            expected = read_record(data, uap)
            found = [
                node
                for node in shown.iter()
                if (name := node.get("name").removeprefix(PREFIX)) in defined or re.search(r"(?<!fspec)\.spare$", name)
            ]
            assert [node.get("name") for node in found] == [qualified(element.name) for element in expected]
            for element, node in zip(expected, found, strict=True):
                check_value(element, node)
                check_place(element, node, int(shown.get("pos")))
                visited.add(element.name)
    assert len(defined) == 222
    assert set(defined) - visited == set()


def test_every_table_has_exactly_the_labels_of_the_specification(ws):
    expected = defined_elements()
    registered = {name: {} for name in expected}
    for row in ws.glossary("values"):
        if row[0] == "V" and row[1].startswith(PREFIX) and row[1].removeprefix(PREFIX) in expected:
            registered[row[1].removeprefix(PREFIX)][int(row[2], 0)] = row[3]
    assert registered == expected


def test_a_request_worked_out_by_hand(ws, capture):
    payload = (
        "07 001e"
        "f9 18"  # The FSPEC has FRN 1 to 5, 11 and 12.
        "010a 19c9 06"
        "356d4d"  # The time is 3,501,389 / 128 s.
        "8011"  # The request has high priority and the number 17.
        "04 000000010024"  # Subfield 6 is RIM, in which MS is bit 17, MC bit 6 and M3A bit 3.
        "0a80 6400 f000 1000"  # The window is 10.5 to 100 NM, and 337.5 to 22.5 degrees.
    )
    [packet] = ws.packets(capture(payload))
    assert lines(packet, "record") == [
        "Request B (window) #17 10.5-100 NM 337.5-22.5°, Mode 3/A+C+S, high priority (1/10 -> 25/201)"
    ]
    assert values(packet, "uap") == ["1"]
    assert lines(packet, "140") == ["I007/140 Time of Day: 27354.6015625 s (07:35:54.602 UTC)"]
    assert lines(packet, "400")[0].endswith(": high priority, #17")
    assert lines(packet, "415") == ["I007/415 Required Interrogation Modes: Mode S, Mode C, Mode 3/A"]
    assert lines(packet, "420")[0].endswith(": RS 10.5 NM, RE 100 NM, TS 337.5°, TE 22.5°")
    assert values(packet, "415.fspec.spare") == ["0"] * 5
    assert [values(packet, f"fspec.{bit}") for bit in ["415", "440", "fx"]] == [["1"], ["0"], ["1", "0"]]


def test_a_report_worked_out_by_hand(ws, capture):
    payload = (
        "07 001d"
        "21 41 09 c1 20"  # The FSPEC has FRN 3, 9, 19, 22, 23 and 31.
        "04"
        "3ffc"  # The flight level is -4 quarters, in 14 bits.
        "03 8a"  # The codes are 1 and 69.
        "3fd8"  # The height is -40 times 25 ft, in 14 bits.
        "80 0200"  # CAL is the lowest 10-bit number.
        "38 c00000 800000 2000 0053"  # POS is -2^22 and -2^23. GA is -2^13. EM1 has V = 0 and the code 0123.
    )
    [packet] = ws.packets(capture(payload))
    signed = ["090.fl", "110.3dh", "120.cal.cal", "085.pos.lat", "085.pos.lon", "085.ga.ga"]
    assert [values(packet, name)[0] for name in signed] == ["-1", "-1000", "-512", "-90", "-180", "-204800"]
    assert lines(packet, "record") == ["Target Report FL-1 M1 0123 (not validated)"]
    assert lines(packet, "030")[0].endswith(": Multipath Reply (Reflection), Reject, duplicated request")
    assert lines(packet, "085.em1")[0].endswith(": Code not validated, EM1 0123")


def test_filters_use_the_units_and_spellings_that_users_do(ws):
    path = SAMPLES / "dialogue.pcap"
    assert ws.matching(path, "asterix007.410 == 4") == [4, 12]
    assert ws.matching(path, 'asterix007.410 == "Reject"') == [7]
    assert ws.matching(path, "asterix007.040.rho > 97") == [4]
    assert ws.matching(path, 'asterix007.240 == "DLH65A" && asterix007.070.mode3a == "1000"') == [4, 12]
    assert ws.matching(path, "asterix007.420") == [1]
    assert ws.matching(path, 'asterix007.010.sacsic == "1/10"') == [1, 6, 8, 9]


def test_filtering_on_any_one_field_finds_what_the_full_tree_shows(ws, capture):
    """sharkd answers many filters from one process, each with only its own field asked for."""
    rng = random.Random(3)
    registers = [
        record(REPORT, {"250": [(first << 48 | rng.getrandbits(48)) << 8 | address]})
        for address in [0x10, 0x17, 0x18, 0x19, 0x20, 0x21, 0x25, 0x30, 0x40, 0x41, 0x44, 0x45, 0x50, 0x53, 0x60]
        for first in [address, 0xFF] * 8
    ]
    payloads = [block(data) for data in registers + [random_record(rng)[0] for _ in range(150)]]
    payloads += [bytes(byte ^ (rng.random() < 0.03) * 0x55 for byte in payload) for payload in payloads]
    fields = sorted({name for _, name, _ in ws.registered()})
    for path in [capture(*payloads), SAMPLES / "dialogue.pcap"]:
        shown = {name: set() for name in fields}
        for number, packet in enumerate(ws.packets(path, "-2"), 1):
            for node in packet.iter():
                shown.get(node.get("name"), set()).add(number)
        assert dict(zip(fields, ws.sharkd_frames(path, fields), strict=True)) == shown
        assert sum(map(bool, shown.values())) > 100


def test_unresolved_columns_print_what_fields_print(ws, capture):
    """docs/performance.md offers unresolved columns as a faster way to get the values of -T fields."""
    rng = random.Random(4)
    path = capture(*(block(random_record(rng)[0], random_record(rng)[0]) for _ in range(100)))
    valued = {name for _, name, kind in ws.registered() if kind != "FT_NONE"}
    fields = sorted(name for name in valued if not re.search(r"\.fspec|\.fx$|\.spare$", name))
    columns = "gui.column.format:" + ",".join(f"c,%Cus:{name}:0:U" for name in fields)

    def cells(*options):
        text = ws.tshark(path, *options).replace(":", "")  # The columns of 4.4 put colons between bytes.
        return [cell for line in text.splitlines() for cell in zip(fields, line.split("\t"), strict=True)]

    fast, full = cells("-Ttabs", "-o", columns), cells("-Tfields", *(f"-e{name}" for name in fields))
    assert sum(bool(value) for _, value in full) > 5000
    assert [pair for pair in zip(fast, full, strict=True) if pair[0] != pair[1]][:5] == []


def test_a_details_column_shows_the_value_of_its_line(ws, printf_labels):
    if ws.version() < (4, 6):
        pytest.skip("columns have no details before Wireshark 4.6")
    fields = ["040", "040.rho", "070.mode3a", "220", "410", "020.typ", "250", "130", "260"]
    columns = "gui.column.format:" + ",".join(f"c,%Cus:{qualified(name)}:1:D" for name in [*fields, "record", "bds40"])
    path, chosen = SAMPLES / "every-item.pcap", "-Yasterix007.410 == 4"
    [packet] = ws.packets(path, chosen)
    expected = [lines(packet, name)[0].split(": ", 1)[1] for name in fields] + lines(packet, "record")
    expected.append(lines(packet, "250.entry")[0].removeprefix("Register "))
    for each in (ws, printf_labels):
        cells = each.tshark(path, chosen, "-Ttabs", "-o", columns).rstrip("\n").split("\t")
        assert cells == expected


def test_a_column_gets_its_field_without_a_visible_tree(ws):
    columns = 'gui.column.format:"r","%Cus:asterix007.040.rho","m","%Cus:asterix007.bds40.mcp_alt"'
    text = ws.tshark(SAMPLES / "dialogue.pcap", "-o", columns, "-Y", "frame.number == 12", *UNTRACKED)
    assert re.findall(r"[\d.]+", text) == ["96.69921875", "33008"]
