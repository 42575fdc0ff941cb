"""asterix007-report: live on loopback, its events, and narrowing it."""

import csv
import io
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import time
from datetime import datetime
from pathlib import Path

import pytest

from simulator.scenario import troubled
from synthetic import ACKNOWLEDGE, COMPLETED, REQUEST_A, block, message
from test_events import events_in, link_with_outages
from test_report import TROUBLED
from wireshark import BUILD, ROOT


@pytest.fixture
def monitor(ws):
    """Starts it on a port of loopback. Returns the process, and a function that sends it a record."""
    started = []

    def start(*arguments):
        command = [*ws.launcher, BUILD / "asterix007-report", "-i", "lo", "-f", f"udp port {sink.getsockname()[1]}"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(process := subprocess.Popen([*command, *arguments], env=ws.environment, **pipes))
        said = process.stderr.readline()
        if "permission" in said.lower() or "not permitted" in said:
            pytest.skip(f"capturing is not permitted here: {said}")
        assert "capturing" in said
        return process, lambda *step: sink.sendto(block(message(*step)), sink.getsockname())

    with socket.socket(type=socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        message(REQUEST_A, 1)  # loads libasterix, which takes seconds
        yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_timeout_is_announced_while_no_packet_comes(monitor, tmp_path, ending):
    outputs = ["--events", tmp_path / "events", "--json", tmp_path / "json"]
    process, send = monitor(*outputs, "--max-failed", "10", "--duration", "120")
    for step in [(REQUEST_A, 1), (ACKNOWLEDGE, 1), (COMPLETED, 1)]:
        send(*step)
    sent = time.time()
    send(REQUEST_A, 2)
    text = "25/201 was not seen to answer request #2 from 1/10 within 2 s"
    assert process.stdout.readline().split(maxsplit=2)[1:] == ["no_response", text + "\n"]
    event = json.loads((tmp_path / "events").read_text())
    assert sent + 2 <= datetime.fromisoformat(event.pop("time")).timestamp() <= time.time()
    assert event == {"kind": "no_response", "text": text, "request_frame": 4, "sensor": "25/201"}
    process.send_signal(ending)
    assert (process.stdout.readline(), process.wait()) == ("FAIL: 2 requests\n", 1)
    assert json.loads((tmp_path / "json").read_text())["sensors"][0]["outcomes"] == {"Completed": 1, "No response": 1}


def test_it_stops_by_itself_and_passes_nothing_that_it_did_not_see(monitor):
    process, _ = monitor("--duration", "0.5", "--max-failed", "0")
    assert ("no CAT007 record was found" in process.communicate(timeout=120)[1], process.returncode) == (True, 2)


def test_it_warns_of_a_link_that_is_dead_from_the_start_and_says_what_it_finds(monitor):
    process, send = monitor("--duration", "120")
    assert "no CAT007 has come in 10 s on lo, and no other packet" in process.stderr.readline()
    send(ACKNOWLEDGE, 1)
    assert "found CAT007 on lo, from 127.0.0.1 to 127.0.0.1, port " in process.stderr.readline()
    assert "found sensor 25/201" in process.stderr.readline()


def test_the_files_are_replaced_while_it_runs(monitor, tmp_path):
    def wait_for_status(words):
        assert any(line.split()[1] == "status" and words in line for line in process.stdout)
        return json.loads((tmp_path / "json").read_text())

    outputs = [word for kind in ["json", "html", "csv", "events"] for word in (f"--{kind}", tmp_path / kind)]
    process, send = monitor(*outputs, "--every", "0.3", "--max-failed", "10", "--duration", "120")
    assert wait_for_status("NOT JUDGED so far: 0 requests, 0 failed, 0 incidents; no CAT007")["records"] == 0
    for step in [(REQUEST_A, 1), (ACKNOWLEDGE, 1), (COMPLETED, 1)]:
        send(*step)
    while (figures := wait_for_status("PASS so far: 1 request, 0 failed"))["records"] < 3:
        pass
    assert (figures["result"], figures["interim"]) == ("PASS", True)
    with (tmp_path / "csv").open() as opened_earlier:
        send(REQUEST_A, 2)
        assert wait_for_status("FAIL so far: 2 requests, 1 failed")["result"] == "FAIL"
        assert [row["outcome"] for row in csv.DictReader(opened_earlier)] == ["Completed"]
    assert "an interim report" in (tmp_path / "html").read_text()
    process.terminate()
    assert (process.wait(60), "interim" in json.loads((tmp_path / "json").read_text())) == (1, False)
    assert [json.loads(line)["kind"] for line in (tmp_path / "events").read_text().splitlines()] == ["no_response"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["csv", "events", "home", "html", "json"]


def test_an_interim_report_does_not_take_a_pause_for_the_end_of_a_test(monitor):
    process, send = monitor("--every", "0.3", "--max-outage", "1", "--duration", "120")
    for number in range(1, 16):
        start = time.monotonic()
        for kind in [REQUEST_A, ACKNOWLEDGE, COMPLETED]:
            send(kind, number)
        time.sleep(0.15)
        if time.monotonic() - start > 0.9:
            pytest.skip("this machine held up the link, which made a pause that the test did not plan")
    assert any("no_traffic" in line for line in process.stdout)
    lines = [process.stdout.readline() for _ in range(3)]
    assert "NOT JUDGED so far: 15 requests, 0 failed, 1 incident" in lines[-1]


def test_rows_are_written_once_while_it_runs(monitor, tmp_path):
    path = tmp_path / "rows"
    process, send = monitor(
        "--records-json", path, "--every", "0.2", "-o", "asterix007.copy_window:0", "--duration=120"
    )
    send(REQUEST_A, 1)
    send(ACKNOWLEDGE, 1)
    assert any(path.read_text().count("\n") == 2 and "status" in line for line in process.stdout)
    send(COMPLETED, 1)
    assert any("record came 0." in line or "record came 1." in line for line in process.stdout)
    process.terminate()
    process.communicate(timeout=60)
    assert [(row["410"], row["id"]) for row in map(json.loads, path.read_text().splitlines())] == [
        (5, 1),
        (0, 1),
        (3, 1),
    ]


def test_a_restart_adds_to_the_events(report, tmp_path):
    log = tmp_path / "events"
    report(TROUBLED, "--events", log, "--append")
    first = log.read_text()
    log.write_text(first + '{"time": "2026-')
    report(TROUBLED, "--events", log, "--append")
    assert (log.read_text(), first.count("\n") > 40) == (first + '{"time": "2026-\n' + first, True)
    assert "--append needs --events" in report(TROUBLED, "--append").stderr


def is_running(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_no_process_outlives_a_killed_monitor(ws, monitor, tmp_path):
    """On Debian, dumpcap gets its rights from file capabilities, which cancel Linux's signal at a parent's death."""
    (tmp_path / "bin").mkdir()
    dumpcap = shutil.copy(shutil.which("dumpcap"), tmp_path / "bin")
    if subprocess.run(["setcap", "cap_net_raw=eip", dumpcap], capture_output=True).returncode:
        pytest.skip("file capabilities cannot be set here")
    ws.environment["PATH"] = f"{tmp_path / 'bin'}:{ws.environment['PATH']}"
    # The monitor itself has no right to capture.
    ws.launcher += ["setpriv", "--ambient-caps=-net_raw"]
    process, send = monitor("--duration", "120")
    send(ACKNOWLEDGE, 1)
    assert "found CAT007" in process.stderr.readline()
    listed = subprocess.run(["ps", "-o", "pid=,comm=", "--ppid", str(process.pid)], capture_output=True, text=True)
    children = {int(number): name for number, name in map(str.split, listed.stdout.splitlines())}
    assert {"dumpcap", "tshark"} <= set(children.values())
    process.kill()
    deadline = time.monotonic() + 60
    while (left := [each for each in children if is_running(each)]) and time.monotonic() < deadline:
        time.sleep(0.05)
    for each in left:
        os.kill(each, signal.SIGKILL)
    assert [children[each] for each in left] == []


def test_systemd_accepts_the_units_of_the_manual(tmp_path):
    units = re.findall(r"```ini\n# /etc/systemd/system/(\S+)\n(.*?)```", (ROOT / "docs/monitor.md").read_text(), re.S)
    for name, text in units:
        (tmp_path / name).write_text(text.replace("/usr/local/bin/", f"{BUILD}/"))
    paths = [tmp_path / name for name, _ in units]
    done = subprocess.run(["systemd-analyze", "verify", *paths], capture_output=True, text=True)
    assert (len(units), done.returncode, "asterix007" in done.stdout + done.stderr) == (2, 0, False), done.stderr


def test_it_monitors_a_pipe(ws):
    command = [*ws.launcher, BUILD / "asterix007-report", "-i", "-"]
    done = subprocess.run(command, env=ws.environment, input=TROUBLED.read_bytes(), capture_output=True, timeout=120)
    assert b"sensor_silent    25/202 has been silent since 12:07:56" in done.stdout, done.stderr


def test_what_keeps_it_from_capturing_is_named_with_the_cure(ws, tmp_path):
    without_rights = ["setpriv", "--ambient-caps=-net_raw", "--no-new-privs"]
    for prefix, arguments, words in [
        (without_rights, ["-i", "lo"], "dpkg-reconfigure wireshark-common"),
        ([], ["-i", "no-such-interface"], "dumpcap -D"),
        ([], ["-i", "lo", "--html", tmp_path / "absent/page"], "cannot write"),
        ([], ["-i", "lo", TROUBLED], "not both"),
        ([], [TROUBLED], "need -i"),
    ]:
        command = [
            *ws.launcher,
            *prefix,
            BUILD / "asterix007-report",
            *arguments,
            "--duration",
            "1",
            "-f",
            "udp port 9",
        ]
        done = subprocess.run(command, env=ws.environment, capture_output=True, text=True, timeout=120)
        assert (done.returncode, words in done.stderr) == (2, True), done.stderr


def test_the_events_of_a_file_are_wiresharks(ws, report, simulate, tmp_path):
    path = simulate(link_with_outages(2)).path
    for _ in range(2):  # its own output is no recording that must be kept
        assert report(path, "--events", tmp_path / "events").returncode == 0
    lines = [json.loads(line) for line in (tmp_path / "events").read_text().splitlines()]
    assert [
        (each["frame"], each["kind"], each.get("sensor") or each["lan"], each.get("request_frame"), each["text"])
        for each in lines
        if "frame" in each
    ] == events_in(ws, path)
    assert [each["time"] for each in lines] == sorted(each["time"] for each in lines)


def test_an_event_after_the_last_asterix_packet_has_no_frame(report, simulate):
    simulation = simulate(troubled(seconds=20, sensors=1, rejected=0, sensor_outages=((19, 99),)))
    lines = [json.loads(line) for line in report(simulation.path, "--events", "-").stdout.splitlines()]
    failed = [each.asked.frame for each in simulation.dialogues if each.outcome != "Completed"]
    lines = [each for each in lines if each["kind"] != "no_traffic"]
    assert (sorted(each["request_frame"] for each in lines), "frame" in lines[-1]) == (failed, False)


@pytest.mark.parametrize(
    ("options", "start", "end", "sensors"),
    [
        (["--from", "23:59:10", "--to", "0:01"], 50, 160, {201, 202}),
        (["--from", "2026-01-02T02:00:20.5+02:00", "--sensor", "25/202"], 120.5, 999, {202}),
        (["--from", "21:00", "--to", "2026-01-02", "--sensor", "25/201"], -9, 100, {201}),
    ],
)
def test_narrowing_counts_fewer_requests_and_leaves_their_fates_true(
    report, simulate, tmp_path, options, start, end, sensors
):
    scenario = troubled("midnight", "two LANs", sensor_outages=((110, 140),), lan_outages=((200, 250),))
    simulation = simulate(scenario)
    done = report(simulation.path, *options, "--csv", "-", "--json", tmp_path / "json")
    chosen = [
        each for each in simulation.dialogues if start <= each.asked.time < end and each.request.sensor[1] in sensors
    ]
    rows = [(int(row["frame"]), row["outcome"]) for row in csv.DictReader(io.StringIO(done.stdout))]
    assert rows == [(each.asked.frame, each.outcome) for each in chosen]
    figures = json.loads((tmp_path / "json").read_text())
    assert [each["kind"] for each in figures["incidents"]] == ["sensor_silent"] * (end > 110) + ["lan_down"] * (
        end > 200
    )
    assert [lan["missing"] > 0 for lan in figures["lans"]] == [False, end > 200]
    assert len(figures["paths"]) == 12 * len(sensors)
    first, last = (datetime.fromisoformat(figures[key]).timestamp() - scenario.start for key in ("start", "end"))
    assert start <= first < last < end


def test_a_selection_that_is_wrong_or_empty_passes_nothing(report):
    for arguments, cause in [
        (["--from", "noon"], "takes a time"),
        (["--to", "25:00"], "takes a time"),
        (["--to", ""], "takes a time"),
        (["--from", "2026-01-02", "--to", "2026-01-01 12:00"], "is not after"),
        (["--from", "12:02", "--to", "12:01"], "is not after"),
        (["--sensor", "25/256"], "takes one SAC/SIC"),
        (["--from", "13:00"], "no CAT007 record is selected. The capture runs from 2026-01-01T12:00:00"),
        (["--sensor", "25/201", "--sensor", "25/209"], "There is no record of 25/209"),
    ]:
        done = report(TROUBLED, "--max-failed", "100", *arguments)
        assert (done.returncode, cause in done.stderr + done.stdout) == (2, True), done.stderr
