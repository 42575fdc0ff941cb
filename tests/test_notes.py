"""What the specification's notes say of a value: its other meanings, and its agreement with other items."""

import itertools

from synthetic import ACKNOWLEDGE, COMPLETED, REJECT, REPORT, REQUEST_A, block, record
from wireshark import UNTRACKED, lines, names, values

SSR = {"020": ((2, 0, 0, 0, 0, None),)}
MODE_S = {"020": ((5, 0, 0, 0, 0, None),), "230": 0}


def reports(capture, all_items):
    return capture(*(block(record(REPORT, items)) for items in all_items))


def flagged(ws, path, finding):
    return [f"expert.{finding}" in names(each) for each in ws.findings(path, *UNTRACKED)]


def test_doubts_stand_beside_a_code(ws, capture):
    cases = [
        ({**SSR, "070": (0, 1, 0, 0, "1234"), "090": (0, 1, 400)}, "A1234 (garbled) FL100 (garbled)"),
        ({**MODE_S, "070": (0, 1, 0, 0, "1234")}, "A1234 (error correction attempted)"),
        ({**MODE_S, "090": (1, 1, 400)}, "FL100 (not validated, error correction attempted)"),
        ({**MODE_S, "050": (0, 1, 0, 0, "1234")}, "M2 1234 (garbled)"),
        ({**SSR, "070": (0, 1, 1, 0, "1234")}, "A1234 (not from the last scan)"),
        ({"050": (0, 1, 1, 0, "1234"), "055": (0, 1, 1, 0b11110)}, "M1 72 (smoothed) M2 1234 (smoothed)"),
        ({"085": {"EM1": (1, 0, 1, 0, "5100")}}, "M1 5100 (not from the last scan)"),
        ({"090": 0x1FFF}, "FL2047.75 (impossible)"),
    ]
    path = reports(capture, (items for items, _ in cases))
    assert ws.info(path, *UNTRACKED) == [f"Target Report {words}" for _, words in cases]


def test_the_tree_says_what_g_means_and_filters_keep_its_label(ws, capture):
    codes = {"070": (0, 1, 0, 0, "1234"), "090": (0, 1, 400), "100": 0x4A910000}
    path = reports(capture, [{**MODE_S, **codes}, {**SSR, **codes}])
    for packet, words in zip(ws.packets(path), ["Error correction attempted", "Garbled code"], strict=True):
        for item in codes:
            assert lines(packet, f"{item}.g")[0].endswith(f": {words} (1)")
            assert f": {words}" in lines(packet, item)[0]
    assert ws.matching(path, 'asterix007.070.g == "Garbled code"') == [1, 2]


def test_an_old_emergency_code_does_not_look_fresh(ws, capture):
    path = reports(capture, [{"070": (0, 0, 1, 0, "7700")}])
    assert ws.info(path)[0].startswith("[EMERGENCY 7700 (not from the last scan)] ")
    assert ws.findings(path)[0][0].message == "I007/070/MODE3A is 7700: general emergency (not from the last scan)"


def test_every_flight_level_that_no_code_gives_is_flagged(ws, capture):
    possible = {*range(-1200, 126_701, 100), *range(-1000, 50_176, 25)}
    path = capture(*(bytes.fromhex("07 0008 21 40 04") + (raw % 0x4000).to_bytes(2) for raw in range(-8192, 8192)))
    found = ws.matching(path, "asterix007.expert.out_of_range || asterix007.expert.altitude_code", *UNTRACKED)
    assert found == [frame for frame, raw in enumerate(range(-8192, 8192), 1) if raw * 25 not in possible]


def test_the_largest_differences_stand_for_all_beyond(ws, capture):
    packets = ws.packets(reports(capture, ({"130": {"RPD": raw, "APD": raw}} for raw in [0x7F, 0x80, 0x7E, 0x81])))
    assert [lines(packet, "130")[0].split(": ")[1] for packet in packets] == [
        "RPD 0.496 NM or more, APD 2.79° or more",
        "RPD -0.5 NM or less, APD -2.81° or less",
        "RPD 0.492 NM, APD 2.77°",
        "RPD -0.496 NM, APD -2.79°",
    ]
    assert lines(packets[0], "130.rpd")[0].endswith(": 0.49609375 NM or more")


def test_spi_is_compared_with_every_flight_status(ws, capture):
    cases = list(itertools.product([0, 1], range(8)))
    path = reports(capture, ({"020": ((5, 0, 0, spi, 0, None),), "230": status << 10} for spi, status in cases))
    assert flagged(ws, path, "spi_mismatch") == [status in ([0, 1, 2, 3] if spi else [4, 5]) for spi, status in cases]


def test_an_x_pulse_needs_xpp(ws, capture):
    descriptors = [{}, SSR, {"020": (0x20, 0)}, {"020": (0x20, 0b0010000)}]
    cases = list(itertools.product(descriptors, [0, 1, 2, 4, 8, 16, 32]))
    path = reports(capture, ({**descriptor, "085": {"XP": pulses}} for descriptor, pulses in cases))
    assert flagged(ws, path, "missing_xpp") == [0 < pulses < 32 and each != descriptors[3] for each, pulses in cases]


def test_each_code_has_its_message_types(ws, capture):
    homes = {1: [REPORT, COMPLETED], 37: [REPORT, COMPLETED], 64: [ACKNOWLEDGE], 66: [ACKNOWLEDGE]}
    homes |= {67: [REJECT], 69: [REJECT]}
    cases = list(itertools.product(homes, [ACKNOWLEDGE, REJECT, COMPLETED, REPORT]))
    path = capture(*(block(record(kind, {"030": [code]})) for code, kind in cases))
    assert flagged(ws, path, "misplaced_code") == [kind not in homes[code] for code, kind in cases]


def test_values_that_their_tables_call_invalid(ws, capture):
    cases = [({"230": com << 13}, com >= 5) for com in range(8)]
    cases += [({"230": status << 10}, status == 6) for status in range(8)]
    cases += [({"170": (rad << 4,)}, rad == 3) for rad in range(4)]
    cases += [({"020": (0x20, 0, 0, ep << 6 | v << 2)}, ep == 1 and v >= 3) for ep in (0, 1) for v in range(16)]
    path = reports(capture, (items for items, _ in cases))
    assert flagged(ws, path, "undefined_value") == [expected for _, expected in cases]


def test_an_address_needs_i007_230_only_in_a_report(ws, capture):
    path = capture(*(block(record(kind, {"220": 1})) for kind in [REPORT, REQUEST_A, REJECT]))
    assert flagged(ws, path, "missing_230") == [True, False, False]


def test_b1a_and_b1b_read_as_in_register_1_0(ws, capture):
    def register(five):
        return (0x10 << 48 | (five >> 4) << 56 - 16 | (five & 15) << 56 - 40) << 8 | 0x10

    shared = ["acas", "hybrid_surveillance", "ra_capability", "acas_version"]
    packets = ws.packets(reports(capture, ({"230": five, "250": [register(five)]} for five in range(32))))
    for packet in packets:
        assert [values(packet, f"230.{name}") for name in shared] == [values(packet, f"bds10.{n}") for n in shared]
    assert [values(packets[0b10101], f"230.{name}") for name in shared] == [["1"], ["0"], ["1"], ["2"]]
    assert lines(packets[1], "230.acas_version") == ["ACAS Version: DO-185B (2)"]
