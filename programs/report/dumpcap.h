/* Runs dumpcap for the monitor. dumpcap writes into a pipe, so nothing is stored on disk.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DUMPCAP_H
#define ASTERIX007_DUMPCAP_H

#include "programs/report/arguments.h"
#include "programs/report/child.h"

#include <signal.h>

/* Returns once dumpcap is capturing. If it cannot capture, or `is_asked_to_stop` becomes true first, the user
 * is told and the result is false. */
bool start_dumpcap(child_t *dumpcap, const arguments_t *arguments,
                   const volatile sig_atomic_t *is_asked_to_stop);

typedef struct {
    bool has_failed;      /* dumpcap's exit status was not 0. */
    char *early_end;      /* A sentence that says why the capture ended before it was meant to, or NULL. */
    bool are_drops_known; /* dumpcap said how many packets it dropped. */
    uint64_t dropped;
} capture_end_t;

/* Waits for dumpcap to end. `was_stopped` says that the monitor asked it to. The caller frees `early_end`. */
capture_end_t finish_dumpcap(const child_t *dumpcap, char *const *interfaces, bool was_stopped);

#endif
