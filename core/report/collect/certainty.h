/* How sure the report can be of a request's outcome, given the capture's own losses.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CERTAINTY_H
#define ASTERIX007_CERTAINTY_H

#include "core/dialogue/transaction.h"
#include "core/report/collect/collector.h"

typedef struct {
    transaction_t transaction; /* The outcome as it is reported: Pending where the capture cannot tell. */
    unsigned loss_kinds;       /* One bit for each kind of capture loss that overlaps the dialogue. */
    bool is_unanswered;        /* No reply came within the default time, whatever the preferences allow. */
    bool is_cut;               /* A gap between files cuts the dialogue, so it is not counted. */
    bool may_be_capture_loss;  /* A reply is missing, and the capture may have lost it. */
    bool is_capture_loss; /* Lost packets can explain all such requests, so this one is not counted as failed.
                           */
    bool may_have_failed; /* The request was completed, but I007/450 or a timeout may be hidden. */
    bool may_have_ended;  /* The request is pending, and its end may be hidden. */
    int64_t seen_until_ns; /* The end of the capture, or the start of the next gap between files. */
} certainty_t;

/* Ends the collector, and decides which kinds of capture loss can explain the missing replies. */
void close_collector(collector_t *collector);

/* The collector must be closed. */
certainty_t certainty_of(const collector_t *collector, uint32_t request);

/* Whether the request for these replies may lie before the capture, after it, or in a gap between files. */
bool is_at_an_edge(const collector_t *collector, const response_t *response);

#endif
