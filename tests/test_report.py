"""The figures of a link against the simulator's truth, and asterix007-report."""

import csv
import io
import json
import math
import os
import random
import re
import shutil
import signal
import subprocess
from collections import Counter, defaultdict
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from simulator.scenario import SAMPLE, troubled
from simulator.stations import encode
from simulator.truth import FAILURES, captured_messages
from synthetic import (
    ACKNOWLEDGE,
    CLIENT,
    COMPLETED,
    FINISHED,
    REPORT,
    REQUEST_A,
    START,
    Frame,
    block,
    datagram,
    final_frame,
    write_pcap,
)
from test_events import link_with_outages
from test_tracking import at
from test_transport import CAT034
from wireshark import BUILD, ROOT, SAMPLES, Wireshark

TYPES = dict(enumerate(["Request A", "Request B", "Request C", "BDS Request"], REQUEST_A))
MIXED = troubled(
    "not executed", "sensor reboots", "reordering", "cut", "slow LAN", missing_registers=0.1, malformed=0.02
)
TROUBLED = SAMPLES / "troubled.pcap"


def spelt(station):
    return "{}/{}".format(*station)


def percentiles(values):
    ranked = sorted(value for value in values if value is not None)
    ranks = {"p50": 50, "p95": 95, "p99": 99, "max": 100}
    figures = {name: ranked[math.ceil(len(ranked) * rank / 100) - 1] for name, rank in ranks.items()}
    return pytest.approx({"count": len(ranked), **figures}, abs=2e-6)


@pytest.mark.parametrize("options", [(), ("-2",), ("-M", "50")])
def test_a_row_for_each_request(ws, simulate, options):
    simulation = simulate(MIXED)
    text = ws.tshark(simulation.path, "-q", *options, "-z", "asterix007,requests")
    header = "frame,time,client,sensor,number,type,subject,outcome,reason,"
    assert text.startswith(header + "ack_s,finished_s,first_report_s,completed_s,reports,id,retry_of,aircraft\n")
    for row, dialogue in zip(csv.DictReader(io.StringIO(text)), simulation.dialogues, strict=True):
        request = dialogue.request
        expected = [dialogue.asked.frame, spelt(request.client), spelt(request.sensor), request.number]
        expected += [TYPES[request.kind], dialogue.outcome, len(dialogue.all(REPORT))]
        assert [row[name] for name in ["frame", "client", "sensor", "number", "type", "outcome", "reports"]] == list(
            map(str, expected)
        )
        assert datetime.fromisoformat(row["time"]).timestamp() == pytest.approx(
            START + dialogue.asked.time, rel=0, abs=1e-6
        )
        delays = [
            float(row[f"{name}_s"]) if row[f"{name}_s"] else None
            for name in ["ack", "finished", "first_report", "completed"]
        ]
        assert delays == pytest.approx(
            [dialogue.delay(kind) for kind in (ACKNOWLEDGE, FINISHED, REPORT, COMPLETED)], abs=2e-6
        )
        assert bool(row["reason"]) == (dialogue.outcome in FAILURES)
        target = request.target
        subject = ["position ", "window ", f"track {target.track}", f"address {target.address:06X}; BDS "]
        assert row["subject"].startswith(subject[request.kind - REQUEST_A])


def test_retries_are_counted_both_ways(ws, report, simulate):
    simulation = simulate(SAMPLE)
    tries = defaultdict(list)
    for dialogue in simulation.dialogues:
        tries[id(dialogue.request.items)].append(dialogue)
    for sensor in report.json(simulation.path)["sensors"]:
        own = [each for each in tries.values() if spelt(each[0].request.sensor) == sensor["sensor"]]
        assert sensor["retries"] == sum(len(each) - 1 for each in own) > 10
        assert sensor["unserved"] == sum(all(d.outcome in FAILURES for d in each) for each in own)
    shown = re.findall(r"No response +(\d+) +\S+ +(\d+)", report(simulation.path).stdout)
    unanswered = [sum(d.outcome == "No response" for d in each) for each in tries.values()]
    assert [sum(map(int, counts)) for counts in zip(*shown, strict=True)] == [
        sum(unanswered),
        sum(map(bool, unanswered)),
    ]
    rows = list(csv.DictReader(io.StringIO(ws.tshark(simulation.path, "-q", "-z", "asterix007,requests"))))
    due = {str(retry.asked.frame): str(old.asked.frame) for each in tries.values() for old, retry in pairwise(each)}
    assert {row["frame"]: row["retry_of"] for row in rows if row["retry_of"]} == due
    ids = ws.column(simulation.path, "txn.id", "-2")
    assert [row["id"] for row in rows] == [ids[int(row["frame"]) - 1] for row in rows]


def test_subjects_and_reasons_in_words(ws):
    rows = csv.DictReader(io.StringIO(ws.tshark(SAMPLES / "dialogue.pcap", "-q", "-z", "asterix007,requests")))
    assert [(row["subject"], row["reason"]) for row in rows] == [
        ("window 80-120 NM 335-345°", ""),
        ("position 42 NM 118°", "too many parallel requests"),
        ("track 1204", "no reply was seen"),
        ("address 3C660C; BDS 4,0 5,0", ""),
    ]


def test_a_filter_selects_requests_and_leaves_their_verdicts_true(ws, simulate):
    simulation = simulate(MIXED)
    text = ws.tshark(
        simulation.path, "-q", "-z", 'asterix007,requests,asterix007.410 == 7 && asterix007.sensor == "25/202"'
    )
    selected = [each for each in simulation.dialogues if each.request.kind == 7 and each.request.sensor == (25, 202)]
    assert [row["outcome"] for row in csv.DictReader(io.StringIO(text))] == [each.outcome for each in selected] != []
    health = ws.tshark(simulation.path, "-q", "-z", 'asterix007,health,asterix007.sensor == "25/202"')
    assert ("Sensor 25/202" in health, "Sensor 25/201" in health) == (True, False)


@pytest.mark.parametrize("statistic", ["health", "requests"])
def test_a_filter_that_looks_ahead_asks_for_a_second_pass(ws, statistic):
    options = ["-q", "-z", f"asterix007,{statistic},asterix007.txn.failed"]
    command = [*ws.launcher, "tshark", "-r", SAMPLES / "dialogue.pcap", *options]
    done = subprocess.run(command, env=ws.environment, capture_output=True, text=True)
    assert (done.stderr.count("Without -2"), "was found" in done.stdout) == (1, False), done.stderr
    assert "too many parallel requests" in ws.tshark(SAMPLES / "dialogue.pcap", "-2", *options)


def test_every_figure_of_a_sensor(report, simulate):
    simulation = simulate(MIXED)
    figures = report.json(simulation.path)
    assert (figures["version"], [each["sensor"] for each in figures["sensors"]]) == (1, ["25/201", "25/202"])
    for sensor in figures["sensors"]:
        own = [each for each in simulation.dialogues if spelt(each.request.sensor) == sensor["sensor"]]
        assert sensor["outcomes"] == Counter(each.outcome for each in own)
        assert sensor["pending"] == sensor["outcomes"].get("Pending", 0)
        assert sum(sensor["reasons"].values()) == sensor["failed"]
        groups = [(sensor, own)]
        groups += [(sensor["types"][name], [d for d in own if d.request.kind == kind]) for kind, name in TYPES.items()]
        for shown, dialogues in groups:
            assert (shown["requests"], shown["failed"]) == (
                len(dialogues),
                sum(d.outcome in FAILURES for d in dialogues),
            )
            assert shown["ack_s"] == percentiles(each.delay(ACKNOWLEDGE) for each in dialogues)
            assert shown["completed_s"] == percentiles(each.delay(COMPLETED) for each in dialogues)
        served = [each for each in own if each.outcome in ("Completed", "Never completed")]
        reports = [[seen.message for seen in each.all(REPORT)] for each in served]
        assert sensor["registers_requested"] == sum(len(each.request.items.get("440", b"\0")) - 1 for each in served)
        assert sensor["registers_delivered"] == sum(len(each.registers) for found in reports for each in found)
        empty = [d for d, found in zip(served, reports, strict=True) if not any(each.detects for each in found)]
        assert sensor["no_target"] == sum(each.outcome == "Completed" for each in empty)
    broken = [seen for seen in captured_messages(simulation.frames) if not seen.message.request]
    assert {(each["sender"], each["kind"]): each["records"] for each in figures["malformed"]} == Counter(
        (spelt(seen.message.data[2:4]), "rep_overrun") for seen in broken
    )


@pytest.mark.parametrize(
    ("troubles", "offset", "drift", "sentence"),
    [
        ((), 37, 0, "25/202's clock is 37.0 s ahead."),
        (("midnight",), 150, 0, "25/202's clock is 150.0 s ahead."),
        (("midnight", "slow LAN", "lossy second LAN"), -3600, 0, "25/202's clock is 3600.0 s behind."),
        (("midnight",), 0, 0.001, "25/202's clock gains 3.6 s an hour."),
    ],
)
def test_clocks(report, simulate, troubles, offset, drift, sentence):
    simulation = simulate(troubled(*troubles, clock_offset=offset, clock_drift=drift, rejected=0))
    figures = report.json(simulation.path)
    right, wrong = figures["sensors"]
    assert [text for text in figures["problems"] if "clock" in text] == [sentence]
    assert (right["clock_offset_s"], wrong["clock_offset_s"]) == pytest.approx((0, offset + drift * 150), abs=0.02)
    assert (right["clock_drift_ppm"], wrong["clock_drift_ppm"]) == pytest.approx((0, drift * 1e6), abs=10)
    reports = [seen.message for seen in captured_messages(simulation.frames) if seen.message.kind == REPORT]
    ages = sorted(each.age for each in reports if each.request.sensor == (25, 202))
    assert wrong["report_age_s"]["p50"] == pytest.approx(ages[len(ages) // 2], abs=0.01)


def test_a_clock_that_is_stopped_absent_or_stepped_gets_no_plain_offset(report, simulate, capture):
    frozen, absent = (report.json(simulate(troubled(name)).path) for name in ["frozen clock", "no I007/140"])
    assert ["clock_offset_s" in sensor for sensor in frozen["sensors"] + absent["sensors"]] == [False] * 4
    assert "25/201's clock is stopped: I007/140 does not change." in frozen["problems"]
    stepped = capture(*(at(t, ACKNOWLEDGE, t, {"140": (43200 + t + 20 * (t > 70)) * 128}) for t in range(1, 100)))
    assert "25/201's clock is unsteady: its offset moves between 0.0 s and 20.0 s." in report.json(stepped)["problems"]
    assert report(stepped, "--max-clock-offset", "1").returncode == 1


@pytest.mark.parametrize(
    "error", [lambda t: 9, lambda t: t / 1000, lambda t: -0.7 * (t > 200)], ids=["off", "drifts", "steps"]
)
def test_a_fault_that_all_sensors_share_may_be_the_captures(report, capture, error):
    def doubts_the_capture(wrong):
        frames = [
            at(t, ACKNOWLEDGE, t, {"140": int((43200 + t + error(t) * (t % 2 in wrong)) * 128)}, sensor=(25, t % 2))
            for t in range(1, 600)
        ]
        return "the clock of the capturing machine may be wrong" in report(capture(*frames)).stdout

    assert [doubts_the_capture(wrong) for wrong in [(), (0,), (0, 1)]] == [False, False, True]


def test_clocks_that_are_seen_only_in_bursts(report, capture):
    """Such bursts occur when someone tries a request by hand, waits, and then tries many."""
    rng = random.Random(1)
    frames, truth = [], {}
    for sic in range(240):
        starts = sorted(rng.uniform(0, rng.choice([300, 3000, 30000])) for _ in range(rng.randint(2, 6)))
        bursts = [(start, rng.choice([0.001, 4, 100]), rng.choice([1, 3, 10, 60])) for start in starts]
        drift, step = rng.choice([(0, 0), (0, 0), (5e-4, 0), (-5e-4, 0), (0, 0.3)])
        bursts = [(0, 600, 100)] if step else bursts  # a step between two bursts cannot be told from a drift
        times = sorted(start + rng.uniform(0, length) for start, length, count in bursts for _ in range(count))
        for number, time in enumerate(times, 1):
            clock = 43200 + time * (1 + drift) + step * (number > len(times) / 2)
            items = {"010": bytes([25, sic]), "025": bytes(CLIENT), "410": bytes([ACKNOWLEDGE])}
            items |= {"140": int(clock * 128).to_bytes(3), "400": number.to_bytes(2)}
            frames.append(Frame(time + rng.uniform(0, 0.004), datagram(block(encode(items)))))
        spread = times[len(times) * 3 // 4] - times[len(times) // 4]
        truth[f"25/{sic}"] = drift, step, len(times) >= 20 and spread > 600
    figures = report.json(capture(*sorted(frames)))
    wrong, found = [], []
    for sensor in figures["sensors"]:
        drift, step, is_well_spread = truth[sensor["sensor"]]
        said = " ".join(text for text in figures["problems"] if text.startswith(sensor["sensor"] + "'s clock"))
        if "stopped" in said or ("gains" in said and drift <= 0) or ("loses" in said and drift >= 0):
            wrong.append(said)
        elif abs(sensor.get("clock_drift_ppm", drift * 1e6) - drift * 1e6) > 100:
            wrong.append((sensor["clock_drift_ppm"], drift))
        if drift and is_well_spread:
            found.append("an hour" in said)
    assert wrong == []
    assert sum(found) > 0.9 * len(found) > 20


@pytest.mark.parametrize("troubles", [(), ("cut",), ("cut", "bundled"), ("merged",)], ids=str)
@pytest.mark.parametrize("delay", [0.003, 1.6])
def test_what_each_path_missed(report, simulate, troubles, delay):
    scenario = troubled(*troubles, second_lan=delay, second_lan_loss=0.1, loss=0.02)
    simulation = simulate(scenario)
    delivered = defaultdict(dict)
    for frame in simulation.frames:
        for message in frame.messages:
            delivered[frame.path].setdefault(message, frame.time)
    paths = report.json(simulation.path)["paths"]
    assert {(path["source"], path["destination"]) for path in paths} == set(delivered)
    for path in paths:
        ends = path["source"], path["destination"]
        lag = delay if ends[0].startswith("10.2.") else -delay
        other_lan = delivered[tuple(f"10.{3 - int(end[3])}{end[4:]}" for end in ends)]
        # A copy that is due within a quarter of a second of an end may lie beyond that end.
        first, last = simulation.frames[0].time + 0.25, simulation.frames[-1].time - 0.25
        inside = [each for each, time in other_lan.items() if first <= time + lag <= last]
        assert (path["records"], path["missing"]) == (len(delivered[ends]), len(set(inside) - set(delivered[ends])))
        assert path["delay_s"] == pytest.approx(lag, abs=2e-6)


def test_a_lan_that_comes_late_may_not_have_been_captured(report, simulate):
    simulation = simulate(troubled("two LANs", lan_outages=((0, 60),)))
    sent = sum(len(each.messages) for each in simulation.frames if each.time < 60)
    assert f"It missed {sent} of them before it delivered its first record." in report(simulation.path).stdout
    assert "of them" not in report(TROUBLED).stdout


def test_a_lan_is_the_sum_of_its_paths(report, simulate):
    simulation = simulate(troubled(second_lan=0.012, second_lan_loss=0.07))
    first, second = (
        sum(len(each.messages) for each in simulation.frames if each.path[0][:4] == lan) for lan in ("10.1", "10.2")
    )
    figures = report.json(simulation.path)
    assert figures["lans"] == [
        {"name": "10.1.x.x", "records": first, "missing": 0, "delay_s": -0.012},
        {"name": "10.2.x.x", "records": second, "missing": first - second, "delay_s": 0.012},
    ]
    assert [path["lan"] for path in figures["paths"]] == ["10.1.x.x"] * 12 + ["10.2.x.x"] * 12
    [sentence] = [text for text in figures["problems"] if "10.2." in text]
    assert sentence.startswith(f"10.2.x.x loses {100 - 100 * second / first:.1f}% and is 12 ms late: ")


def test_a_filter_narrows_the_paths_and_the_span(ws, simulate):
    path = simulate(troubled("two LANs", rejected=0, lan_outages=((150, 999),))).path

    def health(selection):
        return ws.tshark(path, "-q", "-z", f"asterix007,health,{selection}")

    early, late = health("frame.time_relative < 102"), health("frame.time_relative > 202")
    assert "Nothing wrong was found" in early and re.search(r" in 10[01](\.\d)? s, from 2026-01-01 12:00:00 UTC", early)
    assert "10.2.x.x loses 100.0%" in late and "from 2026-01-01 12:03:2" in late
    assert "10.2.x.x  " not in health("ip.src == 10.2.0.0/16")  # The LAN's own packets do not show what it missed.


def test_a_capture_of_one_direction_is_suspected(ws, report, capture):
    question = "Was only one direction captured?"
    assert (
        f"No reply was seen from any sensor. {question}"
        in report(capture(at(0, REQUEST_A), at(9, REQUEST_A, 2))).stdout
    )
    assert f"no reply can be judged. {question}" in report(capture(at(0, ACKNOWLEDGE))).stdout
    for selection in ["asterix007.410 == 4", "asterix007.410 == 7"]:
        assert question not in ws.tshark(TROUBLED, "-q", "-z", f"asterix007,health,{selection}")


def test_the_summary_leads_with_what_is_wrong_and_is_tsharks(ws, report):
    text = report(TROUBLED).stdout
    assert text == ws.tshark(TROUBLED, "-q", "-z", "asterix007,health")
    assert text.startswith("What is wrong\n") and "25/202's clock is 37.0 s ahead." in text.split("\n\n")[0]


@pytest.mark.parametrize("seed", [1, 2])
def test_incidents_come_first_in_the_order_of_time(ws, report, simulate, seed):
    scenario = link_with_outages(seed)
    simulation = simulate(scenario)
    [(stepped, _)] = scenario.clock_steps
    due = [(*stretch, "sensor_silent") for stretch in scenario.sensor_outages]
    due = sorted([*due, (*scenario.lan_outages[0], "lan_down"), (stepped, stepped, "clock_step")])
    incidents = report.json(simulation.path)["incidents"]
    assert [each["kind"] for each in incidents] == [kind for *_, kind in due]
    lines = ws.tshark(simulation.path, "-q", "-z", "asterix007,health").splitlines()
    assert [line.strip() for line in lines[1:9]] == [each[key] for each in incidents for key in ("text", "filter")]
    matches = ws.sharkd_frames(simulation.path, [each["filter"] for each in incidents])
    for incident, (start, end, kind), frames in zip(incidents, due, matches, strict=True):
        first, last = (datetime.fromisoformat(incident[key]).timestamp() - scenario.start for key in ("start", "end"))
        assert (start - 6 < first <= start + 1.6, end <= last < end + 6) == (True, True)
        assert incident.get("sensor", incident.get("lan")) == ("10.2.x.x" if kind == "lan_down" else "25/202")
        assert incident["start"][11:19] in incident["text"] and incident["end"][11:19] in incident["text"]
        # A filter may begin earlier, at a request that was lost just before the last reply.
        assert frames and all(first - 3 < simulation.frames[n - 1].time < last + 0.002 for n in frames)
        if kind == "sensor_silent":
            lost = [each for each in simulation.dialogues if each.outcome == "No response"]
            lost = {d.asked.frame for d in lost if d.request.sensor == (25, 202) and first < d.asked.time < last}
            assert (incident["requests"], lost <= frames) == (len(lost), True)
            assert f"left {len(lost)} requests unanswered" in incident["text"]
            assert ("The radar kept running" in incident["text"]) == (scenario.cat034 == "goes on")


def test_every_output_names_the_settings_that_are_not_the_default(ws, report, tmp_path):
    assert report.json(TROUBLED)["settings"] == []
    (ws.home / ".config/wireshark").mkdir(parents=True)
    (ws.home / ".config/wireshark/preferences").write_text("asterix007.ack_timeout: 120\nasterix007.copy_window: 5\n")
    (ws.home / ".config/wireshark/heuristic_protos").write_text("asterix007_udp,0\n")
    given = ["-o", "asterix007.udp.port:8600,9000"]
    done = report(TROUBLED, *given, "--json", tmp_path / "json", "--html", tmp_path / "page")
    due = {"asterix007.ack_timeout:120", "asterix007.udp.port:8600,9000", "asterix007_udp:disabled"}
    assert set(json.loads((tmp_path / "json").read_text())["settings"]) == due
    health = ws.tshark(TROUBLED, *given, "-q", "-z", "asterix007,health")
    for text in [done.stdout, health, (tmp_path / "page").read_text()]:
        assert [each for each in due if each not in text] == []


def test_a_clean_link_has_nothing_wrong(report, simulate):
    done = report(
        simulate(troubled("two LANs", "cut", "ambiguous", rejected=0)).path, "--max-failed", "0", "--max-lan-loss", "0"
    )
    assert (done.returncode, done.stdout.startswith("PASS: "), "Nothing wrong was found." in done.stdout) == (
        0,
        True,
        True,
    )


def p95_to_completion(simulation, sensor):
    own = [each for each in simulation.dialogues if each.request.sensor == sensor]
    times = [math.inf if each.outcome == "Never completed" else each.delay(COMPLETED) for each in own]
    return percentiles(times).expected["p95"]


def test_each_limit_holds_at_its_figure_and_fails_below_it(report, simulate):
    simulation = simulate(SAMPLE)
    figures = report.json(simulation.path)
    decided = [each for each in simulation.dialogues if each.outcome != "Pending"]
    tries = defaultdict(list)
    for dialogue in decided:
        tries[id(dialogue.request.items)].append(dialogue)
    errands = tries.values()
    measured = {
        "--max-failed": 100 * sum(each.outcome in FAILURES for each in decided) / len(decided),
        "--max-ack-p95": max(sensor["ack_s"]["p95"] for sensor in figures["sensors"]),
        "--max-completed-p95": max(p95_to_completion(simulation, sensor) for sensor in [(25, 201), (25, 202)]),
        "--max-unserved": 100 * sum(all(d.outcome in FAILURES for d in each) for each in errands) / len(errands),
        "--max-clock-offset": 37,
        "--max-lan-loss": max(100 * path["missing"] / (path["records"] + path["missing"]) for path in figures["paths"]),
        "--max-malformed": sum(not seen.message.request for seen in captured_messages(simulation.frames)),
    }
    loose = {option: f"{option}={value * 1.001}" for option, value in measured.items()}
    assert report(simulation.path, *loose.values()).returncode == 0
    for option, value in measured.items():
        done = report(simulation.path, *(loose | {option: f"{option}={value * 0.999}"}).values())
        assert (done.returncode, done.stdout.count("FAIL "), f"{option} is exceeded" in done.stderr) == (1, 1, True)


def test_the_manual_names_every_limit(report):
    limits = set(re.findall(r"--max-[\w-]+", report("--help").stdout))
    assert "--max-failed" in limits
    for page in ["docs/acceptance.md", "programs/report/asterix007-report.1"]:
        assert limits <= set(re.findall(r"--max-[\w-]+", (ROOT / page).read_text().replace("\\-", "-"))), page


def test_what_cannot_be_judged_never_passes(report, capture, simulate, tmp_path):
    (tmp_path / "junk").write_bytes(b"\x89nothing" * 99)
    (tmp_path / "empty").touch()
    cases = [
        ([capture(CAT034)], "no CAT007 record"),
        ([capture(), "--max-malformed", "0"], "no CAT007 record"),
        ([SAMPLES / "dialogue.pcap", "--max-lan-loss", "1"], "no second LAN was recognised"),
        ([capture(at(0, REQUEST_A)), "--max-failed", "50"], "no request has a known outcome"),
        (
            [simulate(troubled("capture clocks apart")).path, "--max-ack-p95", "1"],
            "earlier capture times than their requests",
        ),
        ([tmp_path / "absent"], "doesn't exist"),
        ([tmp_path / "junk"], "isn't a capture file"),
        ([tmp_path / "empty"], ""),
        ([TROUBLED, tmp_path / "absent"], "absent"),
        ([TROUBLED, "--json", "/dev/full"], "No space left"),
        ([TROUBLED, "-d", "nonsense"], "nonsense"),
        *(([TROUBLED, "--max-failed", text], "takes a number") for text in ["-1", "101", "0,5", "nan", "", "5 s"]),
        ([], "needs a FILE"),
    ]
    for arguments, cause in cases:
        done = report(*arguments)
        assert (done.returncode, cause in done.stderr) == (2, True), (arguments, done.stderr)


def test_a_missing_tshark_or_plugin_is_named_with_the_cure(report, tmp_path):
    (tmp_path / "none/plugins").mkdir(parents=True)
    plain = Wireshark(tmp_path / "home", tmp_path / "none")
    for command, cure in [(plain.launcher, "tshark -G plugins"), (["env", "PATH=/nowhere"], "apt-get install tshark")]:
        done = subprocess.run(
            [*command, BUILD / "asterix007-report", TROUBLED], env=plain.environment, capture_output=True, text=True
        )
        assert (done.returncode, cure in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("action", "status", "words"),
    [
        ('print("hello") io.stdout:flush()', 1, "FAIL: 355 requests"),
        (
            'os.execute("sleep 600 </dev/null >/dev/null 2>&1 & echo $! >" .. os.getenv("HOME") .. "/pid")',
            1,
            "FAIL: 355",
        ),
        ("os.exit(0)", 2, "tshark ended before it had passed on all packets"),
    ],
    ids=["prints", "starts a program", "exits"],
)
def test_a_lua_plugin_cannot_shorten_the_report_unnoticed(ws, report, action, status, words):
    (folder := ws.home / ".local/lib/wireshark/plugins").mkdir(parents=True)
    (folder / "site.lua").write_text(
        f"local tap = Listener.new()\nfunction tap.packet(pinfo) if pinfo.number == 2000 then {action} end end\n"
    )
    try:
        done = report(TROUBLED, "--max-failed", "5")
    finally:
        for path in ws.home.glob("pid"):
            os.kill(int(path.read_text()), signal.SIGTERM)
    assert (done.returncode, words in done.stdout) == (status, True), done.stdout + done.stderr


def test_no_input_is_overwritten(report, tmp_path):
    first, second = (shutil.copy(TROUBLED, tmp_path / name) for name in "ab")
    (tmp_path / "link").symlink_to(first)
    for arguments in [("--csv", first, first), ("--html", tmp_path / "link", first), ("--json", first, second)]:
        assert report(*arguments).returncode == 2
    assert first.read_bytes() == TROUBLED.read_bytes()


def test_a_ring_of_files_is_one_link(ws, report, tmp_path):
    ws.run("editcap", "-c", "500", TROUBLED, tmp_path / "ring.pcapng")
    ring = sorted(tmp_path.glob("ring*"), reverse=True)
    assert len(ring) > 4
    assert report.json(*ring) == report.json(TROUBLED)
    assert report("--csv", "-", *ring).stdout == ws.tshark(TROUBLED, "-q", "-z", "asterix007,requests")


def test_a_capture_that_ends_inside_a_packet_is_still_judged(report, tmp_path):
    (tmp_path / "cut").write_bytes(TROUBLED.read_bytes()[:-30])
    done = report(tmp_path / "cut", "--max-failed", "50")
    assert (done.returncode, "cut short" in done.stdout) == (0, True)


def test_a_capture_that_is_corrupt_half_way_cannot_pass(report, tmp_path):
    path = write_pcap(
        tmp_path / "corrupt", [at(0, REQUEST_A), at(1, COMPLETED), *[at(2, REPORT, 2)] * 9, Frame(2, b"")]
    )
    path.write_bytes(path.read_bytes()[:-8] + b"\xff" * 800)
    done = report(path, "--max-failed", "50")
    assert (done.returncode, "Completed" in done.stdout) == (2, True), done.stderr


@pytest.mark.parametrize("is_raw", [True, False])
def test_recordings_across_midnight(report, simulate, tmp_path, is_raw):
    scenario = troubled("midnight", "not executed", clock_offset=0 if is_raw else 37)
    simulation = simulate(scenario)
    units = [
        (round((scenario.start + seen.time) % 86400 * 100), block(seen.message.data))
        for seen in captured_messages(simulation.frames)
    ]
    parts = [tmp_path / "first", tmp_path / "second"]
    for path, part in zip(parts, [units[:600], units[600:]], strict=True):
        path.write_bytes(b"".join(data if is_raw else final_frame(time, data) for time, data in part))
    figures = report.json("--date", "2026-01-01", *parts)
    assert datetime.fromisoformat(figures["end"]).date() == datetime(2026, 1, 2, tzinfo=UTC).date()
    assert sum((Counter(each["outcomes"]) for each in figures["sensors"]), Counter()) == Counter(
        each.outcome for each in simulation.dialogues
    )
    assert figures["sensors"][1].get("clock_offset_s") == (None if is_raw else pytest.approx(37, abs=0.02))
    assert os.listdir(report.temporary) == []


def test_the_json_is_that_of_the_file(report, tmp_path):
    done = report(TROUBLED, "--json", tmp_path / "a.json", "--max-failed", "1")
    figures = json.loads((tmp_path / "a.json").read_text())
    assert (figures["result"], figures["limits"][0]["option"], done.stdout[:5]) == ("FAIL", "max-failed", "FAIL:")
