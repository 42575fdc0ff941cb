"""Tests opening recordings directly. The reader is built only where Wireshark ships wtap_module.h."""

import gzip
import random
import re
import subprocess

import pytest

from synthetic import Frame, ethernet, ipv4, tcp_header
from test_asterix2pcap import BLOCKS, RECORDINGS
from test_damage import WRAPPERS, random_block
from wireshark import BUILD, SAMPLES, Wireshark


@pytest.fixture(autouse=True)
def needs_the_reader(ws):
    if ws.version() < (4, 6) and not list(BUILD.glob("plugins/*/wiretap/*")):
        pytest.skip("this Wireshark has no header for file readers")


def packets(ws, path, *options):
    rows = ws.tshark(path, *options, "-Tfields", "-eframe.time_epoch", "-eexported_pdu.exported_pdu").splitlines()
    return [(float(row.split()[0]), bytes.fromhex(row.split()[1])) for row in rows]


@pytest.mark.parametrize("passes", [(), ("-2",)])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("name", RECORDINGS)
def test_packets_and_times_are_the_same_as_from_the_converter(sanitized, convert, name, pack, passes):
    result = convert(pack(RECORDINGS[name][0]))
    assert packets(sanitized, result.source, *passes) == list(zip(result.times, BLOCKS, strict=True))


@pytest.mark.parametrize("name", WRAPPERS)
def test_damage_shows_as_a_finding_and_saving_keeps_it(ws, convert, tmp_path, name):
    rng = random.Random(1)
    header, wrap = WRAPPERS[name]
    units = [wrap(step, random_block(rng, step, [7, 48])) for step in range(6000)]
    result = convert(header + b"".join([units[0][9:], *units[1:5000], units[5000][:15], *units[5001:]])[:-12])
    expected = list(zip(result.times, result.payloads, strict=True))
    assert packets(ws, result.source, "-2") == expected
    ws.tshark(result.source, "-2", "-w", tmp_path / "saved.pcapng")
    assert packets(ws, tmp_path / "saved.pcapng") == expected
    for path in [result.source, tmp_path / "saved.pcapng"]:
        assert ws.matching(path, "asterix007.expert.damaged_recording") == [1, 5000, len(expected)]


def test_packets_can_be_read_in_any_order(ws):
    order = random.Random(2).sample(range(1, 14), 13)
    frames = ws.sharkd(SAMPLES / "dialogue.final", *(("frame", {"frame": n, "columns": True}) for n in order))
    info = ws.info(SAMPLES / "dialogue.pcap", "-2")
    assert [frame["col"][-1] for frame in frames] == [info[number - 1] for number in order]


def test_no_capture_that_editcap_writes_is_claimed(ws, capture, tmp_path):
    (tmp_path / "none/plugins").mkdir(parents=True)
    plain = Wireshark(ws.home, tmp_path / "none")
    listing = subprocess.run(["editcap", "-F"], capture_output=True, text=True)
    sources = [
        SAMPLES / "dialogue.pcap",
        capture(BLOCKS[0]),
        capture(b"".join(BLOCKS) * 9),
        capture(*[b"".join(BLOCKS) * 300] * 9),
    ]
    written = []
    for kind in re.findall(r"^ +(\S+) - ", listing.stdout + listing.stderr, re.MULTILINE):
        for number, source in enumerate(sources):
            path = tmp_path / f"{kind}-{number}"
            if subprocess.run(["editcap", "-F", kind, source, path], capture_output=True).returncode == 0:
                written.append(path)
    assert len(written) > 80
    assert "asterix007" in ws.run("capinfos", "-Trt", SAMPLES / "dialogue.final")
    ours, theirs = (
        subprocess.run([*each.launcher, "capinfos", "-Trt", *written], env=ws.environment, capture_output=True).stdout
        for each in (ws, plain)
    )
    assert ours == theirs and ours.count(b"\n") > 60


def test_other_files_are_not_claimed(ws, tmp_path):
    rng = random.Random(3)
    contents = [rng.randbytes(rng.choice([9, 300, 70_000])) for _ in range(300)]
    contents += [bytes(5000), b'{"a": 1}\n', b"\x01\x00\x05ab", (BUILD / "asterix2pcap").read_bytes()]
    for number, content in enumerate(contents):
        (tmp_path / f"{number}.ast").write_bytes(content)
    command = [*ws.launcher, "capinfos", "-Trt", *tmp_path.glob("*.ast")]
    said = subprocess.run(command, env=ws.environment, capture_output=True, text=True)
    assert "\tasterix007" not in said.stdout and said.stderr.count("\n") > 250


def test_wireshark_knows_every_tag(ws, convert, tmp_path):
    for content in [RECORDINGS["ORADIS"][0], RECORDINGS["RFF"][0], b"".join(BLOCKS * 3)[9:-5]]:
        result = convert(content)
        ws.tshark(result.path, "-U", "ASTERIX007", "-w", tmp_path / "exported.pcapng")
        for path in [result.source, result.path, tmp_path / "exported.pcapng"]:
            experts = ws.tshark(path, "-q", "-z", "expert", "-Y", "exported_pdu")
            assert "EXPORTED_PDU" not in experts and "Unrecognized" not in experts, experts


def test_a_comment_survives_editcap(ws, tmp_path):
    ws.run("editcap", "-a", "2:look here", SAMPLES / "dialogue.final", tmp_path / "noted.pcapng")
    assert ws.column(tmp_path / "noted.pcapng", "!frame.comment")[:3] == ["", "look here", ""]


def test_captures_of_tcp_and_images_are_not_claimed(ws, capture, tmp_path):
    payload = b"".join(BLOCKS) * 12
    segments = [ipv4(tcp_header(50000, 8600, 1 + step * len(payload)) + payload, protocol=6) for step in range(30)]
    source = capture(*(Frame(step / 10, ethernet(segment)) for step, segment in enumerate(segments)))
    kinds = ["snoop", "netmon2", "commview-ncf", "lanalyzer"]
    for kind in kinds:
        ws.run("editcap", "-F", kind, source, tmp_path / kind)
    said = ws.run("capinfos", "-Trt", *(tmp_path / kind for kind in kinds))
    assert [line.split("\t")[1] for line in said.splitlines()] == kinds
    rng = random.Random(4)
    for number in range(40):
        row = b"".join(rng.choice([b"\x30\x00\x30", b"\x80\xff\x00", rng.randbytes(3)]) * 4 for _ in range(4))
        (tmp_path / f"{number}.bmp").write_bytes(b"BM" + bytes(8) + b"\x36" + bytes(43) + row * 300)
    said = subprocess.run([*ws.launcher, "capinfos", "-Trt", *tmp_path.glob("*.bmp")], capture_output=True, text=True)
    assert "\tasterix007" not in said.stdout
