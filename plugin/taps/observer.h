/* An observer is a tap listener that feeds a collector, for the statistics that run inside Wireshark.
 *
 * The collector gets every record, so that the outcomes of requests do not depend on the statistic's filter.
 * The filter only selects the records that are counted. The collector matches replies with requests by
 * itself, so it keeps its state when tshark -M starts a new session.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OBSERVER_H
#define ASTERIX007_OBSERVER_H

#include "core/report/collect/collector.h"
#include "plugin/packet.h"

typedef struct observer observer_t;

/* This callback runs when Wireshark wants the statistic to be shown. */
typedef void (*observer_draw_t)(collector_t *collector, void *user_data);

/* Starts an observer. An empty or NULL filter selects every packet. If the filter is invalid, this tells the
 * user and returns NULL. */
observer_t *observer_start(const char *filter, observer_draw_t draw, void *user_data);

/* Starts an observer for a statistic whose filter Wireshark applies. A packet counts only if the statistic
 * calls observer_select() for it. */
observer_t *observer_start_selective(observer_draw_t draw, void *user_data);
void observer_select(observer_t *observer);

/* Describes a packet for a collector. `packet` is the data of the tap PACKET_TAP_NAME, and may be NULL. */
packet_facts_t facts_of(const packet_info *pinfo, const packet_t *packet, bool is_selected);

collector_t *observer_collector(const observer_t *observer);
void observer_stop(observer_t *observer);

#endif
