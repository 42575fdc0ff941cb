"""Tests outputs that are mounted as single files, as in containers. Each test has its own mount namespace."""

import io
import json
import os
import subprocess
import time
import zipfile

import pytest

from converter import ENVIRONMENT, PROGRAM, upper_pdus
from test_asterix2pcap import BLOCKS, FRAMES
from test_packing import RAW
from wireshark import SAMPLES

OLD = (SAMPLES / "dialogue.pcap").read_bytes()
UNSHARE = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
MOUNT = "mount --bind host/file inside/file"
FOLDERS = {"writable": MOUNT, "read-only": f"mount --bind -o ro inside inside; {MOUNT}"}


@pytest.fixture
def host_file(tmp_path, monkeypatch):
    """Yields the file that is mounted as inside/file. Neither folder may hold another file when the test ends."""
    monkeypatch.chdir(tmp_path)
    files = [tmp_path / "host/file", tmp_path / "inside/file"]
    for path in files:
        path.parent.mkdir()
        path.touch()
    tried = subprocess.run(after(MOUNT, "true"), capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"a mount namespace is not allowed here: {tried.stderr.strip()}")
    files[0].write_bytes(OLD)
    yield files[0]
    assert [list(path.parent.iterdir()) for path in files] == [[path] for path in files]


def after(mounts, *command):
    return ["env", f"PATH={os.environ['PATH']}", *UNSHARE, "sh", "-ec", f'{mounts}; exec "$@"', "sh", *command]


def in_reverse_order(recordings):
    """Returns an archive whose members the converter must write twice, as their names give the opposite order."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for number, data in reversed(list(enumerate(recordings))):
            archive.writestr(f"{number}.ast", data)
    return buffer.getvalue()


def payloads(path):
    return [data for _, data in upper_pdus(path.read_bytes())]


@pytest.mark.parametrize("folder", FOLDERS)
@pytest.mark.parametrize(
    ("content", "blocks"),
    [
        (BLOCKS[0], BLOCKS[:1]),
        (b"".join(FRAMES) * 2000, BLOCKS * 2000),
        (in_reverse_order(BLOCKS[2:]), BLOCKS[2:]),
    ],
    ids=["shorter", "longer", "rearranged"],
)
def test_the_converter_writes_a_mounted_file(host_file, folder, content, blocks):
    command = after(FOLDERS[folder], PROGRAM, "-", "inside/file")
    done = subprocess.run(command, input=content, env=ENVIRONMENT, capture_output=True)
    assert (done.returncode, payloads(host_file) == blocks) == (0, True), done.stderr


def test_a_full_disk_leaves_the_old_content_of_a_mounted_file(host_file):
    small_disk = f"cp host/file old; mount -t tmpfs -o size=16k tmpfs host; cp old host/file; {MOUNT}"
    command = after(small_disk, "sh", "-c", '"$0" - inside/file; echo $?; cmp old host/file', PROGRAM)
    done = subprocess.run(command, input=b"".join(FRAMES) * 500, env=ENVIRONMENT, capture_output=True)
    assert (done.returncode, done.stdout, b"No space left" in done.stderr) == (0, b"1\n", True), done.stderr


def test_a_live_feed_goes_on_into_a_mounted_file(host_file):
    command = after(MOUNT, PROGRAM, "-", "inside/file")
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=ENVIRONMENT, bufsize=0) as converter:
        sent = 0
        while host_file.read_bytes() == OLD:
            assert sent < 300
            converter.stdin.write(RAW)
            sent += 1
            time.sleep(0.2)
        converter.communicate(RAW)
    assert (converter.returncode, payloads(host_file)) == (0, BLOCKS * (sent + 1))


@pytest.mark.skipif(os.geteuid() != 0, reason="tshark loads no plugin as the root of a user namespace")
@pytest.mark.parametrize("folder", FOLDERS)
@pytest.mark.parametrize("option", ["--json", "--events"])
def test_the_report_writes_a_mounted_file(report, host_file, folder, option):
    host_file.write_text("An old report.\n" * 1000)
    command = after(FOLDERS[folder], *report.command, option, "inside/file", SAMPLES / "dialogue.pcap")
    done = subprocess.run(command, env=report.ws.environment, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr
    if option == "--json":
        assert json.loads(host_file.read_text())["sensors"][0]["requests"] == 4
    else:
        assert "rejected" in [json.loads(line)["kind"] for line in host_file.read_text().splitlines()]
