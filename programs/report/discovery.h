/* Tells the user what the monitor has found on each interface, and warns of an interface that brings no
 * CAT007. Without that, a wrong interface or capture filter would look like a link on which nothing goes
 * wrong.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DISCOVERY_H
#define ASTERIX007_DISCOVERY_H

#include "core/report/collect/collector.h"

/* The caller sets the first two members and zeroes the rest. */
typedef struct {
    char *const *interfaces; /* Their names, in the order in which dumpcap numbers them. */
    int64_t started_ns;
    bool has_warned;
    bool is_interface_announced[MOST_INTERFACES];
    bool is_sensor_announced[64]; /* By the sensor's place in the collector. Further sensors are not
                                     announced. */
} discovery_t;

/* Call this often. `collector` is NULL until tshark has started. `now_ns` is on the clock of `started_ns`. */
void announce_discoveries(discovery_t *discovery, const collector_t *collector, int64_t now_ns);

#endif
