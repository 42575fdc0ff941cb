"""The zip for Wireshark 4.0, unpacked as a user would, in a tshark.exe under Wine. tools/test-windows runs this.

The other tests hold the plugin on Linux against the specification. Most of these hold the DLL against that plugin.
"""

import os
import random
import re
import shutil
import subprocess
import zipfile
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote

import pytest

import test_elements
from reference import random_record
from simulator.scenario import troubled
from synthetic import REPORT, REQUEST_A, Frame, block, ethernet, ipv4, message, tcp_header
from test_robustness import mutants
from wireshark import BUILD, SAMPLES, Wireshark

USER = "José Müller #2"
SHORT_CAT048 = bytes.fromhex("30 0006 f0 19c9")  # announces four items, and holds one
STATISTICS = ["asterix007,health", "asterix007,requests", "asterix007,srt", "asterix007,tree", "expert"]


class Windows(Wireshark):
    launcher = ("wine",)

    def __init__(self, prefix):
        self.drive = prefix / "drive_c"
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(prefix), "USER": USER, "TZ": "UTC"}
        self.environment |= {"LC_ALL": "C.UTF-8", "WINEPREFIX": str(prefix), "WINEDEBUG": "-all"}
        # Without the overrides, Wine offers to download Mono and Gecko.
        self.environment |= {"WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe="}

    def run(self, program, *arguments, **variables):
        program = os.environ["WINDOWS_TSHARK"] if program == "tshark" else program
        command = [
            *self.launcher,
            program,
            *(self.windows_path(each) if isinstance(each, Path) else each for each in arguments),
        ]
        environment = self.environment | variables | {"WIRESHARK_ABORT_ON_DISSECTOR_BUG": "1"}
        done = subprocess.run(command, env=environment, capture_output=True, timeout=300)
        complaints = re.sub(r".*Failed to determine console output code page.*\n", "", done.stderr.decode())
        assert (done.returncode, complaints) == (0, ""), complaints + done.stdout.decode()[:3000]
        return done.stdout.decode().replace("\r\n", "\n")

    def windows_path(self, path):
        if path.is_relative_to(self.drive):
            return str(PureWindowsPath("C:/", path.relative_to(self.drive)))
        return str(PureWindowsPath("Z:", path))

    @property
    def personal_folder(self):
        return self.drive / "users" / USER / "AppData/Roaming/Wireshark"


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    windows = Windows(tmp_path_factory.mktemp("wine"))
    # What starts Wine's own processes must not give them a pipe, as they would hold it open.
    quietly = {"env": windows.environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent=60"], check=True, **quietly)
    try:
        subprocess.run(["wine", "wineboot", "--init"], check=True, **quietly)
        [package] = (BUILD / "windows").glob("asterix007-*-wireshark-4.0-win64.zip")
        with zipfile.ZipFile(package) as archive:
            archive.extractall(windows.personal_folder)
        yield windows
    finally:
        subprocess.run(["wineserver", "--kill"], **quietly)


@pytest.fixture
def on_both(windows, ws):
    """Returns what tshark prints, once it is the same on both systems."""
    assert ws.version() == (4, 0), "the comparison needs Wireshark 4.0 on this system too"

    def run(path, *arguments):
        ours, theirs = (each.tshark(path, *arguments).splitlines() for each in (windows, ws))
        assert [pair for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]][:3] == []
        assert len(ours) == len(theirs)
        return "\n".join(ours)

    return run


TREE = ("-O", "asterix007,asterix")


def test_the_plugin_loads_from_the_personal_folder(windows):
    [line] = [line for line in windows.run("tshark", "-G", "plugins").splitlines() if "asterix007" in line]
    assert line.endswith(rf"C:\users\{USER}\AppData\Roaming\Wireshark\plugins\4.0\epan\asterix007.dll")


def test_the_profile_and_the_samples_come_along(windows):
    sample = windows.personal_folder / "asterix007/pcaps/dialogue.pcap"
    assert re.search(r"25/201 +Pending +1\.910 +Target Report #17", windows.tshark(sample, "-C", "ASTERIX CAT007"))


def test_the_same_fields_are_registered(windows, ws):
    assert windows.registered() == ws.registered() != []


def test_every_element_reads_as_libasterix_reads_it(windows, capture):
    test_elements.test_random_records_read_as_libasterix_reads_them(windows, capture, seed=1)


def test_the_labels_of_random_records(on_both, capture):
    rng = random.Random(2)
    assert "I007/250" in on_both(capture(*(block(random_record(rng)[0]) for _ in range(500))), *TREE)


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.pcap")), ids=lambda path: path.name)
def test_the_samples(on_both, sample):
    assert "I007/410" in on_both(sample, "-2", *TREE)
    assert "ASTERIX007" in on_both(sample)


def test_faults(on_both, capture):
    assert on_both(capture(*mutants(1, 3000)), "-2", *TREE).count("[Expert Info (Error") > 500


def test_records_are_decoded_after_the_built_in_dissector_throws(on_both, windows, capture):
    payloads = [SHORT_CAT048 + block(message(REQUEST_A, number)) + SHORT_CAT048 for number in range(1, 301)]
    path = capture(*payloads)
    assert windows.column(path, "400.rn") == [str(number) for number in range(1, 301)]
    assert on_both(path, *TREE).count("[Expert Info (Error/Malformed): Wireshark's ASTERIX dissector ran past") == 600


@pytest.mark.parametrize("trouble", ["two LANs", "sensor reboots", "midnight", "TCP"])
def test_requests_and_statistics(on_both, simulate, trouble):
    path = simulate(troubled(trouble, loss=0 if trouble == "TCP" else 0.03, clock_offset=37)).path
    tcp = ("-d", "tcp.port==8600,asterix007")
    fields = [f"-easterix007.{name}" for name in ["txn.id", "txn.outcome", "txn.reason", "txn.copy_of"]]
    for passes in [(), ("-2",)]:
        rows = on_both(path, *passes, *tcp, "-Tfields", *fields).splitlines()
        assert {"1", "2"} <= {row.split("\t")[1] for row in rows}  # Completed and Rejected
    assert "25/202" in on_both(path, "-q", *tcp, *(f"-z{name}" for name in STATISTICS))


def test_events(on_both, simulate):
    mishaps = {"sensor_outages": ((60, 100),), "lan_outages": ((150, 190),), "clock_steps": ((230, 12),)}
    path = simulate(troubled("two LANs", **mishaps)).path
    events = on_both(path, "-Y", "asterix007.event", "-Tfields", "-easterix007.event.kind", "-easterix007.event")
    for kind in ["rejected", "no_response", "sensor_silent", "sensor_back", "lan_down", "lan_back", "clock_step"]:
        assert kind in events
    assert "25/202" in on_both(path, "-qz", "asterix007,health")


def test_tcp_with_a_block_split_anywhere(windows, capture):
    stream = block(message(REQUEST_A, 7)) + SHORT_CAT048 + block(message(REPORT, 7))
    frames = [
        Frame(0, ethernet(ipv4(tcp_header(50000 + cut, 9000, 1 + start) + stream[start:end], protocol=6)))
        for cut in range(1, len(stream))
        for start, end in [(0, cut), (cut, None)]
    ]
    types = windows.column(capture(*frames), "410", "-d", "tcp.port==9000,asterix007")
    assert re.findall(r"\d", " ".join(types)) == [str(REQUEST_A), str(REPORT)] * (len(stream) - 1)


def test_the_export_between_paths_with_spaces_and_accents(windows, ws, tmp_path):
    folder = windows.drive / "données d'été"
    folder.mkdir()
    source, exported = Path(shutil.copy(SAMPLES / "troubled.pcap", folder / "Zürich 1.pcap")), folder / "Łódź 2.pcapng"
    windows.tshark(source, "-U", "ASTERIX007", "-w", exported)
    ws.tshark(source, "-U", "ASTERIX007", "-w", tmp_path / "linux.pcapng")
    expected = ws.tshark(tmp_path / "linux.pcapng", "-Px")
    assert expected.count("Target Report") > 100
    assert windows.tshark(exported, "-Px") == expected


def test_the_tools_menu_gives_the_browser_the_url_of_the_page(windows):
    built = BUILD / "windows/4.0/tests/windows/menu_clicker.dll"
    clicker = shutil.copy(built, windows.personal_folder / "plugins/4.0/epan")
    try:
        command = ["tshark", "-nqr", SAMPLES / "dialogue.pcap", "-zclick"]
        url = windows.run(*command, OPEN_CAPTURE=r"C:\données d'été\Zürich 1.pcap").strip()
    finally:
        os.remove(clicker)
    assert re.fullmatch(r"file:///C:/users/Jos%C3%A9%20M%C3%BCller%20%232/[\w/]*Temp/asterix007-\w+\.html", url)
    page = windows.drive / unquote(url.removeprefix("file:///C:/"))
    assert "<h1>Zürich 1.pcap</h1>" in page.read_text()
