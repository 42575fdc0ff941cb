/* The state of one conversion: its output, its totals, and the input files that it has found. convert.h adds
 * files to it, and settle_days() finishes it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONVERSION_H
#define ASTERIX007_CONVERSION_H

#include "core/recording/days.h"
#include "core/recording/facts.h"
#include "programs/common/output.h"
#include "programs/common/recording_options.h"

/* An input file or a member of an archive, which is a recording or a capture. A file that could not be read
 * has an entry without packets. */
typedef struct {
    /* This field must be first, because place_on_days() is given pointers to source_t. */
    dating_t dating;
    file_facts_t facts;
    /* How often the recording's time jumps backwards. */
    uint64_t steps_back;
    /* The range of output.size that this file's packets take up. */
    uint64_t start, end;
    /* The capture file that holds this file's packets. It is set only if the output has no path. */
    char *path;
    /* The file at `path` is removed when the conversion is freed. */
    bool is_temporary;
} source_t;

typedef struct {
    recording_options_t *options;
    /* asterix2pcap gives the output a path. asterix007-report gives none: each recording is then written to
     * its own temporary file, and captures are accepted as input too. */
    output_t output;
    /* The command line names only one input file. */
    bool has_one_input;
    /* It holds a source_t for each file. */
    GPtrArray *sources;
    uint64_t packets;
    /* The number of blocks of each category. */
    uint64_t blocks[UINT8_MAX + 1];
    /* The number of errors in the input. Notes are not counted. */
    uint64_t errors;
    /* One bit for each format_t that was read. */
    unsigned formats_met;
} conversion_t;

/* The command line must have been parsed, because the options for recordings are taken from it. */
conversion_t *conversion_new(output_t output, bool has_one_input);
void conversion_free(conversion_t *conversion);

source_t *add_source(conversion_t *conversion, const char *name);

/* Prints an error about a file on standard error, and counts it. */
#define REPORT_ERROR(conversion, name, ...) ((conversion)->errors++, tell_user(name, __VA_ARGS__))

/* Call this after the last file. It places the files on their days, sorts them, and prints a note if a day is
 * in doubt. Returns false if --date names a file that was not found. */
bool settle_days(conversion_t *conversion);

#endif
