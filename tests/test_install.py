"""Installation, the packages and the profile. Nothing here touches the system's folders."""

import csv
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

import pytest

from wireshark import BUILD, ROOT, SAMPLES, Wireshark

PROFILE = ROOT / "plugin/profile"
CONTENTS = [
    r"/wireshark/plugins/\d\.\d+/epan/asterix007\.so",
    r"/bin/asterix2pcap",
    r"/man1/asterix2pcap\.1",
    r"/bin/asterix007-report",
    r"/man1/asterix007-report\.1",
    r"usr/share/wireshark/profiles/ASTERIX CAT007/colorfilters",
    r"/doc/asterix007/LICENSE",
    r"/doc/asterix007/docs/cookbook\.md",
    r"/doc/asterix007/pcaps/dialogue\.final",
]


def run(*command, **options):
    done = subprocess.run(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def lacking(listing):
    return [pattern for pattern in CONTENTS if not re.search(pattern, listing)]


def test_install_and_packages(tmp_path):
    """One test, as both write to the build folder."""
    assert lacking(run("cmake", "--install", BUILD, env={**os.environ, "DESTDIR": str(tmp_path / "stage")})) == []
    global_folder = run("pkg-config", "--variable=plugindir", "wireshark").strip()
    assert (tmp_path / f"stage{global_folder}/epan/asterix007.so").exists()

    # After sudo, packing could not write this list, and removing the installation needs it as it is.
    manifest = BUILD / "install_manifest.txt"
    installed = manifest.stat().st_mtime_ns, manifest.read_text()
    run("cpack", "-G", "DEB;TGZ", "-B", tmp_path, cwd=BUILD)
    assert (manifest.stat().st_mtime_ns, manifest.read_text()) == installed
    [package], [tarball] = tmp_path.glob("*.deb"), tmp_path.glob("*.tar.gz")
    assert lacking(run("dpkg-deb", "--contents", package)) == []
    assert re.search(r"\blibwireshark\d+", run("dpkg-deb", "--field", package, "Depends"))
    with tarfile.open(tarball) as archive:
        assert lacking("\n".join(archive.getnames())) == []


@pytest.fixture
def user():
    """With a home outside pytest's folders, which only their owner may enter."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        wireshark = Wireshark(Path(folder, "home"))
        wireshark.home.chmod(0o777)
        yield wireshark


def test_a_personal_install_loads_and_is_removed_again(user):
    def as_user(*command):
        return run(*user.launcher, "-u", "WIRESHARK_PLUGIN_DIR", *command, env=user.environment)

    source = shutil.copytree(ROOT, user.home.parent / "source", ignore=shutil.ignore_patterns("build*", ".*"))
    assert "tshark loads" in as_user("CMAKE_BUILD_TYPE=None", source / "tools/install")  # a quarter of the time
    assert "13 packets" in as_user(user.home / ".local/bin/asterix2pcap", SAMPLES / "dialogue.final", os.devnull)
    assert "Target Report #17" in as_user("tshark", "-C", "ASTERIX CAT007", "-r", SAMPLES / "dialogue.pcap")
    assert "Sensor 25/201" in as_user(user.home / ".local/bin/asterix007-report", SAMPLES / "dialogue.final")
    as_user(source / "tools/install", "--uninstall")
    assert [path for path in user.home.rglob("*") if path.is_file()] == []


def refusal(folder):
    """What CMake says when it finds no Wireshark but one in the folder."""
    command = ["cmake", "-S", ROOT, "-B", folder / "b", "-DCMAKE_DISABLE_FIND_PACKAGE_Wireshark=ON"]
    done = subprocess.run(command, env={**os.environ, "PKG_CONFIG_LIBDIR": str(folder)}, capture_output=True, text=True)
    assert done.returncode == 1
    return " ".join(done.stderr.split())


def test_a_missing_development_package_is_named(tmp_path):
    assert "libwireshark-dev" in refusal(tmp_path)


def test_a_wireshark_that_is_too_old_is_named_with_the_cure(tmp_path):
    (tmp_path / "wireshark.pc").write_text("Name: wireshark\nDescription: stand-in\nVersion: 3.6.2\n")
    assert re.search("has Wireshark 3.6.2.*needs 4.0.*ppa:wireshark-dev/stable", refusal(tmp_path))


def test_the_profile_gives_tshark_its_columns_and_colours(ws):
    shutil.copytree(PROFILE, ws.home / ".config/wireshark/profiles/ASTERIX CAT007")
    profile = ("-C", "ASTERIX CAT007")
    line = ws.tshark(SAMPLES / "dialogue.pcap", *profile).splitlines()[3]
    assert re.search(r"12:00:01\.9\d+ +[\d.]+ → [\d.]+ +25/201 +Pending +1\.910 +Target Report #17", line)

    def colours(sample):
        return ws.column(SAMPLES / sample, "!frame.coloring_rule.name", *profile, "--color", "-2")

    assert colours("dialogue.pcap")[3:8] == [
        "Target report",
        "Other reply",
        "Failed request",
        "Reject",
        "Failed request",
    ]
    rows = ws.fields(SAMPLES / "troubled.pcap", ["txn.copy_of", "event.kind"])
    names = colours("troubled.pcap")
    assert [name == "Copy" for name in names] == [bool(row["txn.copy_of"]) and not row["event.kind"] for row in rows]
    assert ["outage" in name for name in names] == ["sensor_silent" in row["event.kind"] for row in rows]
    assert colours("dialogue.pcap")[8] == "Event: an earlier request has failed"
    assert colours("faults.pcap")[1] == "Malformed"
    assert colours("request-types.pcap")[8:10] == ["Emergency or ACAS advisory"] * 2


def test_the_profiles_buttons_and_graphs_find_packets(ws):
    texts = ((PROFILE / name).read_text() for name in ["dfilter_buttons", "io_graphs"])
    filters = [row[2].replace("\\x22", '"') for text in texts for row in csv.reader(text.splitlines())]
    found = ws.sharkd_frames(SAMPLES / "troubled.pcap", filters)
    assert [text for text, frames in zip(filters, found, strict=True) if not frames] == [] != filters
