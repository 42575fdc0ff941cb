import calendar
import contextlib
import gzip
import itertools
import json
import lzma
import os
import pty
import random
import re
import resource
import select
import subprocess

import pytest

from converter import ENVIRONMENT, PROGRAM, run, upper_pdus
from make_samples import AIRLINER
from reference import random_value, variation_of
from synthetic import (
    GPS_HEADER,
    REPORT,
    REQUEST_A,
    START,
    Frame,
    block,
    datagram,
    ethernet,
    final_frame,
    gps_unit,
    ipv4,
    message,
    oradis_unit,
    rff_file,
    specification,
    tcp_header,
)
from wireshark import BUILD, ROOT, SAMPLES

MIDNIGHT = START - 43200  # This is the start of 2026-01-01.
DAY = 86400
BINARY_FORMATS = re.findall(r'^ +FORMAT\(\w+, "(\w+)"', (ROOT / "core/recording/formats.h").read_text(), re.MULTILINE)


def report(seconds):
    return block(message(REPORT, 1, {**AIRLINER, "140": round(seconds * 128)}))


def sector(seconds):
    return bytes.fromhex("22 000a e0 19c9 01") + round(seconds * 128).to_bytes(3)


CAT034 = sector(100.5)
BLOCKS = [report(100), CAT034, report(101.5), report(102)]
FRAMES = [final_frame(100 * second, data) for second, data in enumerate(BLOCKS)]


RECORDINGS = {
    "raw": (b"".join(BLOCKS), [100, 100.5, 101.5, 102]),
    "FINAL": (b"".join(FRAMES), [0, 1, 2, 3]),
    "ORADIS": (b"".join(oradis_unit(250 * step, data) for step, data in enumerate(BLOCKS)), [0, 0.25, 0.5, 0.75]),
    "RFF": (rff_file("2026-01-01 00:01:00", enumerate(BLOCKS, 250)), [60.25, 60.251, 60.252, 60.253]),
    "GPS": (GPS_HEADER + b"".join(gps_unit(step / 2, data) for step, data in enumerate(BLOCKS)), [0, 0.5, 1, 1.5]),
}


@pytest.mark.parametrize("name", RECORDINGS)
def test_each_format_is_detected_by_content(ws, convert, name):
    content, times = RECORDINGS[name]
    written = set()
    for pack in [bytes, gzip.compress]:
        result = convert(pack(content), "--date", "2026-01-01")
        assert (result.status, result.payloads, result.times) == (0, BLOCKS, [MIDNIGHT + time for time in times])
        counts = f"{name} recording, 4 packets\n  CAT007: 3 blocks\n  CAT034: 1 block\n"
        assert result.said == f"asterix2pcap: {result.path.parent}/recording.ast: {counts}"
        written.add(result.path.read_bytes())
    assert len(written) == 1
    shown = ws.tshark(result.path, "-Tfields", "-easterix.category", "-easterix007.240")
    assert shown.splitlines() == ["7\tDLH65A", "34\t", "7\tDLH65A", "7\tDLH65A"]
    assert "pcapng" in ws.run("capinfos", "-t", result.path)


@pytest.mark.parametrize("count", [1, 2, 50])
def test_a_raw_file_without_cat007(convert, count):
    timeless = bytes.fromhex("01 0007 c0 19c9 20")
    result = convert(timeless * count)
    assert (result.status, result.payloads, result.times) == (0, [timeless] * count, [0] * count)
    assert "no I007/140" in result.said


def test_a_few_long_blocks_without_a_station_may_be_cut_short(convert):
    blocks = [block(b"\x70" + random.Random(size).randbytes(size), category=8) for size in [40, 9000, 50, 60, 70, 80]]
    result = convert(b"".join(blocks)[:-1])
    assert (result.status, result.payloads) == (1, blocks[:-1])


def test_oradis_units_that_also_chain_as_blocks(convert):
    payload = block(message(REPORT, 2, {"SPF": bytes(235)}))
    assert convert(oradis_unit(0x01000000, payload) * 20).payloads == [payload] * 20


def test_format_overrides_detection(convert):
    video = block(b"\x80" + bytes(9000), category=240)
    noise = random.Random(3).randbytes(300_000)
    assert convert(video * 3).payloads == [video] * 3
    assert "not ASTERIX" in convert(noise + b"".join(BLOCKS)).said
    assert convert(noise + b"".join(BLOCKS), "--format", "raw").payloads == BLOCKS


def test_raw_times(convert):
    timeless, impossible = block(message(REPORT, 1)), report(90000)
    content = [timeless, report(DAY - 1), timeless, report(1), report(DAY - 0.5), impossible, report(2), report(50000)]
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


def stamped(seconds, kind=REPORT, **stations):
    return block(message(kind, 1, {"140": round(seconds % DAY * 128)}, **stations))


@pytest.mark.parametrize("seed", range(12))
def test_one_station_cannot_upset_the_clock(convert, seed):
    """One of three stations has a clock that is unset, stuck or far off, and single times are wild."""
    rng = random.Random(seed)
    start = rng.choice([50_000, DAY - 100, 30])
    wrong_clock = rng.choice([lambda t: 0, lambda t: t - start, lambda t: t + 50_000, lambda t: t - 37])
    truth = [start + step / 2 for step in range(400)]
    content = []
    for step, time in enumerate(truth):
        if step % 3 == seed % 3:
            content.append(stamped(wrong_clock(time), REQUEST_A))
        else:
            time = rng.choice([0, rng.randrange(DAY)]) if rng.random() < 0.02 and 5 < step < 395 else time
            content.append(stamped(time, sensor=(25, 201 + step % 2)))
    assert convert(b"".join(content)).times == pytest.approx(truth, abs=1.5)


def test_a_time_gap_that_later_blocks_confirm_is_kept(convert):
    times = [80_000, 80_001, 80_002, DAY + 100, DAY + 101, DAY + 102, DAY + 9000, DAY + 9001]
    assert convert(b"".join(stamped(time, sensor=(25, step % 2)) for step, time in enumerate(times))).times == times


def test_a_final_clock_that_counts_on_past_midnight_or_slips_once(convert):
    stamps = [DAY - 1, DAY, DAY + 1, 40_000, DAY + 3, DAY + 4]
    result = convert(b"".join(final_frame(seconds * 100, CAT034) for seconds in stamps))
    assert result.times == [DAY - 1, DAY, DAY + 1, DAY + 1, DAY + 3, DAY + 4]


@pytest.mark.parametrize(
    "category",
    [
        "002_1_1",
        "010_1_1",
        "011_1_3",
        "019_1_3",
        "020_1_10",
        "023_1_3",
        "034_1_29",
        "048_1_31",
        "062_1_20",
        "063_1_6",
        "065_1_5",
        "247_1_3",
    ],
)
def test_other_categories_get_their_own_times(convert, category):
    rng, record = random.Random(category), specification(f"Cat_{category}").cv_record
    name = {"002": "030", "023": "070", "034": "030", "062": "070", "063": "030", "065": "030"}.get(category[:3], "140")
    earlier = list(itertools.takewhile(lambda item: item != name, record.cv_items_dict))
    content = b""
    for step in range(20):
        items = {
            item: random_value(rng, variation_of(record.cv_items_dict[item])) for item in earlier if rng.random() < 0.7
        }
        content += block(
            record.create({**items, "010": (1, 2), name: (500 + step) * 128}).unparse().to_bytes(),
            category=int(category[:3]),
        )
    assert convert(content).times == [500 + step for step in range(20)]


@pytest.mark.parametrize(
    ("start", "arguments", "day"),
    [
        ("25/12/26 00:00:01", [], 358),
        ("12/25/26 00:00:01", [], 358),
        ("02/03/26 00:00:01", ["--date", "2026-02-03"], 33),
    ],
)
def test_the_dates_of_rff(convert, start, arguments, day):
    assert convert(rff_file(start, [(0, BLOCKS[0])]), *arguments).times == [MIDNIGHT + day * DAY + 1]


def test_an_ambiguous_rff_date_is_not_guessed(convert):
    result = convert(rff_file("02/03/26 00:00:01", [(0, BLOCKS[0])]))
    assert (result.status, "--date" in result.said, result.path.exists()) == (1, True, False)


def test_the_last_date_that_can_be_given(convert):
    assert convert(BLOCKS[0], "--date", "2499-12-31").times == [calendar.timegm((2499, 12, 31, 0, 1, 40))]


def test_zero_fill_and_text_are_not_damage(convert):
    for units, fill in [(BLOCKS, 1), (BLOCKS, 700_000), (FRAMES, 3), ([oradis_unit(1, data) for data in BLOCKS], 5)]:
        result = convert("Recorder in Zürich\r\n".encode() + bytes(fill).join(units) + bytes(fill))
        assert (result.status, result.payloads, result.said.count("note:")) == (0, BLOCKS, 2), result.said


@pytest.mark.parametrize("lead", [bytes(300_000), b"Recorder v1 log\n" * 10_000], ids=["zeros", "text"])
def test_a_recording_may_begin_after_long_filler(convert, lead):
    result = convert(lead + b"".join(BLOCKS))
    assert (result.status, result.payloads) == (0, BLOCKS), result.said


def test_the_first_time_is_found_after_much_video(convert):
    video = [b"\xf0\x13\x88\xe7\xa0\x19\xc9" + bytes([step]) * 4993 for step in range(40)]
    result = convert(b"".join([*video, BLOCKS[0]]))
    assert (result.status, result.times) == (0, [100] * 41), result.said


@pytest.mark.parametrize("wrap", [bytes, lambda data: oradis_unit(1000, data)], ids=["raw", "ORADIS"])
@pytest.mark.parametrize(("before", "count"), [(0, 5), (0, 4000), (20_000, 60)])
def test_odd_blocks_that_follow_each_other_exactly_are_read(convert, wrap, before, count):
    """A block of category 0 begins with a zero, like fill, and an empty block has no SAC/SIC."""
    rng = random.Random(count)
    blocks = [BLOCKS[0]] * before
    for _ in range(count):
        records = b"\xe0\x19\x01" + rng.randbytes(rng.choice([1, 4, 9, 300]))
        blocks += [b"\0" + (len(records) + 3).to_bytes(2) + records, rng.choice([*BLOCKS, b"\x30\0\3"])]
    content = b"".join(map(wrap, blocks))
    for ending, status in [(b"", 0), (bytes(100), 0), (wrap(BLOCKS[0])[:-3], 1)][: 1 if count < 60 else 3]:
        result = convert(content + ending)
        assert (result.status, result.payloads == blocks) == (status, True), result.said


def test_the_tail_of_a_damaged_block_is_not_category_0(convert):
    track = bytes.fromhex("3e000cc019c9010203040506")
    result = convert(b"".join([*BLOCKS * 20, track, bytes.fromhex("0000050102"), *BLOCKS * 20]))
    assert (result.status, set(result.payloads) - {track}) == (1, set(BLOCKS))


def test_a_malformed_record_between_valid_blocks_is_kept_for_diagnosis(ws, convert):
    result = convert(BLOCKS[0] + block(BLOCKS[2][3:-2]) + BLOCKS[3])
    assert (result.status, ws.matching(result.path, "_ws.malformed"), len(result.payloads)) == (1, [2], 3)


def test_a_block_inside_an_spf_is_not_split_off(convert):
    blocks = [BLOCKS[0], block(message(REPORT, 2, {"SPF": BLOCKS[2]})), BLOCKS[3]]
    result = convert(b"".join(blocks))
    assert (result.status, result.payloads) == (0, blocks)


def test_udp_packets_need_no_plugin(ws, tmp_path):
    done = run("--udp", "8600", "-", tmp_path / "udp.pcapng", input=b"".join(FRAMES))
    names = ["!udp.dstport", "!udp.payload", "!ip.checksum.status", "!asterix.category"]
    rows = ws.fields(tmp_path / "udp.pcapng", names, "--disable-protocol", "asterix007", "-oip.check_checksum:TRUE")
    assert done.returncode == 0
    assert [[row[name][0].replace(":", "") for name in names] for row in rows] == [
        ["8600", data.hex(), "1", str(data[0])] for data in BLOCKS
    ]


@pytest.mark.parametrize(
    "units", [BLOCKS, FRAMES, [data.hex().encode() + b"\n" for data in BLOCKS]], ids=["raw", "FINAL", "hex"]
)
def test_on_a_live_pipe_each_packet_is_written_when_it_arrives(units):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "bufsize": 0}
    with subprocess.Popen([PROGRAM, "-", "-"], env=ENVIRONMENT, **pipes) as converter:
        written = b""
        for unit, data in zip(units, BLOCKS, strict=True):
            converter.stdin.write(unit)
            while data not in written:  # The next unit is sent only after this one has come out.
                assert select.select([converter.stdout], [], [], 60)[0]
                written += converter.stdout.read(4096) or pytest.fail("it ended")
        converter.stdin.close()
        assert converter.wait() == 0


def test_a_file_that_is_not_a_capture_is_replaced_only_with_force(tmp_path):
    first, second = tmp_path / "a.ast", tmp_path / "b.ast"
    first.write_bytes(BLOCKS[0])
    second.write_bytes(BLOCKS[2])
    done = run(first, second)
    assert (done.returncode, b"--force" in done.stderr, second.read_bytes()) == (1, True, BLOCKS[2])
    assert [run("--force", first, second).returncode, run(first, second).returncode] == [0, 0]
    assert BLOCKS[0] in second.read_bytes()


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
    "snoop": (b"snoop\0\0\0" + b"".join(bytes(24) + datagram(data) for data in BLOCKS), "no conversion is needed"),
    "zeros": (bytes(100_000), "not ASTERIX"),
    "program": (b"\x7fELF\x02\x01\x01" + bytes(30000), "not ASTERIX"),
    "random": (random.Random(1).randbytes(2_000_000), "not ASTERIX"),
    "long chance blocks": (
        b"".join(block(random.Random(n).randbytes(9000 + n), category=91) for n in range(6))[:-5],
        "not ASTERIX",
    ),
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
    last = len(BLOCKS[-1]) + {"raw": 0, "FINAL": 12, "ORADIS": 6, "RFF": 6, "GPS": 10}[name]
    for kept in [7 if name == "RFF" else 1, 9, len(BLOCKS[-1]) - 5]:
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


def test_a_broken_block_in_a_valid_frame_is_kept_for_diagnosis(ws, convert):
    result = convert(FRAMES[0] + final_frame(1, BLOCKS[0][:-1]) + FRAMES[2])
    assert (result.status, ws.matching(result.path, "asterix007.expert.len_overrun")) == (1, [2])


def test_a_raw_file_with_an_impossible_len(convert):
    result = convert(BLOCKS[0] + b"\x07\x00\x00" + BLOCKS[2])
    assert (result.status, result.payloads) == (1, [BLOCKS[0], BLOCKS[2]])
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
    [["a"], ["a", "b", "c"], ["--format", "xml", "a", "b"], ["--colour", "a", "b"], ["--udp", "0", "a", "b"]]
    + [["--date", date, "a", "b"] for date in ["2026-02-30", "01/02/2026", "2026-1-2", "1969-12-31", "2026-01-01x"]],
)
def test_wrong_command_lines(arguments):
    done = run(*arguments)
    assert (done.returncode, b"--help" in done.stderr) == (2, True)


def test_each_format_has_a_test_recording_and_is_documented():
    assert sorted(BINARY_FORMATS) == sorted(RECORDINGS)
    manual = (ROOT / "programs/asterix2pcap/asterix2pcap.1").read_text()
    values = re.findall(r'^\.BI \\-\\-format " (.*)"', manual, re.MULTILINE)[0].split("|")
    assert sorted(values) == sorted(name.lower() for name in [*BINARY_FORMATS, "text"])
    table = (ROOT / "docs/recordings.md").read_text().partition("\n## ")[0]
    for text in [table, run("--help").stdout.decode(), run("--format", "none", "in", "out").stderr.decode()]:
        assert [name for name in BINARY_FORMATS if name not in text] == []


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


@pytest.mark.parametrize("kind", ["snoop", "netmon2", "commview-ncf", "lanalyzer"])
def test_a_tcp_capture_in_any_format_is_not_read_as_a_recording(ws, capture, convert, tmp_path, kind):
    payload = b"".join(BLOCKS) * 12
    segments = [ipv4(tcp_header(50000, 8600, 1 + step * len(payload)) + payload, protocol=6) for step in range(30)]
    ws.run("editcap", "-F", kind, capture(*(Frame(0, ethernet(each)) for each in segments)), tmp_path / kind)
    for pack in [bytes, lzma.compress]:
        result = convert(pack((tmp_path / kind).read_bytes()))
        assert (result.status, "already a capture" in result.said, result.path.exists()) == (1, True, False)


def with_closed(descriptors, *command):
    """Wraps the command in a shell that first closes these standard descriptors."""
    return ["sh", "-c", 'exec "$@" ' + " ".join(f"{number}>&-" for number in descriptors), "sh", *command]


@pytest.mark.parametrize("closed", ["2", "02", "12", "012"])
def test_no_message_lands_in_the_output_if_a_descriptor_is_closed(tmp_path, closed):
    source, output = tmp_path / "damaged.ast", tmp_path / "out.pcapng"
    source.write_bytes(b"".join([*BLOCKS * 5, b"\x07\0\0", *BLOCKS * 5]))
    for name in [source] if "0" in closed else [source, "-"]:
        with source.open("rb") as stdin:
            done = subprocess.run(with_closed(closed, PROGRAM, name, output), stdin=stdin, env=ENVIRONMENT)
        assert (done.returncode, b"asterix2pcap:" in output.read_bytes()) == (1, False)
        assert [data for _, data in upper_pdus(output.read_bytes())] == BLOCKS * 10


@pytest.mark.parametrize("closed", ["1", "2", "01", "02", "12", "012"])
def test_no_message_lands_in_the_reports_files_if_a_descriptor_is_closed(report, tmp_path, closed):
    events, figures = tmp_path / "events.jsonl", tmp_path / "figures.json"
    arguments = ["--max-failed", "0", "--events", events, "--json", figures, SAMPLES / "dialogue.pcap"]
    command = [*report.command[:-1], *with_closed(closed, report.command[-1], *arguments)]
    done = subprocess.run(command, env=report.ws.environment, capture_output=True, timeout=300)
    assert done.returncode == (2 if "1" in closed else 1), done.stderr
    assert "rejected" in [json.loads(line)["kind"] for line in events.read_text().splitlines()]
    assert json.loads(figures.read_text())["sensors"][0]["requests"] == 4


@pytest.mark.parametrize(("closed", "name"), [("0", "-"), ("0", "/dev/stdin"), ("1", "-"), ("1", "/dev/stdout")])
def test_a_closed_descriptor_fails_as_input_or_output(tmp_path, closed, name):
    source = tmp_path / "a.ast"
    source.write_bytes(BLOCKS[0])
    paths = [name, tmp_path / "out.pcapng"] if closed == "0" else [source, name]
    done = subprocess.run(with_closed(closed, PROGRAM, *paths), env=ENVIRONMENT, stderr=subprocess.PIPE)
    assert (done.returncode, bool(done.stderr), source.read_bytes()) == (1, True, BLOCKS[0])
    assert list(tmp_path.iterdir()) == [source]


TOLD = ["--skip-after 2", "--skip-before 58", "--skip-before 82", "--format raw", "--format gps", "--format text"]


@pytest.mark.parametrize("kind", ["pcap", "pcapng", "modpcap", "snoop", "netmon2", "commview-ncf"])
def test_a_capture_is_refused_whatever_the_options(ws, capture, convert, tmp_path, kind):
    """In pcap, 82 octets come before the first UDP payload, and 58 before each of the others."""
    for blocks in [BLOCKS[:1], BLOCKS * 10]:
        ws.run("editcap", "-F", kind, capture(*blocks), tmp_path / kind)
        for options, pack in zip(TOLD, itertools.cycle([bytes, lzma.compress, bytes, gzip.compress])):
            result = convert(pack((tmp_path / kind).read_bytes()), *options.split())
            assert (result.status, "already a capture" in result.said, result.path.exists()) == (1, True, False), (
                options
            )


def test_the_report_reads_a_capture_as_a_capture_despite_skip_options(report, capture):
    """If the file were read as raw blocks, the headers between the payloads would be reported as damage."""
    done = report("--skip-after", "2", capture(*(data + bytes(2) for data in BLOCKS)))
    assert (done.returncode, done.stderr, "3 records" in done.stdout) == (0, "", True), done.stdout


@pytest.mark.parametrize("seed", range(4))
def test_wrapped_blocks_are_not_taken_for_a_capture(convert, seed):
    """Wiretap guesses some formats from a few plausible numbers, which the octets to skip may hold."""
    rng = random.Random(seed)
    for _ in range(15):
        before, after = rng.randint(1, 32), rng.choice([0, 2, 4, 8])
        blocks = rng.choices(BLOCKS, k=rng.choice([2, 5, 200]))
        lures = [0, 0, 0, 1, 2, 24, 64]
        content = b"".join(bytes(rng.choices(lures, k=before)) + data + rng.randbytes(after) for data in blocks)
        result = convert(content, "--skip-before", str(before), "--skip-after", str(after))
        assert (result.status, result.payloads) == (0, blocks), result.said
