/* The report's inputs: captures and recordings, packed or not, from a path, a folder or a pipe. Each input is
 * first unpacked and converted to a capture file. Those files are then merged into the one capture that
 * tshark reads.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INPUTS_H
#define ASTERIX007_INPUTS_H

#include "core/recording/facts.h"
#include "programs/report/arguments.h"

typedef struct inputs inputs_t;

/* Reads each input once, by the options in `recording_option_entries`. Returns NULL if one of them is of no
 * use; the user has been told why. */
inputs_t *open_inputs(const arguments_t *arguments);
void close_inputs(inputs_t *inputs);

/* Returns a file_facts_t for each file, in the order of their first packets. The array belongs to the inputs.
 */
const GArray *facts_of(const inputs_t *inputs);

/* If files were recorded side by side, returns the name of a file for each interface of the merged capture.
 * Otherwise the array is empty. */
const GPtrArray *files_of_interfaces(const inputs_t *inputs);

/* The capture that tshark is to read. */
typedef struct {
    const char *path; /* The argument of tshark's -r. */
    int descriptor;   /* tshark's standard input, which the caller closes; or -1. */
    uint64_t size;    /* The rough size in octets, for showing progress. */
} merged_capture_t;

/* The merged capture is undamaged however the files end, so tshark fails only for reasons of its own. If
 * merging cannot be started, `path` is NULL and errno is set. */
merged_capture_t start_merging(inputs_t *inputs);

/* Call this when tshark has ended. Returns NULL, or the reason why the merged capture lacks packets. */
const char *finish_merging(inputs_t *inputs);

#endif
