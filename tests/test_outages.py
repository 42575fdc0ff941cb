"""A dead link raises an alarm and never passes: examples through the real programs. The truth is how each was built."""

from datetime import UTC, datetime

import pytest

from conftest import FAIL, NOT_JUDGED, PASS
from synthetic import ACKNOWLEDGE, CLIENT, COMPLETED, FINISHED, REQUEST_A, SENSOR, START, Frame, datagram, write_pcap
from test_acceptance import OTHER, dialogues, write_pcapng
from test_events import CAT034, events_in
from test_tracking import later


def radar(times):
    return [Frame(time, datagram(CAT034)) for time in times]


def spans(figures):
    """Each incident's kind, and its start and end in whole seconds."""
    return [
        (each["kind"], *(int(datetime.fromisoformat(each[key]).timestamp() - START) for key in ("start", "end")))
        for each in figures["incidents"]
    ]


def outage_events(ws, path):
    return [each for each in events_in(ws, path) if not each.request]


def test_an_idle_link_passes_only_a_limit_that_its_requests_prove(judge, capture):
    path = capture(*dialogues(range(0, 1800, 60)))
    results, figures = judge(path, "--max-outage", "10")
    assert (results, figures["incidents"]) == ([NOT_JUDGED], [])
    assert figures["limits"][0]["measured"].endswith("send each sensor a request at least every 5 s")
    assert figures["sensors"][0]["longest_pause_s"] == pytest.approx(60.01 - 1.6)
    assert judge(path, "--max-outage", "59")[0] == [PASS]
    assert judge(capture(*dialogues(range(0, 300, 5))), "--max-outage", "10")[0] == [PASS]


def test_a_link_without_any_packet_is_observed_and_not_passed(ws, judge, capture):
    path = capture(*sorted(dialogues([*range(40), *range(86, 120), *range(166, 180)])))
    assert [each.text for each in outage_events(ws, path)][:2] == [
        "25/201 has sent no CAT007 since 12:00:40 UTC. "
        "No request was seen either: the client may have stopped asking, or the link may be down",
        "25/201 sends CAT007 again after 45.4 s",
    ]
    results, figures = judge(path, "--max-outage", "10")
    assert (results, spans(figures)) == ([NOT_JUDGED], [("no_traffic", 40, 86), ("no_traffic", 120, 166)])


def test_a_link_that_becomes_idle_stops_raising_events(ws, capture):
    path = capture(*sorted(dialogues([*range(200), *range(260, 1500, 60)])))
    assert [each.kind for each in outage_events(ws, path)] == ["no_traffic", "traffic_resumed"] * 2


def test_a_silence_lasts_until_the_next_reply_though_the_requests_stop(ws, judge, capture):
    path = capture(*sorted(dialogues([*range(40), *range(220, 230)]) + dialogues(range(42, 50), [REQUEST_A])))
    assert [each.text for each in outage_events(ws, path)][1:] == ["25/201 is back after 179.4 s"]
    assert [judge(path, "--max-outage", limit)[0] for limit in ("6", "179", "180")] == [[FAIL], [NOT_JUDGED], [PASS]]


def test_requests_that_come_late_in_a_pause_make_it_a_silence(ws, judge, capture):
    path = capture(*sorted(dialogues([*range(40), *range(120, 130)]) + dialogues(range(100, 120), [REQUEST_A])))
    kinds = [each.kind for each in outage_events(ws, path)]
    assert kinds == ["no_traffic", "sensor_silent", "traffic_resumed", "sensor_back"]
    assert spans(judge(path, "--max-outage", "10")[1]) == [("sensor_silent", 40, 120)]


@pytest.mark.parametrize(
    ("cat034", "result"),
    [
        ([*range(41), *range(100, 130)], FAIL),
        (range(130), NOT_JUDGED),
        (range(30), NOT_JUDGED),
        (range(41), NOT_JUDGED),
        ([*range(41), *range(110, 130)], FAIL),
    ],
    ids=["stops too", "goes on", "was switched off earlier", "never comes back", "comes back later"],
)
def test_only_cat034_that_stops_as_well_proves_an_outage(judge, capture, cat034, result):
    path = capture(*sorted(dialogues([*range(40), *range(100, 130)]) + radar(cat034)))
    assert judge(path, "--max-outage", "50")[0] == [result]


def test_a_capture_whose_clock_jumps_ahead_fails_nothing(judge, capture):
    frames = sorted(dialogues(range(80)) + radar(range(80)))
    path = capture(*(each._replace(seconds=each.seconds + 60 * (each.seconds > 40.7)) for each in frames))
    results, figures = judge(path, "--max-outage", "10")
    assert (results, "capture's clock may have jumped" in figures["limits"][0]["measured"]) == ([NOT_JUDGED], True)


def busy():
    return dialogues(range(200, 240))


@pytest.mark.parametrize(
    ("others", "result"),
    [
        (lambda: [later(100), later(340)], PASS),
        (lambda: radar(range(100, 340)), PASS),
        (lambda: [*dialogues([220], (REQUEST_A, ACKNOWLEDGE), client=(1, 11)), later(300)], PASS),
        (lambda: [later(70)], NOT_JUDGED),
        (lambda: [later(370)], NOT_JUDGED),
        (lambda: [later(150), *dialogues([199], [REQUEST_A])], NOT_JUDGED),
        (lambda: [*dialogues([241], [REQUEST_A]), later(300)], NOT_JUDGED),
        (lambda: [*dialogues([240], (REQUEST_A, ACKNOWLEDGE, FINISHED)), later(300)], NOT_JUDGED),
        (lambda: [*radar(range(200, 245)), later(300)], FAIL),
        (lambda: radar([*range(100, 130), *range(190, 241)]), FAIL),
        (lambda: [*radar(range(100, 245, 12)), later(340)], NOT_JUDGED),
        (lambda: radar([*range(100, 150, 12), *range(196, 241, 12)]), NOT_JUDGED),
    ],
    ids=[
        *["orderly", "the radar runs", "a Completed was lost long before"],
        *["long start", "long stop", "unanswered at the start", "unanswered at the end", "open at the end"],
        *["CAT034 stops at the end", "CAT034 stops at the start"],
        *["slow CAT034 stops at the end", "slow CAT034 stops at the start"],
    ],
)
def test_only_an_orderly_start_or_stop_is_left_out(judge, capture, others, result):
    path = capture(*sorted(busy() + others()))
    results, figures = judge(path, "--max-outage", "10")
    assert results == [result]
    if result == PASS:
        assert figures["limits"][0]["measured"].endswith("this covers 12:03:20 to 12:04:00")
        assert figures["incidents"] == []
    assert judge(path, "--max-outage", "10", "--from", "12:03:20", "--to", "12:04:00")[0] == [PASS]


def test_a_link_that_is_dead_at_the_end_passes_no_limit(judge, capture):
    assert judge(capture(*sorted(busy()), later(500)), "--max-outage", "9999")[0] == [NOT_JUDGED]


@pytest.mark.parametrize("per_second", [10**6, 10**9])
def test_a_capture_ends_when_its_file_says_so(judge, tmp_path, per_second):
    frames = sorted(busy() + dialogues([241, 242], [REQUEST_A]))
    path = write_pcapng(tmp_path / "whole", frames, 199, 310, len(frames), per_second=per_second)
    results, figures = judge(path, "--max-failed", "0", "--max-outage", "10")
    assert (results, spans(figures)) == ([FAIL, NOT_JUDGED], [("no_traffic", 240, 310)])


def test_a_capture_begins_when_its_file_says_so(judge, tmp_path):
    paths = [write_pcapng(tmp_path / str(start), sorted(busy()), start, 250) for start in (90, 70)]
    assert [judge(path, "--max-outage", "10")[0] for path in paths] == [[PASS], [NOT_JUDGED]]


def test_an_excerpt_does_not_last_as_long_as_its_capture(ws, judge, tmp_path):
    whole = write_pcapng(tmp_path / "whole", sorted(dialogues(range(200))), 0, 210, 800)
    ws.tshark(whole, "-2", "-Y", "frame.number <= 101", "-w", tmp_path / "excerpt")
    assert judge(tmp_path / "excerpt", "--max-failed", "0", "--max-outage", "10")[0] == [PASS, PASS]


def test_one_of_two_captures_may_go_on_for_longer(judge, tmp_path):
    paths = [
        write_pcapng(tmp_path / str(lan), sorted(dialogues(range(200, 240), network=lan)), start, end)
        for lan, start, end in [(1, 190, 250), (2, 10, 900)]
    ]
    assert judge(*paths, "--max-outage", "10", "--max-lan-loss", "0")[0] == [PASS, PASS]


@pytest.mark.parametrize("setting", ["ack_timeout:120", "request_timeout:1", "request_timeout:9999", "copy_window:999"])
def test_no_setting_lets_a_dead_sensor_pass(judge, capture, setting):
    path = capture(*sorted(dialogues(range(60)) + dialogues(range(60, 160), [REQUEST_A])))
    for limits in [["--max-outage=10", "--max-failed=5", "--max-unserved=5"], ["--max-ack-p95=1"]]:
        assert PASS not in judge(path, *limits, "-o", f"asterix007.{setting}")[0]


def test_a_slow_sensor_passes_with_the_timeout_that_it_needs(judge, capture):
    replies = [each._replace(seconds=each.seconds + 5) for each in dialogues(range(60), (ACKNOWLEDGE, COMPLETED))]
    path = capture(*(each for each in sorted(dialogues(range(60), [REQUEST_A]) + replies) if each.seconds < 59.5))
    assert judge(path, "--max-failed=0", "--max-outage=10", "-o", "asterix007.ack_timeout:9")[0] == [PASS, PASS]


def test_a_sensor_that_is_dead_for_all_the_chosen_time(judge, capture):
    path = capture(*sorted(dialogues(range(100)) + dialogues([*range(20), *range(80, 100)], **OTHER)))
    chosen = ["--max-outage", "10", "--from", "12:00:30", "--to", "12:01:00"]
    assert [judge(path, *chosen, *more)[0] for more in ([], ["--sensor", "25/201"])] == [[NOT_JUDGED], [PASS]]


def test_a_filter_finds_the_requests_that_were_ignored_before_the_last_reply(ws, judge, capture):
    path = capture(*sorted(dialogues([*range(40), *range(60, 70)]) + dialogues(range(40, 60), [REQUEST_A])))
    [incident] = judge(path, "--max-outage", "5")[1]["incidents"]
    numbers = ws.column(path, "400.rn", "-Y", f"({incident['filter']}) && asterix007.410 == 5")
    assert numbers == [str(number) for number in range(41, 62)]


def two_lans(times, lost, client=CLIENT, sensor=SENSOR):
    """`lost` says by a record's time and type whether the second LAN misses it."""

    def on_lan(lan, frame, kind):
        ends = ["10.{}.{}.{}".format(lan, *each) for each in (client, sensor)]
        return Frame(
            frame.seconds + lan / 500, datagram(frame.data[42:], 8600, *ends[:: 1 if kind == REQUEST_A else -1])
        )

    return [
        on_lan(lan, frame, kind)
        for kind in (REQUEST_A, ACKNOWLEDGE, FINISHED, COMPLETED)
        for frame in dialogues(times, [kind], client=client, sensor=sensor)
        for lan in ([1] if lost(frame.seconds, kind) else [1, 2])
    ]


@pytest.mark.parametrize("arp_fails", [False, True])
@pytest.mark.parametrize("every", [1, 20])
def test_a_cut_beyond_the_capture_point_is_one_incident(ws, judge, capture, every, arp_fails):
    def lost(time, kind):
        return 100 <= time < 400 and (kind != REQUEST_A or (arp_fails and time > 130))

    times = range(0, 460, every)
    path = capture(*sorted(two_lans(times, lost) + two_lans(times, lost, **OTHER)))
    assert [each.kind for each in outage_events(ws, path)] == ["lan_down", "lan_back"]
    results, figures = judge(path, "--max-outage", "270")
    [(kind, start, end)] = spans(figures)
    assert (results, kind, 100 - every <= start <= 100, end) == ([FAIL], "lan_down", True, 400)


def test_a_port_that_stays_down_hides_no_later_cut(ws, capture):
    frames = two_lans(range(200), lambda time, _: 100 <= time < 150)
    frames += two_lans(range(200), lambda time, kind: time >= 30 and (kind != REQUEST_A or 100 <= time < 150), **OTHER)
    assert [each.kind for each in outage_events(ws, capture(*sorted(frames)))] == ["lan_down", "lan_down", "lan_back"]


def test_one_missed_record_bounds_a_lan_by_its_senders_pause(judge, capture):
    def link(lost_at):
        seldom = two_lans([10, 50, 90], lambda time, kind: kind == REQUEST_A and time == lost_at, client=(1, 11))
        return capture(*sorted(two_lans(range(100), lambda *_: False) + seldom))

    assert judge(link(None), "--max-outage", "2")[0] == [PASS]
    assert [judge(link(50), "--max-outage", limit)[0] for limit in ("79", "81")] == [[NOT_JUDGED], [PASS]]


@pytest.mark.parametrize(
    "lost",
    [lambda time, _: time < 40, lambda _, kind: kind != REQUEST_A, lambda _, kind: kind == REQUEST_A],
    ids=["at first", "at the sensor", "at the client"],
)
def test_a_lan_that_is_dead_from_the_start_does_not_pass(judge, capture, lost):
    assert judge(capture(*sorted(two_lans(range(80), lost))), "--max-outage", "10")[0] == [NOT_JUDGED]


@pytest.mark.parametrize(("ignored", "alarms"), [(0, 2), (1, 5)], ids=["idle", "a request is left unanswered"])
def test_only_idle_pauses_teach_that_a_link_works_in_bursts(ws, capture, ignored, alarms):
    starts = range(0, 1080, 180)
    frames = dialogues([start + time for start in starts for time in range(60)])
    frames += dialogues([start + 62 for start in starts] * ignored, [REQUEST_A])
    assert [each.kind for each in outage_events(ws, capture(*sorted(frames)))].count("no_traffic") == alarms


def test_a_chosen_time_that_ends_inside_a_long_pause_does_not_hide_it(judge, capture):
    path = capture(*sorted(dialogues([*range(200), *range(400, 500)])))
    assert [judge(path, "--max-outage=10", option, "12:05:00")[0] for option in ("--from", "--to")] == [
        [NOT_JUDGED]
    ] * 2
    assert judge(path, "--max-outage=10", "--from", "12:06:40")[0] == [PASS]


def test_one_dialogue_proves_no_limit_for_the_minutes_around_it(judge, capture):
    assert judge(capture(later(0), *dialogues([100]), later(200)), "--max-outage=10")[0] == [NOT_JUDGED]
    assert judge(capture(*dialogues([100], [ACKNOWLEDGE])), "--max-outage=10")[0] == [NOT_JUDGED]


def test_a_client_that_asked_often_enough_is_not_told_to_ask_more(judge, capture):
    [limit] = judge(capture(*sorted(dialogues([*range(40), *range(86, 120)]))), "--max-outage=10")[1]["limits"]
    assert ("check the cables" in limit["measured"], "send a request" in limit["measured"]) == (True, False)


def test_a_copy_window_of_zero_hides_no_dead_lan(judge, capture):
    path = capture(*sorted(two_lans(range(80), lambda time, _: 20 < time < 60)))
    assert judge(path, "--max-outage=10", "-o", "asterix007.copy_window:0")[0] == [NOT_JUDGED]


def ring(folder, frames, starts, zone):
    """Files of 20 s each, named as dumpcap names them in a time zone that is this many hours from UTC."""
    return [
        write_pcap(
            folder / f"link_{number:05}_{datetime.fromtimestamp(START + start + 3600 * zone, UTC):%Y%m%d%H%M%S}.pcap",
            [each for each in frames if start <= each.seconds < start + 20],
        )
        for number, start in enumerate(starts, 1)
    ]


@pytest.mark.parametrize("zone", [0, 5.75, -8])
def test_the_empty_files_of_a_ring_show_how_long_it_ran(judge, tmp_path, zone):
    def results(frames, start, end):
        files = ring(tmp_path, sorted(frames), range(start, end, 20), zone)
        return judge(*files, "--max-failed=0", "--max-outage=10")[0]

    assert results(busy(), 150, 310) == [PASS, PASS]
    assert results(busy(), 190, 410) == results(busy(), 10, 250) == [PASS, NOT_JUDGED]
    assert results(busy() + dialogues([241, 242], [REQUEST_A]), 190, 290) == [FAIL, NOT_JUDGED]


def test_an_empty_file_may_be_a_dead_link(judge, capture):
    assert judge(capture(*sorted(busy())), capture(), "--max-failed=0", "--max-outage=10")[0] == [PASS, NOT_JUDGED]
