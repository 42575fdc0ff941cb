"""Turns the packets of a simulated link into the frames of a capture, and writes them to a file."""

import random
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from simulator.scenario import Scenario
from simulator.stations import COOL_DOWN, Link, Message, Packet
from synthetic import PORT, START, Frame, Station, block, datagram, ipv4, tcp_header, udp, write_pcap

MAC, ROUTER_MAC = bytes.fromhex("020000000002 020000000001"), bytes.fromhex("020000000003 020000000004")


@dataclass
class CapturedFrame:
    """One frame of the capture. A packet gives two frames if it passes two capture points."""

    time: float
    data: bytes
    interface: int
    path: tuple[str, str]  # These are the source and destination IP addresses.
    messages: list[Message]  # These are the messages that end in this frame.


@cache
def address(station: Station, lan: int) -> str:
    return f"10.{lan + 1}.{station[0]}.{station[1]}"


class CapturePoints:
    """The places where the link is captured. They add the scenario's capture loss, clock skew and duplicates."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.random = scenario, random.Random(-scenario.seed)
        self.sent: Counter[tuple[str, str]] = Counter()  # This counts the octets sent in each TCP flow.

    def segments(self, packet: Packet, path: tuple[str, str]) -> Iterator[tuple[bytes, int, list[Message]]]:
        """Yields each UDP datagram or TCP segment, with its IP protocol and the messages that it completes."""
        payload = packet.other_block or block(*(message.data for message in packet.messages))
        if not self.scenario.tcp:
            yield udp(payload, packet.port), 17, packet.messages
            return
        split = self.random.randrange(1, len(payload)) if self.random.random() < 0.2 else 0
        ports = (50000, PORT) if packet.is_uplink else (PORT, 50001)
        for piece, messages in [(payload[:split], []), (payload[split:], packet.messages)]:
            if piece:
                header = tcp_header(*ports, 1 + self.sent[path])
                self.sent[path] += len(piece)
                yield header + piece, 6, messages

    def capture(self, packet: Packet) -> Iterator[CapturedFrame]:
        scenario = self.scenario
        path = address(packet.source, packet.lan), address(packet.destination, packet.lan)
        time = packet.time + (0 if packet.is_uplink else scenario.skew)
        for segment, protocol, messages in self.segments(packet, path):
            near = b"\x08\x00" + ipv4(segment, *path, protocol)
            if self.random.random() >= scenario.capture_loss:
                yield CapturedFrame(time, MAC + near, 0, path, messages)
            if scenario.seen_twice and self.random.random() >= scenario.capture_loss:
                far = b"\x08\x00" + ipv4(segment, *path, protocol, ttl=63)
                again = {"routed": ROUTER_MAC + far, "ttl": MAC + far, "vlan": MAC + b"\x81\x00\x00\x07" + near}
                data, interface = again.get(scenario.seen_twice, MAC + near), scenario.seen_twice == "interface"
                yield CapturedFrame(time + scenario.duplicate_delay, data, interface, path, messages)


def record(scenario: Scenario) -> list[CapturedFrame]:
    """Returns the capture's frames in order. Two packets of another protocol mark its beginning and its end."""
    points = CapturePoints(scenario)
    first, last = (0, scenario.seconds) if scenario.cut else (-2, scenario.seconds + COOL_DOWN)
    packets = sorted(Link(scenario).run(), key=lambda packet: packet.time)
    seen = [each for packet in packets for each in points.capture(packet) if first < each.time < last]
    seen += [CapturedFrame(time, datagram(b"tick", port=9), 0, ("", ""), []) for time in (first, last)]
    for each in seen:
        each.time = round(each.time, 6)
    return sorted(seen, key=lambda each: each.time)


def pcapng_block(kind: int, body: bytes) -> bytes:
    body += bytes(-len(body) % 4)
    return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)


def write(path: Path, scenario: Scenario, frames: list[CapturedFrame]) -> Path:
    """Writes the frames as pcap, or as pcapng if the scenario has two interfaces."""
    if scenario.seen_twice != "interface":
        return write_pcap(path, (Frame(scenario.start - START + each.time, each.data) for each in frames))
    with path.open("wb") as file:
        file.write(pcapng_block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1)))
        file.write(pcapng_block(1, struct.pack("<HHI", 1, 0, 0)) * 2)
        for each in frames:
            high, low = divmod(round(scenario.start * 1e6) + round(each.time * 1e6), 1 << 32)
            header = struct.pack("<5I", each.interface, high, low, len(each.data), len(each.data))
            file.write(pcapng_block(6, header + each.data))
    return path
