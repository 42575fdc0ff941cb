"""Runs asterix2pcap, built with the sanitizers, and reads what it writes."""

import struct
import subprocess

from wireshark import ASAN_WITHOUT_LEAKS, SANITIZED

PROGRAM = SANITIZED / "asterix2pcap"
ENVIRONMENT = {"ASAN_OPTIONS": ASAN_WITHOUT_LEAKS, "LC_ALL": "C.UTF-8"}
ENHANCED_PACKET = 6


def run(*arguments, program=PROGRAM, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([program, *arguments], env=ENVIRONMENT, stderr=subprocess.PIPE, timeout=120, **options)


def leading_tags(data):
    end, tag = 0, None
    while tag != 0:
        tag, length = struct.unpack_from(">HH", data, end)
        end += 4 + length
    return data[:end]


def upper_pdus(pcapng):
    """Yields the time in seconds and the payload of each packet."""
    offset, tags = 0, None
    while offset < len(pcapng):
        kind, size = struct.unpack_from("=II", pcapng, offset)
        if kind == ENHANCED_PACKET:
            high, low, length = struct.unpack_from("=III", pcapng, offset + 12)
            data = pcapng[offset + 28 : offset + 28 + length]
            if not (tags and data.startswith(tags)):
                tags = leading_tags(data)
            yield (high << 32 | low) / 10**9, data[len(tags) :]
        offset += size


class Conversion:
    def __init__(self, folder, content, *arguments):
        self.source, self.path = folder / "recording.ast", folder / "out.pcapng"
        self.source.write_bytes(content)
        self.path.unlink(missing_ok=True)
        done = run(*arguments, self.source, self.path)
        self.status, self.said = done.returncode, done.stderr.decode()
        assert "Sanitizer" not in self.said and "runtime error" not in self.said, self.said
        packets = list(upper_pdus(self.path.read_bytes())) if self.path.exists() else []
        self.times, self.payloads = [time for time, _ in packets], [data for _, data in packets]
