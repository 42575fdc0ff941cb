"""Tests how asterix2pcap reads times and octets in logs, and the options that describe a log."""

import base64
import json
import random
from datetime import UTC, datetime, timedelta, timezone

import pytest

from converter import run
from synthetic import datagram, oradis_unit
from test_asterix2pcap import BLOCKS, FRAMES, MIDNIGHT
from test_packing import RAW, TIMES, through, wrapped

CHRISTMAS = datetime(2026, 12, 25, 23, 59, 58, 250000, tzinfo=UTC)
MOMENTS = [CHRISTMAS + timedelta(seconds=step) for step in range(4)]


def local(hours):
    return lambda moment: moment.astimezone(timezone(timedelta(hours=hours)))


def log(spell):
    """Python writes the times. In the format, {} stands for the hex and {ms} for the milliseconds."""
    form, shift = spell if isinstance(spell, tuple) else (spell, local(0))
    return "".join(
        shift(moment).strftime(form).format(data.hex(), ms="250", s=int(moment.timestamp()), spaced=data.hex(" "))
        + "\n"
        for moment, data in zip(MOMENTS, BLOCKS, strict=True)
    ).encode()


UNDERSTOOD = [
    "%Y-%m-%d %I:%M:%S.%f %p {}",
    "%m/%d/%Y %-I:%M:%S.{ms}%p {spaced}",
    ("%Y-%m-%d %H:%M:%S.%f %z {}", local(5.5)),
    ("%Y-%m-%d %H:%M:%S.{ms} -08:00 {spaced}", local(-8)),
    ("%Y-%m-%d %H:%M:%S.{ms} UTC+2 {}", local(2)),
    ("%d.%m.%Y %H:%M:%S,25 CET {}", local(1)),
    ("[%d/%b/%Y:%H:%M:%S.%f %z] rx {}", local(1)),
    "%H:%M:%S.%f 01 37 {}",
    "%H:%M:%S.%f 10.20.30.40 > 10.20.30.140 {}",
    "TRACE::%H:%M:%S.%f::{}",
    "4711::%H:%M:%S.%f {}",
    "[INFO] [%H:%M:%S.{ms}] {}",
    "<14>1 %Y-%m-%dT%H:%M:%S.%fZ gw radar 4711 - - {}",
    "%b %d %H:%M:%S.%f gw radar[4711]: from 192.0.2.1:8600 len=37 {spaced}",
    "%a %b %d %H:%M:%S.%f UTC %Y {}",
    "%b %d, %Y %H:%M:%S.%f000 UTC\t{}",
    "%d/%m/%Y %H:%M:%S:{ms} {}",
    "{s}{ms} {}",
    "{s}{ms}000000,{}",
    "{},%Y-%m-%d %H:%M:%S.%f",
    '{{"time": {s}.25, "payload": "{}"}}',
    "\x1b[32m%H:%M:%S.%f\x1b[0m \x1b[1m{}\x1b[0m",
    "%H:%M:%S.%f received\n  from the sensor\n  data: {}",
    "%H:%M:%S.%f a b c d e f g h i j k l #12 udp://gw {}",
]


@pytest.mark.parametrize("spell", UNDERSTOOD, ids=lambda each: str(each[0] if isinstance(each, tuple) else each))
def test_a_time_is_read_wherever_and_however_it_is_written(convert, spell):
    result = convert(log(spell), "--date", "2026-12-25")
    assert (result.status, result.payloads) == (0, BLOCKS), result.said
    assert result.times == [moment.timestamp() for moment in MOMENTS]


@pytest.mark.parametrize(
    ("spell", "time_format"),
    [
        ("%y/%m/%d %H:%M:%S.%f {}", "%y/%m/%d %T"),
        ("%Y%m%dT%H%M%S.%f {}", "%Y%m%dT%H%M%S.%f"),
        ("%Y-%j %H:%M:%S.%f {}", "%Y-%j %H:%M:%S.%f"),
        ("%m-%d %H:%M:%S.%f {}", "%m-%d %T"),
        (("%H:%M:%S.%f (UTC+1) {}", local(1)), "%T.%f (%z)"),
        (("%F %H:%M:%S.%f (UTC+01:00) {}", local(1)), "%F %T.%f (%z)"),
        ("%F %H:%M:%S.%f Europe/London {}", "%F %T"),
        ("%H:%M:%S.%f -10 {}", "%T"),
        ("%Hh%Mm%S.%f {}", "%Hh%Mm%S.%f"),
        ("%H.%M.%S.{ms} {}", "%H.%M.%S.%f"),
        ("%H.%M.%S {ms} {}", "%H.%M.%S %f"),
        (("%Y-%m-%d %H:%M:%S.%f IST {}", local(0)), "%F %T.%f IST"),
    ],
    ids=lambda each: str(each[0] if isinstance(each, tuple) else each),
)
def test_an_unknown_time_format_is_reported_until_the_user_describes_it(convert, spell, time_format):
    result = convert(log(spell), "--date", "2026-12-25")
    assert (result.status, result.payloads, "line 1 " in result.said) == (1, BLOCKS, True), result.said
    result = convert(log(spell), "--date", "2026-12-25", "--time-format", time_format)
    assert (result.status, result.times) == (0, [moment.timestamp() for moment in MOMENTS]), result.said


def test_seconds_from_the_start_are_not_dropped(convert):
    text = "".join(f"{step / 4:.6f}\t{data.hex()}\n" for step, data in enumerate(BLOCKS)).encode()
    result = convert(text, "--time-format", "%s.%f", "--date", "2026-01-01")
    assert (result.status, result.times) == (0, [MIDNIGHT + step / 4 for step in range(4)])


def test_day_and_month_are_settled_by_another_line_or_by_the_user(convert):
    def days(dates, *options):
        result = convert("".join(f"{date} 00:00:00 {BLOCKS[0].hex()}\n" for date in dates).encode(), *options)
        return result.status or [datetime.fromtimestamp(time, UTC).strftime("%b %d") for time in result.times]

    assert days(["12/03/2026", "13/03/2026"]) == ["Mar 12", "Mar 13"]
    assert days(["03/12/2026", "03/13/2026"]) == ["Mar 12", "Mar 13"]
    assert days(["03/04/2026"], "--date", "2026-04-03") == ["Apr 03"]
    assert days(["03/04/2026"], "--date", "2026-03-04") == ["Mar 04"]
    assert days(["03/04/2026"]) == 1


def test_a_log_that_wiretap_takes_for_erf_is_read(convert):
    data = bytes.fromhex("22 00 0b f0 19 c9 02 54 60 00 01")
    result = convert(f"rx 2026-01-01 12:00:00 {data.hex(' ')}\n".encode() * 2500)
    assert (result.status, result.payloads) == (0, [data] * 2500), result.said


def test_syslog_passes_the_new_year(convert):
    text = f"Dec 31 23:59:59 gw a: {BLOCKS[0].hex()}\nJan  1 00:00:01 gw a: {BLOCKS[2].hex()}\n".encode()
    assert convert(text, "--date", "2025-12-31").times == [MIDNIGHT - 1, MIDNIGHT + 1]
    assert convert(text, "--date", "2026-01-01").times == [MIDNIGHT - 1, MIDNIGHT + 1]
    assert convert(text, "--date", "2025-01-15").times == [MIDNIGHT - 1, MIDNIGHT + 1]
    assert "have no year" in convert(text).said


@pytest.mark.parametrize(
    "spell",
    [
        lambda data: f"rx {list(data)}",
        lambda data: "rx " + base64.b64encode(data).decode(),
        lambda data: "rx_" + data.hex("_"),
        lambda data: f"tx {data.hex()} rx {data.hex()}",
    ],
)
def test_a_message_in_an_unknown_encoding_is_reported(convert, spell):
    result = convert(f"{BLOCKS[0].hex()}\n{spell(BLOCKS[2])}\n{BLOCKS[3].hex()}\n".encode())
    assert (result.status, "line 2 " in result.said, result.payloads[-1]) == (1, True, BLOCKS[3]), result.said


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("keys", [("tUtc", "data"), ("data", "tUtc")])
def test_json_that_is_not_an_event_a_line_is_reported(convert, indent, keys):
    events = [{"tUtc": moment.isoformat(), "data": BLOCKS[0].hex()} for moment in MOMENTS]
    result = convert(json.dumps([{key: event[key] for key in keys} for event in events], indent=indent).encode())
    assert (result.status, "jq -c" in result.said) == (1, True), result.said


def random_blocks(seed):
    """The block holds every octet value, so that every escape is needed."""
    rng = random.Random(seed)
    octets = rng.sample(range(256), 256)
    return [b"\x30\x00\x46\x80\x19\xc9" + bytes(octets[start : start + 64]) for start in range(0, 256, 64)] + BLOCKS


def escaped_string(data):
    rows = ["".join(f"\\x{octet:02x}" for octet in data[start : start + 16]) for start in range(0, len(data), 16)]
    return " \\\n".join(f'"{row}"' for row in rows) + "\n"


def c_array(data):
    rows = wrapped([f"0x{octet:02x}," for octet in data], 8).replace("\n", " /* 12:00:00 */\n")
    return f"/* Frame ({len(data)} bytes) */\nstatic const unsigned char pkt1[{len(data)}] = {{\n{rows}}};\n\n"


LITERALS = {
    "Python": lambda data: f"{data!r}\n",
    "Python in a log": lambda data: f"DEBUG:root:can't wait, got {bytearray(data)!r} from ('192.0.2.1', 8600)\n",
    "escaped string": escaped_string,
    "escaped frame": lambda data: escaped_string(datagram(data) + bytes(6)),
    "C string": lambda data: '"' + "".join(f"\\{octet:03o}" for octet in data) + '"\n',
    "C array of a frame": lambda data: c_array(datagram(data) + bytes(6)),
}


@pytest.mark.parametrize("name", LITERALS)
def test_the_literals_of_python_and_wireshark(convert, name):
    blocks = random_blocks(name)
    result = convert("".join(map(LITERALS[name], blocks)).encode())
    assert (result.status, result.payloads) == (0, blocks), result.said


@pytest.mark.parametrize("options", ["", "-x", "-b", "-tx1", "-tx1z", "-Ad -tx1", "-Ax -tx2", "-An -v -tx1", "-tx4"])
def test_what_od_prints(convert, options):
    for content in [RAW + bytes(100) + RAW + BLOCKS[0], b"".join(FRAMES * 2 + FRAMES[:1])]:
        result = convert(through("od", *options.split())(content))
        assert (result.status, result.payloads) == (0, BLOCKS * 2 + BLOCKS[:1]), result.said


@pytest.mark.parametrize("command", ["od -Ad -tx1", "od -Ad -tx2", "od -tx1", "od"])
def test_the_last_offset_removes_only_padding(convert, command):
    for size in range(5, 17):
        data = b"\x30\0" + bytes([size, 0x80, *range(1, size - 3)])
        result = convert(through(*command.split())(data))
        assert (result.status, result.payloads) == (0, [data]), (size, result.said)


def test_an_unclear_count_of_rows_is_reported_and_invents_none(convert):
    data = bytes.fromhex("30 0010 80 19c9") + bytes(range(10))
    result = convert(through("od", "-Ad", "-tx1")(data * 10))
    assert (result.status, "the shortest is taken" in result.said) == (1, True), result.said
    assert convert(through("od", "-x")(data * 10)).payloads == [data] * 10
    result = convert(through("od", "-Ax", "-tx1")(data * 10))
    assert (result.status, result.payloads) == (0, [data] * 10), result.said


def test_dumps_of_two_files_in_one_text_are_refused_with_the_cause(convert):
    result = convert(through("xxd")(b"".join(FRAMES)) * 2)
    assert (result.status, "must be alone in its text" in result.said) == (1, True), result.said


def test_rows_that_od_left_out_without_offsets_are_reported(convert):
    assert "od -v" in convert(through("od", "-An", "-tx1")(RAW + bytes(100) + RAW)).said


def test_a_pattern_finds_the_hex_and_the_time(convert):
    text = "".join(
        f"sent 09:00:00 got 01:00:0{step} raw_{data.hex()}_x\ntx {BLOCKS[0].hex()}\n"
        for step, data in enumerate(BLOCKS)
    ).encode()
    result = convert(text, "--pattern", r"got (?<time>\S+) raw_(?<hex>[0-9a-f]+)")
    assert (result.status, result.payloads, result.times) == (0, BLOCKS, [3600, 3601, 3602, 3603]), result.said
    assert convert(text, "--pattern", "raw_([0-9a-f]+)").payloads == BLOCKS
    assert "where --pattern looks" in convert(text, "--pattern", "data=(.*)").said


@pytest.mark.parametrize(("before", "after"), [(2, 0), (0, 4), (0, 8), (3, 1)])
@pytest.mark.parametrize("spell", [bytes, lambda unit: b"12:00:00 " + unit.hex().encode() + b"\n"], ids=["raw", "text"])
def test_an_unknown_wrapper_is_refused_with_the_options_that_read_it(convert, before, after, spell):
    rng = random.Random(before + after)
    blocks = BLOCKS * 10
    content = b"".join(
        spell((len(data) + before).to_bytes(4)[4 - before :] + data + rng.randbytes(after)) for data in blocks
    )
    options = ["--skip-before", str(before), "--skip-after", str(after)]
    result = convert(content)
    assert (result.status, " ".join(options) in result.said) == (1, True), result.said
    assert spell is not bytes or not result.payloads
    result = convert(content, *options)
    assert (result.status, result.payloads) == (0, blocks), result.said


def test_only_times_that_a_recorder_wrote_are_marked_as_recorder_times(convert):
    """With --udp, the mark is in the Ethernet source address."""

    def marks(content):
        path = convert(b"").source
        path.write_bytes(content)
        frames = run("--udp", "8600", path, "-").stdout.split(bytes.fromhex("020000000002"))[1:]
        return [frame[:6] == bytes.fromhex("020000000001") for frame in frames]

    lines = [f"00:01:40 {BLOCKS[0].hex()}", BLOCKS[2].hex(), f"00:01:42 {BLOCKS[3].hex()}"]
    assert marks("\n".join(lines).encode()) == [True, False, True]
    assert marks(RAW) == [False] * 4
    stamps = [1000, 2000, 40_000_000, 3000, 4000]
    assert marks(b"".join(oradis_unit(ms, BLOCKS[0]) for ms in stamps)) == [True, True, False, True, True]


@pytest.mark.parametrize("separator", [" ", ",", ":", ", 0x", "\\x"])
def test_a_long_message_is_found_after_words_that_are_hex_too(convert, separator):
    """The words before the message are zeros, which cannot begin a block."""
    blocks = [BLOCKS[0] * count for count in [1, 2, 50, 1500]]
    lead = {", 0x": "0x", "\\x": "\\x"}.get(separator, "")
    text = "".join(
        f"rx {'00 ' * words}{lead}{data.hex(' ').replace(' ', separator)}\n" for words in [0, 1, 62] for data in blocks
    )
    result = convert(text.encode())
    assert (result.status, result.payloads == blocks * 3) == (0, True), result.said


@pytest.mark.parametrize("lead", ['"a" "b" ', '" ', "'x' \\' ", '"rx", '])
def test_a_string_is_found_after_other_quotes(convert, lead):
    text = "".join(lead + 'got "' + "".join(f"\\x{octet:02x}" for octet in data) + '"\n' for data in BLOCKS)
    result = convert(text.encode())
    assert (result.status, result.payloads) == (0, BLOCKS), result.said


def test_a_long_capture_in_text_is_still_a_capture(ws, capture, convert, tmp_path):
    ws.run("editcap", "-F", "k12text", capture(*BLOCKS * 1000), tmp_path / "k12")
    result = convert((tmp_path / "k12").read_bytes())
    assert (result.status, "already a capture" in result.said) == (1, True), result.said


@pytest.mark.parametrize("separator", ["", " ", ","])
def test_a_whole_file_in_hex_on_one_line_is_read_block_by_block(convert, separator):
    blocks = BLOCKS * 2500
    result = convert(b"".join(blocks).hex(" ").replace(" ", separator).encode() + b"\n")
    assert (result.status, result.payloads == blocks) == (0, True), result.said


ADDRESSES = [
    "fe80::10:20:30",
    "fe80::10:20:30%eth0",
    "[2001:db8::10:20:30]:8600",
    "2001:db8::1:10:20:30.8600",
    "2001:10:20:30::1",
    "2001:db8:0:0:1:10:20:30",
    "FD00:1:2:3:4:5:20:30:8600",
    "src:ff02::9:15:00",
    "64:ff9b::10:20:30",
]


@pytest.mark.parametrize("address", ADDRESSES)
def test_an_ipv6_address_is_not_read_as_a_time(convert, address):
    for form in [f"from {address} {{}}", f"{address} {{spaced}}"]:
        result = convert(log(form))
        assert (result.status, result.payloads, result.times) == (0, BLOCKS, TIMES), result.said
    result = convert(log(f"{address} %F %T.%f {{}}"))
    assert (result.status, result.times) == (0, [moment.timestamp() for moment in MOMENTS]), result.said


RELATIVE = [
    "{seconds:.9f}\t{hex}",
    "{seconds:.2f} {spaced}",
    "{step}\t{seconds:.6f}\t{spaced}",
    "[{seconds:12.6f}] rx {hex}",
    "+{seconds:.3f}s {hex}",
    "-{seconds:.3f},{hex}",
    "rx t={ms} {hex}",
    "time: {seconds:.1f} ms, data: {spaced}",
    "rx {minutes:02}:{second:06.3f} {hex}",
    "{hex} {seconds:.6f}",
    '{{"ts": {seconds}, "data": "{hex}"}}',
    "{us} {hex}",
    "{us} {spaced}",
    "t={us} {hex}",
]


@pytest.mark.parametrize("form", RELATIVE)
def test_a_relative_time_is_noted_and_the_blocks_keep_their_own(convert, form):
    """After 1,000 s, a count of microseconds has as many digits as the seconds since 1970."""
    lines = []
    for step, (ms, data) in enumerate(zip([120, 10_020, 999_500, 1_234_567], BLOCKS, strict=True)):
        numbers = {
            "seconds": ms / 1000,
            "ms": ms,
            "us": ms * 1000,
            "minutes": ms // 60_000,
            "second": ms % 60_000 / 1000,
        }
        lines.append(form.format(step=step + 10, hex=data.hex(), spaced=data.hex(" "), **numbers))
    result = convert("\n".join(lines).encode())
    assert (result.status, result.payloads, result.times) == (0, BLOCKS, TIMES), result.said
    assert result.said.count("may be a relative time") == 1 and "--time-format" in result.said


def test_a_relative_time_is_not_read_as_hex(convert):
    """Read as hex, each of these times is the header of a block that ends with the line."""
    blocks = [b"\x30\0" + bytes([size, 0x80, *range(1, size - 3)]) for size in [12, 17, 28, 36]]
    text = "".join(f"48.00{len(data) + 4:02x}80 {data.hex()}\n" for data in blocks)
    result = convert(text.encode())
    assert (result.status, result.payloads) == (0, blocks), result.said


HEADINGS = {
    "Log opened 2026-01-01 00:00:07": MIDNIGHT,
    "2026-01-01 00:00:07 recorder started": MIDNIGHT,
    "=== Thu Jan  1 09:00:00 UTC 2026 ===": MIDNIGHT,
    "Log opened 2025-12-31 23:59:50": MIDNIGHT,
    "Started at 09:00:00": 0,
    "Started 03/04/2026 09:00:00": 0,
}


@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("form", ["{}", "  {spaced}"])
def test_a_heading_gives_its_day_and_not_its_time(convert, heading, form):
    for count in [2, 4]:
        result = convert(b"\n".join([heading.encode(), *log(form).splitlines()[:count]]))
        assert (result.status, result.payloads) == (0, BLOCKS[:count]), result.said
        assert result.times == [HEADINGS[heading] + time for time in TIMES[:count]]
        assert "line 1 is used as a heading" in result.said


def test_each_heading_of_joined_logs_gives_its_day(convert):
    content = b"".join(f"Log opened 2026-01-0{day} 00:00:07\n".encode() + log("{}") * 5 for day in [1, 2, 5])
    result = convert(content)
    assert (result.status, result.times) == (
        0,
        [MIDNIGHT + day * 86400 + time for day in [0, 1, 4] for time in TIMES * 5],
    )


@pytest.mark.parametrize("command", ["xxd", "xxd -p"])
@pytest.mark.parametrize("content", [RAW, b"".join(FRAMES)], ids=["raw", "FINAL"])
def test_a_heading_above_a_file_in_hex(convert, command, content):
    result = convert(b"Saved 2026-01-01 09:00:00\n" + through(*command.split())(content * 50))
    assert (result.status, result.payloads) == (0, BLOCKS * 50), result.said


@pytest.mark.parametrize("form", ["%F %T.%f\n{}", "Received at %F %T.%f:\n{spaced}"])
def test_a_time_above_each_message_needs_no_note(convert, form):
    result = convert(b"Log opened 2026-12-25 09:00:00\n" + log(form))
    assert (result.status, result.times) == (0, [moment.timestamp() for moment in MOMENTS])
    assert "the time in line" not in result.said


@pytest.mark.parametrize(("entries", "size"), [(1, 1), (2, 2), (50, 3)])
def test_a_time_above_some_messages_is_taken_with_a_note(convert, entries, size):
    text = "".join(f"00:01:39.{step:02} received\n" + f"{BLOCKS[0].hex()}\n" * size for step in range(entries))
    result = convert(text.encode())
    assert result.times[::size] == pytest.approx([99 + step / 100 for step in range(entries)])
    assert (result.status, "line 1 is used for the message below" in result.said) == (0, True), result.said
