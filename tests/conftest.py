import functools
import gc
import itertools
import json
import platform
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

from converter import Conversion
from simulator import capture as simulated
from simulator import truth
from synthetic import ETHERNET, Frame, datagram, write_pcap
from wireshark import ASAN_WITHOUT_LEAKS, SANITIZED, Wireshark

# The tests make millions of small objects and few reference cycles, so the garbage collector can run rarely.
gc.set_threshold(200_000)


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers():
    """Uses one worker more than there are cores, because tests wait for pipes and timers."""
    return (yield) + 1


def pytest_collection_modifyitems(items):
    """Runs the longest tests first, so that no core waits for one of them at the end."""
    items.sort(key=lambda item: not item.name.startswith(("test_mutated", "test_a_personal_install")))


@pytest.fixture
def ws(tmp_path):
    return Wireshark(tmp_path / "home")


@functools.cache
def sanitizer_runtime():
    """Returns the path of AddressSanitizer's library, whose name depends on how clang was packaged."""
    names = [f"-print-file-name=libclang_rt.asan{ending}.so" for ending in ("", f"-{platform.machine()}")]
    paths = (Path(subprocess.check_output(["clang", name], text=True).strip()) for name in names)
    return next(path for path in paths if path.is_absolute())


def with_sanitizers(home, build):
    """Runs Wireshark with a plugin built under AddressSanitizer and UBSan. Any report makes it exit with an error."""
    # wmem's simple allocator passes each allocation straight to malloc. The strict allocator's canaries would hide
    # a read just outside an allocation.
    settings = [f"LD_PRELOAD={sanitizer_runtime()}", f"ASAN_OPTIONS={ASAN_WITHOUT_LEAKS}"]
    return Wireshark(home, build, [*settings, "WIRESHARK_DEBUG_WMEM_OVERRIDE=simple"])


@pytest.fixture
def sanitized(tmp_path):
    return with_sanitizers(tmp_path / "home", SANITIZED)


@pytest.fixture
def printf_labels(tmp_path):
    """Runs a build of the plugin that leaves the formatting of labels to Wireshark."""
    return with_sanitizers(tmp_path / "home", SANITIZED / "printf-labels")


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


dissected = {}


@pytest.fixture
def packet_among(ws, capture):
    """Returns one packet of a table of cases. One tshark dissects all payloads, too far apart to count as copies."""

    def packet(payloads, place):
        key = tuple(payloads)
        if key not in dissected:
            frames = (Frame(1000 * index, datagram(payload)) for index, payload in enumerate(payloads))
            dissected[key] = ws.packets(capture(*frames))
        return dissected[key][place]

    return packet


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


@pytest.fixture
def convert(tmp_path):
    return lambda content, *arguments: Conversion(tmp_path, content, *arguments)


class Report:
    """Runs asterix007-report, built with the sanitizers."""

    def __init__(self, ws, temporary):
        temporary.mkdir()
        self.ws, self.temporary = ws, temporary
        settings = [f"TMPDIR={temporary}", f"ASAN_OPTIONS={ASAN_WITHOUT_LEAKS}"]
        self.command = [*ws.launcher, *settings, SANITIZED / "asterix007-report"]

    def __call__(self, *arguments):
        command = [*self.command, *arguments]
        done = subprocess.run(command, env=self.ws.environment, capture_output=True, text=True, timeout=300)
        assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
        return done

    def json(self, *arguments):
        done = self("--json", "-", *arguments)
        assert (done.returncode, done.stderr) == (0, "")
        return json.loads(done.stdout)


@pytest.fixture
def report(ws, tmp_path):
    return Report(ws, tmp_path / "temporary")


PASS, FAIL, NOT_JUDGED = 0, 1, 2


@pytest.fixture
def judge(report):
    """Runs the report with limits, and returns the result of each limit and the report's JSON."""

    def run(*arguments):
        done = report("--json", "-", *arguments)
        figures = json.loads(done.stdout)
        results = [["PASS", "FAIL", "NOT JUDGED"].index(limit["result"]) for limit in figures["limits"]]
        assert done.returncode == (FAIL if FAIL in results else max(results))
        return results, figures

    return run
