import itertools
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from simulator import capture as simulated
from simulator import truth
from synthetic import ETHERNET, Frame, datagram, write_pcap
from wireshark import BUILD, Wireshark


@pytest.fixture
def ws(tmp_path):
    return Wireshark(tmp_path / "home")


@pytest.fixture
def sanitized(tmp_path):
    """tshark with the plugin built under AddressSanitizer and UBSan; a report makes it exit with an error."""
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    settings = [f"LD_PRELOAD={runtime}", "ASAN_OPTIONS=detect_leaks=0", "WIRESHARK_DEBUG_WMEM_OVERRIDE=strict"]
    return Wireshark(tmp_path / "home", BUILD / "sanitize", settings)


@pytest.fixture
def capture(tmp_path):
    """Writes a capture. Each packet is a Frame, a UDP payload, or a payload's hex; payloads are 10 ms apart."""
    names = itertools.count()

    def as_frame(index, packet, port):
        if isinstance(packet, Frame):
            return packet
        return Frame(index / 100, datagram(bytes.fromhex(packet) if isinstance(packet, str) else packet, port))

    def write(*packets, port=8600, link_type=ETHERNET) -> Path:
        frames = (as_frame(index, packet, port) for index, packet in enumerate(packets))
        return write_pcap(tmp_path / f"{next(names)}.pcap", frames, link_type)

    return write


class Simulation(NamedTuple):
    path: Path
    frames: list
    dialogues: list


@pytest.fixture
def simulate(tmp_path):
    names = itertools.count()

    def run(scenario):
        frames = simulated.record(scenario)
        path = simulated.write(tmp_path / f"simulated-{next(names)}.pcap", scenario, frames)
        return Simulation(path, frames, truth.dialogues(frames))

    return run
