/* Holds the functions and the advice that the measurements of all limits share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/measurement.h"

#include <math.h>

char *advice_against(loss_kind_t kind)
{
    static const char *const causes[LOSS_KINDS] = {
        [LOSS_FILE_GAP] = "a file is missing",
        [LOSS_PARALLEL_FILE] = "the files do not cover the same time",
        [LOSS_DAMAGE] = "the recording is damaged",
        [LOSS_SNAP_LENGTH] = "the snap length hides records",
        [LOSS_DROPS] = "the capture dropped packets",
        [LOSS_TCP_HOLE] = "the capture lacks pieces of a TCP stream",
        [LOSS_FRAGMENTS] = "the capture lacks IP fragments",
        [LOSS_UNDECODED] = "some datagrams were not recognised",
        [LOSS_CLOCK_SET_BACK] = "the capture's clock was set back",
    };
    return WORDS("%s; %s", causes[kind], loss_remedies[kind]);
}

void add_measurement(const measuring_t *measuring, double lower, double upper, char *measured, char *doubt)
{
    g_array_append_vals(measuring->measurements, &(measurement_t){lower, MAX(lower, upper), measured, doubt},
                        1);
}

void add_unknown(const measuring_t *measuring, char *doubt)
{
    add_measurement(measuring, 0, INFINITY, NULL, doubt);
}

char *doubt_of_capture_loss(const link_stats_t *stats, unsigned kinds)
{
    kinds &= stats->collector->capture_losses.selected_kinds & ~LOSS_BIT(FILE_GAP);
    return kinds ? advice_against((loss_kind_t)g_bit_nth_lsf(kinds, -1)) : NULL;
}

bool lacks_parallel_file(const link_stats_t *stats)
{
    return stats->collector->capture_losses.requests[LOSS_PARALLEL_FILE] > 0;
}

char *doubt_of_requests(const sensor_stats_t *sensor)
{
    if (sensor->lacks_requests)
        return WORDS("requests to %s were not captured; capture both directions of each client",
                     sensor->name);
    if (sensor->counts->untracked_requests)
        return WORDS("some requests to %s lack I007/010, 025 or 400, so their replies cannot be found; let "
                     "the client send all three items",
                     sensor->name);
    if (sensor->unrequested)
        return WORDS("the capture missed requests that %s answered; choose a capture point that sees all "
                     "requests, and capture the whole test",
                     sensor->name);
    return NULL;
}

char *doubt_of_lacking_lan(const path_stats_t *path)
{
    return WORDS("%s was seen on fewer LANs than other paths, so one of its LANs may be down; check its "
                 "cables, or judge each LAN in a separate capture if it has no other LAN",
                 path_title(path->path).chars);
}
