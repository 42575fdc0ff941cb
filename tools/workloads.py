"""The benchmark's input: the same synthetic plots as CAT007 and as CAT048, and traffic that is neither."""

import io
import itertools
import random
import tarfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from make_samples import HEADING_AND_SPEED, TRACK_AND_TURN, VERTICAL_INTENTION, mode_s_plot
from simulator import capture
from simulator.scenario import SAMPLE
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    PORT,
    REPORT,
    REQUEST_B,
    SENSOR,
    START,
    Frame,
    Items,
    block,
    datagram,
    ethernet,
    final_frame,
    ipv4,
    message,
    polar,
    specification,
    tcp_header,
    udp,
    window,
    write_pcap,
)

RECORDS_A_SECOND = 2000
DISTINCT_PLOTS = 600
BEFORE_TIME = 5  # octets between the FSPEC and I007/140, which I007/400 follows: I007/010, 025 and 410


def random_plot(rng: random.Random) -> Items:
    position = polar(rng.uniform(5, 250), rng.uniform(0, 359))
    callsign, code = f"TST{rng.randrange(1000)}", f"{rng.randrange(0o7000):04o}"
    return {
        **mode_s_plot(rng.getrandbits(24), callsign, code, rng.randrange(410), position),
        "140": rng.randrange(86400 * 128),
        "250": rng.sample([VERTICAL_INTENTION, TRACK_AND_TURN, HEADING_AND_SPEED], rng.randint(1, 2)),
        "161": rng.randrange(4096),
        "200": (rng.randrange(2400), rng.getrandbits(16)),
        "170": (0b0100000, 0),
    }


def twin_records() -> tuple[list[bytes], list[bytes]]:
    rng = random.Random(1)
    plots = [random_plot(rng) for _ in range(DISTINCT_PLOTS)]
    cat048 = specification("Cat_048_1_31").cv_record
    return (
        [message(REPORT, 1, plot) for plot in plots],
        [cat048.create({**plot, "010": SENSOR}).unparse().to_bytes() for plot in plots],
    )


def fspec_length(record: bytes) -> int:
    return next(count for count, octet in enumerate(record, 1) if not octet & 1)


def numbered(records: list[bytes], per_number: int = 1) -> Iterator[bytes]:
    """With running times and request numbers. For reports without a request, that is the most work for tracking."""
    placed = [(record, fspec_length(record) + BEFORE_TIME) for record in records]
    for index, (record, offset) in enumerate(itertools.cycle(placed)):
        time = (START % 86400 * 128 + index * 128 // RECORDS_A_SECOND) % (86400 * 128)
        number = index // per_number % 32767 + 1
        yield record[:offset] + time.to_bytes(3) + number.to_bytes(2) + record[offset + 5 :]


def requests() -> Iterator[bytes]:
    """Each asks for a window, an address and three registers, and all of that is kept: the most memory in real use."""
    items = {"220": 0x3C660C, "420": window(10, 20, 30, 40), "440": [0x40, 0x50, 0x60]}
    return numbered([message(REQUEST_B, 1, {"140": 0, **items})])


def dialogues(plots: list[bytes]) -> Iterator[bytes]:
    """Requests that succeed, with one report each."""
    ask = message(REQUEST_B, 1, {"140": 0, "420": window(0, 255, 0, 359)})
    acknowledge, finished, completed = (message(kind, 1, {"140": 0}) for kind in (ACKNOWLEDGE, FINISHED, COMPLETED))
    return numbered([each for plot in plots for each in (ask, acknowledge, finished, plot, completed)], 5)


def blocks(records: Iterator[bytes], category: int, count: int, per_block: int) -> Iterator[bytes]:
    for _ in range(count // per_block):
        yield block(*itertools.islice(records, per_block), category=category)


def write_feed(path: Path, records: Iterator[bytes], category: int, count: int, per_datagram: int) -> Path:
    payloads = enumerate(blocks(records, category, count, per_datagram))
    return write_pcap(path, (Frame(i * per_datagram / RECORDS_A_SECOND, datagram(each)) for i, each in payloads))


def write_stream(path: Path, records: Iterator[bytes], count: int, per_segment: int) -> Path:
    """The same blocks as write_feed(), one to a TCP segment."""

    def frames() -> Iterator[Frame]:
        sequence = 1
        for index, payload in enumerate(blocks(records, 7, count, per_segment)):
            segment = ipv4(tcp_header(50000, PORT, sequence) + payload, protocol=6)
            yield Frame(index * per_segment / RECORDS_A_SECOND, ethernet(segment))
            sequence += len(payload)

    return write_pcap(path, frames())


def write_recording(path: Path, records: Iterator[bytes], count: int, per_block: int, is_final: bool) -> Path:
    with path.open("wb") as file:
        for index, each in enumerate(blocks(records, 7, count, per_block)):
            centiseconds = START % 86400 * 100 + index * per_block * 100 // RECORDS_A_SECOND
            file.write(final_frame(centiseconds, each) if is_final else each)
    return path


def write_archive(path: Path, recording: Path, per_member: int) -> Path:
    """A raw recording, cut into members of so many blocks."""
    with recording.open("rb") as file, tarfile.open(path, "w") as archive:
        blocks = (header + file.read(int.from_bytes(header[1:]) - 3) for header in iter(lambda: file.read(3), b""))
        for number in itertools.count():
            data = b"".join(itertools.islice(blocks, per_member))
            if not data:
                break
            member = tarfile.TarInfo(f"{number}.ast")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return path


def write_troubled_link(path: Path, requests: int) -> Path:
    """The troubled sample's link, busier and for longer."""
    scenario = replace(SAMPLE, rate=20, seconds=requests / 20)
    return capture.write(path, scenario, capture.record(scenario))


def write_foreign_traffic(path: Path, count: int) -> Path:
    rng = random.Random(2)
    payloads = (rng.randbytes(rng.randint(20, 600)) for _ in range(count))
    return write_pcap(path, (Frame(i / 1000, datagram(each, port=40001)) for i, each in enumerate(payloads)))


def write_udp_run(path: Path, plots: list[bytes], packets: int) -> int:
    write_feed(path, dialogues(plots), 7, packets, 1)
    return packets


def write_tcp_run(path: Path, plots: list[bytes], packets: int) -> int:
    write_stream(path, dialogues(plots), packets, 1)
    return packets


def write_fragmented_run(path: Path, plots: list[bytes], packets: int) -> int:
    """Each datagram has one record, and comes in two IP fragments."""

    def frames() -> Iterator[Frame]:
        for index, payload in enumerate(blocks(dialogues(plots), 7, packets // 2, 1)):
            whole = udp(payload)
            for piece, flags in [(whole[:16], 1 << 13), (whole[16:], 16 // 8)]:
                packet = bytearray(ipv4(piece, fragment=flags))
                packet[4:6], packet[10:12] = (index % 65536).to_bytes(2), bytes(2)
                yield Frame(index / RECORDS_A_SECOND, ethernet(bytes(packet)))

    write_pcap(path, frames())
    return packets // 2


# Each writes a capture of so many packets, and returns the number of its records.
LONG_RUNS: dict[str, Callable[[Path, list[bytes], int], int]] = {
    "UDP": write_udp_run,
    "one direction of TCP": write_tcp_run,
    "IP fragments": write_fragmented_run,
}
