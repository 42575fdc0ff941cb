/* A conversion, and the files that it has met.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONVERSION_H
#define ASTERIX007_CONVERSION_H

#include "core/recording/days.h"
#include "core/recording/facts.h"
#include "programs/common/output.h"
#include "programs/common/settings.h"

/* A recording or a capture, by itself or in an archive. One without packets stands for what could not be
 * read. */
typedef struct {
    dating_t dating; /* first, so that a list of sources can be placed on days */
    file_facts_t facts;
    uint64_t steps_back;
    uint64_t start, end; /* in the output */
    char *path;          /* if the output has none: where wiretap finds the packets */
    bool is_temporary;
} source_t;

/* If the output has no path, each source gets a file of its own, and captures are sources too. */
typedef struct {
    settings_t *settings;
    output_t output;
    bool has_one_input;
    GPtrArray *sources;
    uint64_t packets, blocks[UINT8_MAX + 1], flaws;
    unsigned formats_met; /* a bit for each */
} conversion_t;

/* Takes its settings from the command line, which has been parsed. */
conversion_t *conversion_new(output_t output, bool has_one_input);
void conversion_free(conversion_t *conversion);

source_t *add_source(conversion_t *conversion, const char *name);

/* Says on standard error what is wrong with a file, and counts it. */
#define REPORT_ERROR(conversion, name, ...) ((conversion)->flaws++, tell_user(name, __VA_ARGS__))

/* After the last file: places the sources on their days, sorts them, and says where a time is in doubt. False
 * if the user gave a date for a file that is not there. */
bool settle_days(conversion_t *conversion);

#endif
