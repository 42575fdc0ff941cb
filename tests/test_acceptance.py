"""What the capture's own faults do to a verdict, through the real programs. tests/core/acceptance.c has the truth."""

import struct

import pytest

from conftest import FAIL, NOT_JUDGED, PASS
from simulator.capture import pcapng_block
from simulator.scenario import troubled
from synthetic import (
    ACKNOWLEDGE,
    COMPLETED,
    FINISHED,
    REJECT,
    REPORT,
    REQUEST_A,
    START,
    Frame,
    block,
    datagram,
    final_frame,
    message,
)
from test_tracking import at, later

OTHER = {"sensor": (25, 202)}


def dialogues(times, steps=(REQUEST_A, ACKNOWLEDGE, FINISHED, COMPLETED), **options):
    delays = {REQUEST_A: 0, ACKNOWLEDGE: 0.01, REJECT: 0.01, FINISHED: 1.5, COMPLETED: 1.6}
    return [
        at(time + delays[kind], kind, time + 1, {"140": int((43200 + time + delays[kind]) * 128)}, **options)
        for time in times
        for kind in steps
    ]


def write_pcapng(path, frames, start=None, end=None, received=None, dropped=None, per_second=10**6):
    """Its statistics block has the times in microseconds, as dumpcap writes them with any unit of the interface."""

    def stamp(seconds, unit=10**6):
        return struct.pack("<2I", *divmod(START * unit + round(seconds * unit), 1 << 32))

    content = pcapng_block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
    content += pcapng_block(1, struct.pack("<HHIHHII", 1, 0, 0, 9, 1, len(str(per_second)) - 1, 0))
    for frame in frames:
        lengths = struct.pack("<2I", len(frame.data), len(frame.data))
        content += pcapng_block(6, bytes(4) + stamp(frame.seconds, per_second) + lengths + frame.data)
    options = {code: stamp(time) for code, time in [(2, start), (3, end)] if time is not None}
    options |= {code: struct.pack("<Q", count) for code, count in [(4, received), (5, dropped)] if count is not None}
    body = b"".join(struct.pack("<HH", code, 8) + value for code, value in options.items())
    path.write_bytes(content + pcapng_block(5, bytes(4) + stamp(end or frames[-1].seconds) + body + bytes(4)))
    return path


def capture_loss_text(figures):
    assert {each["kind"] for each in figures["incidents"]} == {"capture_blind"}
    assert [sensor["failed"] for sensor in figures["sensors"]] == [0] * len(figures["sensors"])
    return " ".join(each["text"] for each in figures["incidents"])


def test_the_verdict_says_how_much_was_judged(report, capture):
    frames = [each for each in sorted(dialogues(range(30))) if each.seconds < 29.2]
    text = report(capture(*frames), "--max-failed", "0", "--max-completed-p95", "2", "--max-outage", "1").stdout
    assert text.startswith("PASS: 28 requests; 2 more still open at the end of the capture\n")
    assert "Nothing wrong was found." in text
    assert "the longest pause was 1.0 s (25/201), with no second LAN seen; this covers 12:00:00 to 12:00:29" in text


def test_a_sensor_that_accepts_and_completes_nothing(judge, capture):
    path = capture(*sorted(dialogues(range(50)) + dialogues(range(50), (REQUEST_A, ACKNOWLEDGE), **OTHER)))
    results, figures = judge(path, "--max-failed", "0", "--max-ack-p95", "0.1", "--max-completed-p95", "3")
    assert results == [NOT_JUDGED, PASS, FAIL]
    assert figures["problems"] == [
        "25/202: 31 requests were accepted more than 20 s before the capture ends, and not completed."
    ]


def test_a_client_that_is_ignored_is_named(judge, capture):
    path = capture(*sorted(dialogues(range(30)) + dialogues(range(20), [REQUEST_A], client=(1, 11))))
    figures = judge(path, "--max-failed", "1")[1]
    assert figures["problems"][1] == (
        "25/201: 20 of 20 requests from client 1/11 failed (100.0%), and 0.0% of those from other clients."
    )
    assert figures["sensors"][0]["clients"] == [
        {"client": "1/10", "decided": 30, "failed": 0},
        {"client": "1/11", "decided": 20, "failed": 20},
    ]


def test_a_few_completions_do_not_hide_overdue_requests(judge, capture):
    frames = dialogues(range(0, 50, 10)) + dialogues(set(range(50)) - set(range(0, 50, 10)), (REQUEST_A, ACKNOWLEDGE))
    assert judge(capture(*sorted(frames)), "--max-failed", "5", "--max-unserved", "5")[0] == [NOT_JUDGED] * 2


def test_one_acknowledge_is_not_enough_to_pass(judge, capture):
    frames = dialogues([0]) + dialogues(range(1, 30), (REQUEST_A, FINISHED, COMPLETED))
    assert judge(capture(*sorted(frames)), "--max-failed", "0", "--max-ack-p95", "1")[0] == [PASS, NOT_JUDGED]


def test_a_clock_that_is_behind_in_one_kind_of_reply(judge, capture):
    ends = [at(time + 0.5, COMPLETED, time + 1, {"140": (43170 + time) * 128}) for time in range(20)]
    path = capture(*sorted(dialogues(range(20), (REQUEST_A, ACKNOWLEDGE)) + ends))
    assert judge(path, "--max-clock-offset", "0.1")[0] == [NOT_JUDGED]


@pytest.mark.parametrize(
    ("error", "results"),
    [(0, [NOT_JUDGED, PASS]), (0.266, [NOT_JUDGED] * 2), (-0.5, [FAIL, NOT_JUDGED]), (0.5, [FAIL, NOT_JUDGED])],
)
def test_a_clock_behind_a_satellite_hop(judge, capture, error, results):
    frames = dialogues(range(20), [REQUEST_A])
    frames += [at(time + 0.532, REJECT, time + 1, {"140": int((43200.266 + time + error) * 128)}) for time in range(20)]
    path = capture(*sorted(frames))
    assert [judge(path, "--max-clock-offset", limit)[0][0] for limit in ("0.1", "0.3")] == results


@pytest.mark.parametrize(("count", "result"), [(3, NOT_JUDGED), (6, FAIL)])
def test_a_ring_of_an_idle_link_hides_no_failure(judge, capture, count, result):
    files = [capture(*(dialogues([100 * n], [REQUEST_A]) if n % 2 else dialogues([100 * n]))) for n in range(count)]
    assert judge(*files, "--max-failed", "0")[0] == [result]


def test_a_late_completed_counts(judge, capture):
    path = capture(at(0, REQUEST_A), at(0.1, ACKNOWLEDGE), at(70, COMPLETED), later(500))
    assert [judge(path, "--max-completed-p95", limit)[0] for limit in ("69", "71")] == [[FAIL], [PASS]]


def test_many_unanswered_requests_pass_no_limit_on_time_unless_they_are_counted(judge, capture):
    path = capture(*sorted(dialogues(range(20)) + dialogues(range(20, 30), [REQUEST_A])), later(40))
    assert judge(path, "--max-ack-p95", "1")[0] == [NOT_JUDGED]
    assert judge(path, "--max-failed", "50", "--max-ack-p95", "1")[0] == [PASS, PASS]


@pytest.mark.parametrize(
    "beside",
    [
        lambda: dialogues(range(5, 25), [REJECT], **OTHER),
        lambda: [at(time, REQUEST_A, items={"400": None}, **OTHER) for time in range(20)],
    ],
    ids=["not captured", "not numbered"],
)
def test_a_healthy_sensor_does_not_hide_requests_that_cannot_be_followed(judge, capture, beside):
    path = capture(*sorted(dialogues(range(30)) + beside()))
    results, figures = judge(path, "--max-failed", "1", "--max-outage", "6", "--max-ack-p95", "1")
    assert (results, figures["problems"][0][:6]) == ([NOT_JUDGED] * 3, "25/202")
    assert judge(path, "--max-failed", "0", "--sensor", "25/201")[0] == [PASS]


@pytest.mark.parametrize(("age", "result"), [(0.4, PASS), (-0.5, FAIL), (5, NOT_JUDGED), (37, FAIL)])
def test_a_clock_that_is_off_only_in_its_reports(judge, capture, age, result):
    reports = [at(time + 1.55, REPORT, time + 1, {"140": int((43201.55 + time - age) * 128)}) for time in range(20)]
    assert judge(capture(*sorted(dialogues(range(20)) + reports)), "--max-clock-offset", "0.1")[0] == [result]


@pytest.mark.parametrize(("difference", "result"), [("routed", NOT_JUDGED), ("vlan", NOT_JUDGED), ("interface", PASS)])
def test_a_lan_that_is_seen_twice_is_no_redundant_network(judge, simulate, difference, result):
    assert judge(simulate(troubled(seen_twice=difference, seconds=30)).path, "--max-lan-loss", "0")[0] == [result]


def test_lans_that_differ_only_by_port_are_judged(judge, capture):
    frames = [
        Frame(each.seconds, datagram(each.data[42:], port))
        for each in sorted(dialogues(range(9)))
        for port in (8600, 8601)
    ]
    assert judge(capture(*frames), "--max-lan-loss", "0")[0] == [PASS]
    assert judge(capture(*frames[:21], *frames[22:]), "--max-lan-loss", "0")[0] == [FAIL]


def test_lans_that_share_only_a_short_time(judge, capture):
    path = capture(*sorted(dialogues(range(110)) + dialogues(range(100, 200), network=2)))
    assert judge(path, "--max-outage", "60", "--max-lan-loss", "40")[0] == [FAIL, FAIL]


def test_misses_that_may_be_chance_are_no_outage_and_no_pass(judge, capture):
    path = capture(*sorted(dialogues(range(9)) + dialogues([20, 50], [REQUEST_A]) + dialogues([60])))
    results, figures = judge(path, "--max-outage", "10")
    assert (results, figures["incidents"], judge(path, "--max-outage", "60")[0]) == ([NOT_JUDGED], [], [PASS])


def test_an_outage_says_where_it_is_certain_and_narrowing_leaves_it_whole(judge, capture):
    path = capture(*sorted(dialogues(range(30)) + dialogues(range(600, 610), [REQUEST_A])), later(999))
    [incident] = judge(path, "--max-outage", "5", "--from", "12:10:05")[1]["incidents"]
    assert incident["text"] == (
        "25/201 was silent from 12:00:30 to the capture's end and left 10 requests unanswered. "
        "The outage is certain only from 12:10:00 to 12:10:09."
    )


def test_a_stalled_lan_blames_neither_the_other_lan_nor_the_clock(judge, simulate):
    path = simulate(troubled("two LANs", rejected=0, seconds=100, lan_stalls=((40, 60),))).path
    results, figures = judge(path, "--max-failed=0", "--max-outage=10", "--max-clock-offset=0.05", "--max-lan-loss=0")
    assert (results, [each["lan"] for each in figures["incidents"]]) == ([PASS, FAIL, PASS, PASS], ["10.2.x.x"])


def test_a_gap_in_a_ring_cuts_dialogues_and_fails_none(judge, capture):
    frames = sorted(dialogues(range(200)))
    files = [capture(*(each for each in frames if start <= each.seconds < start + 50)) for start in (150, 0)]
    results, figures = judge(*files, "--max-failed", "0", "--max-outage", "5")
    assert results == [PASS, NOT_JUDGED]  # a dead link looks the same in a ring whose files change by the clock
    assert judge(*files, "--max-outage", "5", "--from", "12:02:30")[0] == [PASS]
    assert capture_loss_text(figures).startswith("Nothing was captured from 12:00:49 to 12:02:30: no file covers")


def test_a_capture_point_that_stops_is_no_dead_lan(judge, capture):
    first, second = (sorted(dialogues(range(count), network=lan)) for lan, count in [(1, 90), (2, 40)])
    files = capture(*first), capture(*second)
    results, figures = judge(*files, "--max-outage", "5", "--max-lan-loss", "1")
    assert (results, files[1].name in capture_loss_text(figures)) == ([NOT_JUDGED] * 2, True)
    assert judge(*files, "--max-outage", "5", "--max-lan-loss", "0", "--to", "12:00:39")[0] == [PASS] * 2


def test_a_snap_length(judge, capture):
    def bundled(number):
        replies = message(FINISHED, number, {"450": {"TR": 3}}), message(COMPLETED, number)
        return Frame(number + 0.5, datagram(block(*replies)), 45 + len(replies[0]))

    frames = dialogues(range(9), (REQUEST_A, ACKNOWLEDGE)) + [bundled(number) for number in range(1, 10)]
    results, figures = judge(capture(*sorted(frames), later(99)), "--max-failed", "0", "--max-ack-p95", "1")
    assert results == [NOT_JUDGED, PASS]
    assert capture_loss_text(figures).endswith(
        "the snap length cut 9 packets. That may hide the outcome of 9 requests. Capture whole packets (-s 0)."
    )


@pytest.mark.parametrize(("unanswered", "limit", "result"), [(2, "1", NOT_JUDGED), (2, "20", PASS), (12, "20", FAIL)])
def test_dropped_packets_explain_as_many_failures(judge, tmp_path, unanswered, limit, result):
    lost = range(0, 3 * unanswered, 3)
    frames = sorted(dialogues(set(range(40)) - set(lost)) + dialogues(lost, [REQUEST_A]))
    write_pcapng(tmp_path / "dropped", frames, dropped=2)
    results, figures = judge(tmp_path / "dropped", "--max-failed", limit)
    assert (results, figures["sensors"][0]["failed"]) == ([result], 0 if unanswered == 2 else unanswered)


def test_a_piece_of_tcp_that_was_never_captured(judge, simulate, capture):
    frames = simulate(troubled("TCP", rejected=0, seconds=60)).frames
    lost = next(each for each in frames if each.time > 20 and [m.kind for m in each.messages] == [COMPLETED])
    path = capture(*(Frame(each.time, each.data) for each in frames if each is not lost))
    results, figures = judge(path, "--max-failed", "0")
    assert (results, "it lacks 1 piece of a TCP stream" in capture_loss_text(figures)) == ([NOT_JUDGED], True)
    asked = next(each for each in frames if each.messages and each.messages[0].request is lost.messages[0].request)
    assert judge(path, "--max-failed", "0", "--to", f"12:00:{asked.time + 0.001:06.3f}")[0] == [NOT_JUDGED]


@pytest.mark.parametrize("step", [20, 0.8])
def test_a_capture_whose_clock_is_set_back(judge, capture, step):
    frames = [
        each._replace(seconds=each.seconds - step * (each.seconds > 30.7)) for each in sorted(dialogues(range(60)))
    ]
    results, figures = judge(capture(*frames), "--max-failed", "0", "--max-clock-offset", "0.1")
    assert (results, capture_loss_text(figures)) == ([PASS, NOT_JUDGED], figures["problems"][0])
    assert len(figures["problems"]) == 1


def test_damage_in_a_recording_may_hide_a_malformed_record(judge, tmp_path):
    units = [final_frame(round((43200 + each.seconds) * 100), each.data[42:]) for each in sorted(dialogues(range(60)))]
    (tmp_path / "damaged").write_bytes(b"".join([*units[:99], b"\x99" * 23, *units[100:]]))
    results, figures = judge(tmp_path / "damaged", "--max-malformed", "0")
    assert (results, "damaged in 1 place" in capture_loss_text(figures)) == ([NOT_JUDGED], True)


def test_times_that_are_the_stations_own_pass_no_limit_on_time(judge, tmp_path):
    (tmp_path / "raw").write_bytes(b"".join(each.data[42:] for each in sorted(dialogues(range(30)))))
    limits = ["--max-failed=0", "--max-outage=9", "--max-ack-p95=1", "--max-clock-offset=1"]
    assert judge(tmp_path / "raw", *limits)[0] == [PASS] + [NOT_JUDGED] * 3


def test_no_client_is_named_for_bad_luck(report, simulate):
    scenario = troubled(sensors=20, rate=30, seconds=100, loss=0.03, rejected=0)
    assert "from client" not in report(simulate(scenario).path).stdout


def test_a_hole_among_the_replies_hides_no_request(judge, simulate, capture):
    frames = simulate(troubled("TCP", rejected=0, seconds=60)).frames
    lost = [each for each in frames if [m.kind for m in each.messages] == [REPORT]][5::9]
    path = capture(*(Frame(each.time, each.data) for each in frames if each not in lost))
    assert judge(path, "--max-failed=0", "--max-ack-p95=0.1", "--max-malformed=0")[0] == [PASS, PASS, NOT_JUDGED]
