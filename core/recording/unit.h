/* The units of a recording, each read by itself. Numbers are big-endian unless marked LE.
 *
 *   raw:     blocks, back to back
 *   FINAL:   | length (2) | board, line, status (2) | day (1) | time in 10 ms (3) | blocks | A5 A5 A5 A5 |
 *   ORADIS:  see core/wire/framing.h
 *   RFF:     a header of 128, then | ms since the start (4, LE) | length of the blocks (2, LE) | blocks |
 *   GPS:     a header of 2,200, then | one block | unknown (6) | time in 1/128 s (3) | unknown (1) |
 *   text:    what hex_text.h makes of lines: | length of the blocks (2) | line (2) | kind of time (1) | ns
 * (8) | blocks |
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNIT_H
#define ASTERIX007_UNIT_H

#include "core/wire/framing.h"
#include "core/wire/nanoseconds.h"

/* Where two fit equally well, the earlier is meant. */
typedef enum {
    FORMAT_FINAL,
    FORMAT_RFF,
    FORMAT_ORADIS,
    FORMAT_GPS,
    FORMAT_RAW,
    FORMAT_TEXT,
    FORMAT_UNKNOWN,
} format_t;

typedef struct {
    const char *name, *unit_name;
    size_t file_header, header, trailer;
} format_facts_t;

extern const format_facts_t formats[FORMAT_UNKNOWN];

#define LONGEST_UNIT (UINT16_MAX + 16)

typedef enum {
    UNIT_WHOLE,
    UNIT_MISFIT,  /* the wrapper is sound, but the blocks in it do not fill it */
    UNIT_CUT,     /* it runs past the window; `blocks` holds those that are whole */
    UNIT_DAMAGED, /* its length or trailer is impossible */
} unit_status_t;

typedef enum {
    TIME_NONE, /* only the records can tell */
    TIME_OF_DAY,
    TIME_SINCE_START,
    TIME_ABSOLUTE,
} time_kind_t;

typedef struct {
    unit_status_t status;
    size_t length;
    span_t blocks;
    time_kind_t time_kind;
    int64_t time_ns; /* some recorders count a time of day on past midnight */
    uint8_t day;     /* FINAL only */
    uint16_t line;
} unit_t;

unit_t read_unit(format_t format, span_t window);

/* Writes formats[FORMAT_TEXT].header octets. */
void put_text_header(uint8_t *header, size_t length, uint16_t line, time_kind_t time_kind, int64_t time_ns);

/* pcap or pcapng. */
bool is_capture_file(span_t window);

#endif
