/* How far the report can rely on a request's fate, given where the capture was blind.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CERTAINTY_H
#define ASTERIX007_CERTAINTY_H

#include "core/dialogue/fate.h"
#include "core/report/collect/collector.h"

typedef struct {
    fate_t fate;              /* as it is reported: Pending where the capture cannot tell */
    unsigned loss_kinds;      /* the kinds that reach into its dialogue */
    bool is_cut;              /* by a gap, and so counts neither way */
    bool may_be_capture_loss; /* it seemed to fail by a reply that the capture may have missed */
    bool is_capture_loss;     /* all suspects may be the capture's, so it is not reported as failed */
    bool may_have_failed;     /* it was completed, but I007/450 or a timeout may be hidden */
    bool may_have_ended;      /* it is pending, and its end may be hidden */
    int64_t seen_until_ns;    /* when the capture ends, or the next gap begins */
} certainty_t;

/* Ends the collector, and decides which kinds of blindness excuse their suspects. */
void close_collector(collector_t *collector);

/* The collector is closed. */
certainty_t certainty_of(const collector_t *collector, uint32_t request);

/* Whether a run without a request may have had one before the capture or a gap in it, or after. */
bool is_at_an_edge(const collector_t *collector, const run_t *run);

#endif
