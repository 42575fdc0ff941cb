/* The report's input files: captures and recordings, packed or not, from a path or a pipe.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUTS_H
#define ASTERIX007_INPUTS_H

#include "core/recording/facts.h"

typedef struct inputs inputs_t;

/* Reads each file once, by the options in `recording_options`. `paths` ends in NULL. Returns NULL if one of
 * them is of no use; the user has been told why. */
inputs_t *open_inputs(char *const *paths);
void close_inputs(inputs_t *inputs);

/* Of file_facts_t, by the time of their first packets. They belong to the inputs. */
const GArray *facts_of(const inputs_t *inputs);

/* Where files were recorded side by side, the name of a file for each interface of the stream. Otherwise it
 * is empty. */
const GPtrArray *files_of_interfaces(const inputs_t *inputs);

/* What to give tshark. */
typedef struct {
    const char *path; /* for -r */
    int descriptor;   /* its standard input, which the caller closes; or -1 */
    uint64_t size;    /* roughly, in octets */
} merged_capture_t;

/* The stream is whole and sound, however the files end, so a failure of tshark is tshark's own. If it cannot
 * be started, `path` is NULL and errno is set. */
merged_capture_t start_merging(inputs_t *inputs);

/* Once nothing reads the stream any more. Returns NULL, or why it lacks packets. */
const char *finish_merging(inputs_t *inputs);

#endif
