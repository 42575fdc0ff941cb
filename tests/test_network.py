"""Cables are pulled and programs stopped on the test network. The monitor and dumpcap run on the client's host."""

import itertools
import json
import signal
import time

import pytest

from conftest import FAIL, NOT_JUDGED, PASS
from network import ADDRESSES, Network, NotAllowed
from wireshark import BUILD

LATE = 4  # seconds that a busy machine, ARP or TCP may add to a pause
STALL = 1  # seconds; a longer pause that the test did not make changes the right verdict


class Trial:
    def __init__(self, ws, folder):
        self.ws, self.network = ws, Network()
        self.capture, self.events, self.figures = folder / "link.pcapng", folder / "events", folder / "json"
        self.interruptions = []

    def start(self, limit, *options, lans=1, warm_up=2):
        network = self.network
        try:
            network.build(lans)
        except NotAllowed as reason:
            pytest.skip(f"network namespaces are not allowed here: {reason}")
        interfaces = [f"--interface=lan{lan}" for lan in network.lans]
        self.dumpcap = network.spawn(*network.on("client"), "dumpcap", "-q", *interfaces, "-w", self.capture)
        assert any("File:" in line for line in self.dumpcap.stderr)
        monitor = [BUILD / "asterix007-report", *interfaces, "--events", self.events, "--json", self.figures]
        self.monitor = network.spawn(
            *network.on("client"), *self.ws.launcher, *monitor, f"--max-outage={limit}", env=self.ws.environment
        )
        assert "capturing" in self.monitor.stderr.readline()
        self.sensor = network.start_station("sensor", *options)
        self.client = network.start_station("client", *options)
        self.start_time = time.time()
        time.sleep(warm_up)

    def outage_events(self):
        lines = [json.loads(line) for line in self.events.read_text().splitlines(keepends=True) if line.endswith("\n")]
        return [each for each in lines if "request_frame" not in each]

    def wait_for(self, *kinds):
        for _ in range(600):
            if any(each["kind"] in kinds for each in self.outage_events()):
                return
            time.sleep(0.1)
        pytest.fail(f"the monitor raised none of {kinds}")

    def interrupt(self, switch, seconds, alarms, all_clears):
        """The link stays broken for this long, and until the monitor raises an alarm. Returns how long that was."""
        before = time.time()
        switch(False)
        start = time.monotonic()
        time.sleep(seconds)
        self.wait_for(*alarms)
        length = time.monotonic() - start
        switch(True)
        self.interruptions.append((before, before + length + LATE))
        self.wait_for(*all_clears)
        time.sleep(1.5)
        return length

    def cable(self, name):
        return lambda is_plugged: self.network.set_cable(name, is_plugged)

    def longest_stall(self):
        """The longest time without a packet from the sensor on LAN 1, outside the interruptions. The plugin is off."""
        from_sensor = f"ip.src == {ADDRESSES['sensor'].format(1)} && (udp || tcp.len > 0) && !icmp"
        options = ["--disable-protocol", "asterix007", "-Y", from_sensor, "-Tfields", "-eframe.time_epoch"]
        times = sorted([self.start_time, *map(float, self.ws.tshark(self.capture, *options).split())])
        return max(
            later - earlier - sum(max(0, min(later, end) - max(earlier, start)) for start, end in self.interruptions)
            for earlier, later in itertools.pairwise(times)
        )

    def stop(self):
        """Returns the monitor's exit status and figures."""
        self.client.terminate()
        self.client.wait(60)
        for program in (self.dumpcap, self.monitor):
            program.send_signal(signal.SIGINT)
        self.dumpcap.communicate(timeout=60)
        self.monitor.communicate(timeout=60)
        status, figures = self.monitor.returncode, json.loads(self.figures.read_text())
        assert status in (PASS, FAIL, NOT_JUDGED)
        if (stall := self.longest_stall()) > STALL:
            pytest.skip(f"this machine held up the link for {stall:.1f} s, so the expected verdict does not apply")
        return status, figures


@pytest.fixture
def trial(ws, tmp_path):
    started = Trial(ws, tmp_path)
    yield started
    started.network.close()


def outages(figures):
    return [each["kind"] for each in figures["incidents"] if each["kind"] != "capture_blind"]


def assert_pause_is_measured(trial, judge, figures, length):
    """Both the monitor and the report on dumpcap's file pass a limit above the pause, and none below it."""
    assert length - 0.2 < figures["sensors"][0]["longest_pause_s"] < length + LATE
    assert judge(trial.capture, "--max-outage", str(length - 0.2))[0] != [PASS]
    assert judge(trial.capture, "--max-outage", str(length + LATE))[0] == [PASS]


@pytest.mark.parametrize("options", [[], ["--tcp"]], ids=["UDP", "TCP"])
def test_a_healthy_link_with_an_orderly_start_and_stop(trial, judge, options):
    trial.start(LATE, *options, lans=2, warm_up=LATE + 2)
    trial.client.terminate()
    trial.wait_for("no_traffic")
    status, figures = trial.stop()
    assert (status, outages(figures), len(figures["lans"])) == (PASS, [], 2)
    assert judge(trial.capture, "--max-outage", str(LATE), "--max-failed", "0")[0] == [PASS, PASS]


@pytest.mark.parametrize("cable", ["client1", "sensor1"])
def test_the_only_lan_is_cut(trial, judge, cable):
    trial.start(3)
    length = trial.interrupt(trial.cable(cable), 6, ["no_traffic", "sensor_silent"], ["traffic_resumed", "sensor_back"])
    status, figures = trial.stop()
    assert (status in (FAIL, NOT_JUDGED), len(outages(figures))) == (True, 1)
    assert_pause_is_measured(trial, judge, figures, length)


def test_a_sensor_on_tcp_is_stopped(trial, judge):
    def run(is_running):
        trial.sensor.send_signal(signal.SIGCONT if is_running else signal.SIGSTOP)

    trial.start(3, "--tcp")
    length = trial.interrupt(run, 5, ["no_traffic"], ["traffic_resumed"])
    status, figures = trial.stop()
    assert (status, outages(figures)) == (NOT_JUDGED, ["no_traffic"])
    assert_pause_is_measured(trial, judge, figures, length)


def test_cat034_that_stops_as_well_fails_the_link(trial, judge):
    trial.start(4, "--cat034", warm_up=12)
    length = trial.interrupt(trial.cable("client1"), 12, ["no_traffic"], ["traffic_resumed"])
    status, figures = trial.stop()
    assert (status, outages(figures), judge(trial.capture, "--max-outage", "4")[0]) == (FAIL, ["no_traffic"], [FAIL])
    assert_pause_is_measured(trial, judge, figures, length)


@pytest.mark.parametrize("cable", ["client2", "sensor2"])
def test_one_of_two_lans_is_cut(trial, judge, cable):
    trial.start(5, lans=2)
    length = trial.interrupt(trial.cable(cable), 8, ["lan_down"], ["lan_back"])
    status, figures = trial.stop()
    assert (status, outages(figures)) == (FAIL, ["lan_down"])
    assert [(each["kind"], each["lan"]) for each in trial.outage_events() if "lan" in each] == [
        ("lan_down", "10.2.x.x"),
        ("lan_back", "10.2.x.x"),
    ]
    limits = [length - 1.5, length + LATE]
    assert [judge(trial.capture, "--max-outage", str(limit))[0] for limit in limits] == [[FAIL], [PASS]]


def test_a_sensor_dies_and_nothing_more_is_captured(trial, judge):
    trial.start(3, "--tcp")
    trial.sensor.send_signal(signal.SIGSTOP)
    time.sleep(1)
    trial.network.set_cable("client1", False)
    trial.wait_for("no_traffic")
    assert trial.stop()[0] == NOT_JUDGED
    assert judge(trial.capture, "--max-failed", "0", "--max-outage", "3")[0] == [FAIL, NOT_JUDGED]


@pytest.mark.parametrize("lans", [1, 2])
def test_the_monitors_interface_is_removed(trial, lans):
    trial.start(3, lans=lans)
    trial.network.ip("switch", f"link delete dev client{lans}")
    said = trial.monitor.communicate(timeout=60)[0]
    assert (trial.monitor.returncode, f"The capture on lan{lans} ended early" in said) == (NOT_JUDGED, True), said
    assert json.loads(trial.figures.read_text())["sensors"][0]["requests"] > 0
