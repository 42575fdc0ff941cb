"""Tests resynchronisation after damage, on recordings whose blocks are all known."""

import functools
import itertools
import random
import shutil
from pathlib import Path

import pytest

from simulator.stations import encode
from synthetic import GPS_HEADER, block, final_frame, gps_unit, oradis_unit, rff_file

WRAPPERS = {
    "raw": (b"", lambda step, data: data),
    "FINAL": (b"", lambda step, data: final_frame(100 * 5000 + step, data)),
    "ORADIS": (b"", lambda step, data: oradis_unit(1000 * 5000 + 10 * step, data)),
    "RFF": (rff_file("2026-01-01 00:00:00", []), lambda step, data: rff_file("", [(10 * step, data)])[128:]),
    "GPS": (GPS_HEADER, lambda step, data: gps_unit(5000 + step / 100, data)),
}


# Real items are rich in zeros and small numbers, which make false headers.
POOL = bytes(random.Random(0).choices(bytes(256) + bytes(range(64)) * 4 + bytes(range(256)) * 2, k=1 << 20))


def content(rng, count):
    start = int(rng.random() * (len(POOL) - count))
    return POOL[start : start + count]


def random_block(rng, step, categories):
    category, station, time = rng.choice(categories), bytes([25, rng.randrange(3)]), (640_000 + step).to_bytes(3)
    if category == 7:
        header = {"010": station, "025": b"\1\2", "410": b"\4", "140": time, "400": step.to_bytes(2)}
        optional = {"040": 4, "070": 2, "090": 2, "220": 3, "161": 2}
        records = (
            encode(header | {name: content(rng, size) for name, size in optional.items() if rng.random() < 0.7})
            for _ in range(rng.randint(1, 4))
        )
        return block(*records)
    if category == 34:
        return block(b"\xf0" + station + b"\2" + time + content(rng, 1), category=34)
    records = (b"\xfd\xf7\x02" + station + time + content(rng, rng.randint(20, 45)) for _ in range(rng.randint(1, 4)))
    return block(*records, category=category)


@functools.cache
def long_feed(*categories):
    rng = random.Random(str(categories))
    return [random_block(rng, step, categories) for step in range(50_000)]


def damage(rng, units):
    """Cuts, joins and drops octets in one unit of 500. Returns the file, and the indexes of the undamaged units."""
    pieces, whole = [], []
    place = 0
    while place < len(units):
        unit = units[place]
        kind = rng.choice(["cut", "late", "drop", "long drop"]) if place % 500 == 100 else None
        cut = rng.randrange(1, len(unit))
        if kind == "long drop":
            place += rng.randint(1, 3)
            unit = unit[:cut] + units[place][rng.randrange(1, len(units[place])) :]
        elif kind:
            unit = {"cut": unit[:cut], "late": unit[cut:], "drop": unit[:cut] + unit[cut + rng.randint(1, 9) :]}[kind]
        else:
            whole.append(place)
        pieces.append(unit)
        place += 1
    return pieces, whole


@pytest.mark.parametrize("categories", [[7], [7, 48, 34], [48, 34], [48, 48, 62, 21]], ids=str)
@pytest.mark.parametrize("name", WRAPPERS)
def test_undamaged_blocks_come_out_and_none_is_invented(convert, name, categories):
    rng = random.Random(f"{name} {categories}")
    header, wrap = WRAPPERS[name]
    blocks = long_feed(*categories)
    units = [wrap(step, data) for step, data in enumerate(blocks)]
    pieces, whole = damage(rng, units)
    result = convert(header + b"".join(pieces))
    written = set(result.payloads)
    lost = [place for place in whole if blocks[place] not in written]
    # Where a drop leaves a unit just as long as it says, its framing is valid and no reader could notice.
    sound_length = {len(unit) for unit in units}
    undetectable = [piece for piece in set(pieces) - set(units) if len(piece) in sound_length]
    invented = [
        data
        for data in written - set(blocks)
        if not any(data in p and len(wrap(0, data)) == len(p) for p in undetectable)
    ]
    print(f"{name} {categories}: {len(lost)} of {len(whole)} lost, {len(written - set(blocks))} altered")
    assert (result.status, len(invented)) == (1, 0), [data.hex() for data in invented]
    assert len(lost) <= len(whole) / 1000


@pytest.mark.parametrize("name", ["raw", "ORADIS"])
def test_a_single_damaged_place_is_always_reported(convert, name):
    rng = random.Random(name)
    blocks = [random_block(rng, step, [7, 48, 34]) for step in range(40)]
    units = [WRAPPERS[name][1](step, data) for step, data in enumerate(blocks)]
    for _ in range(60):
        place = rng.randrange(len(units))
        cut = rng.randrange(1, len(units[place]))
        if len(units[place]) - cut in itertools.accumulate(map(len, units[place + 1 :])):
            continue  # The next units make up the lost length, so the framing is valid.
        if not any(units[place][:cut]):
            continue  # What is left counts as zero fill.
        result = convert(b"".join([*units[:place], units[place][:cut], *units[place + 1 :]]))
        assert result.status == 1 and set(result.payloads) <= set(blocks)
        assert len(result.payloads) >= len(blocks) - 2


@pytest.mark.parametrize("categories", [[7], [48, 34]], ids=str)
def test_a_recording_may_begin_at_any_octet(convert, categories):
    rng = random.Random(5)
    blocks = [random_block(rng, step, categories[:1] if not step else categories) for step in range(30)]
    for cut in range(1, len(blocks[0])):
        result = convert(b"".join(blocks)[cut:])
        assert (result.status, result.payloads) == (any(blocks[0][cut:]), blocks[1:]), cut


@pytest.mark.parametrize(("category", "lost"), [(48, 20), (2, 1)])
@pytest.mark.parametrize("name", ["raw", "ORADIS"])
def test_a_cut_unit_does_not_end_with_the_start_of_the_last(convert, name, category, lost):
    """The last block's station occurs only once, and no later block can confirm the block."""
    rng = random.Random(8)
    blocks = [random_block(rng, step, [48]) for step in range(12)]
    last = block(b"\xfd\xf7\x02\x19\x09" + content(rng, 40), category=category)
    units = [WRAPPERS[name][1](step, data) for step, data in enumerate([*blocks, last])]
    result = convert(b"".join(units[:-1])[:-lost] + units[-1])
    assert (result.status, result.payloads) == (1, [*blocks[:-1], last])


def test_a_short_file_of_many_stations_may_be_cut(convert):
    rng, categories = random.Random(9), [1, 2, 34, 48, 62, 21, 20, 19, 10]
    blocks = [block(b"\xf0\x19" + bytes([number]) + content(rng, 20), category=number) for number in categories]
    result = convert(b"".join(blocks)[:-5])
    assert (result.status, result.payloads) == (1, blocks[:-1])


def test_the_tables_of_a_program_are_not_read_as_blocks(convert):
    rng = random.Random(7)
    blocks = [random_block(rng, step, [7, 48]) for step in range(200)]
    result = convert(b"".join(blocks) + b"".join(Path(shutil.which(name)).read_bytes() for name in ["ls", "sh", "tar"]))
    assert (result.status, result.payloads) == (1, blocks)


def test_megabytes_of_noise_between_blocks(convert):
    rng = random.Random(6)
    blocks = [random_block(rng, step, [7, 48]) for step in range(200)]
    noise = rng.randbytes(2_000_000) + content(rng, 500_000) + b"\xff"
    result = convert(b"".join(blocks[:100]) + noise + b"".join(blocks[100:]))
    assert (result.status, result.payloads) == (1, blocks)
    assert f"; {len(noise)} bytes skipped" in result.said


def gps_files(rng, headers):
    """Joins long files with short ones whose stations occur only once. Returns the blocks too."""
    content, blocks = b"", []
    for number, header in enumerate(headers):
        count = 400 if number % 2 else rng.randint(1, 5)
        for step in range(len(blocks), len(blocks) + count):
            rare = block(b"\xf0\x08" + bytes([step % 256]) + rng.randbytes(9), category=rng.choice([2, 34, 48]))
            blocks.append(random_block(rng, step, [48, 34]) if number % 2 else rare)
            content += header + gps_unit(5000 + step / 100, blocks[-1])
            header = b""
    return content, blocks


@pytest.mark.parametrize("fills", [b"\xcd ", b" \xcd", b"  ", b"\xcd \xcd "], ids=str)
def test_joined_gps_files_lose_no_block(convert, fills):
    rng = random.Random(fills)
    for _ in range(8):
        content, blocks = gps_files(rng, [bytes([fill]) * 2200 for fill in fills])
        result = convert(content)
        assert (result.status, result.payloads) == (0, blocks), result.said


@pytest.mark.parametrize(
    "header", [b"\xff" * 2200, b"-" * 2200, b"Recorder 2".ljust(2200), random.Random(1).randbytes(2200)], ids=len
)
def test_an_unknown_header_between_gps_files_costs_no_block(convert, header):
    rng = random.Random(header)
    for _ in range(8):
        content, blocks = gps_files(rng, [GPS_HEADER, header])
        result = convert(content)
        assert (result.status, result.payloads) == (1, blocks), result.said
        assert "; 2200 bytes skipped" in result.said


def timed_blocks(rng, count, categories):
    """Makes pairs of a time in seconds and a block with that time, up to half a second apart."""
    ticks = itertools.accumulate((rng.randrange(1, 64) for _ in range(count)), initial=rng.randrange(10**7))
    for step, tick in enumerate(ticks):
        data = random_block(rng, step, categories)
        yield tick / 128, data.replace((640_000 + step).to_bytes(3), tick.to_bytes(3))


def since_1970(seconds, per_second):
    return round((1_767_225_600 + seconds) * per_second).to_bytes(8)


# Each function returns the octets before and after a block, given the block's time and length.
NOT_GPS = {
    "milliseconds, length": lambda time, size: (since_1970(time, 1000) + size.to_bytes(2), b""),
    "microseconds, length": lambda time, size: (since_1970(time, 10**6) + size.to_bytes(2), b""),
    "length, milliseconds": lambda time, size: (size.to_bytes(2) + since_1970(time, 1000), b""),
    "seconds first, noise last": lambda time, size: (since_1970(time, 1), random.Random(time).randbytes(2)),
    "noise": lambda time, size: (b"", random.Random(time).randbytes(10)),
    "a constant": lambda time, size: (b"", b"\xeb\x90" * 5),
}


@pytest.mark.parametrize("categories", [[7], [48, 34]], ids=str)
@pytest.mark.parametrize("name", NOT_GPS)
def test_a_wrapper_of_ten_octets_without_a_clock_is_not_gps(convert, name, categories):
    timed = list(timed_blocks(random.Random(name), 300, categories))
    before, after = map(len, NOT_GPS[name](0, 0))
    content = b"".join(data.join(NOT_GPS[name](time, len(data))) for time, data in timed)
    options = f"--skip-before {before} --skip-after {after}"
    result = convert(content)
    assert (result.status, options in result.said, result.payloads) == (1, True, []), result.said
    assert convert(content, *options.split()).payloads == [data for _, data in timed]
    assert "--format gps" in result.said and "GPS recording" in convert(content, "--format", "gps").said


# Each function returns the recorder's time, given the block's time and a random number from 0 to 1.
RECORDER_CLOCKS = {
    "right": lambda time, draw: time,
    "late by up to 3 s": lambda time, draw: time + 3 * draw,
    "hours off": lambda time, draw: (time + 40_000) % 86_400,
    "steps back": lambda time, draw: time + 1000 - time // 60 % 2 * 300,
    "sometimes zero": lambda time, draw: time * (draw > 0.005),
}


@pytest.mark.parametrize("name", RECORDER_CLOCKS)
def test_gps_without_its_header_is_read_with_an_imperfect_clock(convert, name):
    rng = random.Random(name)
    for count in [5, 50, 300, 3000]:
        timed = list(timed_blocks(rng, count, rng.choice([[7], [48, 34], [7, 48, 62]])))
        result = convert(b"".join(gps_unit(RECORDER_CLOCKS[name](time, rng.random()), data) for time, data in timed))
        assert (result.status, "GPS recording" in result.said) == (0, True), result.said
        assert result.payloads == [data for _, data in timed]
