"""Links that are captured on several interfaces, or into several files side by side."""

import struct

import pytest

from conftest import FAIL, NOT_JUDGED, PASS
from simulator.capture import pcapng_block
from synthetic import ACKNOWLEDGE, COMPLETED, FINISHED, REQUEST_A, START, ethernet, ipv4, tcp_header, write_pcap
from test_acceptance import dialogues


def on_two_interfaces(path, first, second):
    content = pcapng_block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    content += pcapng_block(1, struct.pack("<HHI", 1, 0, 0)) * 2
    for frame, interface in sorted([(each, 0) for each in first] + [(each, 1) for each in second]):
        stamp = divmod(round((START + frame.seconds) * 1e6), 1 << 32)
        content += pcapng_block(6, struct.pack("<5I", interface, *stamp, len(frame.data), len(frame.data)) + frame.data)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("place", [0, 40, 41, 42])
def test_a_packet_without_a_time_is_not_from_1970(ws, judge, tmp_path, place):
    frames = sorted(dialogues(range(40)))
    start, before = (
        len(on_two_interfaces(tmp_path / "part", part, []).read_bytes())
        for part in (frames[: place + 1], frames[:place])
    )
    content = on_two_interfaces(tmp_path / "link", frames, []).read_bytes()
    simple = pcapng_block(3, struct.pack("<I", len(frames[place].data)) + frames[place].data)
    (tmp_path / "link").write_bytes(content[:before] + simple + content[start:])
    results, figures = judge(tmp_path / "link", "--max-failed=0", "--max-outage=2", "--max-ack-p95=0.1")
    assert (results, figures["problems"], figures["start"][:19]) == ([PASS] * 3, [], "2026-01-01T12:00:00")
    if place:
        assert ws.matching(tmp_path / "link", "asterix007.event || asterix007.txn.time < 0") == []


def between(frames, start, end, delay=0.001):
    return [each._replace(seconds=each.seconds + delay) for each in frames if start <= each.seconds < end]


@pytest.mark.parametrize(("start", "end", "result"), [(0.7, 99, PASS), (0, 40.2, PASS), (9, 99, FAIL), (0, 30, FAIL)])
def test_an_interface_that_begins_or_ends_a_moment_apart(judge, tmp_path, start, end, result):
    frames = sorted(dialogues(range(40)))
    path = on_two_interfaces(tmp_path / "both", frames, between(frames, start, end))
    assert judge(path, "--max-lan-loss", "0")[0] == [result]


@pytest.mark.parametrize(("start", "end", "result"), [(0.7, 999, PASS), (7, 999, NOT_JUDGED), (0, 192, NOT_JUDGED)])
def test_a_file_that_begins_or_ends_apart_fails_nothing(judge, capture, start, end, result):
    frames = sorted(dialogues([*range(100), *range(110, 200)]))  # A file may well pause for 8 s.
    assert judge(capture(*frames), capture(*between(frames, start, end)), "--max-lan-loss", "0")[0] == [result]


def test_a_file_for_each_lan_with_the_same_addresses(judge, capture):
    frames = sorted(dialogues(range(100)))
    files = capture(*frames), capture(*between(frames, 0, 30), *between(frames, 70, 999))
    results, figures = judge(*files, "--max-failed", "0", "--max-outage", "10")
    assert (results, [each["kind"] for each in figures["incidents"]]) == ([PASS, FAIL], ["lan_down"])
    on_dead_lan = [path["via"] for path in figures["paths"] if path["lan"] == figures["incidents"][0]["lan"]]
    assert {via.split(", file ")[1] for via in on_dead_lan} == {files[1].name}


def test_two_rings_side_by_side_keep_their_lans(judge, tmp_path):
    frames = sorted(dialogues(range(120)))
    lossy = [each for place, each in enumerate(frames) if place % 10 != 5]
    files = [
        write_pcap(tmp_path / f"{lan}_{n}.pcap", between(own, 30 * n, 30 * n + 30, (n + (lan == "a")) % 2 / 1000))
        for lan, own in [("a", frames), ("b", lossy)]
        for n in range(4)
    ]
    lans = judge(*files, "--max-lan-loss", "50")[1]["lans"]
    assert sorted(lan["missing"] for lan in lans) == [0, sum(each.seconds < 120 for each in set(frames) - set(lossy))]


def test_a_file_that_is_given_twice_is_no_second_lan(judge, capture):
    frames = sorted(dialogues(range(30)))
    assert judge(capture(*frames), capture(*frames), "--max-failed", "0", "--max-lan-loss", "0")[0] == [
        PASS,
        NOT_JUDGED,
    ]


@pytest.mark.parametrize(("dead", "result"), [(0, PASS), (40, NOT_JUDGED)])
def test_lans_that_nothing_tells_apart_are_said_not_to_be_measured(judge, capture, dead, result):
    frames = sorted(dialogues(range(100)))
    path = capture(*sorted(frames + between(frames, 0, 30) + between(frames, 30 + dead, 999)))
    results, figures = judge(path, "--max-outage", "10")
    assert (results, "LAN outages were not measured" in figures["limits"][0]["measured"]) == ([result], True)
    assert "the capture does not show which LAN each one came from" in figures["problems"][0]


def routed(frames):
    """The same frames after a router, with other MAC addresses and a lower TTL."""
    return [each._replace(data=bytes(range(12)) + each.data[12:22] + b"\x3f" + each.data[23:]) for each in frames]


@pytest.mark.parametrize("network", [list, routed])
@pytest.mark.parametrize(("skew", "ack"), [(0, 0.41), (0.1, 0.41), (0.9, 0.41), (-0.9, 0.01)])
def test_a_link_that_is_captured_at_both_ends_is_timed_at_one(judge, capture, network, skew, ack):
    """A packet takes 0.2 s from end to end, and the sensor 0.01 s to acknowledge. `skew` offsets the clock there."""
    requests, replies = dialogues(range(40), [REQUEST_A]), dialogues(range(40), (ACKNOWLEDGE, FINISHED, COMPLETED))
    at_client = between(requests, 0, 99, 0) + between(network(replies), 0, 99, 0.4)
    at_sensor = between(network(requests) + replies, 0, 99, 0.2 + skew)
    results, figures = judge(capture(*sorted(at_client)), capture(*sorted(at_sensor)), "--max-failed=0")
    [sensor] = figures["sensors"]
    assert (results, sensor["requests"]) == ([PASS], 40)
    assert (sensor["ack_s"]["p50"], sensor["ack_s"]["max"]) == pytest.approx((ack, ack))


REQUESTS = set(dialogues(range(100), [REQUEST_A]))


def over_tcp(frames):
    """The same payloads, as one TCP connection."""
    sent, segments = [1, 1], []
    for each in sorted(frames):
        is_reply = each not in REQUESTS
        step = -1 if is_reply else 1
        header = tcp_header(*(50000, 8600)[::step], sent[is_reply])
        segments.append(
            each._replace(data=ethernet(ipv4(header + each.data[42:], *("10.1.1.10", "10.1.25.201")[::step], 6)))
        )
        sent[is_reply] += len(each.data) - 42
    return segments


def both_ends(transport, network, lost=lambda time: False):
    """The frames at the client and at the sensor, which are 50 ms apart. The sensor takes 10 ms to acknowledge."""
    frames = list(zip(sorted(dialogues(range(100))), transport(sorted(dialogues(range(100)))), strict=True))
    requests, replies = ([sent for plain, sent in frames if (plain in REQUESTS) == wanted] for wanted in (True, False))
    arrived = network([each for each in replies if not lost(each.seconds)])
    return sorted(requests + between(arrived, 0, 999, 0.1)), sorted(between(network(requests) + replies, 0, 999, 0.05))


@pytest.mark.parametrize("transport", [list, over_tcp])
@pytest.mark.parametrize("network", [list, routed])
@pytest.mark.parametrize("is_merged", [False, True])
def test_a_time_between_the_two_ends_passes_nothing(judge, capture, transport, network, is_merged):
    client, sensor = both_ends(transport, network)
    files = [capture(*sorted(client + sensor))] if is_merged else [capture(*client), capture(*sensor)]
    assert judge(*files, "--max-ack-p95=0.12", "--max-failed=0", "--max-outage=2")[0] == [PASS] * 3
    if (transport, network, is_merged) != (over_tcp, list, True):  # That cannot be told from retransmissions.
        assert judge(*files, "--max-ack-p95=0.1")[0] != [PASS]


@pytest.mark.parametrize("transport", [list, over_tcp])
def test_the_sensors_end_hides_no_outage_at_the_clients(judge, capture, transport):
    client, sensor = both_ends(transport, routed, lambda time: 30 < time < 70)
    assert judge(capture(*client), capture(*sensor), "--max-outage=10")[0] == [NOT_JUDGED]


def test_replies_that_never_reach_the_client_do_not_pass(judge, capture):
    files = [capture(*each) for each in both_ends(list, routed, lambda time: int(time) % 10 == 5)]
    assert [judge(*files, f"--max-failed={limit}")[0] for limit in (5, 50)] == [[NOT_JUDGED], [PASS]]


def test_a_capture_without_any_time_passes_and_fails_no_limit_on_time(judge, tmp_path):
    blocks = [pcapng_block(3, struct.pack("<I", len(each.data)) + each.data) for each in sorted(dialogues(range(40)))]
    (tmp_path / "link").write_bytes(on_two_interfaces(tmp_path / "head", [], []).read_bytes() + b"".join(blocks))
    limits = ["--max-outage=1", "--max-ack-p95=0.001", "--max-completed-p95=1", "--max-clock-offset=1"]
    assert judge(tmp_path / "link", *limits)[0] == [NOT_JUDGED] * 4
