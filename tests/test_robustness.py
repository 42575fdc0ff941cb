"""Tests hostile and extreme input, with a build of the plugin that has the sanitizers."""

import itertools
import random
import re
import subprocess

import pytest

from make_samples import EVERY_DOWNLINK_ITEM, EVERY_UPLINK_ITEM
from reference import random_record
from synthetic import (
    REPORT,
    REQUEST_B,
    Frame,
    block,
    datagram,
    message,
    oradis_unit,
)
from test_transport import CAT034, DECODE_TCP, tcp_stream
from wireshark import BUILD, SANITIZED, UNTRACKED

EVERYTHING = [message(REPORT, 1, EVERY_DOWNLINK_ITEM), message(REQUEST_B, 1, EVERY_UPLINK_ITEM)]
TAPS = ("-z", "asterix007,health", "-z", "asterix007,requests", "-z", "asterix007,srt", "-z", "asterix007,tree")
MAX_RECORD_OCTETS = 65535 - 28 - 3
# Wireshark's own dissector reads nothing without a tree, and is not under test.
WITHOUT_BUILT_IN = ("--disable-protocol", "asterix")
# These options build every label, and print the packets in which a dissector threw an exception.
# A "Dissector bug" ends the run.
PRINT_EXCEPTIONS = ("-V", "-Y", "_ws.malformed.expert")
RAW_IPV4 = 228


def exceptions_in(wireshark, path, *arguments):
    return wireshark.tshark(path, *PRINT_EXCEPTIONS, *arguments)[:6000]


def test_an_exception_is_detected(ws, capture):
    assert "Exception occurred" in exceptions_in(ws, capture(CAT034[:-1]), "--disable-protocol", "asterix007")


@pytest.mark.parametrize("name", ["asterix2pcap", "asterix007-report", "tests/core_tests", "plugins/*/epan/*.so"])
def test_the_sanitized_build_has_both_sanitizers(name):
    [path] = SANITIZED.glob(name)
    code = subprocess.check_output(["objdump", "--disassemble=scan_record", path], text=True)
    assert "__asan_report" in code and "__ubsan_handle" in code


def test_every_truncation(sanitized, capture):
    cut = [data[:length] for data in EVERYTHING for length in range(1, len(data))]
    whole = [block(data) for data in EVERYTHING for _ in range(1, len(data))]
    too_short_for_len = [full[: 3 + len(data)] for full, data in zip(whole, cut, strict=True)]
    path = capture(*map(block, cut), *too_short_for_len)
    assert exceptions_in(sanitized, path) == ""
    for findings in sanitized.findings(path):
        assert any(finding.name.endswith("_overrun") for finding in findings)
    snapped = capture(*(Frame(0, datagram(full), 45 + len(data)) for full, data in zip(whole, cut, strict=True)))
    assert sanitized.tshark(snapped, "-V", "-Y", "_ws.malformed") == ""


def seed_payloads(rng):
    records = EVERYTHING + [random_record(rng)[0] for _ in range(150)]
    records += [message(rng.randrange(9), rng.randint(1, 5)) for _ in range(100)]
    plain = [block(*rng.choices(records, k=rng.randint(1, 3))) for _ in range(500)]
    return plain + [each + CAT034 + each for each in plain[:30]] + [oradis_unit(9, each) * 2 for each in plain[:30]]


def mutate(rng, payload):
    data = bytearray(payload)
    for _ in range(rng.randint(1, 4)):
        position = rng.randrange(len(data))
        change = rng.choice(["flip", "flip", "set", "insert", "delete"])
        if change == "flip":
            data[position] ^= 1 << rng.randrange(8)
        elif change == "set":
            data[position] = rng.choice([0, 1, 0x80, 0xFF, rng.randrange(256)])
        elif change == "insert":
            data.insert(position, rng.randrange(256))
        elif len(data) > 1:
            del data[position]
    if len(data) != len(payload) and len(data) > 2 and rng.random() < 0.8:
        data[1:3] = len(data).to_bytes(2)
    return bytes(data)


def mutants(seed, count):
    rng = random.Random(seed)
    seeds = seed_payloads(rng)
    for index in range(count):
        frame = datagram(mutate(rng, rng.choice(seeds)), source=f"192.0.2.{rng.randint(1, 2)}")
        yield Frame(index / 100, frame, rng.randrange(43, len(frame) + 1) if rng.random() < 0.05 else None)


def assert_same_lines(text, other):
    """Reports only the first difference, because pytest would take minutes to find them all."""
    if text != other:
        pairs = itertools.zip_longest(text.splitlines(), other.splitlines())
        pytest.fail(str(next((pair for pair in pairs if pair[0] != pair[1]), "the last line end differs")))


def is_finding(line):
    return line.startswith("finding ")


def without_ethernet(frame):
    """Removes the Ethernet header, whose fields would be a twelfth of the tree."""
    return Frame(frame.seconds, frame.data[14:], frame.snap_length and frame.snap_length - 14)


@pytest.mark.parametrize("seed", range(4))
def test_mutated_datagrams(sanitized, ws, capture, seed):
    path = capture(*map(without_ethernet, mutants(seed, 25_000)), link_type=RAW_IPV4)
    (ws.home / ".local/lib/wireshark").mkdir(parents=True)
    (ws.home / ".local/lib/wireshark/plugins").symlink_to(BUILD / "tests/lister")

    def run(wireshark, *arguments):
        return wireshark.tshark(path, *WITHOUT_BUILT_IN, "-z", "findings", *arguments)

    def assert_same_findings(*outputs):
        if outputs[0] != outputs[1]:
            assert_same_lines(*("\n".join(sorted(filter(is_finding, text.splitlines()))) for text in outputs))

    with_labels = run(sanitized, *PRINT_EXCEPTIONS, *TAPS)
    others = itertools.filterfalse(is_finding, with_labels.splitlines())
    assert "\n".join(others)[:6000].startswith("\n====")  # No packet is printed before the statistics.
    without_tree = run(ws, "-q")
    assert without_tree.count("finding ") > 25_000
    assert_same_findings(with_labels, without_tree)
    assert_same_findings(run(ws, "-Y", "asterix007.040.rho > 300"), without_tree)
    # A second pass knows more about the dialogues. All other findings must be the same.
    assert_same_findings(run(ws, "-q", "-2", *UNTRACKED), run(ws, "-q", *UNTRACKED))
    assert_same_findings(run(ws, "-2", "-Y", "asterix007.txn.id == 0"), run(ws, "-q", "-2"))


def test_mutants_with_the_built_in_dissector_and_over_tcp(sanitized, capture, tmp_path):
    frames = list(mutants(9, 3000))
    path = capture(*frames)
    assert exceptions_in(sanitized, path) == ""
    sanitized.tshark(path, "-U", "ASTERIX007", "-w", tmp_path / "records.pcapng")
    assert exceptions_in(sanitized, tmp_path / "records.pcapng") == ""
    streams = (tcp_stream(frame.data[42:], source_port=port) for port, frame in enumerate(frames, 50000))
    assert exceptions_in(sanitized, capture(*(frame for stream in streams for frame in stream)), *DECODE_TCP) == ""


def test_the_report_writes_every_output_for_mutants(report, capture, tmp_path):
    outputs = ["records", "records-json", "events", "csv", "json", "html"]
    files = [f"--{name}={tmp_path / name}" for name in outputs]
    done = report(capture(*mutants(10, 5000)), "--fields=all,malformed", *files)
    assert (done.returncode, done.stderr) == (0, "")
    assert {"cut_short", "item_overrun"} <= set(re.findall(r"\w+", (tmp_path / "records").read_text()))


@pytest.mark.parametrize("output", ["-V", "-Tpdml", "-Tjson", "-Tek"])
def test_labels_written_directly_equal_those_that_wireshark_formats(ws, printf_labels, capture, output):
    path = capture(*mutants(5, 1000))
    # The line that opens PDML holds the time.
    ours, theirs = (re.sub(r"<pdml .*", "", each.tshark(path, output), count=1) for each in (ws, printf_labels))
    assert "I007/410" in theirs or "007_410" in theirs or "007.410" in theirs
    assert_same_lines(ours, theirs)


def filled(head, unit, tail=""):
    head, unit, tail = map(bytes.fromhex, (head, unit, tail))
    return block(head + unit * ((MAX_RECORD_OCTETS - len(head) - len(tail)) // len(unit)) + tail)


WORST = {
    "empty records": (filled("", "00"), "record", MAX_RECORD_OCTETS),
    "smallest typed records": (filled("", "2004"), "410", MAX_RECORD_OCTETS // 2),
    "widest FSPECs": (filled("", "21 01 01 01 00 04"), "410", MAX_RECORD_OCTETS // 6),
    "duplicate requests": (filled("", "e8 010a 19c9 05 0001"), "txn.id", MAX_RECORD_OCTETS // 8),
    "longest FSPEC": (filled("21", "01", "00 04"), "410", 1),
    "longest I007/020": (filled("24 04", "01", "00"), "020.later_extents", 1),
    "longest I007/030": (filled("21 01 08 04", "c9", "02"), "030.code", MAX_RECORD_OCTETS - 4),
    "REP 255": (filled("", "21 04 04 ff" + "ffffffffffffff17" * 255), "bds17", MAX_RECORD_OCTETS // 2044 * 255),
    "smallest blocks": (bytes.fromhex("07 0005 2004") * 13000, "410", 13000),
    "alternating categories": ((bytes.fromhex("07 0005 2004") + CAT034) * 4000, "410", 4000),
}


def test_the_sanitizers_find_nothing_in_the_worst_legal_input(sanitized, capture):
    frames = (Frame(1000 * place, datagram(payload)) for place, (payload, _, _) in enumerate(WORST.values()))
    assert exceptions_in(sanitized, capture(*frames), "-2") == ""


@pytest.mark.parametrize("name", WORST)
def test_worst_legal_input(ws, capture, name):
    payload, field, count = WORST[name]
    path = capture(payload)
    assert ws.matching(path, f"count(asterix007.{field}) == {count}") == [1]
    # With taps listening, Wireshark would complain of an overflowing queue.
    assert "Sensor" in ws.tshark(path, "-q", *TAPS, "-z", "expert")
