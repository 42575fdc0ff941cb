"""Mode S registers and altitude codes, against pyModeS."""

import functools
import importlib
import random

import pytest
from pyModeS._altcode import altcode_to_altitude

from make_samples import CLIMB_ADVISORY, VERTICAL_INTENTION
from synthetic import REPORT, REQUEST_BDS, block, record, register
from wireshark import PREFIX, findings_in, lines, names, values

# This maps a key of pyModeS to our field, where the two names differ.
RENAMED = {
    0x10: {
        "config": "continuation",
        "overlay_command_capability": "overlay",
        "acas_operational": "acas",
        "mode_s_subnetwork_version": "subnetwork_version",
        "transponder_level5": "level5",
        "mode_s_specific_services": "specific_services",
        "uplink_elm_throughput": "uplink_elm",
        "downlink_elm_throughput": "downlink_elm",
        "aircraft_identification_capability": "identification",
        "squitter_capability": "squitter",
        "surveillance_identifier_code": "si_code",
        "common_usage_gicb_capability": "gicb_toggle",
        "acas_hybrid_surveillance": "hybrid_surveillance",
        "acas_resolution_advisory": "ra_capability",
        "acas_rtca_version": "acas_version",
    },
    0x17: {},
    0x20: {},
    0x30: {
        "threat_type_indicator": "threat_type",
        "issued_ra": "single_sense",
        "downward_sense": "downward",
        "ra_terminated": "terminated",
        "multiple_threat": "multiple_threats",
        "threat_icao": "threat_address",
    },
    0x40: {
        "selected_altitude_mcp": "mcp_alt",
        "selected_altitude_fms": "fms_alt",
        "baro_pressure_setting": "baro",
        "vnav_mode": "vnav",
        "altitude_hold_mode": "alt_hold",
        "approach_mode": "approach",
        "target_altitude_source": "alt_source",
    },
    0x44: {"static_air_temperature": "temperature", "static_pressure": "pressure"},
    0x45: {"static_air_temperature": "temperature", "static_pressure": "pressure"},
    0x50: {"true_track": "track", "groundspeed": "gs", "true_airspeed": "tas"},
    0x60: {
        "magnetic_heading": "heading",
        "indicated_airspeed": "ias",
        "baro_vertical_rate": "baro_rate",
        "inertial_vertical_rate": "inertial_rate",
    },
}
ACAS_X_ONLY = {"strength", "horizontal", "descend_inhibit", "continued", "threat_identity", "designated", "suppressed"}
ACAS_X_ONLY |= {"other_designated"}
IN_BOTH_SENSES = ["upward_correction", "climb", "downward_correction", "descend", "altitude_crossing", "sense_reversal"]
MODE_S = {"020": ((5, 0, 0, 0, 0, None),), "230": 0}


def pymodes_reading(address, content):
    module = importlib.import_module(f"pyModeS.decoder.bds.bds{address:02x}")
    decoded = getattr(module, f"decode_bds{address:02x}")(content)
    reading = {RENAMED[address].get(key, key): value for key, value in decoded.items() if value is not None}
    if address == 0x17:
        offered = reading["supported_bds"]
        return {"r" + name.replace(",", "").lower(): name in offered for name in module._CAPABILITY_BDS}
    if "alt_source" in reading:
        reading["alt_source"] = list(module._ALT_SOURCE.values()).index(reading["alt_source"])
    if address == 0x20:
        # pyModeS strips both ends and writes # for an unassigned code. A leading space is worth seeing.
        reading["callsign"] = reading["callsign"].replace("#", "?")
    if address == 0x10:
        # pyModeS takes bit 39 for the high bit. Real replies show that bit 40 is.
        reading["acas_version"] = [0, 2, 1, 3][reading["acas_version"]]
    if address == 0x30:
        reading["format"] = 0
        reading["ara"] = content >> 34 & 0x3FFF
        if "threat_address" in reading:
            reading["threat_address"] = int(reading["threat_address"], 16)
        # pyModeS names bits 10 to 15 always; they mean these things only when bit 9 is set.
        if not reading["single_sense"]:
            for key in ["corrective", "downward", "increased_rate", "sense_reversal", "altitude_crossing", "positive"]:
                del reading[key]
            if reading["multiple_threats"]:
                reading |= {name: bits(content, bit, bit) for bit, name in enumerate(IN_BOTH_SENSES, 10)}
        # pyModeS turns sectors 61 to 63 into 363 to 375 degrees; a circle has only 60 sectors of 6.
        if reading.get("threat_bearing", 0) > 360:
            del reading["threat_bearing"]
    return reading


def our_reading(packet, address):
    prefix = f"{PREFIX}bds{address:02x}."
    found = (node for node in packet.iter("field") if node.get("name").startswith(prefix))
    shown = {node.get("name").removeprefix(prefix): node.get("show") for node in found}
    if "callsign" in shown:
        return {"callsign": shown["callsign"].lstrip()}
    is_text = {"registration", "airline", "class", "engine_type", "model", "wake_category", "waypoint"}.__contains__
    return {
        name: text if is_text(name) else int(text, 16) if text.startswith("0x") else float(text)
        for name, text in shown.items()
    }


BEFORE_THE_ENTRY = record(REPORT, {"250": [0]})[:-8]


def entry(address, content):
    return block(BEFORE_THE_ENTRY + content.to_bytes(7) + bytes([address]))


def register_packets(ws, capture, address, contents):
    return ws.packets(capture(*(entry(address, content) for content in contents)), "-J", "asterix007")


@pytest.mark.parametrize("address", RENAMED, ids=hex)
def test_random_registers_read_as_pymodes_reads_them(ws, capture, address):
    rng = random.Random(address)
    contents = [0, (1 << 56) - 1] + [rng.getrandbits(56) for _ in range(500)]
    if address in (0x10, 0x20, 0x30):
        contents = [address << 48 | content % (1 << 48) for content in contents]
    if address == 0x30:  # pyModeS knows only the format of TCAS II.
        contents = [content & ~(3 << 34) for content in contents]
    seen = ACAS_X_ONLY.copy() if address == 0x30 else set()
    for content, packet in zip(contents, register_packets(ws, capture, address, contents), strict=True):
        reading = pymodes_reading(address, content).items()
        expected = {key: v if isinstance(v, str) else pytest.approx(float(v), rel=1e-12) for key, v in reading}
        assert our_reading(packet, address) == expected, f"{content:014x}"
        seen |= expected.keys()
    prefix = f"{PREFIX}bds{address:02x}."
    assert seen == {name.removeprefix(prefix) for _, name, _ in ws.registered() if name.startswith(prefix)}


@pytest.mark.parametrize("is_mode_s", [True, False])
def test_all_altitude_codes(ws, capture, is_mode_s):
    target = MODE_S if is_mode_s else {"020": ((2, 0, 0, 0, 0, None),)}
    template = block(record(REPORT, {**target, "100": 0x0ABC0000}))
    path = capture(*(template.replace(b"\x0a\xbc", code.to_bytes(2)) for code in range(4096)))
    rows = ws.fields(path, ["100.modec", "100.altitude", "expert.altitude_code"])
    for code, row in zip(range(4096), rows, strict=True):
        with_m_bit = code >> 6 << 7 | code & 0x3F
        # pyModeS knows only Mode S, where D1 is the Q bit. Mode C never sets it.
        feet = None if code & 0x10 and not is_mode_s else altcode_to_altitude(with_m_bit)
        assert (row["100.modec"], row["100.altitude"]) == ([str(code)], [] if feet is None else [str(feet)])
        assert bool(row["expert.altitude_code"]) == (feet is None)


def test_a_typed_value_matches_exactly(ws, capture):
    baro = (1 << 29) | 2132 << 17  # The status bit is set, and the value is 213.2 hPa above 800.
    mach = (1 << 32) | 197 << 22
    path = capture(entry(0x40, baro), entry(0x60, mach))
    assert ws.matching(path, "asterix007.bds40.baro == 1013.2") == [1]
    assert ws.matching(path, "asterix007.bds60.mach == 0.788") == [2]
    assert ws.matching(path, "asterix007.bds40.mcp_alt == 0") == []


def test_which_register_an_entry_is(ws, capture):
    callsign = "202cc371c32ce0"
    entries = [
        (0x00, callsign, "Register broadcast of 2,0 (Aircraft identification): KLM1023", []),
        (0x00, "40000000000000", "Register 0,0 (Comm-B broadcast): 40000000000000", []),
        (0x02, callsign, "Register 0,2: 202CC371C32CE0", []),
        (0x10, callsign, "Register 1,0 (Data link capability): 202CC371C32CE0", ["expert.register_mismatch"]),
        (0x50, "00000000000000", "Register 5,0 (Track and turn report): no value available", []),
    ]
    packets = ws.packets(capture(*(entry(address, int(content, 16)) for address, content, _, _ in entries)))
    assert [(lines(p, "250.entry")[0], names(findings_in(p))) for p in packets] == [each[2:] for each in entries]
    assert [values(packet, "bds20.callsign") for packet in packets] == [["KLM1023"], [], [], [], []]


def test_the_whole_address_cannot_be_paired_across_entries(ws, capture):
    path = capture(
        block(record(REQUEST_BDS, {"440": [0x45, 0x50]}), record(REPORT, {"250": [0x45, 0x50]})),
        block(record(REQUEST_BDS, {"440": [0x40]}), record(REPORT, {"250": [VERTICAL_INTENTION]})),
    )
    assert ws.matching(path, "asterix007.440.bds1 == 4 && asterix007.440.bds2 == 0") == [1, 2]
    assert ws.matching(path, "asterix007.440.bds == 0x40") == ws.matching(path, "asterix007.250.bds == 0x40") == [2]
    assert lines(ws.packets(path)[1], "440.entry") == ["Register: 4,0 (Selected vertical intention)"]


def advisory(*bits, rest=0):
    return 0x30 << 48 | sum(1 << 56 - bit for bit in bits) | rest


ADVISORIES = [
    (advisory(9, 10, 11, 12, 15), "descend (corrective), increased rate", True),
    (advisory(9, 11, 24), "limit climb (preventive), do not pass above", True),
    (advisory(9, 10), "limit descent (corrective)", True),
    (advisory(10, 11, 28), "upward correction, climb, multiple threats", True),
    (advisory(12, 13, 15, 28), "downward correction, descend, sense reversal, multiple threats", True),
    (advisory(9, 11, 15, 28), "descend (preventive), multiple threats", True),
    (advisory(11, 14, 27, 28), "terminated, was climb, altitude crossing, multiple threats", False),
    (advisory(27, 28), "terminated, multiple threats", False),
    (advisory(22, 9, 13, 56), "climb, suppressed", True),
    (advisory(22, 9, 13, 28, 56), "climb, multiple threats, another threat designated", True),
    (advisory(9, 10, 15, 27), "terminated, was climb (corrective)", False),
    (advisory(10, 15), "no active advisory", False),
    (advisory(22, 9, 13, 30, rest=0x4CA7B1 << 2), "climb, threat 4CA7B1", True),
    (advisory(22, 9, 11, 13, 14), "increase, downward", True),
    (advisory(22, 9, 11, 13, 27), "terminated, was descend", False),
    (advisory(22, 9), "no active advisory", False),
    # Q set and n = 40 give 0 ft; range 24 is 2.3 NM; sector 16 spans 90 to 96 degrees.
    (
        advisory(9, 15, 29, rest=0b0000010011000 << 13 | 24 << 6 | 16),
        "climb (preventive), threat at 0 ft, range 2.3 NM, bearing 93°",
        True,
    ),
]


@functools.cache
def advisory_payloads():
    contents = [content for content, _, _ in ADVISORIES]
    return [block(record(REPORT, {"260": each})) for each in contents], [entry(0x30, each) for each in contents]


@pytest.mark.parametrize("case", ADVISORIES, ids=[case[1] for case in ADVISORIES])
def test_advisories_in_words(packet_among, case):
    _, words, is_active = case
    in_260, in_250 = (packet_among(payloads, ADVISORIES.index(case)) for payloads in advisory_payloads())
    assert lines(in_260, "260") == [f"I007/260 ACAS Resolution Advisory Report: {words}"]
    assert our_reading(in_260, 0x30) == our_reading(in_250, 0x30)
    for packet in (in_260, in_250):
        assert lines(packet, "record")[0].startswith(f"[ACAS RA: {words}] " if is_active else "Target Report")
        assert [(f.name, f.severity) for f in findings_in(packet)] == [("expert.advisory", "Note")] * is_active


def bits(content, first, last, is_signed=False):
    value = content >> 56 - last & (1 << last - first + 1) - 1
    return value - (1 << last - first + 1) if is_signed and bits(content, first, first) else value


def characters(content, first, last):
    alphabet = dict(enumerate("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 1)) | dict(enumerate("0123456789", 48)) | {32: " "}
    return "".join(alphabet.get(bits(content, bit, bit + 5), "?") for bit in range(first, last, 6)).rstrip()


def acas_x(c):
    places = {"format": (21, 22), "single_sense": (9, 9), "altitude_crossing": (10, 10), "downward": (11, 11)}
    places |= {"strength": (12, 15), "horizontal": (16, 18), "descend_inhibit": (19, 20), "no_below": (23, 23)}
    places |= {"no_above": (24, 24), "terminated": (27, 27), "multiple_threats": (28, 28), "continued": (29, 29)}
    places |= {"threat_identity": (30, 30), "designated": (55, 55)}
    places["other_designated" if bits(c, 28, 28) else "suppressed"] = (56, 56)
    reading = {name: bits(c, *place) for name, place in places.items()}
    if bits(c, 30, 30):
        return reading | {"threat_address": bits(c, 31, 54)}
    altitude, distance, sector = bits(c, 31, 41), bits(c, 42, 48), bits(c, 49, 54)
    return reading | {
        "threat_altitude": 100 * altitude - 1100 if altitude else None,
        "threat_range": (distance - 1) / 10 if distance else None,
        "threat_bearing": 6 * sector - 3 if 1 <= sector <= 60 else None,
    }


def given(content, status, value):
    return value if bits(content, status, status) else None


# These are the layouts that pyModeS lacks, written out from the standard's bit numbers.
LAYOUTS = {
    0x18: lambda c: {f"r{0x39 - bit:02x}": bits(c, bit, bit) for bit in range(1, 57)},
    0x19: lambda c: {f"r{0x71 - bit:02x}": bits(c, bit, bit) for bit in range(1, 57)},
    0x21: lambda c: {"registration": given(c, 1, characters(c, 2, 43)), "airline": given(c, 44, characters(c, 45, 56))},
    0x25: lambda c: (
        {"engines": bits(c, 7, 9)}
        | {
            name: characters(c, *place) if bits(c, *place) else None
            for name, place in {
                "class": (1, 6),
                "engine_type": (10, 15),
                "model": (16, 39),
                "wake_category": (46, 51),
            }.items()
        }
    ),
    0x30: acas_x,
    0x41: lambda c: {"waypoint": given(c, 1, characters(c, 2, 55))},
    0x53: lambda c: {
        "heading": given(c, 1, bits(c, 2, 12) * 90 / 512),
        "ias": given(c, 13, bits(c, 14, 23)),
        "mach": given(c, 24, bits(c, 25, 33) * 0.008),
        "tas": given(c, 34, bits(c, 35, 46) / 2),
        "vertical_rate": given(c, 47, bits(c, 48, 56, is_signed=True) * 64),
    },
}


@pytest.mark.parametrize("address", LAYOUTS, ids=hex)
def test_random_registers_read_as_the_standard_has_them(ws, capture, address):
    rng = random.Random(address)
    contents = [0, (1 << 56) - 1] + [rng.getrandbits(56) for _ in range(300)]
    if address == 0x30:
        contents = [advisory(22, rest=content % (1 << 48) & ~(3 << 34)) for content in contents]
    for content, packet in zip(contents, register_packets(ws, capture, address, contents), strict=True):
        reading = {key: value for key, value in LAYOUTS[address](content).items() if value is not None}
        expected = {key: v if isinstance(v, str) else pytest.approx(v, rel=1e-12) for key, v in reading.items()}
        assert our_reading(packet, address) == expected, f"{content:014x}"


def test_the_acas_version_has_its_high_bit_last(ws, capture):
    packets = ws.packets(capture(*(entry(0x10, 0x10 << 48 | 1 << 56 - bit) for bit in (39, 40))))
    assert [lines(packet, "bds10.acas_version")[0] for packet in packets] == [
        ".... ..10 = ACAS Version: DO-185A (1)",
        ".... ..01 = ACAS Version: DO-185B (2)",
    ]


def test_a_format_that_is_unassigned_or_contradicted_gets_a_note(ws, capture):
    def report(content, populated, version):
        return block(record(REPORT, {"020": (0x20, 0, 0, populated << 6 | version << 2), "260": content}))

    reports = [report(CLIMB_ADVISORY, 1, 1), report(CLIMB_ADVISORY, 0, 1), report(CLIMB_ADVISORY | 2 << 34, 1, 2)]
    packets = ws.packets(capture(*reports))
    assert [names(findings_in(packet)) for packet in packets] == [
        ["expert.acas_x", "expert.advisory"],
        ["expert.advisory"],
        ["expert.acas_x"],
    ]
    assert (our_reading(packets[2], 0x30), lines(packets[2], "record")) == ({"format": 2}, ["Target Report"])


def test_an_undefined_bearing_or_a_metric_threat_gets_a_note_and_no_value(ws, capture):
    [packet] = ws.packets(capture(entry(0x30, advisory(29, 37, 39, rest=61))))
    assert names(findings_in(packet)) == ["expert.altitude_code", "expert.undefined_value"]
    assert values(packet, "bds30.threat_altitude") == values(packet, "bds30.threat_bearing") == []


def test_emergencies(ws, capture):
    reports = [{"070": (0, 0, 0, 0, code)} for code in ["7500", "7600", "7700", "7000"]] + [{"020": (0, 0b0001000)}]
    path = capture(*(block(record(REPORT, items)) for items in reports))
    assert [[(each.severity, each.message) for each in findings] for findings in ws.findings(path)] == [
        [("Note", "I007/070/MODE3A is 7500: unlawful interference")],
        [("Note", "I007/070/MODE3A is 7600: radio failure")],
        [("Note", "I007/070/MODE3A is 7700: general emergency")],
        [],
        [("Note", "I007/020/ME is 1: military emergency")],
    ]
    assert ["EMERGENCY" in line for line in ws.info(path)] == [True, True, True, False, True]


def test_derived_values_stand_beside_the_raw_ones(ws, capture):
    items = {"055": 0b11110, "200": (2048, 0), "250": [register(0x40, "00" * 7)]}
    [packet] = ws.packets(capture(block(record(REPORT, items))))
    shown = [values(packet, name) for name in ["055.mode1", "055.mode1_octal", "200.gsp", "200.gsp_kt"]]
    assert shown == [["30"], ["72"], ["0.125"], ["450"]]
    assert "[Groundspeed in Knots: 450 kt]" in ws.tshark(capture(block(record(REPORT, items))), "-V")
