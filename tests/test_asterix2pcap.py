import contextlib
import gzip
import os
import pty
import random
import resource
import subprocess

import pytest

from make_samples import AIRLINER
from synthetic import REPORT, START, block, final_frame, message, oradis_unit
from test_transport import CAT034
from wireshark import BUILD, ROOT, SAMPLES

PROGRAM = BUILD / "sanitize/asterix2pcap"
ENVIRONMENT = {"ASAN_OPTIONS": "detect_leaks=0", "LC_ALL": "C.UTF-8"}
MIDNIGHT = START - 43200  # of 2026-01-01
DAY = 86400


def report(seconds):
    return block(message(REPORT, 1, {**AIRLINER, "140": round(seconds * 128)}))


BLOCKS = [report(100), CAT034, report(101.5), report(102)]
FRAMES = [final_frame(100 * second, data) for second, data in enumerate(BLOCKS)]


def run(*arguments, program=PROGRAM, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([program, *arguments], env=ENVIRONMENT, stderr=subprocess.PIPE, timeout=120, **options)


class Conversion:
    def __init__(self, ws, folder, content, *arguments):
        (folder / "recording.ast").write_bytes(content)
        self.path = folder / "out.pcapng"
        done = run(*arguments, folder / "recording.ast", self.path)
        self.status, self.said = done.returncode, done.stderr.decode()
        assert "Sanitizer" not in self.said and "runtime error" not in self.said
        if self.path.exists():
            rows = ws.tshark(self.path, "-Tfields", "-eframe.time_epoch", "-eexported_pdu.exported_pdu").splitlines()
            self.times = [float(row.split()[0]) for row in rows]
            self.payloads = [bytes.fromhex(row.split()[1]) for row in rows]


@pytest.fixture
def convert(ws, tmp_path):
    return lambda content, *arguments: Conversion(ws, tmp_path, content, *arguments)


RECORDINGS = {
    "raw": (b"".join(BLOCKS), [100, 100, 101.5, 102]),
    "FINAL": (b"".join(FRAMES), [0, 1, 2, 3]),
    "ORADIS": (b"".join(oradis_unit(250 * step, data) for step, data in enumerate(BLOCKS)), [0, 0.25, 0.5, 0.75]),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("name", RECORDINGS)
def test_each_format_is_told_by_content(ws, convert, name, pack):
    content, times = RECORDINGS[name]
    result = convert(pack(content), "--date", "2026-01-01")
    assert (result.status, result.payloads, result.times) == (0, BLOCKS, [MIDNIGHT + time for time in times])
    counts = f"{name} recording, 4 packets\n  CAT007: 3 blocks\n  CAT034: 1 block\n"
    assert result.said == f"asterix2pcap: {result.path.parent}/recording.ast: {counts}"
    assert ws.matching(result.path, 'asterix007.240 == "DLH65A"') == [1, 3, 4]
    assert ws.matching(result.path, "asterix.category == 34") == [2]
    assert "pcapng" in ws.run("capinfos", "-t", result.path)


@pytest.mark.parametrize("count", [1, 2, 50])
def test_a_raw_file_without_cat007(convert, count):
    result = convert(CAT034 * count)
    assert (result.status, result.payloads) == (0, [CAT034] * count)
    assert "no I007/140" in result.said


def test_oradis_units_that_also_chain_as_blocks(convert):
    payload = block(message(REPORT, 2, {"SPF": bytes(235)}))
    assert convert(oradis_unit(0x01000000, payload) * 20).payloads == [payload] * 20


def test_format_overrides_detection(convert):
    video = block(b"\x80" + bytes(9000), category=240)
    assert convert(video * 3).status == 1
    assert convert(video * 3, "--format", "raw").payloads == [video] * 3


def test_raw_times(convert):
    timeless, impossible = block(message(REPORT, 1)), report(90000)
    content = [CAT034, report(DAY - 1), timeless, report(1), report(DAY - 0.5), impossible, report(2), report(50000)]
    assert convert(b"".join(content)).times == [
        DAY - 1,
        DAY - 1,
        DAY - 1,
        DAY + 1,
        DAY - 0.5,
        DAY + 1,
        DAY + 2,
        DAY + 50000,
    ]


@pytest.mark.parametrize(
    ("stamps", "times"),
    [
        ([(0, DAY - 1), (0, 1), (0, 2)], [DAY - 1, DAY + 1, DAY + 2]),
        ([(7, DAY - 1), (8, 1), (8, 2)], [DAY - 1, DAY + 1, DAY + 2]),
        ([(7, DAY - 1), (7, 1), (8, 2)], [DAY - 1, DAY + 1, DAY + 2]),
        ([(255, 100), (1, 200)], [100, 2 * DAY + 200]),
        ([(3, 100), (4, DAY - 1)], [100, 2 * DAY - 1]),
    ],
)
def test_final_times_across_midnight(convert, stamps, times):
    assert convert(b"".join(final_frame(seconds * 100, CAT034, day) for day, seconds in stamps)).times == times


def test_what_two_lines_recorded_counts_as_copies(ws, convert):
    result = convert(final_frame(0, BLOCKS[0], line=1) + final_frame(1, BLOCKS[0], line=2))
    assert ws.column(result.path, "txn.copy_of") == ["", "1"]


def test_pipes(ws):
    done = run("-", "-", input=gzip.compress((SAMPLES / "dialogue.final").read_bytes()))
    piped = ws.run("tshark", "-r", "-", "-Tfields", "-e_ws.col.Info", stdin=done.stdout)
    assert (done.returncode, piped.splitlines()) == (0, ws.info(SAMPLES / "dialogue.pcap"))


NOT_RECORDINGS = {
    "empty": (b"", "the file is empty"),
    "pcap": ((SAMPLES / "dialogue.pcap").read_bytes(), "no conversion is needed"),
    "pcapng": (gzip.compress(b"\n\r\r\n" + bytes(60)), "no conversion is needed"),
    "text": ((ROOT / "LICENSE").read_bytes() * 60, "this is text"),
    "UTF-16": ((ROOT / "LICENSE").read_text().encode("utf-16-le"), "not ASTERIX"),
    "hex dump": (b"0000 07 00 05 20 04\n", "text2pcap"),
    "zeros": (bytes(100_000), "not ASTERIX"),
    "program": (b"\x7fELF\x02\x01\x01" + bytes(30000), "not ASTERIX"),
    "random": (random.Random(1).randbytes(2_000_000), "not ASTERIX"),
    "broken gzip": (b"\x1f\x8b\x08\x00" + b"\xff" * 50, "the gzip data is damaged"),
}


@pytest.mark.parametrize("name", NOT_RECORDINGS)
def test_other_files_are_refused_with_the_cause(convert, name):
    content, cause = NOT_RECORDINGS[name]
    result = convert(content)
    assert (result.status, cause in result.said, result.path.exists()) == (1, True, False), result.said


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_file_cut_short(convert, name):
    content, _ = RECORDINGS[name]
    last = len(BLOCKS[-1]) + {"raw": 0, "FINAL": 12, "ORADIS": 6}[name]
    for kept in [1, 9, last - 5]:
        result = convert(content[: len(content) - last + kept])
        assert (result.status, result.payloads) == (1, BLOCKS[:-1])
        assert f"at offset {len(content) - last} is cut short" in result.said


def test_the_whole_blocks_of_a_cut_frame_are_kept(convert):
    result = convert(FRAMES[0] + final_frame(5, CAT034 + BLOCKS[0])[:-9])
    assert (result.status, result.payloads) == (1, [BLOCKS[0], CAT034])


def test_a_cut_gzip_file(convert):
    result = convert(gzip.compress(b"".join(BLOCKS))[:-4])
    assert (result.status, result.payloads, "gzip data is cut short" in result.said) == (1, BLOCKS, True)


@pytest.mark.parametrize(
    "damage",
    [FRAMES[1][:-1] + b"\0", b"\xff" + FRAMES[1][1:], b"\0\0" + FRAMES[1][2:], random.Random(2).randbytes(3_000_000)],
    ids=["trailer", "long", "zero", "megabytes"],
)
def test_conversion_resumes_after_a_damaged_final_frame(convert, damage):
    result = convert(FRAMES[0] + damage + FRAMES[2] + FRAMES[3])
    assert (result.status, result.payloads) == (1, [BLOCKS[0], *BLOCKS[2:]])
    assert f"offset {len(FRAMES[0])} is damaged" in result.said and f"; {len(damage)} bytes skipped" in result.said


def test_a_final_file_that_begins_inside_a_frame(convert):
    result = convert(b"".join(FRAMES)[5:])
    assert (result.status, result.payloads) == (1, BLOCKS[1:])


def test_a_broken_block_in_a_sound_frame_is_kept_for_diagnosis(ws, convert):
    result = convert(FRAMES[0] + final_frame(1, BLOCKS[0][:-1]) + FRAMES[2])
    assert (result.status, ws.matching(result.path, "asterix007.expert.len_overrun")) == (1, [2])


def test_a_raw_file_with_an_impossible_len(convert):
    result = convert(BLOCKS[0] + b"\x07\x00\x00" + BLOCKS[2])
    assert (result.status, result.payloads) == (1, BLOCKS[:1])
    assert f"offset {len(BLOCKS[0])} has an impossible length" in result.said


def test_output_is_never_the_input(tmp_path):
    path = tmp_path / "a"
    path.write_bytes(BLOCKS[0])
    (tmp_path / "link").symlink_to(path)
    with path.open("rb") as source, path.open("ab") as sink:
        results = [
            run(path, path),
            run(path, tmp_path / "link"),
            run("-", path, stdin=source),
            run(path, "-", stdout=sink),
        ]
    assert [(done.returncode, b"OUTPUT is the INPUT" in done.stderr) for done in results] == [(1, True)] * 4
    assert path.read_bytes() == BLOCKS[0]


@pytest.mark.parametrize("count", [1, 5000])
def test_write_errors(count):
    reader, writer = os.pipe()
    os.close(reader)
    closed = run("-", "-", input=BLOCKS[0] * count, stdout=writer)
    os.close(writer)
    full = run("-", "/dev/full", input=BLOCKS[0] * count)
    assert (closed.returncode, b"Broken pipe" in closed.stderr) == (1, True)
    assert (full.returncode, b"No space left" in full.stderr) == (1, True)


def test_files_that_cannot_be_opened(tmp_path):
    results = [run(tmp_path / "absent", "-"), run(tmp_path, "-"), run(SAMPLES / "dialogue.final", tmp_path / "a/b")]
    causes = [b"No such file", b"Is a directory", b"cannot write: No such file"]
    assert [(done.returncode, cause in done.stderr) for done, cause in zip(results, causes, strict=True)] == [
        (1, True)
    ] * 3


@pytest.mark.parametrize(
    "arguments",
    [["a"], ["a", "b", "c"], ["--format", "xml", "a", "b"], ["--colour", "a", "b"]]
    + [["--date", date, "a", "b"] for date in ["2026-02-30", "01/02/2026", "2026-1-2", "1969-12-31", "2026-01-01x"]],
)
def test_wrong_command_lines(arguments):
    done = run(*arguments)
    assert (done.returncode, b"--help" in done.stderr) == (2, True)


def test_help_and_version():
    assert b"--format" in run("--help").stdout
    assert run("--version").stdout.startswith(b"asterix2pcap 1.")


def test_a_large_file_needs_no_more_memory_and_shows_progress_on_a_terminal(tmp_path):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (24 << 20, 24 << 20))

    path = tmp_path / "large"
    path.write_bytes(BLOCKS[0] * 2_000_000)
    screen, terminal = pty.openpty()
    done = subprocess.run(
        [BUILD / "asterix2pcap", path, os.devnull], stderr=terminal, preexec_fn=limit_memory, timeout=60
    )
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    path.unlink()
    assert (done.returncode, b"%" in shown, b"CAT007: 2000000 blocks" in shown) == (0, True, True)
