/* The binary formats of a recording. A recording is a series of units. A unit is one or more ASTERIX blocks,
 * with the header and trailer that the format puts around them:
 *
 *   | file header | header | blocks | trailer | header | blocks | trailer | ...
 *                 |<--------- unit ---------->|
 *
 * A wrapper_t describes one format, and read_unit() reads a unit of any format by that description.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FORMATS_H
#define ASTERIX007_FORMATS_H

#include "core/recording/dates.h"
#include "core/wire/framing.h"

/* The only list of the formats. The enum, the table of wrappers, the values of --format, the messages and
 * Wireshark's file extensions are made from it. If a file fits two formats equally well, the earlier one is
 * chosen. Each entry is FORMAT(id, name, file extensions, name of a unit, read_time, other fields of
 * wrapper_t). The functions are in formats.c. */
/* clang-format off */
#define BINARY_FORMATS(FORMAT) \
    FORMAT(FINAL, "FINAL", "ff;final", "FINAL frame", read_final_time, .header = 8, .trailer = 4, \
           .end_mark = "\xa5\xa5\xa5\xa5", .read_length = leading_length, .counts_days = true) \
    FORMAT(RFF, "RFF", "rff", "RFF frame", read_rff_time, .header = 6, .read_length = rff_length, \
           .file_header = RFF_FILE_HEADER, .is_file_header = is_rff_header, .read_start = read_rff_start) \
    FORMAT(ORADIS, "ORADIS", "oradis", "ORADIS unit", read_oradis_time, .header = ORADIS_HEADER, \
           .read_length = leading_length) \
    FORMAT(RAW, "raw", "asterix", "block", NULL, .header = 0) \
    FORMAT(GPS, "GPS", "gps", "block", read_gps_time, .trailer = 10, \
           .file_header = GPS_FILE_HEADER, .is_file_header = is_gps_header, .may_lack_file_header = true)

#define AS_ENUMERATOR(id, ...) FORMAT_##id,
typedef enum {
    BINARY_FORMATS(AS_ENUMERATOR)
    /* Hex text, which text/hex_text.h reads. All binary formats come before this value. */
    FORMAT_TEXT,
    FORMAT_UNKNOWN,
} format_t;
/* clang-format on */

#define AS_LISTED_NAME(id, name, ...) name ", "

/* The names of all formats as one string, for messages. */
#define FORMAT_NAMES BINARY_FORMATS(AS_LISTED_NAME) "or text"

typedef enum {
    UNIT_WHOLE,
    /* The header and trailer are valid, but the blocks' lengths do not add up to the unit's. */
    UNIT_LENGTH_MISMATCH,
    /* The unit goes on after the end of the available octets. */
    UNIT_CUT,
    /* The unit's length is impossible, or its end mark is missing. */
    UNIT_DAMAGED,
} unit_status_t;

typedef struct {
    unit_status_t status;
    /* What time_ns counts from. */
    time_kind_t time_kind;
    /* The unit's octets with header and trailer, or SIZE_MAX if its length field is not available yet. */
    size_t length;
    /* The octets between header and trailer. In a cut unit, these are only the complete blocks. */
    span_t blocks;
    /* The recorder's time. Some recorders let a time of day count on beyond 24 hours. */
    int64_t time_ns;
    /* The number of the recorder's input line, or 0 if the format has none. */
    uint16_t line;
    /* The recorder's day counter, or 0 if the format has none. */
    uint8_t day;
} unit_t;

typedef struct {
    format_t format;
    /* What messages call the format and one of its units. */
    const char *name, *unit_name;
    /* The lengths in octets of the file's header, and of each unit's header and trailer. */
    size_t file_header, header, trailer;
    /* Files of this format also occur without the file header. */
    bool may_lack_file_header;
    /* read_time() sets the unit's day counter. */
    bool counts_days;
    /* The octets of the trailer if they are always the same, and otherwise NULL. */
    const char *end_mark;
    /* Returns the length of the whole unit. If this is NULL, a unit holds one block, whose LEN gives the
     * length. */
    size_t (*read_length)(const uint8_t *header);
    /* Sets the time, line and day of the unit that begins at `start`. It is NULL if the format has no
     * times. */
    void (*read_time)(const uint8_t *start, unit_t *unit);
    /* Checks the file_header octets at `octets`. A format with a file header needs this function. */
    bool (*is_file_header)(const uint8_t *octets);
    /* For a format whose times count from a start that the file header states. It stores the possible starts
     * in nanoseconds since 1970, and returns their number: 0 without a valid header, and 2 if day and month
     * could be swapped. */
    size_t (*read_start)(span_t file, int64_t starts_ns[2]);
} wrapper_t;

/* The table is indexed by format_t. The entry for FORMAT_TEXT has only the names. */
extern const wrapper_t wrappers[FORMAT_UNKNOWN];

/* The largest value of --skip-before and --skip-after. */
#define MAX_SKIPPED_OCTETS 4096
/* An unknown wrapper is recognised if its header and trailer have at most this many octets together. */
#define LONGEST_WRAPPER 32

/* Returns the raw format with so many octets to skip before and after each block. */
wrapper_t raw_wrapper(size_t before, size_t after);

bool begins_with_file_header(const wrapper_t *wrapper, span_t window);

/* Returns false if the format needs a file header and the file does not begin with one. */
bool may_have_format(const wrapper_t *wrapper, span_t file);

/* Reads the unit at the start of the window. Only lengths and the end mark are checked, and no record is
 * parsed. */
unit_t read_unit(const wrapper_t *wrapper, span_t window);

#endif
