"""The verdicts against the truth of simulated links."""

import random
from collections import Counter, defaultdict
from dataclasses import replace

import pytest

from reference import read_record
from simulator.scenario import TROUBLES, troubled
from simulator.stations import NOT_EXECUTED, TRUNCATED
from simulator.truth import FAILURES, captured_messages
from synthetic import ACKNOWLEDGE, COMPLETED, FINISHED, REJECT, REPORT, REQUEST_A, uap_of

OUTCOMES = ["Pending", "Completed", "Rejected", "No response", "Never completed", "Duplicate", "Not executed"]
FINDINGS = ["duplicate", "no_response", "no_request", "rejected", "ambiguous_ack", "never_completed", "after_end"]
FINDINGS += ["outside_window", "wrong_address", "missing_registers", "not_executed", "truncated", "no_target"]
FINDINGS += ["wrong_track", "out_of_order", "other_destination"]


def shown(ws, path, names, *options):
    """For each frame from 1, the values of each txn field."""
    if ws.version() < (4, 4):  # there, -T fields builds the whole tree
        output = ["-Ttabs", "-ogui.column.format:" + ",".join(f"c,%Cus:asterix007.txn.{name}:0:U" for name in names)]
    else:
        output = ["-Tfields", *(f"-easterix007.txn.{name}" for name in names)]
    lines = ws.tshark(path, *options, *output).splitlines()
    rows = {line: zip(names, line.split("\t"), strict=True) for line in set(lines)}  # most lines recur
    rows = {line: {name: text.split(",") for name, text in row if text} for line, row in rows.items()}
    return [None, *map(rows.get, lines)]


def misjudged(rows, simulation):
    """The requests with a wrong outcome, Acknowledge or count of reports."""
    by_frame = defaultdict(list)
    for dialogue in simulation.dialogues:
        by_frame[dialogue.asked.frame].append(dialogue)
    wrong = []
    for frame, dialogues in by_frame.items():
        row = rows[frame]
        acks = [str(each.frame(ACKNOWLEDGE)) for each in dialogues if each.frame(ACKNOWLEDGE)]
        for place, each in enumerate(dialogues):
            got = (*row.get("outcome", [])[place : place + 1], *row.get("reports", [])[place : place + 1])
            expected = (str(OUTCOMES.index(each.outcome)), str(len(each.all(REPORT))))
            if got != expected or row.get("ack_in", []) != acks:
                wrong.append((frame, each.outcome, expected, acks, row))
    return wrong


def true_findings(simulation):
    """Returns the findings that must be raised, and those that may be, as pairs of frame and name."""
    needed, allowed = set(), set()
    asked = {dialogue.request: dialogue for dialogue in simulation.dialogues}
    latest = defaultdict(lambda: -1)
    for frame, _, message in captured_messages(simulation.frames):
        if not message.request or message.kind >= REQUEST_A:
            continue
        dialogue = asked.get(message.request)
        names = {
            "rejected": message.kind == REJECT and not (message.answers_copy and dialogue),
            "ambiguous_ack": message.kind == ACKNOWLEDGE and message.code,
            "not_executed": message.result == NOT_EXECUTED,
            "truncated": message.result == TRUNCATED,
            "no_request": not dialogue,
            "wrong_track": message.is_wrong_track and dialogue,
        }
        if message.kind == REJECT and dialogue and dialogue.all(REJECT) and len(dialogue.replies) > 1:
            allowed.add((frame, "rejected"))  # nothing tells which of two Rejects is that of the copy
            del names["rejected"]
        needed |= {(frame, name) for name, is_raised in names.items() if is_raised}
        stage = {ACKNOWLEDGE: 0, REJECT: -1, FINISHED: 1, REPORT: 1, COMPLETED: 2}[message.kind]
        if (dialogue and frame < dialogue.asked.frame) or 0 <= stage < latest[message.request]:
            allowed.add((frame, "out_of_order"))
        latest[message.request] = max(latest[message.request], stage)

    for dialogue in simulation.dialogues:
        request, frame, end = dialogue.request, dialogue.asked.frame, dialogue.frame(COMPLETED)
        if dialogue.outcome in ("No response", "Never completed"):
            needed.add((frame, dialogue.outcome.lower().replace(" ", "_")))
        if any(seen.message.code == 69 for seen in dialogue.all(REJECT)):
            needed.add((frame, "duplicate"))
        if request.shares_reports or dialogue.outcome not in ("Completed", "Never completed"):
            continue
        reports = [seen.message for seen in dialogue.all(REPORT)]
        if end and not any(report.detects for report in reports):
            allowed.add((end, "no_target"))
        if set(request.items.get("440", b"")[1:]) - {address for report in reports for address in report.registers}:
            allowed.add((end or frame, "missing_registers"))
    return needed, needed | allowed


def judged(ws, simulation):
    return shown(ws, simulation.path, ["outcome", "reports", "ack_in", "failed", *FINDINGS], "-2")


def assert_all_right(ws, simulation):
    rows = judged(ws, simulation)
    assert len(simulation.dialogues) > 300
    assert misjudged(rows, simulation)[:3] == []
    raised = {(frame, name) for frame, row in enumerate(rows[1:], 1) for name in FINDINGS if name in row}
    needed, allowed = true_findings(simulation)
    assert (sorted(needed - raised)[:5], sorted(raised - allowed)[:5]) == ([], [])
    failed = {dialogue.asked.frame for dialogue in simulation.dialogues if dialogue.outcome in FAILURES}
    assert {frame for frame, row in enumerate(rows[1:], 1) if "failed" in row} == failed
    return raised, allowed


@pytest.mark.parametrize("trouble", TROUBLES)
def test_each_trouble_alone(ws, simulate, trouble):
    assert_all_right(ws, simulate(troubled(trouble)))


def mixture(seed):
    """Mixes troubles that lose no packets. Where two of them set the same option, the later one counts."""
    rng = random.Random(seed)
    return troubled(*rng.sample(sorted(TROUBLES), 4), seed=seed)


@pytest.mark.parametrize("seed", range(1, 31))
def test_mixed_troubles(ws, simulate, seed):
    assert_all_right(ws, simulate(mixture(seed)))


@pytest.mark.parametrize("troubles", [("sensor reboots",), ("sensor reboots", "slow LAN", "16 numbers")], ids=str)
def test_each_retry_links_to_the_try_before(ws, simulate, troubles):
    simulation = simulate(troubled(*troubles))
    latest, due = {}, {}
    for dialogue in simulation.dialogues:
        if dialogue.request.attempt:
            due[dialogue.asked.frame] = [str(latest[id(dialogue.request.items)])]
        latest[id(dialogue.request.items)] = dialogue.asked.frame
    assert len(due) > 50
    for passes in [(), ("-2",)]:
        rows = shown(ws, simulation.path, ["retry_of"], *passes)
        assert {frame: row["retry_of"] for frame, row in enumerate(rows) if row} == due
    assert [frame for frame, text in enumerate(ws.info(simulation.path), 1) if "[retry]" in text] == list(due)


def test_every_note_that_is_due_is_raised(ws, simulate):
    raised, due = assert_all_right(
        ws, simulate(troubled("not executed", "capture clocks apart", missing_registers=0.2, wrong_track=0.2))
    )
    assert raised == due
    assert {"no_target", "missing_registers", "wrong_track", "out_of_order"} <= {name for _, name in due}


LOSSY = {
    "loss": ({"loss": 0.03}, 99.5),
    "loss in the capture": ({"capture_loss": 0.03}, 99.5),
    "loss, 16 numbers": ({"loss": 0.03, "numbers": 16}, 99.5),
    "loss in the capture, 16 numbers": ({"capture_loss": 0.03, "numbers": 16}, 99.5),
    "loss, slow LAN": ({"loss": 0.03, "second_lan": 1.6}, 99.5),
    "loss, skew and reordering": ({"loss": 0.03, "skew": -0.04, "reordering": 0.004, "numbers": 16}, 99.5),
    "loss and retries": ({"loss": 0.03, "retries": 2}, 98.5),
    "loss and retries, no I007/140": ({"loss": 0.03, "retries": 2, "clock": "absent", "second_lan": 0.003}, 98.5),
    "loss, retries and skew": ({"loss": 0.03, "retries": 2, "skew": -0.04, "numbers": 16}, 98.5),
    "loss, retries and rejected copies": ({"loss": 0.03, "retries": 2, **TROUBLES["copies rejected"]}, 98.5),
}


@pytest.mark.parametrize("name", LOSSY)
def test_lossy_links(ws, simulate, name):
    changes, percent = LOSSY[name]
    simulation = simulate(troubled("cut", "not executed", seconds=1500, **changes))
    wrong = misjudged(shown(ws, simulation.path, ["outcome", "reports", "ack_in"], "-2"), simulation)
    print(f"{name}: {len(wrong)} of {len(simulation.dialogues)} wrong")
    assert len(wrong) <= len(simulation.dialogues) * (100 - percent) / 100, wrong[:3]


@pytest.mark.parametrize("troubles", [(), ("two LANs",), ("routed",)], ids=str)
def test_a_request_that_is_sent_again_from_a_new_port(ws, simulate, troubles):
    simulation = simulate(troubled(*troubles, retries=2, resends=True, lost_acknowledges=0.2))
    assert sum(each.request.attempt and each.outcome == "Rejected" for each in simulation.dialogues) > 50
    assert misjudged(judged(ws, simulation), simulation)[:3] == []


def wrong_copies(ws, simulation):
    originals = {seen.frame for seen in captured_messages(simulation.frames)}
    rows = shown(ws, simulation.path, ["copy_of"])
    return [n for n, frame in enumerate(simulation.frames, 1) if frame.messages and bool(rows[n]) == (n in originals)]


@pytest.mark.parametrize("lag", [0.001, 1.2])
def test_the_same_octets_polled_on_two_lossy_lans(ws, simulate, lag):
    polling = {"clients": 1, "sensors": 1, "numbers": 1, "polling": 4, "rejected": 0, "seconds": 800}
    simulation = simulate(troubled("no I007/140", second_lan=lag, loss=0.05, **polling))
    assert wrong_copies(ws, simulation) == []


def test_a_lan_that_stalls_for_longer_than_the_copy_window(ws, simulate):
    simulation = simulate(troubled("two LANs", lan_stalls=((50, 58), (100, 190))))
    assert wrong_copies(ws, simulation) == []
    assert_all_right(ws, simulation)


@pytest.mark.parametrize("item", ["destination", "source"])
def test_misaddressed_replies_are_named_as_the_cause(ws, simulate, item):
    simulation = simulate(troubled(misaddressed=item, loss=0.03))
    rows = shown(ws, simulation.path, ["other_destination", "reason"], "-2")
    answered = [each for each in simulation.dialogues if each.all(ACKNOWLEDGE) or each.all(REJECT)]
    due = {each.asked.frame for each in answered if each.request.sensor == (25, 202)}
    named = {frame for frame, row in enumerate(rows[1:], 1) if "other_destination" in row}
    assert len(due) > 200
    assert len(named ^ due) <= len(due) / 50  # two clients that use one number at once cannot be told apart
    assert f"0/0 (I007/0{25 if item == 'destination' else 10}) instead of " in rows[min(due & named)]["reason"][0]


TROUBLED = troubled("slow LAN", "capture clocks apart", "not executed", "cut", loss=0.03, retries=2, seconds=150)


def test_a_first_pass_raises_no_false_finding(ws, simulate):
    simulation = simulate(TROUBLED)
    assert ws.matching(simulation.path, "asterix007.txn.failed") == []
    assert ws.tshark(simulation.path, "-2", "-R", "asterix007.txn.failed") == ""
    [revisited] = ws.sharkd_frames(simulation.path, ["asterix007.txn.failed"])
    assert revisited == set(ws.matching(simulation.path, "asterix007.txn.failed", "-2")) != set()


LINKS = {"ack_in": 0, "reject_in": 1, "finished_in": 2, "completed_in": 3, "report_in": 4, "request_in": None}


@pytest.mark.parametrize(
    "read_filter", ["ip.src == 10.2.0.0/16", "asterix007.410 != 0", "udp.length % 3 != 0", "!asterix007.txn.copy_of"]
)
def test_no_link_leads_to_a_wrong_frame_under_a_read_filter(ws, simulate, read_filter):
    simulation = simulate(TROUBLED)
    names = ["410", "client", "400.rn", "txn.copy_of", "!udp.payload", *(f"txn.{name}" for name in LINKS)]
    rows = [None, *ws.fields(simulation.path, names, "-2", "-R", read_filter)]
    followed = 0
    for number, row in enumerate(rows[1:], 1):
        for original in map(int, row["txn.copy_of"]):
            assert original < number and rows[original]["!udp.payload"] == row["!udp.payload"]
        for name, kind in LINKS.items():
            for other in (rows[int(frame)] for frame in row[f"txn.{name}"]):
                assert (other["client"], other["400.rn"]) == (row["client"], row["400.rn"])
                assert int(other["410"][0]) >= REQUEST_A if kind is None else other["410"] == [str(kind)]
                followed += 1
    assert followed > 500


def test_one_lan_under_a_read_filter_shows_its_failures(ws, simulate):
    simulation = simulate(troubled("slow LAN", "not executed"))
    failed = ws.column(simulation.path, "400.rn", "-2", "-R", "ip.src == 10.2.0.0/16", "-Y", "asterix007.txn.failed")
    assert Counter(failed) == Counter(str(d.request.number) for d in simulation.dialogues if d.outcome in FAILURES)


@pytest.mark.parametrize("difference", ["routed", "ttl", "vlan", "interface"])
def test_copies_survive_an_export(ws, simulate, tmp_path, difference):
    simulation = simulate(replace(TROUBLED, seen_twice=difference, duplicate_delay=0.3, second_lan=None, seconds=60))
    ws.tshark(simulation.path, "-U", "ASTERIX007", "-w", tmp_path / "records.pcapng")
    before, after = (
        [bool(text) for text in ws.column(path, "txn.copy_of", "-Y", "asterix007")]
        for path in (simulation.path, tmp_path / "records.pcapng")
    )
    assert before == after and sum(before) > 400


def test_libasterix_reads_what_the_simulator_encodes(simulate):
    for _, _, message in captured_messages(simulate(troubled("not executed", "ambiguous", seconds=30)).frames):
        values = {element.name: element.value for element in read_record(message.data, uap_of(message.kind))}
        request = message.request
        assert (values["410"], values["400.rn"]) == (message.kind, request.number)
        assert (values.get("450.tr.n", 0), values.get("030.code", 0)) == (message.result == NOT_EXECUTED, message.code)
        assert values.get("020.typ", 0) == 5 * message.detects
