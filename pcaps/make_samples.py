"""Writes the sample files in this folder. All of them are synthetic: no radar produced them.

usage: PYTHONPATH=tools build/venv/bin/python pcaps/make_samples.py [FOLDER]
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from simulator import capture
from simulator.scenario import SAMPLE
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    REJECT,
    REPORT,
    REQUEST_A,
    REQUEST_B,
    REQUEST_BDS,
    REQUEST_C,
    START,
    Frame,
    Items,
    block,
    datagram,
    final_frame,
    message,
    polar,
    register,
    window,
    write_pcap,
)

Event = tuple[float, int, int, Items]  # An event holds its time in seconds, a message type, a request number and items.

MODES_A_AND_C = {"RIM": 0b100100}
MODE_S = {"RIM": 1 << 16}
MODE_5 = {"RIM": 1 << 21}
VERTICAL_INTENTION = register(0x40, "c0780031bc0000")  # The values are 33,008 ft and 1027 hPa.
TRACK_AND_TURN = register(0x50, "80158136e004dc")  # The values are no roll, 124 degrees and 438 kt.
HEADING_AND_SPEED = register(0x60, "ab3a2330a00400")  # The values are 121 degrees, 273 kt and Mach 0.776.
CLIMB_ADVISORY = 0x30C20004_000000 | 0x4CA7B1 << 2


def mode_s_plot(address: int, callsign: str, code: str, level: int, position: tuple[int, int]) -> Items:
    return {
        "020": ((5, 0, 0, 0, 0, None),),
        "040": position,
        "070": (0, 0, 0, 0, code),
        "090": (0, 0, level * 4),
        "220": address,
        "240": callsign,
        "230": (1, 0, 0, 0, 1, 1, 1, 1, 5),
    }


AIRLINER = mode_s_plot(0x3C660C, "DLH65A", "1000", 330, polar(97.5, 340.1))


def completed_request(
    start: float, request_type: int, number: int, request_items: Items, *reports: Items
) -> Iterator[Event]:
    """Yields a request and its replies. The sensor carries it out when its beam next passes the target."""
    yield start, request_type, number, request_items
    yield start + 0.012, ACKNOWLEDGE, number, {}
    yield start + 1.850, FINISHED, number, {"450": {"TR": 0b0011}}
    for index, report in enumerate(reports):
        yield start + 1.910 + index * 0.030, REPORT, number, report
    yield start + 2.100, COMPLETED, number, {}


def dialogue() -> Iterator[Event]:
    yield from completed_request(0, REQUEST_B, 17, {"415": MODE_S, "420": window(80, 120, 335, 345)}, AIRLINER)
    yield 4.0, REQUEST_A, 18, {"040": polar(42, 118), "415": MODES_A_AND_C}
    yield 4.009, REJECT, 18, {"030": [68]}
    yield 6.0, REQUEST_C, 19, {"161": 1204, "415": MODES_A_AND_C}
    registers = {**AIRLINER, "040": polar(96.7, 340.4), "250": [VERTICAL_INTENTION, TRACK_AND_TURN]}
    yield from completed_request(8, REQUEST_BDS, 20, {"220": 0x3C660C, "440": [0x40, 0x50]}, registers)


def request_types() -> Iterator[Event]:
    glider = {"020": ((2, 0, 0, 0, 0, None),), "040": polar(42.1, 118.2), "070": (0, 0, 0, 0, "7000"), "090": 180}
    fighter = {
        "020": ((2, 0, 0, 0, 0, None), (0, 0, 0, 0, 0, 1, None)),
        "040": polar(61.3, 201.7),
        "070": (0, 0, 0, 0, "4521"),
        "090": 240 * 4,
        "161": 1204,
        "085": {
            "SUM": 0b11101110,
            "PMN": (0, 1234, 0, 7, 0, 12),
            "POS": ((45.12, "°"), (15.48, "°")),
            "GA": (0, 1, (24350.0, "ft")),
        },
    }
    in_trouble = mode_s_plot(0x4BAACD, "THY9TX", "7700", 212, polar(55, 2.5))
    avoiding = {**mode_s_plot(0x4007FA, "BAW162", "2202", 351, polar(71, 357)), "260": CLIMB_ADVISORY}
    registers = {**AIRLINER, "250": [VERTICAL_INTENTION, TRACK_AND_TURN, HEADING_AND_SPEED]}
    yield from completed_request(0, REQUEST_A, 101, {"040": polar(42, 118), "415": MODES_A_AND_C}, glider)
    yield from completed_request(
        4, REQUEST_B, 102, {"415": MODE_S, "420": window(40, 90, 350, 10)}, avoiding, in_trouble
    )
    yield from completed_request(8, REQUEST_C, 103, {"161": 1204, "415": MODE_5}, fighter)
    yield from completed_request(12, REQUEST_BDS, 104, {"220": 0x3C660C, "440": [0x40, 0x50, 0x60]}, registers)


# No record can hold every item, as four belong to the uplink alone.
SHARED_ITEMS = {"161": 3563, "042": ((-33.2, "NM"), (91.7, "NM")), "200": (1977, 22574), "SPF": b"\x01\x02"}
EVERY_UPLINK_ITEM = {
    **SHARED_ITEMS,
    "040": AIRLINER["040"],
    "220": AIRLINER["220"],
    "415": {**MODE_S, "MIPT": 3},
    "420": window(80, 120, 335, 345),
    "440": [0x40, 0x50],
    "REF": b"\x00",
}
EVERY_DOWNLINK_ITEM = {
    **AIRLINER,
    **SHARED_ITEMS,
    "020": ((7, 0, 0, 0, 0, None), 0b0010000, 0b1110100, 0b1000011, 0b1011100, 0b1110000),
    "130": {"SRL": 24, "SRR": 9, "SAM": (-61.0, "dBm"), "PRL": 30, "PAM": (-72.0, "dBm"), "RPD": 3, "APD": 0xFE},
    "250": [VERTICAL_INTENTION, TRACK_AND_TURN],
    "170": (0, 0b0001000),
    "210": (4, 5, 12, 9),
    "030": [17, 30],
    "080": 0b000000000100,
    "100": (0, 0, 0, 0xA91, 0, *[0] * 12),
    "110": (0, (33250.0, "ft")),
    "120": {"CAL": (0, 0, (-180.0, "m/s")), "RDS": [(180, 400, 2800), (178, 430, 2860)]},
    "260": 0x30000000000000,
    "055": (0, 0, 0, 0b10101),
    "050": (0, 0, 0, 0, "0123"),
    "065": 0,
    "060": 0,
    "450": {"TR": 0b0011, "M4": 0, "M5": 4, "MS": (0, 1, 6), "MX": 8, "SMS": 2},
    "085": {
        "SUM": 0b11111110,
        "PMN": (0, 1234, 0, 7, 0, 12),
        "POS": ((47.25, "°"), (-1.5, "°")),
        "GA": (0, 1, (33400.0, "ft")),
        "EM1": (1, 0, 0, 0, "5100"),
        "TOS": (-0.25, "s"),
        "XP": 0b10000,
    },
    "REF": b"\x00",
}


def every_item() -> Iterator[Event]:
    yield from completed_request(0, REQUEST_B, 1, EVERY_UPLINK_ITEM, EVERY_DOWNLINK_ITEM)


def encode(event: Event) -> bytes:
    seconds, message_type, number, items = event
    return block(message(message_type, number, {"140": round((START % 86400 + seconds) * 128), **items}))


def frame(event: Event, payload: bytes) -> Frame:
    """The two directions use different multicast groups, as they often do."""
    if event[1] >= REQUEST_A:
        return Frame(event[0], datagram(payload, source="192.0.2.10", destination="233.252.0.1"))
    return Frame(event[0], datagram(payload, source="192.0.2.201", destination="233.252.0.2"))


def faults() -> Iterator[Frame]:
    def report(seconds: float, items: Items) -> Event:
        return seconds, REPORT, 30, {**AIRLINER, **items}

    request: Event = (0, REQUEST_BDS, 30, {"220": 0x3C660C, "440": [0x40]})
    yield frame(request, encode(request))
    event = report(1, {"250": [VERTICAL_INTENTION]})
    entry = VERTICAL_INTENTION.to_bytes(8)
    yield frame(event, encode(event).replace(b"\x01" + entry, b"\x09" + entry))
    event = report(2, {"140": 90000 * 128})
    yield frame(event, encode(event))
    event = report(3, {})
    yield frame(event, encode(event)[:-1])
    event = (4, COMPLETED, 30, {})
    yield frame(event, encode(event) + bytes(6))


def write_samples(folder: Path) -> None:
    for name, events in [("dialogue", dialogue), ("request-types", request_types), ("every-item", every_item)]:
        write_pcap(folder / f"{name}.pcap", (frame(event, encode(event)) for event in events()))
    write_pcap(folder / "faults.pcap", faults())
    capture.write(folder / "troubled.pcap", SAMPLE, capture.record(SAMPLE))
    recording = (final_frame(round((START % 86400 + event[0]) * 100), encode(event)) for event in dialogue())
    (folder / "dialogue.final").write_bytes(b"".join(recording))


if __name__ == "__main__":
    write_samples(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
