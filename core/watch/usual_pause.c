/* Learns how long a sender usually pauses between its packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/usual_pause.h"

#include "core/wire/nanoseconds.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#define SHORTEST_PERIOD_NS (10 * NS_PER_S)

static int64_t upper_quartile(const usual_pause_t *pauses)
{
    int64_t sorted[REMEMBERED_PERIODS];
    size_t count = (size_t)MIN(pauses->periods, REMEMBERED_PERIODS);
    memcpy(sorted, pauses->longest_of_period_ns, sizeof sorted);
    qsort(sorted, count, sizeof *sorted, compare_times);
    return sorted[count * 3 / 4];
}

static void learn_bursts(usual_pause_t *pauses, int64_t pause_ns, bool is_idle)
{
    if (!is_idle || pause_ns < SHORTEST_PERIOD_NS) {
        pauses->since_idle_ns += MAX(pause_ns, 0);
        if (pauses->since_idle_ns > pauses->idle_ns)
            pauses->between_bursts_ns = 0;
        return;
    }
    int64_t shorter_ns = MIN(pauses->idle_ns, pause_ns);
    pauses->between_bursts_ns = pauses->since_idle_ns <= shorter_ns ? shorter_ns : 0;
    pauses->idle_ns = pause_ns;
    pauses->since_idle_ns = 0;
}

void learn_pause(usual_pause_t *pauses, int64_t pause_ns, bool is_idle)
{
    learn_bursts(pauses, pause_ns, is_idle);
    pauses->longest_ns = MAX(pauses->longest_ns, pause_ns);
    pauses->period_ns += MAX(pause_ns, 0);
    if (pauses->period_ns < SHORTEST_PERIOD_NS)
        return;
    pauses->longest_of_period_ns[pauses->periods++ % REMEMBERED_PERIODS] = pauses->longest_ns;
    int64_t quartile_ns = upper_quartile(pauses);
    pauses->usual_ns = MAX(quartile_ns, pauses->between_bursts_ns);
    pauses->period_ns = pauses->longest_ns = 0;
}
