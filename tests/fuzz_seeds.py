"""Writes valid samples of everything that the fuzz target reads into the folder that is named."""

import random
import sys
from pathlib import Path

from simulator import capture
from simulator.scenario import troubled
from synthetic import GPS_HEADER, final_frame, gps_unit, oradis_unit, rff_file
from test_asterix2pcap import BINARY_FORMATS, BLOCKS
from test_packing import RAW, SPELLINGS, through
from test_robustness import seed_payloads
from test_text import LITERALS, UNDERSTOOD, log

# fuzz.c chooses one of these readers by the size of an input, in this order.
READERS = [*BINARY_FORMATS, "text", "report"]


def seeds():
    for index, payload in enumerate(seed_payloads(random.Random(6))[::5]):
        yield None, payload
        match index % 5:
            case 0:
                yield "FINAL", final_frame(index, payload) * 2
            case 1:
                yield "RFF", rff_file("01/02/26 12:00:00", [(index, payload)] * 2)
            case 2:
                yield "ORADIS", oradis_unit(index, payload) * 2
            case 3:
                yield "GPS", GPS_HEADER * (index < 10) + gps_unit(index, payload) * 2
            case 4:
                yield "text", f"12:00:{index % 60}.5 {payload.hex(' ')}\n0000  {payload.hex(' ')}\n".encode()
    for spell in UNDERSTOOD:
        yield "text", log(spell)
    for text in [*SPELLINGS.values(), *(spell(BLOCKS[0]) for spell in LITERALS.values())]:
        yield "text", text.encode()
    for command in ["xxd -a", "od", "od -Ad -tx1"]:
        yield "text", through(*command.split())(BLOCKS[0] + bytes(64) + BLOCKS[1])
    yield "raw", RAW * 3
    for trouble in ["two LANs", "not executed", "ambiguous", "sensor reboots"]:
        frames = capture.record(troubled(trouble, seconds=4))
        yield "report", b"".join(message.data for frame in frames for message in frame.messages)


if __name__ == "__main__":
    for number, (reader, data) in enumerate(seeds()):
        while reader and READERS[len(data) // 2 % len(READERS)] != reader:
            data += b"\n" if reader == "text" else b"\0"
        Path(sys.argv[1], str(number)).write_bytes(data)
