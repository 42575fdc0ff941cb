"""Tests recordings that are compressed, in archives, or written as hex text."""

import bz2
import functools
import gzip
import io
import json
import lzma
import random
import subprocess
import sys
import tarfile
import zipfile
from datetime import datetime
from pathlib import Path

import pytest

from synthetic import oradis_unit
from test_asterix2pcap import BLOCKS, FRAMES, MIDNIGHT, report

RAW = b"".join(BLOCKS)
TIMES = [100, 100.5, 101.5, 102]


def through(*command):
    return lambda data: subprocess.run(command, input=data, capture_output=True, check=True).stdout


def zipped(*members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.mkdir("folder")
        for number, data in enumerate(members):
            archive.writestr(f"folder/{number}.ast", data)
    return buffer.getvalue()


def tarred(*members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for number, data in enumerate(members):
            member = tarfile.TarInfo(f"{number}\x1b.ast")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


COMPRESSORS = {
    "gzip": functools.partial(gzip.compress, compresslevel=1),
    "xz": functools.partial(lzma.compress, preset=1),
}
COMPRESSORS |= {"bzip2": bz2.compress, "zstd": through("zstd"), "lz4": through("lz4", "-B4")}
PACKERS = COMPRESSORS | {
    "zip": zipped,
    "tar": tarred,
    "tgz in zip": lambda data: zipped(gzip.compress(tarred(data), 1)),
}
LONG = [report(100 + step / 128)[:-2] + random.Random(step).randbytes(2) for step in range(200)] * 200


@pytest.mark.parametrize("name", PACKERS)
def test_packed_recordings(convert, name):
    result = convert(PACKERS[name](b"".join(LONG)))
    assert (result.status, result.payloads == LONG) == (0, True), result.said


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_members_are_read_in_order_and_other_files_get_a_note(convert, pack):
    result = convert(pack(report(86399), b"", b"Read me first.\n", report(1) + report(2), b"".join(FRAMES)))
    assert (result.status, result.times[:4], result.payloads[3:]) == (0, [86399, 86401, 86402, 86400], BLOCKS)
    assert ".ast: note: this is text" in result.said and "\x1b" not in result.said


@pytest.mark.parametrize("name", COMPRESSORS)
def test_streams_that_were_joined(convert, name):
    result = convert(COMPRESSORS[name](RAW) * 2)
    assert (result.status, result.payloads) == (0, BLOCKS * 2), result.said


@pytest.mark.parametrize("name", COMPRESSORS)
def test_octets_after_the_compressed_data_are_reported(convert, name):
    result = convert(COMPRESSORS[name](b"".join(LONG)) + RAW)
    assert (result.status, name in result.said) == (1, True), result.said
    # With these two formats, libarchive drops the 128 KB or less that it was unpacking.
    kept = len(result.payloads) if name in ("xz", "zstd") else len(LONG)
    assert result.payloads == LONG[:kept] and len(b"".join(LONG[kept:])) <= 1 << 17


@functools.cache
def varied_blocks():
    rng = random.Random(1)
    return [data[:-2] + rng.randbytes(2) for data in LONG * 2]


@pytest.mark.parametrize("name", PACKERS)
def test_a_packed_file_that_is_cut_keeps_what_came_before(convert, name):
    blocks = varied_blocks()
    packed = PACKERS[name](b"".join(blocks))
    result = convert(packed[: len(packed) * 3 // 4])
    assert (result.status, "cut short" in result.said) == (1, True), result.said
    assert result.payloads == blocks[: len(result.payloads)] and len(result.payloads) > len(blocks) // 2


def test_a_wrong_gzip_checksum_loses_nothing(convert):
    packed = bytearray(gzip.compress(b"".join(LONG)))
    packed[-6] ^= 1
    result = convert(bytes(packed))
    assert (result.status, result.payloads == LONG, "incorrect data check" in result.said) == (1, True, True)


def test_nesting_has_a_limit(convert):
    packed = RAW
    for _ in range(6):
        packed = gzip.compress(packed)
    assert convert(packed).payloads == BLOCKS
    assert "more than 6 layers" in convert(gzip.compress(packed)).said


def lines(spell):
    return "".join(spell(data) + "\n" for data in BLOCKS)


def wrapped(words, width):
    return "".join(" ".join(words[start : start + width]) + "\n" for start in range(0, len(words), width))


SPELLINGS = {
    "plain": lines(bytes.hex),
    "spaces, capitals, no last line end": lines(lambda data: data.hex(" ").upper()).strip(),
    "colons": lines(lambda data: data.hex(":")),
    "dashes": lines(lambda data: data.hex("-")),
    "words": lines(lambda data: data.hex(" ", -2)),
    "0x": "# from the bench\n\n" + lines(lambda data: ", ".join(hex(octet) for octet in data) + ",  // ok"),
    "escapes": lines(lambda data: '"' + "".join(f"\\x{octet:02x}" for octet in data) + '"'),
    "C array": "static const unsigned char pkt1[] = {\n" + wrapped([f"0x{o:02x}," for o in RAW], 8) + "};\n",
    "wrapped": wrapped(RAW.hex(" ").split(), 16),
    "a log": "Gateway log\n" + lines(lambda data: f"INFO rx len={len(data)}: {data.hex(' ')}"),
    "no-break spaces": lines(lambda data: data.hex(" ").replace(" ", "\xa0")),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_hex_as_people_paste_it(convert, name):
    result = convert(SPELLINGS[name].encode())
    assert (result.status, result.payloads, result.times) == (0, BLOCKS, TIMES), result.said


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_and_line_end(convert, encoding, line_end):
    result = convert(("# Zürich\n" + SPELLINGS["colons"]).replace("\n", line_end).encode(encoding))
    assert (result.status, result.payloads) == (0, BLOCKS), result.said


@pytest.mark.parametrize(
    "line",
    [
        "01:00:0{0}.25 {1}",
        "[01:00:0{0},250] {1}",
        "2026-01-01T03:00:0{0}.250+02:00 {1}",
        "2026-01-01 01:00:0{0}.25Z,{1}",
        '"2026-01-01 01:00:0{0}.25";"{1}"',
        "176722920{0}.25\t{1}",
        "01:00:0{0}.25 RX eth0 {1}",
        "01:00:0{0}.25 received\n{1}",
    ],
)
def test_a_time_on_each_line(convert, line):
    text = "".join(line.format(step, data.hex()) + "\n" for step, data in enumerate(BLOCKS))
    result = convert(text.encode(), "--date", "2026-01-01")
    assert (result.status, result.payloads) == (0, BLOCKS), result.said
    assert result.times == [MIDNIGHT + 3600.25 + step for step in range(4)]


def test_oradis_in_hex(convert):
    result = convert("".join(oradis_unit(500 * step, data).hex() + "\n" for step, data in enumerate(BLOCKS)).encode())
    assert (result.status, result.payloads, result.times) == (0, BLOCKS, [0, 0.5, 1, 1.5])


@pytest.mark.parametrize("command", ["xxd", "xxd -p", "xxd -g1 -u", "xxd -i", "xxd -c8", "od -Ax -tx1", "xxd -a"])
@pytest.mark.parametrize("content", [RAW + bytes(100) + RAW, b"".join(FRAMES * 2)], ids=["raw", "FINAL"])
def test_dumps_of_a_file(convert, command, content):
    result = convert(through(*command.split())(content))
    assert (result.status, result.payloads) == (0, BLOCKS * 2), result.said


@pytest.mark.parametrize("options", [["-x"], ["-x", "-P"], ["-Tfields", "-eudp.payload"]])
def test_what_tshark_prints(ws, capture, convert, options):
    result = convert(ws.tshark(capture(*BLOCKS), *options).encode())
    assert (result.status, result.payloads) == (0, BLOCKS), result.said


@pytest.mark.parametrize(
    ("line", "cause", "is_kept"),
    [
        (BLOCKS[0].hex()[:-1], "is not whole octets", False),
        (BLOCKS[0].hex().replace("1", "l"), "is not whole octets", False),
        (BLOCKS[0].hex()[:-2], "is not as long as its blocks say", True),
        ("01/02/2026 10:00:00 " + BLOCKS[0].hex(), "has a date whose day and month", True),
    ],
)
def test_a_bad_line_is_reported_and_the_others_are_read(convert, line, cause, is_kept):
    result = convert(f"{BLOCKS[0].hex()}\n{line}\n{BLOCKS[2].hex()}\n".encode())
    assert (result.status, result.payloads[0], result.payloads[-1], len(result.payloads)) == (
        1,
        BLOCKS[0],
        BLOCKS[2],
        2 + is_kept,
    )
    assert f"line 2 (offset {2 * len(BLOCKS[0]) + 1}) {cause}" in result.said


def test_what_asterix_tool_writes(ws, convert):
    tool = [Path(sys.executable).parent / "ast-tool-py"]
    command = [
        *tool,
        "--empty-selection",
        "--cat",
        "48",
        "1.31",
        "--cat",
        "34",
        "1.29",
        "random",
        "--seed",
        "1",
        "--channel",
        "lan a",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as generator:
        events = b"".join(generator.stdout.readline() for _ in range(30))
        generator.kill()
    sent = [json.loads(line) for line in events.splitlines()]
    times = [datetime.fromisoformat(event["tUtc"]).timestamp() for event in sent]
    for name in ["events", "simple", "vcr", "final"]:
        content = events if name == "events" else through(*tool, "--fast-startup", "record", "--format", name)(events)
        result = convert(content, "--date", sent[0]["tUtc"][:10])
        assert (result.status, result.payloads) == (0, [bytes.fromhex(event["data"]) for event in sent]), result.said
        assert result.times == pytest.approx(times, rel=0, abs=0.011 if name == "final" else 2e-6)
