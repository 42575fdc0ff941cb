/* The binary formats of a recording. A unit is what one of them wraps around one or more blocks.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FORMATS_H
#define ASTERIX007_FORMATS_H

#include "core/recording/dates.h"
#include "core/wire/framing.h"

/* Where two fit equally well, the earlier is meant. */
typedef enum {
    FORMAT_FINAL,
    FORMAT_RFF,
    FORMAT_ORADIS,
    FORMAT_RAW,
    FORMAT_GPS,
    FORMAT_TEXT, /* has only a name here */
    FORMAT_UNKNOWN,
} format_t;

typedef enum {
    UNIT_WHOLE,
    UNIT_LENGTH_MISMATCH, /* the wrapper is sound, but the blocks in it do not fill it */
    UNIT_CUT,             /* it runs past the window; `blocks` holds those that are whole */
    UNIT_DAMAGED,         /* its length or end mark is impossible */
} unit_status_t;

typedef struct {
    unit_status_t status;
    time_kind_t time_kind;
    size_t length;
    span_t blocks;
    int64_t time_ns; /* some recorders count a time of day on past midnight */
    uint16_t line;
    uint8_t day; /* as the recorder counts */
} unit_t;

typedef struct {
    format_t format;
    const char *name, *unit_name;
    size_t file_header, header, trailer;
    bool may_lack_file_header;
    const char *end_mark;                          /* the trailer, if it is always the same */
    size_t (*read_length)(const uint8_t *header);  /* NULL: a unit is one block, and has only its LEN */
    void (*read_time)(const uint8_t *, unit_t *);  /* from the unit's first octet */
    bool (*is_file_header)(const uint8_t *octets); /* of file_header octets */
} wrapper_t;

extern const wrapper_t wrappers[FORMAT_UNKNOWN];

#define MAX_SKIPPED_OCTETS 4096
#define LONGEST_WRAPPER 32 /* that is suggested to the user */

/* Raw blocks, each between octets that mean nothing. */
wrapper_t raw_wrapper(size_t before, size_t after);

bool begins_with_file_header(const wrapper_t *wrapper, span_t window);

/* It has the header, or the format can do without one. */
bool may_have_format(const wrapper_t *wrapper, span_t file);

unit_t read_unit(const wrapper_t *wrapper, span_t window);

/* The moments that an RFF header can mean, in ns since 1970. Returns their count: 2 if day and month could be
 * either, 0 if it is no RFF header. */
size_t read_rff_start(span_t window, int64_t starts_ns[2]);

#endif
