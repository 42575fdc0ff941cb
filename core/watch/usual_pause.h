/* Learns how long a sender usually pauses between its packets.
 *
 * Time is cut into periods of at least 10 s, each of which ends with a packet. The usual pause is the upper
 * quartile of the longest pauses of the latest periods. An outage is one period however long it lasts, so a
 * few outages do not make the next one look usual. Two long pauses in a row do: the link has become idle.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_USUAL_PAUSE_H
#define ASTERIX007_USUAL_PAUSE_H

#include <stdbool.h>
#include <stdint.h>

#define REMEMBERED_PERIODS 64

/* A new one is all zeros. */
typedef struct {
    int64_t usual_ns;              /* 0 until the first period has ended. */
    int64_t period_ns, longest_ns; /* The length of the current period so far, and its longest pause. */
    uint64_t periods;
    int64_t longest_of_period_ns[REMEMBERED_PERIODS]; /* A ring. */
} usual_pause_t;

void learn_pause(usual_pause_t *pauses, int64_t pause_ns);

#endif
