/* What the measurements of all limits share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/measurement.h"

#include <math.h>

const char *advice_against(loss_kind_t kind)
{
    static const char *const advice[LOSS_KINDS] = {
        [LOSS_FILE_GAP] = "a file is missing; give all files of the ring",
        [LOSS_PARALLEL_FILE] =
            "the files do not cover the same time; choose a time that all cover with --from and --to",
        [LOSS_DAMAGE] =
            "the recording is damaged; choose an undamaged part with --from and --to, or record again",
        [LOSS_SNAP_LENGTH] = "the snap length hides records; capture whole packets (-s 0)",
        [LOSS_DROPS] = "the capture dropped packets; capture with a larger buffer (-B) or a capture filter",
        [LOSS_TCP_HOLE] = "the capture lacks pieces of a TCP stream; use the file as it was captured, or "
                          "capture with a larger buffer (-B)",
        [LOSS_FRAGMENTS] = "the capture lacks IP fragments; the link may lose them, and a capture filter by "
                           "port drops them unless you add: or "
                           "(ip[6:2] & 0x1fff != 0) or ip6[6] == 44",
        [LOSS_UNDECODED] = "some datagrams were not recognised; give --skip-before and --skip-after if they "
                           "have a prefix or a trailer, or else -d udp.port==PORT,asterix007",
        [LOSS_CLOCK_SET_BACK] = "the capture's clock was set back; capture with a steady clock",
    };
    return advice[kind];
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
    return kinds ? g_strdup(advice_against((loss_kind_t)g_bit_nth_lsf(kinds, -1))) : NULL;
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
        return WORDS("requests to %s cannot be followed without I007/010, 025 and 400", sensor->name);
    if (sensor->unrequested)
        return WORDS(
            "the capture missed requests that %s answered; capture where they pass, for the whole time",
            sensor->name);
    return NULL;
}

char *doubt_of_lacking_lan(const path_stats_t *path)
{
    return WORDS("%s came by fewer LANs than other paths, so one may be dead there; if it has no other LAN, "
                 "capture only one and judge each by itself",
                 path_title(path->path).chars);
}
