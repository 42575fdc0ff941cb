/* Says how sure the report can be of a request's outcome when the capture has lost packets.
 *
 * A request without a reply is reported as Pending, and not as failed, if capture loss overlaps its dialogue
 * and can explain the missing reply. A kind of loss explains missing replies only if it can hide as many
 * records as there are such requests.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CERTAINTY_H
#define ASTERIX007_CERTAINTY_H

#include "core/dialogue/transaction.h"
#include "core/report/collect/collector.h"

typedef struct {
    /* The transaction as it is reported. Its outcome is Pending where the capture cannot tell. */
    transaction_t transaction;
    unsigned loss_kinds; /* One bit for each kind of capture loss that overlaps the dialogue. */
    bool is_unanswered;  /* The outcome is No response, or the request is pending and has had no reply for
                            longer than DEFAULT_ACK_TIMEOUT_S. */
    bool is_cut;         /* A gap between files cuts the dialogue, so it is not counted. */
    bool may_be_capture_loss; /* A reply is missing, and the capture may have lost it. */
    /* Lost packets can explain the missing reply, so the request is not counted as failed. */
    bool is_capture_loss;
    bool may_have_failed; /* The request was completed, but I007/450 or a timeout may be hidden. */
    bool may_have_ended;  /* The request is pending, and its end may be hidden. */
    /* The dialogue can be followed until this time: the end of the capture, or the next gap between files. */
    int64_t seen_until_ns;
} certainty_t;

/* Ends the collector, and decides which kinds of capture loss can explain the missing replies. */
void close_collector(collector_t *collector);

/* Returns what is known of the request with this index in the dialogue state. Call close_collector() first.
 */
certainty_t certainty_of(const collector_t *collector, uint32_t request);

/* Returns whether the request for this response may lie before the capture, after it, or in a gap between
 * files. */
bool is_near_capture_edge(const collector_t *collector, const response_t *response);

#endif
