/* The units of a recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/unit.h"

#include "core/wire/recognise.h"
#include "core/wire/scan.h"

#include <string.h>

#define FINAL_HEADER 8
#define FINAL_TRAILER 4

static int64_t within_day(int64_t ns)
{
    return ns < NS_PER_DAY ? ns : NO_TIME;
}

static int64_t block_time(const block_t *block)
{
    record_t record;
    for (span_t rest = block_records(block); rest.length; rest = span_after(rest, record.length)) {
        const uint8_t *stamp = peek_shared_item(rest, &item_140);
        if (stamp && within_limits(&item_140, raw_value(&item_140, stamp)))
            return (int64_t)(scaled_value(&item_140, raw_value(&item_140, stamp)) * (double)NS_PER_S);
        scan_record(rest, &record);
        if (record.fault.kind)
            break;
    }
    return NO_TIME;
}

static unit_t read_raw(span_t window)
{
    unit_t unit = {.status = UNIT_CUT, .time_of_day_ns = NO_TIME};
    block_t block = take_block(&window);
    if (block.status == BLOCK_LEN_SHORT)
        unit.status = UNIT_DAMAGED;
    if (block.status != BLOCK_FRAMED)
        return unit;
    unit.status = UNIT_WHOLE;
    unit.length = block.len;
    unit.blocks = block.span;
    if (block.category == CATEGORY)
        unit.time_of_day_ns = block_time(&block);
    return unit;
}

static span_t whole_blocks(span_t span)
{
    size_t length = 0;
    for (span_t rest = span; rest.length && take_block(&rest).status == BLOCK_FRAMED;)
        length = span.length - rest.length;
    return span_first(span, length);
}

/* Both wrappers begin with their whole length. */
static unit_t read_wrapper(span_t window, size_t header, size_t trailer)
{
    unit_t unit = {.status = UNIT_CUT, .time_of_day_ns = NO_TIME};
    if (window.length < header)
        return unit;
    unit.length = (size_t)big_endian(window.data, 2);
    if (unit.length < header + BLOCK_HEADER + trailer) {
        unit.status = UNIT_DAMAGED;
        return unit;
    }
    size_t end = unit.length - trailer;
    unit.blocks = span_after(span_first(window, end < window.length ? end : window.length), header);
    if (unit.length > window.length)
        unit.blocks = whole_blocks(unit.blocks);
    else
        unit.status = blocks_fit(unit.blocks) == FIT_EXACT ? UNIT_WHOLE : UNIT_MISFIT;
    return unit;
}

static bool has_final_trailer(span_t window, size_t length)
{
    static const uint8_t trailer[FINAL_TRAILER] = {0xa5, 0xa5, 0xa5, 0xa5};
    return length >= FINAL_TRAILER && length <= window.length &&
           memcmp(window.data + length - FINAL_TRAILER, trailer, FINAL_TRAILER) == 0;
}

static unit_t read_final(span_t window)
{
    unit_t unit = read_wrapper(window, FINAL_HEADER, FINAL_TRAILER);
    if (unit.status != UNIT_CUT && !has_final_trailer(window, unit.length))
        unit.status = UNIT_DAMAGED;
    if (window.length >= FINAL_HEADER) {
        unit.line = (uint16_t)big_endian(window.data + 2, 2);
        unit.day = window.data[4];
        unit.time_of_day_ns = within_day((int64_t)big_endian(window.data + 5, 3) * 10 * NS_PER_MS);
    }
    return unit;
}

static unit_t read_oradis(span_t window)
{
    unit_t unit = read_wrapper(window, ORADIS_HEADER, 0);
    if (window.length >= ORADIS_HEADER)
        unit.time_of_day_ns = within_day((int64_t)oradis_time(window.data) * NS_PER_MS);
    return unit;
}

unit_t read_unit(format_t format, span_t window)
{
    if (format == FORMAT_RAW)
        return read_raw(window);
    return format == FORMAT_FINAL ? read_final(window) : read_oradis(window);
}

size_t find_final_frame(span_t window)
{
    for (span_t rest = window; rest.length >= FINAL_HEADER; rest = span_after(rest, 1)) {
        if (has_final_trailer(rest, (size_t)big_endian(rest.data, 2)) &&
            read_final(rest).status == UNIT_WHOLE)
            return window.length - rest.length;
    }
    return window.length;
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

/* Any three octets pass for a block header, and only CAT007 can be checked further. Others are believed if
 * they are shorter than the 8,224 octets that two spaces announce, and begin with an FSPEC that flags an
 * item. */
static bool is_credible(span_t blocks)
{
    const size_t longest = 4096;
    block_t block = take_block(&blocks);
    return block.category && block.len > BLOCK_HEADER && block.len <= longest &&
           block.span.data[BLOCK_HEADER];
}

static bool holds_clean_cat007(span_t blocks)
{
    while (blocks.length) {
        block_t block = take_block(&blocks);
        if (is_clean_cat007(&block))
            return true;
    }
    return false;
}

/* How strongly the file's first units speak for a format; 0 if too weakly. */
static unsigned evidence_for(format_t format, span_t window, bool is_whole_file)
{
    const unsigned enough = format == FORMAT_RAW ? 4 : 2;
    unsigned count = 0;
    bool is_certain = false;
    while (window.length && count < 4 * enough) {
        unit_t unit = read_unit(format, window);
        if (unit.status != UNIT_WHOLE) {
            is_certain |= unit.status == UNIT_CUT && is_whole_file && count >= enough / 2;
            break;
        }
        if (holds_clean_cat007(unit.blocks))
            is_certain = true;
        else if (!is_credible(unit.blocks))
            break;
        count++;
        window = span_after(window, unit.length);
    }
    is_certain |= count >= enough || (is_whole_file && !window.length);
    return is_certain ? count * 4 / enough : 0;
}

format_t detect_format(span_t window, bool is_whole_file)
{
    if (!window.length)
        return FORMAT_UNKNOWN;
    size_t first_frame = find_final_frame(window);
    if (first_frame == 0)
        return FORMAT_FINAL;
    unsigned oradis = evidence_for(FORMAT_ORADIS, window, is_whole_file);
    unsigned raw = evidence_for(FORMAT_RAW, window, is_whole_file);
    if (oradis || raw)
        return oradis >= raw ? FORMAT_ORADIS : FORMAT_RAW;
    /* A recording that begins with damage, or in the middle of a frame. */
    return first_frame < window.length ? FORMAT_FINAL : FORMAT_UNKNOWN;
}

int64_t first_time_of_day(format_t format, span_t window)
{
    while (window.length) {
        unit_t unit = read_unit(format, window);
        if (unit.status != UNIT_WHOLE)
            break;
        if (unit.time_of_day_ns != NO_TIME)
            return unit.time_of_day_ns;
        window = span_after(window, unit.length);
    }
    return NO_TIME;
}
