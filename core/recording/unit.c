/* The units of a recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/unit.h"

#include "core/wire/value.h"

#include <string.h>

const format_facts_t formats[FORMAT_UNKNOWN] = {
    [FORMAT_FINAL] = {"FINAL", "FINAL frame", 0, 8, 4},
    [FORMAT_RFF] = {"RFF", "RFF frame", 128, 6, 0},
    [FORMAT_ORADIS] = {"ORADIS", "ORADIS unit", 0, ORADIS_HEADER, 0},
    [FORMAT_GPS] = {"GPS", "block", 2200, 0, 10},
    [FORMAT_RAW] = {"raw", "block", 0, 0, 0},
    [FORMAT_TEXT] = {"text", "message", 0, 13, 0},
};

static uint64_t little_endian(const uint8_t *data, size_t octets)
{
    uint64_t value = 0;
    while (octets)
        value = value << 8 | data[--octets];
    return value;
}

static span_t whole_blocks(span_t span)
{
    size_t length = 0;
    for (span_t rest = span; rest.length && take_block(&rest).status == BLOCK_FRAMED;)
        length = span.length - rest.length;
    return span_first(span, length);
}

/* The header and a block's header are there. */
static size_t announced_length(format_t format, const uint8_t *data)
{
    switch (format) {
    case FORMAT_FINAL:
    case FORMAT_ORADIS:
        return (size_t)big_endian(data, 2);
    case FORMAT_RFF:
        return formats[format].header + (size_t)little_endian(data + 4, 2);
    case FORMAT_TEXT:
        return formats[format].header + (size_t)big_endian(data, 2);
    default:
        return (size_t)big_endian(data + 1, 2) + formats[format].trailer;
    }
}

static void read_stamp(format_t format, const uint8_t *data, unit_t *unit)
{
    unit->time_kind = TIME_OF_DAY;
    if (format == FORMAT_FINAL) {
        unit->line = (uint16_t)big_endian(data + 2, 2);
        unit->day = data[4];
        unit->time_ns = (int64_t)big_endian(data + 5, 3) * 10 * NS_PER_MS;
    } else if (format == FORMAT_ORADIS) {
        unit->time_ns = (int64_t)oradis_time(data) * NS_PER_MS;
    } else if (format == FORMAT_RFF) {
        unit->time_kind = TIME_SINCE_START;
        unit->time_ns = (int64_t)little_endian(data, 4) * NS_PER_MS;
    } else if (format == FORMAT_TEXT) {
        unit->line = (uint16_t)big_endian(data + 2, 2);
        unit->time_kind = (time_kind_t)data[4];
        unit->time_ns = (int64_t)big_endian(data + 5, 8);
    } else if (format == FORMAT_GPS && unit->status == UNIT_WHOLE) {
        unit->time_ns = (int64_t)big_endian(data + unit->length - 4, 3) * (NS_PER_S / 128);
    } else {
        unit->time_kind = TIME_NONE;
    }
}

unit_t read_unit(format_t format, span_t window)
{
    const format_facts_t *facts = &formats[format];
    unit_t unit = {.status = UNIT_CUT, .length = SIZE_MAX};
    if (window.length < facts->header + BLOCK_HEADER)
        return unit;
    unit.length = announced_length(format, window.data);
    if (unit.length < facts->header + BLOCK_HEADER + facts->trailer) {
        unit.status = UNIT_DAMAGED;
        return unit;
    }
    size_t end = unit.length - facts->trailer;
    unit.blocks = span_after(span_first(window, end < window.length ? end : window.length), facts->header);
    if (unit.length > window.length)
        unit.blocks = whole_blocks(unit.blocks);
    else if (format == FORMAT_FINAL && memcmp(window.data + end, "\xa5\xa5\xa5\xa5", facts->trailer) != 0)
        unit.status = UNIT_DAMAGED;
    else
        unit.status = !facts->header || blocks_fit(unit.blocks) == FIT_EXACT ? UNIT_WHOLE : UNIT_MISFIT;
    read_stamp(format, window.data, &unit);
    return unit;
}

void put_text_header(uint8_t *header, size_t length, uint16_t line, time_kind_t time_kind, int64_t time_ns)
{
    uint8_t *next = put_big_endian(put_big_endian(header, length, 2), line, 2);
    put_big_endian(put_big_endian(next, time_kind, 1), (uint64_t)time_ns, 8);
}

bool is_capture_file(span_t window)
{
    static const uint32_t magic_numbers[] = {0xa1b2c3d4, 0xd4c3b2a1, 0xa1b23c4d, 0x4d3cb2a1, 0x0a0d0d0a};
    for (size_t i = 0; window.length >= 4 && i < COUNT_OF(magic_numbers); i++) {
        if (big_endian(window.data, 4) == magic_numbers[i])
            return true;
    }
    return false;
}
