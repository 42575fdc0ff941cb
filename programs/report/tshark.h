/* Runs tshark on the captures, and gives what the plugin sends back to the collector.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TSHARK_H
#define ASTERIX007_TSHARK_H

#include "core/report/collect/tap_pipe.h"
#include "programs/report/child.h"
#include "programs/report/inputs.h"

typedef struct {
    collector_t *collector; /* NULL if nothing could be read; the user has been told why */
    char *trouble;          /* What kept the collector from getting all packets, or NULL. */
    bool are_drops_unknown; /* dumpcap did not say whether it dropped packets. */
} reading_result_t;

/* Set the reader's options. */
typedef struct {
    tap_pipe_reader_t reader;
    child_t child;
} tshark_t;

/* `options` end in NULL. Closes the stream's descriptor. If it cannot be started, the user is told. */
bool start_tshark(tshark_t *tshark, merged_capture_t stream, char *const *options, bool is_live);

/* Reads once. False at the end. */
bool read_tshark(tshark_t *tshark);

/* Waits for tshark to end. `cause` says what went wrong with the capture that tshark reads, or is NULL. */
reading_result_t finish_tshark(tshark_t *tshark, const char *cause);

reading_result_t collect_from_inputs(inputs_t *inputs, const collector_options_t *collector_options,
                                     char *const *options);

#endif
