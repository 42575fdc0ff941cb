/* Runs tshark on the captures, and gives what the plugin sends back to the collector.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TSHARK_H
#define ASTERIX007_TSHARK_H

#include "core/report/collect/tap_pipe.h"
#include "programs/report/child.h"
#include "programs/report/inputs.h"

typedef struct {
    collector_t *collector; /* It is NULL if nothing could be read. The user has then been told why. */
    char *error_message;    /* What kept the collector from getting all packets, or NULL. */
    bool are_drops_unknown; /* dumpcap did not say whether it dropped packets. */
} reading_result_t;

/* A running tshark. The caller sets the reader's options and zeroes the rest. */
typedef struct {
    tap_pipe_reader_t reader;
    child_t child;
} tshark_t;

/* `options` ends in NULL. This closes the capture's descriptor. If tshark cannot be started, the user is
 * told. */
bool start_tshark(tshark_t *tshark, merged_capture_t capture, char *const *options, bool is_live);

/* Passes on what tshark has sent, with one read of the pipe. Returns false when tshark has closed it. */
bool read_tshark(tshark_t *tshark);

/* Waits for tshark to end. `cause` says what went wrong with the capture that tshark reads, or is NULL. */
reading_result_t finish_tshark(tshark_t *tshark, const char *cause);

/* Runs tshark over all inputs, and returns when it has ended. */
reading_result_t collect_from_inputs(inputs_t *inputs, const collector_options_t *collector_options,
                                     char *const *options);

#endif
