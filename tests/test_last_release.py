"""What the last release printed for ordinary inputs is still printed. More may be printed than before.

released/differences.toml lists what has changed on purpose, each with its reason.
"""

import csv
import io
import json
import re
import subprocess
import tomllib
from collections import Counter
from dataclasses import replace

import pytest

from simulator.scenario import troubled
from simulator.truth import captured_messages
from synthetic import GPS_HEADER, block, final_frame, gps_unit, oradis_unit, rff_file
from wireshark import BUILD, ROOT, SAMPLES, Wireshark

RELEASED = ROOT / "tests/released"
OLD_BUILD = BUILD / f"release-{(RELEASED / 'last-release').read_text().strip()}"
DIFFERENCES = tomllib.loads((RELEASED / "differences.toml").read_text()).get("difference", [])
LIMITS = ["failed=30", "unserved=1", "outage=15", "ack-p95=0.1", "completed-p95=9", "clock-offset=0.2", "lan-loss=9"]
SENTENCES = re.compile(r"/(problems|text|measured)$")  # They are for people, and may be reworded.
LINKS = {
    "one LAN": troubled(),
    "two LANs": troubled("lossy second LAN", "cut", cat034="goes on"),
    "slow LAN": troubled("slow LAN", "not executed", "midnight"),
    "TCP": troubled("TCP"),
    "routed": troubled("routed", "bundled"),
    "two VLANs": troubled("two VLANs"),
    "two interfaces": troubled("both ends"),
    "outages": troubled("two LANs", sensor_outages=((10, 30),), lan_outages=((33, 52),), retries=2),
}

pytestmark = pytest.mark.skipif(not OLD_BUILD.exists(), reason="the last release is not in this copy's git history")


@pytest.fixture
def captures(simulate):
    paths = {path.name: path for path in [*sorted(SAMPLES.glob("*.pcap")), *sorted(RELEASED.glob("exported*"))]}
    return paths | {name: simulate(replace(link, seconds=60, rate=1)).path for name, link in LINKS.items()}


def leaves(value, key=""):
    """Each value in nested JSON, with the keys that lead to it."""
    if isinstance(value, dict):
        return [leaf for name, each in value.items() for leaf in leaves(each, f"{key}/{name}")]
    if isinstance(value, list):
        return [leaf for each in value for leaf in leaves(each, key)]
    return [] if SENTENCES.search(key) else [(key, value)]


def by_row(rows):
    return Counter((key, value, place) for place, row in enumerate(rows) for key, value in leaves(row))


def assert_still_printed(ws, output, inputs, printed):
    """`printed` takes a Wireshark, a build and an input, and counts the keys and values that come out."""
    listed = [each for each in DIFFERENCES if each["output"] == output]
    listed = [each for each in listed if tuple(each.get("wireshark", ws.version())) == ws.version()]
    unlisted, unused = [], list(listed)
    for name, path in inputs.items():
        old = printed(Wireshark(ws.home, OLD_BUILD), OLD_BUILD, path)
        assert old
        for key, *rest in old - printed(ws, BUILD, path):
            reasons = [each for each in listed if re.search(each["input"], name) and re.search(each["key"], key)]
            unlisted += [] if reasons else [(name, key, *rest)]
            unused = [each for each in unused if each not in reasons]
    assert (unlisted[:10], unused) == ([], []), Counter(each[:2] for each in unlisted)


def test_fields(ws, captures):
    names = ["_ws.col.Protocol", "_ws.col.Info", "_ws.expert.severity", "asterix.category", "asterix007.lan"]
    names += ["asterix007.410", "asterix007.txn.outcome", "asterix007.txn.copy_of", "asterix007.event.kind"]

    def printed(wireshark, _, path):
        lines = wireshark.tshark(path, "-Tfields", *(f"-e{name}" for name in names)).splitlines()
        return by_row(dict(zip(names, [text.split(",") for text in line.split("\t")], strict=True)) for line in lines)

    assert_still_printed(ws, "fields", captures, printed)


def test_json(ws, captures):
    def printed(wireshark, _, path):
        packets = json.loads(wireshark.tshark(path, "-2", "-c400", "-Tjson", "--no-duplicate-keys"))
        return by_row(packet["_source"]["layers"] for packet in packets)

    assert_still_printed(ws, "json", captures, printed)


def test_ek(ws, captures):
    def printed(wireshark, _, path):
        return by_row(json.loads(line)["layers"] for line in wireshark.tshark(path, "-c400", "-Tek").splitlines()[1::2])

    assert_still_printed(ws, "ek", captures, printed)


def run(wireshark, *command):
    return subprocess.run([*wireshark.launcher, *command], env=wireshark.environment, capture_output=True, text=True)


def test_report(ws, captures, tmp_path):
    def printed(wireshark, build, path):
        files = ["--json", tmp_path / "json", "--events", tmp_path / "events"]
        done = run(
            wireshark, build / "asterix007-report", path, *(f"--max-{each}" for each in LIMITS), "--csv=-", *files
        )
        figures = json.loads((tmp_path / "json").read_text())
        figures["limits"] = {each["option"]: each for each in figures["limits"]}
        events = [json.loads(line) for line in (tmp_path / "events").read_text().splitlines()]
        found = Counter(leaves({"status": done.returncode, "json": figures}))
        found += Counter(leaves({"events": [{each["kind"]: each} for each in events]}))
        return found + by_row({"csv": row} for row in csv.DictReader(io.StringIO(done.stdout)))

    assert_still_printed(ws, "report", captures | {"recording": SAMPLES / "dialogue.final"}, printed)


def test_converter(ws, simulate, tmp_path):
    frames = simulate(troubled(seconds=30)).frames
    timed = [(43200 + seen.time, block(seen.message.data)) for seen in captured_messages(frames)]

    def log(line):
        clock = [(f"12:00:{time % 60:06.3f}", time, data) for time, data in timed if time < 43260]
        return "".join(line(*each) + "\n" for each in clock).encode()

    recordings = {
        "raw": b"".join(data for _, data in timed),
        "FINAL": b"".join(final_frame(round(100 * time), data) for time, data in timed),
        "ORADIS": b"".join(oradis_unit(round(1000 * time), data) for time, data in timed),
        "GPS": GPS_HEADER + b"".join(gps_unit(*each) for each in timed),
        "RFF": rff_file("12/25/25 12:00:00", [(round(1000 * time) - 43_200_000, data) for time, data in timed]),
        "hex": log(lambda clock, time, data: data.hex()),
        "log": log(lambda clock, time, data: f"2026-01-01 {clock} RX {data.hex(' ')}"),
        "time above": log(lambda clock, time, data: f"{clock}\n{data.hex(' ').upper()}"),
        "epoch": log(lambda clock, time, data: f"{1767225600 + time:.6f}\t{data.hex()}"),
    }
    for name, content in recordings.items():
        (tmp_path / name).write_bytes(content)

    def printed(wireshark, build, path):
        done = run(wireshark, build / "asterix2pcap", "--date", "2026-01-01", path, tmp_path / "out.pcapng")
        rows = wireshark.fields(tmp_path / "out.pcapng", ["!frame.time_epoch", "!exported_pdu.exported_pdu", "400.rn"])
        return by_row([{"status": done.returncode}, *rows])

    assert_still_printed(ws, "converter", {name: tmp_path / name for name in recordings}, printed)
