"""Datagrams that reach the capture and cannot be decoded there: the report must neither blame nor pass them."""

import random
import re
import struct
import subprocess

import pytest

from conftest import FAIL, NOT_JUDGED, PASS
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    REJECT,
    REPORT,
    REQUEST_A,
    Frame,
    block,
    datagram,
    ethernet,
    ipv4,
    message,
    udp,
)
from test_acceptance import dialogues
from test_tracking import later
from wireshark import ROOT


def fragments(time, number, port):
    """All replies to one request, in a datagram of three IP fragments."""
    records = [message(kind, number) for kind in [ACKNOWLEDGE, FINISHED, *[REPORT] * 9, COMPLETED]]
    whole = udp(block(*records), port=port)
    for start, end in [(0, 40), (40, 80), (80, len(whole))]:
        flags = (end < len(whole)) << 13 | start // 8
        header = struct.pack(
            ">BBHHHBBH8B", 0x45, 0, 20 + end - start, number, flags, 64, 17, 0, 10, 1, 25, 201, 10, 1, 1, 10
        )
        yield Frame(time + start / 1e5, ethernet(header + whole[start:end]))


def fragmented_link(kept, port=8600):
    replies = [each for time in range(20) for each in list(fragments(time + 0.1, time + 1, port))[kept]]
    return [*sorted(dialogues(range(20), [REQUEST_A]) + replies), later(40)]


@pytest.mark.parametrize("port", [8600, 21131])
def test_first_fragments_alone_are_capture_loss(judge, capture, port):
    results, figures = judge(capture(*fragmented_link(slice(1), port)), "--max-failed=0")
    assert (results, figures["sensors"][0]["failed"]) == ([NOT_JUDGED], 0)
    assert "it lacks IP fragments of 20 datagrams" in figures["problems"][0]
    results, figures = judge(capture(*fragmented_link(slice(3), port)), "--max-failed=0")
    assert (results, figures["problems"]) == ([PASS], [])


def test_the_capture_filters_of_the_advice_and_the_manual_keep_fragments(ws, judge, capture, tmp_path):
    advice = judge(capture(*fragmented_link(slice(1))), "--max-failed=0")[1]["limits"][0]["measured"]
    filters = re.findall(r"-f '(udp port.*?)'", "".join(path.read_text() for path in (ROOT / "docs").glob("*.md")))
    whole = capture(*fragmented_link(slice(3)))
    for text, result in [
        ("udp port 8600", NOT_JUDGED),
        *((each, PASS) for each in {*filters, "udp port 8600 " + advice.split("'")[1]}),
    ]:
        subprocess.run(
            ["tcpdump", "-r", whole, "-w", "-", f"{text} or udp port 9"],
            stdout=(tmp_path / "kept").open("wb"),
            stderr=subprocess.DEVNULL,
            check=True,
        )
        assert judge(tmp_path / "kept", "--max-failed=0")[0] == [result], text


def with_trailer(frames, trailer, prefix=b""):
    return [Frame(each.seconds, datagram(prefix + each.data[42:] + trailer(each.seconds), 21131)) for each in frames]


def rejects_and_then_none():
    return sorted(dialogues(range(20), (REQUEST_A, REJECT)) + dialogues(range(20, 40)))


def test_a_port_that_the_heuristic_finds_late_passes_nothing(judge, capture):
    path = capture(*with_trailer(rejects_and_then_none(), lambda time: b"\0\0" if time == 20 else b"\x5a\xa5"))
    results, figures = judge(path, "--max-failed=99", "--max-ack-p95=1")
    assert (results, "did not recognise 40 datagrams" in figures["problems"][0]) == ([NOT_JUDGED] * 2, True)


def test_other_categories_before_the_first_request_are_not_missed(judge, capture):
    radar = [Frame(time, datagram(block(b"\xc0\x19\xc9\x02", category=34), 21131)) for time in range(30)]
    path = capture(*sorted(radar + with_trailer(dialogues(range(20, 30)), lambda _: b"")))
    assert judge(path, "--max-failed=0")[0] == [PASS]


def test_the_report_skips_a_prefix_and_a_trailer_in_captures_and_recordings(judge, capture, tmp_path):
    frames = with_trailer(rejects_and_then_none(), lambda _: b"\x5a\xa5", b"\xff\x03\x01")
    (tmp_path / "raw").write_bytes(b"".join(each.data[42:] for each in frames))
    for path in [capture(*frames), tmp_path / "raw"]:
        results, figures = judge(path, "--skip-before=3", "--skip-after=2", "--max-failed=49", "--max-malformed=0")
        assert (results, figures["sensors"][0]["outcomes"]) == ([FAIL, PASS], {"Completed": 20, "Rejected": 20})


def sent(frames, source, destination, port, wrap=bytes):
    return [
        each._replace(data=ethernet(ipv4(udp(wrap(each.data[42:]), 50000, port), source, destination)))
        for each in frames
    ]


def test_unrecognised_requests_to_another_sensor_pass_nothing(judge, capture):
    others = sent(dialogues(range(20), [REQUEST_A]), "10.1.1.11", "10.1.25.202", 4001, lambda data: b"\xff\x03" + data)
    healthy = sent(dialogues(range(20)), "10.1.1.10", "10.1.25.201", 4001)
    assert judge(capture(*sorted(healthy + others)), "--max-failed=0")[0] == [NOT_JUDGED]


def test_unrecognised_replies_on_a_port_of_their_own_fail_nothing(judge, capture):
    requests = sent(dialogues(range(20), [REQUEST_A]), "10.1.1.10", "10.1.25.201", 4001)
    replies = dialogues(range(20), (ACKNOWLEDGE, FINISHED, COMPLETED))
    replies = sent(replies, "10.1.25.201", "10.1.1.10", 4002, lambda data: data + b"\x5a\xa5")
    assert judge(capture(*sorted(requests + replies)), "--max-failed=0", "--max-outage=5")[0] == [NOT_JUDGED] * 2


def test_other_data_between_the_links_hosts_is_not_missed(judge, capture):
    rng = random.Random(5)
    noise = [Frame(time / 100, bytes(42) + bytes([7, 0]) + rng.randbytes(300)) for time in range(2000)]
    frames = sent(dialogues(range(20)), "10.1.1.10", "10.1.25.201", 4001) + sent(
        noise, "10.1.25.201", "10.1.1.10", 4002
    )
    assert judge(capture(*sorted(frames)), "--max-failed=0")[0] == [PASS]
