import re
import subprocess
from collections import Counter

import pytest

from simulator.scenario import troubled
from synthetic import ACKNOWLEDGE, COMPLETED, REJECT, REPORT, REQUEST_A, REQUEST_B, block, message
from test_tracking import at, reason
from wireshark import SAMPLES, UNTRACKED

OTHER = {"sensor": (25, 202)}
STEPS = [
    (0, REQUEST_A, 1),
    (0.1, ACKNOWLEDGE, 1),
    (1.5, REPORT, 1, {"161": 1}),
    (1.75, REPORT, 1, {"161": 2}),
    (2, COMPLETED, 1),
    (3, REQUEST_A, 2),
    (3.3, ACKNOWLEDGE, 2),
    (4, REQUEST_B, 3),
    (4.5, ACKNOWLEDGE, 3),
    (8, COMPLETED, 3),
    (9, REQUEST_B, 4),
]


@pytest.fixture
def doubled(capture):
    def frames(network):
        yield from (at(*step, network=network) for step in STEPS)
        yield at(10, REQUEST_A, network=network, **OTHER)
        yield at(11, REJECT, 1, reason(68), network=network, **OTHER)

    return capture(*(frame for pair in zip(frames(1), frames(2), strict=True) for frame in pair))


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_response_times(ws, doubled, passes):
    tables = {}
    for line in ws.tshark(doubled, "-q", "-z", "asterix007,srt", *passes).splitlines():
        if heading := re.match(r"Index +(.*?) +Calls", line):
            rows = tables[heading[1]] = {}
        elif row := re.match(r" +\d +(\D+?) +(\d.*)", line):
            rows[row[1]] = [float(number) for number in row[2].split()[:4]]
    assert tables == {  # calls, minimum, maximum, average
        "Time to acknowledge": {"Request A": [2, 0.1, 0.3, 0.2], "Request B": [1, 0.5, 0.5, 0.5]},
        "Time to first report": {"Request A": [1, 1.5, 1.5, 1.5]},
        "Time to completion": {"Request A": [1, 2, 2, 2], "Request B": [1, 4, 4, 4]},
    }


def tree_counts(text):
    counts, path = {}, []
    for indent, name, count in re.findall(r"^( *)(\S.*?) {2,}(-?\d+) ", text, re.MULTILINE):
        path[len(indent) :] = [name]
        if len(path) == 3 and count != "0":
            counts.setdefault(path[0], {}).setdefault(path[1], {})[name] = int(count)
    return counts


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_sensor_tree(ws, doubled, passes):
    assert tree_counts(ws.tshark(doubled, "-q", "-z", "asterix007,tree", *passes)) == {
        "Sensor 25/201": {
            "Message types": {
                "Request A": 2,
                "Request B": 2,
                "Acknowledge": 3,
                "Target Report": 2,
                "Interrogation Completed": 2,
            },
            "Outcomes": {"Completed": 2, "Pending": 1, "No response": 1},
        },
        "Sensor 25/202": {
            "Message types": {"Request A": 1, "Reject": 1},
            "Outcomes": {"Rejected": 1},
            "Reject reasons": {"too many parallel requests": 1},
        },
    }


def test_the_tree_counts_outcomes_only_for_the_requests_that_it_counts(ws, doubled):
    counts = tree_counts(ws.tshark(doubled, "-q", "-z", "asterix007,tree,asterix007.410 == 3"))
    assert counts == {"Sensor 25/201": {"Message types": {"Interrogation Completed": 2}}}


@pytest.mark.parametrize(
    ("options", "selection", "is_selected"),
    [
        ((), "", lambda request: True),
        (("-M", "20"), "", lambda request: True),
        (UNTRACKED, "", lambda request: True),
        (("-2",), ",ip.src == 10.2.0.0/16", lambda request: True),
        ((), ',asterix007.sensor == "25/202"', lambda request: request.sensor == (25, 202)),
        ((), ",asterix007.410 == 6", lambda request: request.kind == REQUEST_B),
    ],
)
def test_the_tree_gives_the_true_outcomes(ws, simulate, options, selection, is_selected):
    simulation = simulate(troubled("slow LAN", "not executed", "sensor reboots", "capture clocks apart"))
    counts = tree_counts(ws.tshark(simulation.path, *options, "-q", "-z", f"asterix007,tree{selection}"))
    shown = {(name, outcome): n for name, nodes in counts.items() for outcome, n in nodes["Outcomes"].items()}
    selected = [each for each in simulation.dialogues if is_selected(each.request)]
    assert shown == Counter(("Sensor {}/{}".format(*each.request.sensor), each.outcome) for each in selected)


@pytest.mark.parametrize("statistic", ["asterix007,srt", "flow,asterix007,any"])
def test_a_filter_on_the_second_lan_gives_its_figures(ws, capture, statistic):
    first = [at(*step) for step in STEPS]
    second = [at(step[0] + 1.25 + 0.5 * (step[1] < REQUEST_A), *step[1:], network=2) for step in STEPS]

    def figures(frames, *selection):
        text = ws.tshark(capture(*sorted(frames)), "-q", "-z", ",".join([statistic, *selection]))
        return re.findall(r"#\d \w+|Request \w +\d.*", text)

    assert figures(first + second, "ip.src == 192.0.2.2") == figures(second) != []


def arrows(text):
    return list(zip(re.findall(r"ASTERIX007: (#\d+ \w+)", text), re.findall(r"[<-]-{9,}[->]", text), strict=True))


@pytest.mark.parametrize("mode", ["any", "standard", "network"])
def test_flow_graph(ws, doubled, mode):
    text = ws.tshark(doubled, "-q", "-z", f"flow,asterix007,{mode}")
    assert sorted(re.findall(r"\d+/\d+", "".join(text.splitlines()[:2]))) == ["1/10", "25/201", "25/202"]
    assert len(arrows(text)) == len(STEPS) + 2
    assert [(label, arrow[0] == "<") for label, arrow in arrows(text)[:2]] == [
        ("#1 Request", False),
        ("#1 Acknowledge", True),
    ]


def test_flow_graph_has_an_arrow_for_each_record_and_leaves_the_columns_alone(ws, capture):
    text = ws.tshark(capture(block(message(REQUEST_A, 1), message(REJECT, 1))), "-z", "flow,asterix007,any")
    assert text.splitlines()[0].endswith(" Reject #1: no reason given; Request A #1")
    assert [label for label, _ in arrows(text)] == ["#1 Request", "#1 Reject"]


def test_flow_graph_takes_a_filter(ws):
    text = ws.tshark(SAMPLES / "dialogue.pcap", "-q", "-z", "flow,asterix007,any,asterix007.400.rn == 18")
    assert [label for label, _ in arrows(text)] == ["#18 Request", "#18 Reject"]


@pytest.mark.parametrize("name", ["health", "requests", "srt", "flow"])
def test_a_statistic_with_a_bad_filter_fails(ws, name):
    statistic = "flow,asterix007,any" if name == "flow" else f"asterix007,{name}"
    command = [*ws.launcher, "tshark", "-qr", SAMPLES / "dialogue.pcap", "-z", f"{statistic},nonsense=="]
    done = subprocess.run(command, env=ws.environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("tshark: ")


@pytest.mark.parametrize("passes", [(), ("-2",)])
def test_an_early_acknowledge_is_not_timed_from_a_lost_request(ws, capture, passes):
    """The sensor's tap is 40 ms behind, so its Acknowledges come before their requests."""
    steps = [(0, ACKNOWLEDGE), (0.04, REQUEST_A), (0.5, COMPLETED)]
    frames = [at(start + time, kind, start % 20 + 1) for start in [*range(1, 9), 30] for time, kind in steps]
    text = ws.tshark(capture(*sorted([*frames, at(10, REQUEST_A, 11)])), "-q", "-z", "asterix007,srt", *passes)
    maxima = [float(seconds) for seconds in re.findall(r"Request A +\d+ +\S+ +(\S+)", text)]
    assert maxima and max(maxima) < 1
