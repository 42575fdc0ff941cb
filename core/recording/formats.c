/* The functions that read each binary format, and read_unit(), which serves them all. Lengths in the diagrams
 * are in octets. Numbers are big-endian unless they are marked LE.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/formats.h"

#include "core/recording/time_format.h"
#include "core/wire/value.h"

#include <string.h>

#define RFF_FILE_HEADER 128
#define GPS_FILE_HEADER 2200

static size_t little_endian(const uint8_t *data, size_t octets)
{
    size_t value = 0;
    while (octets)
        value = value << 8 | data[--octets];
    return value;
}

static size_t leading_length(const uint8_t *header)
{
    return (size_t)big_endian(header, 2);
}

/* A FINAL frame is: | length (2) | board, line, status (2) | day (1) | time in 10 ms (3) | blocks | A5 A5 A5
 * A5 | */
static void read_final_time(const uint8_t *frame, unit_t *unit)
{
    unit->line = (uint16_t)big_endian(frame + 2, 2);
    unit->day = frame[4];
    unit->time_kind = TIME_OF_DAY;
    unit->time_ns = (int64_t)big_endian(frame + 5, 3) * 10 * NS_PER_MS;
}

/* The layout of an ORADIS unit is in core/wire/framing.h. */
static void read_oradis_time(const uint8_t *header, unit_t *unit)
{
    unit->time_kind = TIME_OF_DAY;
    unit->time_ns = (int64_t)oradis_time(header) * NS_PER_MS;
}

/* An RFF file header begins with the start time as text. Each frame is: | milliseconds since the start (4,
 * LE) | length of the blocks (2, LE) | blocks | */
static size_t rff_length(const uint8_t *header)
{
    return 6 + little_endian(header + 4, 2);
}

static void read_rff_time(const uint8_t *frame, unit_t *unit)
{
    unit->time_kind = TIME_SINCE_START;
    unit->time_ns = (int64_t)little_endian(frame, 4) * NS_PER_MS;
}

static size_t read_rff_start(span_t window, int64_t starts_ns[2])
{
    static const char *const formats[] = {"%F %T", "%FT%T", "%Y/%m/%d %T", "%m/%d/%y %T", "%d/%m/%y %T"};
    char text[20] = "";
    if (window.length < RFF_FILE_HEADER)
        return 0;
    memcpy(text, window.data, sizeof text - 1);
    size_t count = 0;
    for (size_t i = 0; i < sizeof formats / sizeof *formats && count < 2 && text[strcspn(text, "-/")]; i++) {
        line_time_t time = find_by_format(&(date_context_t){.format = formats[i]}, text);
        if (time.kind && time.start == strspn(text, " ") && !(count && starts_ns[0] == time.ns))
            starts_ns[count++] = time.ns;
    }
    return count;
}

static bool is_rff_header(const uint8_t *octets)
{
    int64_t starts_ns[2];
    return read_rff_start(whole_span(octets, RFF_FILE_HEADER), starts_ns);
}

/* The GPS file header consists of CD octets or of spaces in all known files. Each unit is: | one block |
 * unknown (6) | time of day in 1/128 s (3) | unknown (1) | */
static void read_gps_time(const uint8_t *block, unit_t *unit)
{
    if (unit->status == UNIT_WHOLE) {
        unit->time_kind = TIME_OF_DAY;
        unit->time_ns = (int64_t)big_endian(block + unit->length - 4, 3) * (NS_PER_S / 128);
    }
}

static bool is_gps_header(const uint8_t *octets)
{
    return (octets[0] == 0xcd || octets[0] == ' ') && memcmp(octets, octets + 1, GPS_FILE_HEADER - 1) == 0;
}

#define AS_WRAPPER(id, format_name, extensions, name_of_unit, time_reader, ...) \
    [FORMAT_##id] = {FORMAT_##id, format_name, name_of_unit, .read_time = time_reader, __VA_ARGS__},

const wrapper_t wrappers[FORMAT_UNKNOWN] = {[FORMAT_TEXT] = {FORMAT_TEXT, "text", .unit_name = "message"},
                                            BINARY_FORMATS(AS_WRAPPER)};

wrapper_t raw_wrapper(size_t before, size_t after)
{
    wrapper_t wrapper = wrappers[FORMAT_RAW];
    wrapper.header = before;
    wrapper.trailer = after;
    return wrapper;
}

bool begins_with_file_header(const wrapper_t *wrapper, span_t window)
{
    return wrapper->file_header && window.length >= wrapper->file_header &&
           wrapper->is_file_header(window.data);
}

bool may_have_format(const wrapper_t *wrapper, span_t file)
{
    return !wrapper->file_header || wrapper->may_lack_file_header || begins_with_file_header(wrapper, file);
}

/* Returns the complete blocks at the start of the span. */
static span_t whole_blocks(span_t span)
{
    size_t length = 0;
    for (span_t rest = span; rest.length && take_block(&rest).status == BLOCK_FRAMED;)
        length = span.length - rest.length;
    return span_first(span, length);
}

unit_t read_unit(const wrapper_t *wrapper, span_t window)
{
    const size_t overhead = wrapper->header + wrapper->trailer;
    unit_t unit = {.status = UNIT_CUT, .length = SIZE_MAX};
    if (window.length < wrapper->header + BLOCK_HEADER)
        return unit;
    const uint8_t *blocks = window.data + wrapper->header;
    unit.length = wrapper->read_length ? wrapper->read_length(window.data)
                                       : overhead + (size_t)big_endian(blocks + 1, 2);
    if (unit.length < overhead + BLOCK_HEADER) {
        unit.status = UNIT_DAMAGED;
        return unit;
    }
    size_t length = unit.length - overhead;
    size_t there = window.length - wrapper->header;
    unit.blocks = whole_span(blocks, length < there ? length : there);
    if (unit.length > window.length)
        unit.blocks = whole_blocks(unit.blocks);
    else if (wrapper->end_mark && memcmp(blocks + length, wrapper->end_mark, wrapper->trailer) != 0)
        unit.status = UNIT_DAMAGED;
    else
        unit.status =
            !wrapper->read_length || blocks_fit(unit.blocks) == FIT_EXACT ? UNIT_WHOLE : UNIT_LENGTH_MISMATCH;
    if (wrapper->read_time)
        wrapper->read_time(window.data, &unit);
    return unit;
}
