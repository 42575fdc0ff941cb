/* Learns how long a sender usually pauses between its packets.
 *
 * Time is cut into periods of at least 10 s, each of which ends with a packet. The usual pause is the upper
 * quartile of the longest pauses of the latest periods. An outage is one period however long it lasts, so a
 * few outages do not make the next one look usual. But a link that is idle twice, for longer than it is busy
 * in between, is taken to work in bursts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_USUAL_PAUSE_H
#define ASTERIX007_USUAL_PAUSE_H

#include <stdbool.h>
#include <stdint.h>

#define REMEMBERED_PERIODS 64

/* What has been learnt about one sender's pauses. Initialise it with zeros. */
typedef struct {
    int64_t usual_ns;              /* The usual pause. It is 0 until the first period has ended. */
    int64_t period_ns, longest_ns; /* The length of the current period so far, and its longest pause. */
    uint64_t periods;              /* The count of periods that have ended. */
    /* A ring buffer with the longest pause of each period. */
    int64_t longest_of_period_ns[REMEMBERED_PERIODS];
    /* The length of the latest idle pause of a whole period or more, and the time since that pause ended. */
    int64_t idle_ns, since_idle_ns;
    int64_t between_bursts_ns; /* The pause between bursts. It is 0 unless the link works in bursts. */
} usual_pause_t;

/* Adds one pause. `is_idle` says that no request was left waiting during the pause. */
void learn_pause(usual_pause_t *pauses, int64_t pause_ns, bool is_idle);

#endif
