/* Feeds a collector from the taps. The collector gets every record, so that its fates are true whatever the
 * filter; the filter says which records count. It follows the requests for itself, so it outlives tshark -M.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OBSERVER_H
#define ASTERIX007_OBSERVER_H

#include "core/report/collect/collector.h"
#include "plugin/packet.h"

typedef struct observer observer_t;

/* Called when the figures are to be shown. */
typedef void (*observer_draw_t)(collector_t *collector, void *user_data);

/* Tells the user and returns NULL if the filter is wrong. An empty or NULL filter selects everything. */
observer_t *observer_start(const char *filter, observer_draw_t draw, void *user_data);

/* For a statistic whose filter Wireshark applies: only packets for which it calls observer_select() count. */
observer_t *observer_start_selective(observer_draw_t draw, void *user_data);
void observer_select(observer_t *observer);

/* `packet` is what the tap of all packets gives. */
packet_facts_t facts_of(const packet_info *pinfo, const packet_t *packet, bool is_selected);

collector_t *observer_collector(const observer_t *observer);
void observer_stop(observer_t *observer);

#endif
