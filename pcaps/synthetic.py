"""Builds synthetic CAT007 traffic for the samples, the tests and the benchmark. libasterix encodes the records."""

import functools
import gc
import importlib
import socket
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

ACKNOWLEDGE, REJECT, FINISHED, COMPLETED, REPORT, REQUEST_A, REQUEST_B, REQUEST_C, REQUEST_BDS = range(9)
CLIENT, SENSOR = (1, 10), (25, 201)
PORT = 8600
START = 1_767_268_800  # This is 2026-01-01 12:00:00 UTC.
ETHERNET = 1
GPS_HEADER = b"\xcd" * 2200

Station = tuple[int, int]
Items = dict[str, Any]


@functools.cache
def specifications() -> Any:
    """Imports libasterix's specifications on first use. They are six megabytes of generated classes, left untyped."""
    # The garbage collector would walk all those classes again and again, and once more at exit.
    gc.disable()
    try:
        return importlib.import_module("asterix.generated")
    finally:
        gc.freeze()
        gc.enable()


def specification(name: str = "Cat_007_1_12") -> Any:
    return getattr(specifications(), name)


def uap_of(message_type: int) -> Any:
    return specification().cv_uap.spec("uplink" if message_type >= REQUEST_A else "downlink")


def record(message_type: int, items: Items | None = None) -> bytes:
    return bytes(uap_of(message_type).create({"410": message_type, **(items or {})}).unparse().to_bytes())


def message(
    message_type: int, number: int, items: Items | None = None, client: Station = CLIENT, sensor: Station = SENSOR
) -> bytes:
    source, destination = (client, sensor) if message_type >= REQUEST_A else (sensor, client)
    return record(message_type, {"010": source, "025": destination, "400": (0, number), **(items or {})})


def polar(range_nm: float, azimuth: float) -> tuple[int, int]:
    return round(range_nm * 256), round(azimuth * 65536 / 360)


def window(near: float, far: float, start: float, end: float) -> tuple[int, ...]:
    (rho_start, theta_start), (rho_end, theta_end) = polar(near, start), polar(far, end)
    return rho_start, rho_end, theta_start, theta_end


def register(address: int, content: str) -> int:
    """Returns an entry of I007/250."""
    return int(content, 16) << 8 | address


def block(*records: bytes, category: int = 7) -> bytes:
    body = b"".join(records)
    return struct.pack(">BH", category, len(body) + 3) + body


def oradis_unit(milliseconds: int, blocks: bytes) -> bytes:
    return struct.pack(">HI", len(blocks) + 6, milliseconds) + blocks


def final_frame(centiseconds: int, blocks: bytes, day: int = 0, line: int = 1) -> bytes:
    return struct.pack(">HHI", len(blocks) + 12, line, day << 24 | centiseconds) + blocks + b"\xa5" * 4


def rff_file(start: str, frames: Iterable[tuple[int, bytes]]) -> bytes:
    """Builds an RFF recording. Each frame is a pair of the milliseconds since the start and the blocks."""
    body = b"".join(struct.pack("<IH", milliseconds, len(blocks)) + blocks for milliseconds, blocks in frames)
    return start.encode().ljust(128, b"\0") + body


def gps_unit(seconds: float, one_block: bytes) -> bytes:
    return one_block + bytes(6) + round(seconds * 128).to_bytes(3) + b"\0"


def udp(payload: bytes, source_port: int = 50000, port: int = PORT) -> bytes:
    return struct.pack(">HHHH", source_port, port, len(payload) + 8, 0) + payload


def tcp_header(source_port: int, port: int, sequence: int) -> bytes:
    return struct.pack(">HHIIBBHHH", source_port, port, sequence, 1, 0x50, 0x18, 65535, 0, 0)


@functools.lru_cache(4096)
def ipv4_header(length: int, source: str, destination: str, protocol: int, fragment: int, ttl: int) -> bytes:
    header = bytearray(struct.pack(">BBHHHBBH", 0x45, 0, length + 20, 1, fragment, ttl, protocol, 0))
    header += socket.inet_aton(source) + socket.inet_aton(destination)
    header[10:12] = struct.pack(">H", -int.from_bytes(header) % 0xFFFF)
    return bytes(header)


def ipv4(
    payload: bytes,
    source: str = "192.0.2.1",
    destination: str = "192.0.2.2",
    protocol: int = 17,
    fragment: int = 0,
    ttl: int = 64,
) -> bytes:
    return ipv4_header(len(payload), source, destination, protocol, fragment, ttl) + payload


def ethernet(payload: bytes, ether_type: int = 0x0800) -> bytes:
    return bytes.fromhex("020000000002 020000000001") + struct.pack(">H", ether_type) + payload


def datagram(payload: bytes, port: int = PORT, source: str = "192.0.2.1", destination: str = "192.0.2.2") -> bytes:
    return ethernet(ipv4(udp(payload, port=port), source, destination))


class Frame(NamedTuple):
    seconds: float  # The time counts from START.
    data: bytes
    snap_length: int | None = None


def write_pcap(path: Path, frames: Iterable[Frame], link_type: int = ETHERNET) -> Path:
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 262144, link_type))
        for frame in frames:
            seconds, microseconds = divmod(round(frame.seconds * 1e6), 1_000_000)
            kept = frame.data[: frame.snap_length]
            file.write(struct.pack("<IIII", START + seconds, microseconds, len(kept), len(frame.data)) + kept)
    return path
