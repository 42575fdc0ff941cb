"""Tests input from several files: their dates, archives, merging in the report, and the safety of old outputs."""

import gzip
import io
import itertools
import json
import lzma
import os
import random
import resource
import signal
import struct
import subprocess
import tarfile
import time
import zipfile

import pytest

from converter import ENVIRONMENT, PROGRAM, run, upper_pdus
from synthetic import (
    GPS_HEADER,
    REQUEST_A,
    Frame,
    block,
    datagram,
    final_frame,
    gps_unit,
    message,
    rff_file,
    write_pcap,
)
from test_asterix2pcap import BLOCKS, CAT034, DAY, MIDNIGHT, sector
from test_damage import WRAPPERS, random_block
from test_packing import RAW, tarred, zipped
from wireshark import BUILD, SAMPLES

HOUR = 3600
DIALOGUE = (SAMPLES / "dialogue.pcap").read_bytes()


def archive(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as tar:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def raw(times):
    return b"".join(sector(each % DAY) for each in times)


def final(times, first_day=0):
    return b"".join(final_frame(each % DAY * 100, CAT034, (first_day + each // DAY) % 256) for each in times)


def test_hundreds_of_undamaged_feeds_come_out_octet_for_octet(tmp_path):
    """The feeds are members of one archive, so one run is enough. tests/core/recordings.c has harder cases."""
    rng = random.Random(23)
    text_formats = {
        "hex": (b"", lambda step, data: data.hex().encode() + b"\n"),
        "log": (b"", lambda step, data: f"[INFO] 01:23:{20 + step / 100:06.3f} rx {data.hex(' ')}\r\n".encode()),
        "Python": (b"", lambda step, data: repr(data).encode() + b"\n"),
        "GPS without its header": (b"", WRAPPERS["GPS"][1]),
    }
    members, sent = {}, []
    for number, (name, (header, wrap)) in zip(range(360), itertools.cycle((WRAPPERS | text_formats).items())):
        categories = rng.choice([[7], [7, 48, 34], [7, 48, 62, 21]])
        blocks = [random_block(rng, step, categories if step else [7]) for step in range(rng.choice([1, 4, 30, 150]))]
        fills = [0] if name in ("hex", "log", "Python") else rng.choice([[0], [0, 0, 2, 3, 500]])
        members[f"{number}"] = header + b"".join(
            wrap(step, data) + bytes(rng.choice(fills)) for step, data in enumerate(blocks)
        )
        sent += blocks
    done = run("--date", "2026-01-01", "-", "-", input=archive(members))
    faults = [line for line in done.stderr.decode().splitlines() if "offset" in line and "note:" not in line]
    assert (done.returncode, faults) == (0, [])
    assert [data for _, data in upper_pdus(done.stdout)] == sent


@pytest.mark.parametrize("seed", range(4))
def test_hourly_files_in_any_order_follow_each_other(convert, seed):
    rng = random.Random(seed)
    start = rng.randrange(DAY)
    hours = [list(range(start + hour * HOUR, start + (hour + 1) * HOUR, 30)) for hour in range(rng.choice([24, 50]))]
    members = [(f"radar-{hour}.ast", raw(times)) for hour, times in enumerate(hours)]
    result = convert(archive(dict(rng.sample(members, len(members)))), "--date", "2026-01-01")
    assert (result.status, "a guess" in result.said) == (0, False)
    assert result.times == [MIDNIGHT + each for times in hours for each in times]


def test_the_day_octet_separates_monday_from_tuesday(convert):
    monday, tuesday = [40_000, 40_001], [DAY + 40_000, DAY + 40_001]
    result = convert(archive({"a": final(tuesday, 255), "b": final(monday, 255)}))
    assert (result.status, result.times, "a guess" in result.said) == (0, monday + tuesday, False)


def test_two_lines_across_midnight_stay_together(convert):
    up, down = [DAY - 10, DAY - 5, DAY + 5], [DAY + 1, DAY + 6]
    assert convert(archive({"up": raw(up), "down": raw(down)})).times == up + down


def test_a_guessed_day_is_shown_and_the_user_can_give_it(convert):
    content = archive({"logs/mon.ast": raw([40_000, 40_100]), "logs/tue.ast": raw([40_000, 40_100])})
    said = convert(content, "--date", "2026-01-01").said
    assert "tue.ast: from 2026-01-01 11:06:40 to 2026-01-01 11:08:20; the day is a guess" in said
    result = convert(content, "--date", "2026-01-01", "--date", "tue.ast=2026-01-02")
    assert [each - MIDNIGHT for each in result.times] == [40_000, 40_100, DAY + 40_000, DAY + 40_100]
    assert (result.status, "a guess" in result.said) == (0, False)
    assert convert(content, "--date", "ue.ast=2026-01-02").status == 1


def test_a_lasting_step_back_in_time_is_reported(convert):
    assert "steps back" in convert(raw([*range(9000, 9050), *range(5000, 5050)])).said


def test_the_date_settles_day_and_month_of_each_rff_header(convert):
    files = [rff_file(f"0{day}/02/26 00:00:01", [(0, BLOCKS[0])]) for day in (3, 4, 5)]
    for content in [archive(dict(zip("cab", files, strict=True))), b"".join(files)]:
        result = convert(content, "--date", "2026-02-03")
        assert (result.status, result.times) == (0, [MIDNIGHT + day * DAY + 1 for day in (33, 34, 35)])


@pytest.mark.parametrize("lost", range(11))
def test_joined_gps_files_keep_their_times(convert, lost):
    first, second = ([gps_unit(start + step, BLOCKS[0]) for step in range(9)] for start in (80_000, 80_010))
    content = GPS_HEADER + b"".join(first)
    result = convert(content[: len(content) - lost] + GPS_HEADER + b"".join(second))
    assert (result.status, result.times[:8]) == (lost > 0, [80_000 + step for step in range(8)])
    assert result.times[-9:] == [80_010 + step for step in range(9)]


@pytest.mark.parametrize("pack", [tarred, zipped])
def test_no_wrong_bit_in_a_header_loses_a_member_silently(tmp_path, pack):
    packed = pack(RAW, RAW, RAW)
    if pack is tarred:
        headers = [(start, 512) for start in (0, 1024, 2048)]
    else:
        headers = [(each.header_offset, 42) for each in zipfile.ZipFile(io.BytesIO(packed)).infolist()[1:]]
    rng = random.Random(1)
    for start, length in headers:
        for place in [0, 3, *rng.sample(range(4, length), 9)]:
            damaged = bytearray(packed)
            damaged[start + place] ^= 1 << rng.randrange(8)
            done = run("-", "-", input=damaged, program=BUILD / "asterix2pcap")
            payloads = [data for _, data in upper_pdus(done.stdout)]
            assert done.returncode == 1 or payloads == BLOCKS * 3, (start, place)
            assert pack is zipped or len(payloads) >= 2 * len(BLOCKS), (start, place, done.stderr)


@pytest.mark.parametrize("pack", [tarred, zipped])
@pytest.mark.parametrize("rest", [RAW, RAW * 50, zipped(RAW)], ids=["little", "much", "a zip"])
def test_what_follows_an_archive_is_reported(convert, pack, rest):
    result = convert(pack(RAW) + rest)
    assert (result.status, result.payloads) == (1, BLOCKS), result.said


def test_a_tar_that_is_cut_between_members(convert):
    result = convert(tarred(RAW, RAW)[:1024])
    assert (result.status, result.payloads, "cut short" in result.said) == (1, BLOCKS, True)


def test_notes_are_no_damage_but_an_unread_recording_is(convert):
    notes = {"README": f"One line: {BLOCKS[0].hex()}\n".encode(), "site.pdf": b"%PDF-1.7\n" + bytes(99)}
    notes |= {"SHA256SUMS": random.Random(1).randbytes(32).hex().encode() + b"  a.ast\n"}
    result = convert(archive({"a.ast": RAW} | notes))
    assert (result.status, result.payloads, result.said.count("note:")) == (0, BLOCKS, 3), result.said
    assert convert(archive({"a.ast": RAW, "b.ast": random.Random(1).randbytes(999)})).status == 1


def test_an_encrypted_zip_is_reported_as_encrypted(convert):
    packed = bytearray(zipped(RAW))
    packed[zipfile.ZipFile(io.BytesIO(packed)).infolist()[1].header_offset + 6] |= 1
    result = convert(bytes(packed))
    assert (result.status, "is encrypted" in result.said) == (1, True), result.said


def test_a_write_that_fails_leaves_the_old_output(tmp_path):
    output = tmp_path / "out.pcapng"
    output.write_bytes(DIALOGUE)
    done = run(
        "-", output, input=RAW * 9000, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
    )
    assert (done.returncode, os.listdir(tmp_path), output.read_bytes()) == (1, [output.name], DIALOGUE)


def test_an_output_keeps_its_permissions_and_its_link(tmp_path):
    output, link = tmp_path / "out.pcapng", tmp_path / "link"
    output.write_bytes(DIALOGUE)
    output.chmod(0o640)
    link.symlink_to(output)
    assert run("-", link, input=RAW).returncode == 0
    assert (link.is_symlink(), output.stat().st_mode & 0o777, BLOCKS[0] in output.read_bytes()) == (True, 0o640, True)


@pytest.mark.parametrize("name", ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGALRM", "SIGRTMAX"])
@pytest.mark.parametrize("program", ["asterix2pcap", "asterix007-report"])
def test_no_signal_leaves_a_temporary_file(tmp_path, program, name):
    def as_from_a_terminal():
        signal.signal(signal.Signals[name], signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    output = tmp_path / "out.pcapng"
    output.write_bytes(DIALOGUE)
    command = [BUILD / program, "-", *([output] if program == "asterix2pcap" else [])]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, env={"TMPDIR": tmp_path}, preexec_fn=as_from_a_terminal
    ) as child:
        child.stdin.write(RAW)
        child.stdin.flush()
        while len(os.listdir(tmp_path)) < 2:
            assert child.poll() is None
            time.sleep(0.01)
        child.send_signal(signal.Signals[name])
        assert child.wait() == -signal.Signals[name]
    assert (os.listdir(tmp_path), output.read_bytes()) == ([output.name], DIALOGUE)


def test_a_live_feed_is_in_a_new_output_as_it_comes(tmp_path):
    output = tmp_path / "out.pcapng"
    with subprocess.Popen([PROGRAM, "-", output], stdin=subprocess.PIPE, env=ENVIRONMENT, bufsize=0) as child:
        child.stdin.write(RAW)
        while not output.exists():
            assert child.poll() is None
            time.sleep(0.01)
        child.terminate()
    assert [data for _, data in upper_pdus(output.read_bytes())] == BLOCKS


def test_a_live_feed_that_replaces_an_output_survives_its_stop(tmp_path):
    output = tmp_path / "out.pcapng"
    output.write_bytes(DIALOGUE)
    with subprocess.Popen([PROGRAM, "-", output], stdin=subprocess.PIPE, env=ENVIRONMENT, bufsize=0) as child:
        for _ in range(100):
            child.stdin.write(RAW)
            time.sleep(0.2)
            if output.read_bytes() != DIALOGUE:
                break
        child.terminate()
    assert [data for _, data in upper_pdus(output.read_bytes())][:8] == BLOCKS * 2


def test_the_report_replaces_its_own_outputs_and_no_text_recording(report, tmp_path):
    outputs = [each for kind in ("csv", "json", "html") for each in (f"--{kind}", tmp_path / kind)]
    assert [report(SAMPLES / "troubled.pcap", *outputs).returncode for _ in range(2)] == [0, 0]
    for text in [BLOCKS[0].hex(), f"12:00:00 {BLOCKS[0]!r}", "0025" + BLOCKS[0].hex(), f"rx {list(BLOCKS[0])}"]:
        (tmp_path / "log").write_text(text)
        done = report("--csv", tmp_path / "log", SAMPLES / "dialogue.pcap")
        assert (done.returncode, "holds a recording" in done.stderr, (tmp_path / "log").read_text()) == (2, True, text)


def requests_in(report, *arguments, **options):
    """Returns the frame number and the request number of each request in the report."""
    command = [*report.command, "--csv", "-", *arguments]
    done = subprocess.run(command, env=report.ws.environment, capture_output=True, timeout=300, **options)
    assert (os.listdir(report.temporary), b"Sanitizer" in done.stderr) == ([], False), done.stderr
    return [(int(row.split(b",")[0]), int(row.split(b",")[4])) for row in done.stdout.splitlines()[1:]]


def test_the_report_reads_what_is_packed_or_piped(report, tmp_path):
    expected = [(1, 17), (6, 18), (8, 19), (9, 20)]
    for content in [zipped(DIALOGUE, b"A note.\n"), lzma.compress(DIALOGUE), gzip.compress(DIALOGUE)]:
        (tmp_path / "packed").write_bytes(content)
        assert requests_in(report, tmp_path / "packed") == expected
    assert requests_in(report, "-", input=lzma.compress(DIALOGUE)) == expected
    assert requests_in(report, "/dev/stdin", input=(SAMPLES / "dialogue.final").read_bytes()) == expected


def request_frame(seconds, number):
    return Frame(seconds, datagram(block(message(REQUEST_A, number))))


def test_files_are_merged_as_mergecap_merges_them(ws, report, tmp_path):
    rng = random.Random(4)
    numbers = itertools.count(1)
    paths = [
        write_pcap(
            tmp_path / name,
            [request_frame(each, next(numbers)) for each in [*sorted(rng.sample(range(30), 15)), 40 + ord(name)]],
        )
        for name in "bca"
    ]
    ws.run("mergecap", "-w", tmp_path / "merged", *paths)
    merged = list(enumerate(map(int, ws.column(tmp_path / "merged", "400.rn")), 1))
    assert sorted(requests_in(report, *paths)) == merged


def to_sensor(seconds, number, sensor=1):
    return Frame(seconds, datagram(block(message(REQUEST_A, number)), destination=f"192.0.2.{sensor}"))


def ring_name(number):
    return f"lan_{number:05}_20260101120000.pcap"


@pytest.mark.parametrize(
    ("files", "is_joined"),
    [
        ({"a": (0, 1), "b": (17.5, 1), "c": (35.2, 1)}, True),
        ({ring_name(9): (100, 1), ring_name(10): (3.5, 2), ring_name(11): (50, 1)}, True),
        ({"lan_20260101120000_00001": (0, 1), "lan_20260101120005_00002": (0.5, 1)}, True),
        ({"a": (0, 1), "b": (17.5, 2)}, False),
        ({"a": (0, 1), "b": (8.5, 1)}, False),
        ({"a1": (0, 1), "a2": (20, 1), "b1": (-2.5, 1), "b2": (17.5, 1)}, False),
        ({ring_name(1): (0, 1), "other_" + ring_name(2): (0.5, 1)}, False),
        ({"radar25201_20260101120000": (0, 1), "radar25202_20260101120000": (0.5, 2)}, False),
        ({ring_name(1): (0, 1), ring_name(3): (0.5, 1)}, False),
        ({ring_name(1): (DAY, 1), ring_name(2): (0, 1)}, False),
    ],
    ids=str,
)
def test_only_the_files_of_one_ring_are_joined_across_a_step_back(report, tmp_path, files, is_joined):
    """Each file is given by its start time and its sensor. It holds 20 requests, a second apart."""
    sent = []
    for place, (name, (start, sensor)) in enumerate(files.items()):
        requests = [(start + step, 100 * place + step + 1) for step in range(20)]
        write_pcap(tmp_path / name, [to_sensor(*each, sensor) for each in requests])
        sent += requests
    found = requests_in(report, *reversed(files), cwd=tmp_path)
    assert [number for _, number in sorted(found)] == [number for _, number in (sent if is_joined else sorted(sent))]


def test_captures_that_share_their_overlap_are_merged_by_time(report, tmp_path):
    for name, steps in [("old", range(1, 21)), ("new", range(18, 40))]:
        write_pcap(tmp_path / name, [request_frame(step, step) for step in steps])
    first_frames = {number: frame for frame, number in sorted(requests_in(report, "old", "new", cwd=tmp_path))[::-1]}
    assert [first_frames[number] for number in (18, 19, 20, 21)] == [18, 20, 22, 24]


def test_every_file_is_read_to_its_own_end_whatever_the_order(report, tmp_path):
    paths = [
        write_pcap(tmp_path / str(lan), [request_frame(step + lan / 4, 10 * lan + step) for step in (1, 2, 3)])
        for lan in range(3)
    ]
    paths[0].write_bytes(paths[0].read_bytes()[:-70])
    paths[1].write_bytes(paths[1].read_bytes()[:10])
    for order in [paths, paths[::-1]]:
        assert sorted(number for _, number in requests_in(report, *order)) == [1, 21, 22, 23]


def test_5000_files_with_few_descriptors(report, tmp_path):
    """Most of the files are consecutive. The first 200 all overlap in time."""
    frame = request_frame(0, 1).data
    for number in range(1, 5001):
        frames = [Frame(number / 100, frame[:-2] + struct.pack(">H", number))]
        write_pcap(tmp_path / str(number), frames + [Frame(60, datagram(CAT034))] * (number <= 200))
    names = [str(number) for number in random.Random(5).sample(range(1, 5001), 5000)]
    found = requests_in(
        report, *names, cwd=tmp_path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (100, 100))
    )
    assert sorted(found) == [(number, number) for number in range(1, 5001)]


def test_the_report_places_recordings_whatever_their_order(report, tmp_path):
    for name, seconds in [("9.ff", DAY - 2), ("10.ff", 1)]:
        (tmp_path / name).write_bytes(final_frame(seconds * 100, block(message(REQUEST_A, seconds % 7 + 1))))
    done = report("--json", "-", "--date", "2026-01-01", tmp_path / "10.ff", tmp_path / "9.ff")
    figures = json.loads(done.stdout)
    assert (figures["start"][:19], figures["end"][:19]) == ("2026-01-01T23:59:58", "2026-01-02T00:00:01")
