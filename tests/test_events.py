"""Events against the truth of simulated links."""

import csv
import json
import random
import shutil
from collections import Counter, namedtuple

import pytest

from simulator.scenario import troubled
from simulator.stations import NOT_EXECUTED
from simulator.truth import ACK_TIMEOUT, REQUEST_TIMEOUT, captured_messages
from synthetic import ACKNOWLEDGE, COMPLETED, REJECT, REPORT, REQUEST_A, START, Frame, block, datagram, message
from test_tracking import at, later
from wireshark import ROOT, SAMPLES, UNTRACKED, lines

Event = namedtuple("Event", "frame kind party request text")
ABOUT_REQUESTS = ["rejected", "not_executed", "no_response", "never_completed", "answered_late"]
CAT034 = block(b"\xc0\x19\xc9\x02", category=34)


def events_in(ws, path, *options):
    names = ["!frame.number", "event", "event.kind", "event.sensor", "event.lan", "event.request_in"]
    found = []
    for row in ws.fields(path, names, "-Y", "asterix007.event", *options):
        for text, kind in zip(row["event"], row["event.kind"], strict=True):
            party = row["event.lan" if kind.startswith("lan_") else "event.sensor"].pop(0)
            request = int(row["event.request_in"].pop(0)) if kind in ABOUT_REQUESTS else None
            found.append(Event(int(row["!frame.number"][0]), kind, party, request, text))
    return found


def true_moments(dialogue):
    replies = [seen for seen in dialogue.replies if not seen.message.answers_copy]
    if not replies or replies[0].time >= dialogue.asked.time + ACK_TIMEOUT:
        yield "no_response", dialogue.asked.time + ACK_TIMEOUT
        if replies:
            yield "answered_late", replies[0].time
    if dialogue.outcome == "Rejected":
        yield "rejected", dialogue.all(REJECT)[0].time
    if dialogue.outcome == "Not executed":
        yield "not_executed", next(seen.time for seen in replies if seen.message.result == NOT_EXECUTED)
    if dialogue.outcome == "Never completed":
        yield "never_completed", replies[-1].time + REQUEST_TIMEOUT + 1e-6


def delays_of_events(ws, simulation):
    """For each event about a request, returns the times of the previous packet and of its own, from the true moment."""
    times = [frame.time for frame in simulation.frames]
    due = sorted((kind, each.asked.frame, time) for each in simulation.dialogues for kind, time in true_moments(each))
    events = sorted(
        (each.kind, each.request, each.frame - 1) for each in events_in(ws, simulation.path) if each.request
    )
    assert [each[:2] for each in events] == [each[:2] for each in due]
    return [
        (times[index - 1] - time, times[index] - time, kind)
        for (kind, _, index), (*_, time) in zip(events, due, strict=True)
    ]


@pytest.mark.parametrize("changes", [{"retries": 0}, {"second_lan": 0.003}, {"loss": 0.05, "retries": 0}], ids=str)
def test_each_failure_is_announced_once_on_the_first_packet_after_it(ws, simulate, changes):
    simulation = simulate(troubled("not executed", "sensor reboots", cat034="goes on", **changes))
    delays = delays_of_events(ws, simulation)
    assert len(delays) > 100
    assert [each for each in delays if not (each[0] < 1e-3 and each[1] > -1e-3)] == []  # Times are kept in whole ms.


@pytest.mark.parametrize("trouble", ["copies rejected", "capture clocks far apart", "slow LAN", "bundled", "TCP"])
def test_a_failure_that_is_in_doubt_waits_no_longer_than_an_answer_may(ws, simulate, trouble):
    simulation = simulate(troubled("not executed", trouble, cat034="" if trouble == "TCP" else "goes on"))
    delays = [seconds for _, seconds, _ in delays_of_events(ws, simulation)]
    assert min(delays) >= -1e-6 and max(delays) <= 2 * ACK_TIMEOUT


def link_with_outages(seed):
    rng = random.Random(seed)
    starts = rng.sample([40, 110, 180, 250], 4)
    stretches = [(start + rng.uniform(0, 10), start + rng.uniform(30, 50)) for start in starts]
    return troubled(
        *rng.sample(["reordering", "midnight", "routed", "cut", "16 numbers"], 2),
        seed=seed,
        seconds=320,
        retries=rng.choice([0, 2]),
        loss=rng.choice([0, 0.03]),
        second_lan=rng.choice([0.003, 1.6]),
        sensor_outages=tuple(sorted(stretches[:2])),
        lan_outages=(stretches[2],),
        clock_steps=((stretches[3][0], rng.choice([-3600, -1.5, 1, 37])),),
        cat034=rng.choice(["stops", "goes on"]),
    )


@pytest.mark.parametrize("seed", range(1, 7))
def test_each_outage_and_step_is_announced_once_and_promptly(ws, simulate, seed):
    scenario = link_with_outages(seed)
    simulation = simulate(scenario)
    [(down, up)], [(stepped, step)] = scenario.lan_outages, scenario.clock_steps
    heard = [seen for seen in captured_messages(simulation.frames) if seen.message.kind < REQUEST_A]
    heard = [seen.time for seen in heard if seen.message.request.sensor == (25, 202)]
    second_lan = [each.time for each in simulation.frames if each.path[0].startswith("10.2.25.")]
    due = [(down, down + 10, "lan_down"), (stepped, stepped + 8, "clock_step")]
    due += [(time, time, "lan_back") for time in [min(time for time in second_lan if time >= up)]]
    for start, end in scenario.sensor_outages:
        back = min(time for time in heard if time > end)
        due += [(start, start + 14, "sensor_silent"), (back, back, "sensor_back")]
    events = [each for each in events_in(ws, simulation.path) if not each.request]
    # The clients stop at the end, and a radar that stops may be noticed before its requests are missed.
    pauses = [*scenario.sensor_outages, (scenario.seconds, 999)]
    for event in [each for each in events if "traffic" in each.kind]:
        assert any(start < simulation.frames[event.frame - 1].time < end + 6 for start, end in pauses), event
        events.remove(event)
    assert [(each.kind, each.party) for each in events] == [
        (kind, "10.2.x.x" if kind.startswith("lan") else "25/202") for *_, kind in sorted(due)
    ]
    for event, (earliest, latest, kind) in zip(events, sorted(due), strict=True):
        assert earliest <= simulation.frames[event.frame - 1].time <= latest, event
        if kind == "sensor_silent":
            assert ("the radar keeps running" in event.text) == (scenario.cat034 == "goes on")
        if kind == "clock_step":
            assert f"jumped {abs(step):.1f} s {'ahead' if step > 0 else 'back'}" in event.text


def test_one_senders_cable_is_an_outage_of_its_own(ws, capture):
    def frames(time, lan, sic):
        reply = block(message(REPORT, time + 1, sensor=(25, sic)))
        is_cut = (lan, sic) == (2, 201) and 30 <= time < 50
        return (
            [] if is_cut else [Frame(time + lan / 100, datagram(reply, 8600, f"10.{lan}.25.{sic}", f"10.{lan}.1.10"))]
        )

    path = capture(*(f for time in range(60) for lan in (1, 2) for sic in (201, 202) for f in frames(time, lan, sic)))
    assert [(each.party, each.text) for each in events_in(ws, path)] == [
        ("10.2.x.x", "10.2.x.x at 10.2.25.201 has delivered nothing since 12:00:29 UTC, while another LAN goes on"),
        ("10.2.x.x", "10.2.x.x at 10.2.25.201 is back after 21 s"),
    ]


@pytest.mark.parametrize("step", [18, -18, 2])
@pytest.mark.parametrize("senders", ["three clients", "standby channel"])
def test_a_step_is_announced_whoever_gets_the_replies(ws, capture, senders, step):
    """Each sensor's clock steps at a different point in the cycle in which the clients take turns."""

    def reply(time, sic):
        is_after = time >= 20 + sic
        client = 10 + time % 3 * (senders == "three clients")
        source = f"10.1.{25 + (is_after and senders == 'standby channel')}.{sic}"
        stamp = {"140": (START % 86400 + time + step * is_after) * 128}
        record = message(ACKNOWLEDGE, time + 1, stamp, (1, client), (25, sic))
        return Frame(time, datagram(block(record), 8600, source, f"10.1.1.{client}"))

    events = events_in(ws, capture(*(reply(time, sic) for time in range(45) for sic in range(10))))
    assert [(each.kind, each.party) for each in events] == [("clock_step", f"25/{sic}") for sic in range(10)]


def test_a_slow_lan_that_is_heard_first_is_no_step(ws, capture):
    def reply(time, lan):
        record = message(ACKNOWLEDGE, time + 1, {"140": (START % 86400 + time) * 128})
        return Frame(time + 3.2 * (lan == 2), datagram(block(record), 8600, f"10.{lan}.25.201", f"10.{lan}.1.10"))

    frames = [reply(time, 2) for time in range(40)] + [reply(time, 1) for time in range(15, 40)]
    assert events_in(ws, capture(*sorted(frames))) == []


ONLY_POOR = {
    "lossy": troubled("slow LAN", "cut", loss=0.2, second_lan_loss=0.3, retries=2, clock_drift=0.0005),
    "lossy and idle": troubled("two LANs", loss=0.25, retries=2, rate=0.02, seconds=20000, clock_drift=0.0005),
    "slow": troubled("slow LAN", "frozen clock", bundling=1.5, reordering=0.2),
    "jittery": troubled("cut", bundling=1, loss=0.1, rate=0.7, seconds=900),
}


@pytest.mark.parametrize("name", ONLY_POOR)
def test_a_link_that_is_only_poor_has_no_outage(ws, simulate, name):
    events = events_in(ws, simulate(ONLY_POOR[name]).path)
    assert (len(events) > 20, [each for each in events if not each.request]) == (True, [])


def test_events_are_the_same_in_every_pass_and_without_a_tree(ws, simulate):
    path = simulate(link_with_outages(1)).path
    events = events_in(ws, path)
    assert events == events_in(ws, path, "-2")
    frames = sorted({each.frame for each in events})
    assert (
        ws.matching(path, "asterix007.event", "-l") == frames == sorted(*ws.sharkd_frames(path, ["asterix007.event"]))
    )
    noted = {text: int(count) for count, text in ws.expert_summary(path, "-q") if text.startswith("Event: ")}
    assert noted == Counter(f"Event: {each.text}" for each in events)


def test_an_event_is_no_fault_of_the_packet_that_carries_it(ws, capture):
    other = {"sensor": (25, 202)}
    path = capture(at(0, REQUEST_A, 7), later(2.5), at(3, REQUEST_A, **other), Frame(6, datagram(CAT034)))
    assert ws.info(path)[2:] == [
        "Request A #1 (1/10 -> 25/202) [Event: #7 to 25/201 unanswered]",
        "CAT034 [Event: #1 to 25/202 unanswered]",
    ]
    assert lines(ws.packets(path)[2], "event") == [
        "Event: 25/201 was not seen to answer request #7 from 1/10 within 2 s"
    ]
    assert ws.matching(path, '_ws.expert.severity >= "Warning" || _ws.malformed') == []
    assert ws.matching(path, "asterix007") == [1, 3]
    assert ws.matching(path, "asterix007.event.no_response") == [3, 4]
    assert ws.matching(path, "asterix007.event", *UNTRACKED) == []


def test_the_profile_shows_outages_in_a_column_and_with_a_button(ws, simulate):
    profile = shutil.copytree(ROOT / "plugin/profile", ws.home / ".config/wireshark/profiles/ASTERIX CAT007")
    buttons = {row[1]: row[2] for row in csv.reader((profile / "dfilter_buttons").read_text().splitlines())}
    troubles = {"lan_outages": ((20, 40),), "sensor_outages": ((50, 80),), "clock_steps": ((90, 5),)}
    path = simulate(troubled("two LANs", seconds=110, rate=5, **troubles)).path
    text = ws.tshark(
        path, "-C", "ASTERIX CAT007", "-Ttabs", "-Y", f"({buttons['Outages']}) && frame.time_relative < 110"
    )
    rows = [[cell.strip() for cell in line.split("\t")] for line in text.splitlines()]
    assert [row[2].split(";")[0] for row in rows] == [
        "10.2.x.x is down",
        "10.2.x.x is back",
        "25/202 is silent",
        "25/202 is back",
        "25/202's clock jumped",
    ]
    assert "25/202 is silent; #" in rows[2][2]
    assert rows[3][3].endswith(".25.202")


def test_an_event_pushes_no_finding_out_of_ek(ws, capture):
    path = capture(at(0, REQUEST_A), at(0.1, REQUEST_A, 2), at(0.2, REJECT, items={"030": [67]}), at(5, REPORT, 9))
    packets = [str(json.loads(line)) for line in ws.tshark(path, "-Tek").splitlines()[1::2]]
    assert ("txn_rejected" in packets[2], "event_rejected" in packets[2]) == (True, True)
    assert ("txn_no_request" in packets[3], "event_no_response" in packets[3]) == (True, True)


def test_a_request_may_be_given_up_twice_and_answered_twice(ws, capture):
    path = capture(at(0, REQUEST_A), at(5, ACKNOWLEDGE), at(50, REPORT), at(109, REPORT, 2), at(111, COMPLETED))
    assert [(each.frame, each.kind) for each in events_in(ws, path)] == [
        (2, "no_response"),
        (2, "answered_late"),
        (5, "never_completed"),
        (5, "answered_late"),
    ]


def test_a_number_that_is_accepted_again_ends_the_wait(ws, capture):
    steps = [(0, REQUEST_A), (0.1, ACKNOWLEDGE), (9, REQUEST_A), (9.1, ACKNOWLEDGE), (10, COMPLETED), (99, REPORT, 2)]
    events = events_in(ws, capture(*(at(*step) for step in steps)))
    assert [(each.frame, each.kind, each.request) for each in events] == [(5, "never_completed", 1)]


def test_a_capture_whose_clock_is_set_back_blames_nobody(ws, capture):
    def dialogue(n):
        time, stamp = n - 600 * (n >= 20), {"140": (START % 86400 + n) * 128}
        return [at(time, REQUEST_A, n), at(time + 0.1, ACKNOWLEDGE, n, stamp), at(time + 0.2, COMPLETED, n, stamp)]

    assert events_in(ws, capture(*(frame for n in range(1, 40) for frame in dialogue(n)))) == []


@pytest.mark.parametrize("clock_offset", [3.5, 4.9, 0, -3.5, 37])
def test_a_raw_recording_has_no_timeout_that_only_the_stations_clocks_make(ws, simulate, convert, clock_offset):
    simulation = simulate(troubled(clock_offset=clock_offset, sensor_outages=((100, 140),), sensors=1, seconds=200))
    records = list(captured_messages(simulation.frames))
    path = convert(b"".join(block(seen.message.data) for seen in records), "--date=2026-01-01").path
    places = {seen.frame: place for place, seen in enumerate(records, 1)}
    unanswered = [places[each.asked.frame] for each in simulation.dialogues if not each.replies]
    events = events_in(ws, path)
    assert sorted(each.request for each in events if each.kind == "no_response") == unanswered != []
    assert [each for each in events if each.kind == "answered_late" or " within " in each.text] == []
    assert [each.kind for each in events if not each.request] == ["sensor_silent", "sensor_back"]


def test_a_request_without_a_time_of_its_own_does_not_time_out_at_its_reply(ws, convert):
    """In a raw recording the request gets the time of the dialogue before it, which is 100 s earlier."""

    def dialogue(number):
        stamp = {"140": (43200 + 100 * number) * 128}
        return [message(REQUEST_A, number), message(ACKNOWLEDGE, number, stamp), message(COMPLETED, number, stamp)]

    conversion = convert(b"".join(block(each) for number in range(1, 9) for each in dialogue(number)))
    assert conversion.times[4] - conversion.times[3] == 100
    assert [each for each in events_in(ws, conversion.path) if each.kind == "no_response"] == []


def test_a_small_step_back_loses_no_event(ws, capture):
    path = capture(at(10, REQUEST_A), later(11), later(9), at(12, REPORT, 2))
    assert [(each.frame, each.kind) for each in events_in(ws, path)] == [(4, "no_response")]


def test_no_event_links_to_a_wrong_frame_under_a_read_filter(ws):
    options = ("-2", "-R", "udp.length % 3 != 0")
    rows = [None, *ws.fields(SAMPLES / "troubled.pcap", ["400.rn", "event", "event.request_in"], *options)]
    links = [(row["event"], int(frame)) for row in rows[1:] for frame in row["event.request_in"]]
    assert len(links) > 10
    assert all(f"request #{rows[frame]['400.rn'][0]} " in " ".join(texts) for texts, frame in links)


def test_thousands_of_events_on_one_packet(ws, capture):
    requests = message(REQUEST_A, 0x7FFE)
    path = capture(block(*(requests[:-2] + n.to_bytes(2) for n in range(1, 6001))), at(3, REPORT, 9999))
    [row] = ws.fields(path, ["event", "event.unlisted"], "-Y", "asterix007.event")
    assert (len(row["event"]), row["event.unlisted"]) == (2000, ["4000"])
    assert ws.info(path)[1].endswith("#12 to 25/201 unanswered; 5988 more]")


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        (("10.1.0.1", "10.1.0.2"), ("10.2.0.1", "10.2.0.2"), ["10.1.x.x", "10.2.x.x"]),
        (("192.168.1.7", "233.252.0.1"), ("192.168.2.7", "233.252.0.1"), ["192.168.1.x", "192.168.2.x"]),
        (("10.0.0.1", "232.1.1.1"), ("10.0.0.2", "232.2.1.1"), ["232.1.x.x", "232.2.x.x"]),
        (("10.0.0.1", "10.0.0.9"), ("10.0.0.2", "10.0.0.9"), ["10.0.0.1 -> 10.0.0.9", "10.0.0.2 -> 10.0.0.9"]),
    ],
)
def test_what_a_lan_is_called(ws, capture, first, second, names):
    path = capture(*(Frame(0, datagram(block(message(REPORT, 1)), 8600, *ends)) for ends in (first, second)))
    assert ws.column(path, "lan", "-2") == names
    assert ws.matching(path, f'asterix007.lan == "{names[1]}"') == [2]


def test_a_client_on_a_slower_route_is_no_step(ws, capture):
    def dialogue(time):
        client = 10 + time // 20 % 2
        stamp = {"140": (START % 86400 + time) * 128}
        reply = block(message(REJECT, time + 1, stamp, (1, client)))
        answer = Frame(time + 0.01 + 0.7 * (client == 11), datagram(reply, 8600, "10.1.25.201", f"10.1.1.{client}"))
        return at(time, REQUEST_A, time + 1, client=(1, client)), answer

    path = capture(*(frame for time in range(100) for frame in dialogue(time)))
    assert ws.matching(path, "asterix007.event.clock_step") == []
