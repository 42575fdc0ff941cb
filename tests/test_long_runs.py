"""The monitor's tshark forgets its state now and then. No record is lost or counted twice because of that."""

import json
import random
import shlex
import shutil

import pytest

import test_redundant_lans
import test_undecoded
from simulator.scenario import troubled
from synthetic import REPORT, Frame, block, datagram, ethernet, ipv4, message, udp
from test_lower_layers import tls_session
from test_tcp_losses import lossy_connection, segment
from test_tcp_losses import report as report_block


@pytest.fixture
def with_resets(ws, report, sanitized, tmp_path):
    """Returns the figures of a report whose tshark begins a new session after every so many packets."""
    wrapper = tmp_path / "bin/tshark"
    wrapper.parent.mkdir()
    ws.environment["PATH"] = f"{wrapper.parent}:{ws.environment['PATH']}"
    tshark = shlex.join([*sanitized.launcher, shutil.which("tshark")])

    def run(packets, *arguments):
        wrapper.write_text(f'#!/bin/sh\nexec {tshark} "$@"' + (f" -M {packets}" if packets else ""))
        wrapper.chmod(0o755)
        return json.loads(report("--json", "-", *arguments).stdout)

    return run


def lossy_tcp():
    rng = random.Random(34)
    connections = [lossy_connection(rng, port) for port in range(50000, 50012)]
    frames = [frame for frames, _ in connections for frame in frames]
    # All connections carry the same twenty reports, which would be copies of each other within five seconds.
    return frames, sum(len(numbers) for _, numbers in connections), ["-o", "asterix007.copy_window:0"]


def fragments_on_one_lan():
    """A dialogue has five different records. Its nine target reports are alike, and count once."""
    return test_undecoded.fragmented_link(slice(None), 21131), 20 * 5, []


def fragments_on_two_lans():
    return test_redundant_lans.prp_fragments(seconds=15), 15 * len(test_redundant_lans.STEPS), []


def in_two_fragments(number, payload, protocol):
    for piece, flags in [(payload[:24], 1 << 13), (payload[24:], 24 // 8)]:
        packet = bytearray(ipv4(piece, protocol=protocol, fragment=flags))
        packet[4:6], packet[10:12] = number.to_bytes(2), bytes(2)
        yield Frame(number, ethernet(bytes(packet)))


def fragments_of_a_tunnel():
    tunnelled = [bytes.fromhex("00000800") + ipv4(udp(report_block(number))) for number in range(1, 41)]
    return [frame for number, each in enumerate(tunnelled) for frame in in_two_fragments(number, each, 47)], 40, []


def fragments_of_tcp():
    stream, size = b"".join(map(report_block, range(1, 41))), 25
    segments = [segment(50000, start, stream[start : start + size]) for start in range(0, len(stream), size)]
    return [frame for number, each in enumerate(segments) for frame in in_two_fragments(number, each, 6)], 40, []


def damaged_records_on_a_port_that_the_heuristic_found():
    payloads = [block(message(REPORT, number)[: -1 if number > 1 else None]) for number in range(1, 201)]
    return [Frame(time * 6, datagram(payload, 21131)) for time, payload in enumerate(payloads)], 200, []


@pytest.mark.parametrize(
    "traffic",
    [
        lossy_tcp,
        fragments_on_one_lan,
        fragments_on_two_lans,
        fragments_of_a_tunnel,
        fragments_of_tcp,
        damaged_records_on_a_port_that_the_heuristic_found,
    ],
)
def test_a_new_session_changes_no_figure(with_resets, capture, traffic):
    frames, records, options = traffic()
    path = capture(*frames)
    figures = with_resets(7, path, *options)
    assert figures["records"] == records
    assert figures == with_resets(0, path, *options)


def test_a_new_session_changes_nothing_on_a_troubled_link(with_resets, simulate):
    simulation = simulate(troubled("two LANs", seconds=100, lan_outages=((40, 70),)))
    figures = with_resets(97, simulation.path)
    assert sum(sensor["requests"] for sensor in figures["sensors"]) == len(simulation.dialogues)
    assert figures == with_resets(0, simulation.path)


def test_tls_that_a_new_session_cannot_decrypt_is_capture_loss(with_resets, capture, tmp_path):
    path = capture(*tls_session(tmp_path / "keys", [[report_block(number)] for number in range(1, 20)]))
    options = ["-d", "tcp.port==8600,tls", "-d", "tls.port==8600,asterix007", "--max-malformed=0"]
    figures = with_resets(15, path, *options, "-o", f"tls.keylog_file:{tmp_path / 'keys'}")
    assert (figures["result"], [each["kind"] for each in figures["incidents"]]) == ("NOT JUDGED", ["capture_blind"])
