"""Tests ASTERIX inside tunnels, ESP and TLS. Each capture is built from the standards' layouts."""

import contextlib
import random
import ssl
import struct

import pytest

from conftest import NOT_JUDGED
from synthetic import Frame, ethernet, ipv4, tcp_header, udp
from test_tcp_losses import ACK, SYN, report, segment
from test_transport import ipv6

TCP, UDP, GRE, ESP, AH = 6, 17, 47, 50, 51
ENDS = ("198.51.100.1", "198.51.100.2")


def vxlan(frame):
    return ethernet(ipv4(udp(bytes.fromhex("08000000 00000100") + frame, port=4789), *ENDS))


def erspan(frame):
    return ethernet(ipv4(bytes.fromhex("100088be 00000001 10000001 00000000") + frame, *ENDS, GRE))


def extension(protocol):
    """Returns an IPv6 destination options header that holds only padding."""
    return bytes([protocol, 0, 1, 4, 0, 0, 0, 0])


WRAPPERS = {
    "gre": lambda data, kind: ethernet(ipv4(bytes.fromhex("00000800") + ipv4(data, protocol=kind), *ENDS, GRE)),
    "vxlan": lambda data, kind: vxlan(ethernet(ipv4(data, protocol=kind)).ljust(60, b"\0")),
    "erspan": lambda data, kind: erspan(ethernet(ipv4(data, protocol=kind)).ljust(60, b"\0")),
    "ip in ip": lambda data, kind: ethernet(ipv4(ipv4(data, protocol=kind), *ENDS, 4)),
    "ip in ip, same addresses": lambda data, kind: ethernet(ipv4(ipv4(data, protocol=kind), protocol=4)),
    "ipv6 in ip": lambda data, kind: ethernet(ipv4(ipv6(data, kind), *ENDS, 41)),
    "ipv6 options": lambda data, kind: ethernet(ipv6(extension(kind) + data, 60), 0x86DD),
    "mpls": lambda data, kind: ethernet(bytes.fromhex("00064140") + ipv4(data, protocol=kind), 0x8847),
    "ah": lambda data, kind: ethernet(ipv4(struct.pack(">BBHII12x", kind, 4, 0, 256, 1) + data, protocol=AH)),
}


def reordered_stream():
    """Returns six blocks in pieces, with empty segments between. One piece is late, so TCP does not deliver it."""
    data = b"".join(report(number) for number in range(1, 7))
    size = len(report(1)) + 5
    pieces = [(start, data[start : start + size]) for start in range(0, len(data), size)]
    pieces.append(pieces.pop(2))
    segments, front = [segment(50000, -1, flags=SYN | ACK)], 0
    for start, piece in pieces:
        front = max(front, start + len(piece))
        segments += [segment(50000, start, piece), segment(50000, front, flags=ACK)]
    return segments


def numbers_shown(ws, capture, frames, *options):
    path = capture(*(Frame(index, data) for index, data in enumerate(frames)))
    rows = ws.fields(path, ["400.rn"], *options)
    return sorted(int(number) for row in rows for number in row["400.rn"])


@pytest.mark.parametrize("name", WRAPPERS)
def test_tcp_and_udp_in_a_tunnel(ws, capture, name):
    datagram = udp(report(7))[:6] + b"\xff\xff" + report(7)  # IPv6 requires a checksum other than 0.
    frames = [*(WRAPPERS[name](each, TCP) for each in reordered_stream()), WRAPPERS[name](datagram, UDP)]
    assert numbers_shown(ws, capture, frames) == [*range(1, 8)]


def esp(data, kind, check_octets):
    """Builds an ESP packet as in RFC 4303, without encryption. The integrity check value is made up."""
    padding = bytes(range(1, -(len(data) + 2) % 4 + 1))
    return struct.pack(">II", 256, 1) + data + padding + bytes([len(padding), kind]) + b"\xa5" * check_octets


def in_fragments(data, kind):
    return [ethernet(ipv4(piece, protocol=kind, fragment=at)) for piece, at in [(data[:24], 0x2000), (data[24:], 3)]]


ESP_MODES = {
    "transport": lambda data, check: [ethernet(ipv4(esp(data, TCP, check), protocol=ESP))],
    "tunnel": lambda data, check: [ethernet(ipv4(esp(ipv4(data, protocol=TCP), 4, check), protocol=ESP))],
    "in udp": lambda data, check: [ethernet(ipv4(udp(esp(data, TCP, check), 4500, 4500)))],
    "in fragments": lambda data, check: in_fragments(esp(data, TCP, check), ESP),
}
GUESSED = ("-o", "esp.enable_null_encryption_decode_heuristic:TRUE")
ASSOCIATION = '"IPv4","*","*","0x00000100","NULL","","ANY 96 bit authentication [no checking]",""'


@pytest.mark.parametrize("mode", ESP_MODES)
@pytest.mark.parametrize(("check_octets", "is_configured"), [(12, False), (32, False), (12, True)])
def test_tcp_in_esp(ws, capture, mode, check_octets, is_configured):
    configured = ("-o", "esp.enable_encryption_decode:TRUE", "-o", f"uat:esp_sa:{ASSOCIATION}")
    frames = [frame for each in reordered_stream() for frame in ESP_MODES[mode](each, check_octets)]
    assert numbers_shown(ws, capture, frames, *(configured if is_configured else GUESSED)) == [*range(1, 7)]


def tls_session(key_log, writes):
    """Returns the frames of a session that OpenSSL runs in memory. Each list of writes becomes one TCP segment."""
    frames, sent, ends = [], [1, 1], []
    for is_server in (False, True):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if is_server else ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.maximum_version, context.keylog_filename = ssl.TLSVersion.TLSv1_2, key_log
        context.set_ciphers("AECDH-AES128-SHA:@SECLEVEL=0")  # This cipher needs no certificate.
        incoming, outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        ends.append((context.wrap_bio(incoming, outgoing, is_server), incoming, outgoing))

    def send(side):
        if data := ends[side][2].read():
            ends[1 - side][1].write(data)
            step = -1 if side else 1
            header = tcp_header(*(50000, 8600)[::step], sent[side])
            frames.append(Frame(len(frames), ethernet(ipv4(header + data, *ENDS[::step], TCP))))
            sent[side] += len(data)

    for side in [0, 1] * 3:
        with contextlib.suppress(ssl.SSLWantReadError):
            ends[side][0].do_handshake()
        send(side)
    for pieces in writes:
        for piece in pieces:
            ends[1][0].write(piece)
        send(1)
    return frames


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_blocks_that_are_split_between_tls_records(ws, capture, tmp_path, passes):
    data = report(2) + report(3) + report(4)
    writes = [[report(1)], [data[:5]], [data[5:25], data[25:40]], [data[40:], report(5)]]
    path = capture(*tls_session(tmp_path / "keys", writes))
    options = ["-dtcp.port==8600,tls", "-dtls.port==8600,asterix007", f"-otls.keylog_file:{tmp_path / 'keys'}", *passes]
    assert ws.column(path, "400.rn", *options)[-4:] == ["1", "", "2,3", "4,5"]
    assert ws.matching(path, "asterix007.undecoded || _ws.malformed", *options) == []


def test_the_sanitizers_find_nothing_in_cut_or_damaged_headers(sanitized, capture):
    rng = random.Random(9)
    whole = [wrap(each, TCP) for wrap in WRAPPERS.values() for each in reordered_stream()]
    whole += [frame for wrap in ESP_MODES.values() for each in reordered_stream() for frame in wrap(each, 12)]
    frames = []
    for data in whole * 10:
        damaged = bytearray(data)
        damaged[rng.randrange(12, len(data))] = rng.choice([0, 0xFF, rng.randrange(256)])
        frames.append(Frame(0, bytes(damaged), rng.choice([None, rng.randrange(14, len(data))])))
    assert len(sanitized.tshark(capture(*frames), *GUESSED, "-2").splitlines()) == len(frames)


def test_what_tls_cannot_decrypt_after_a_lost_segment_is_capture_loss(judge, capture, tmp_path):
    frames = tls_session(tmp_path / "keys", [[report(number)] for number in range(1, 20)])
    options = [
        "-d",
        "tcp.port==8600,tls",
        "-d",
        "tls.port==8600,asterix007",
        "-o",
        f"tls.keylog_file:{tmp_path / 'keys'}",
    ]
    assert judge(capture(*frames), *options, "--max-malformed=0")[1]["incidents"] == []
    results, figures = judge(capture(*frames[:-9], *frames[-8:]), *options, "--max-malformed=0")
    assert (results, [each["kind"] for each in figures["incidents"]]) == ([NOT_JUDGED], ["capture_blind"])
