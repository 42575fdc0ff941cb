/* Tells the user what the monitor has found on each interface.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/discovery.h"

#include "core/format/value_words.h"
#include "programs/common/console.h"

#define FIRST_RECORD_S 10

static unsigned interface_count(const discovery_t *discovery)
{
    return MIN(g_strv_length((char **)discovery->interfaces), MOST_INTERFACES);
}

/* A single pipe may bring the packets of several interfaces. */
static unsigned named_interface(const discovery_t *discovery, unsigned number)
{
    return MIN(number, interface_count(discovery) - 1);
}

static void announce_interfaces(discovery_t *discovery, const collector_t *collector)
{
    for (unsigned number = 0; number < MOST_INTERFACES; number++) {
        if (!collector->first_flows[number].is_known ||
            discovery->is_interface_announced[named_interface(discovery, number)])
            continue;
        const unsigned place = named_interface(discovery, number);
        const flow_name_t *flow =
            name_of_flow(watch_paths(collector->watch), collector->first_flows[number].number);
        discovery->is_interface_announced[place] = true;
        if (flow->source[0])
            tell_user(NULL, "found CAT007 on %s, from %s to %s, port %u", discovery->interfaces[place],
                      flow->source, flow->destination, flow->port);
        else
            tell_user(NULL, "found CAT007 on %s", discovery->interfaces[place]);
    }
}

static bool has_sent_anything(const sensor_counts_t *sensor)
{
    uint64_t replies = 0;
    for (unsigned type = 0; type < TYPE_REQUEST_A; type++)
        replies += sensor->messages[type];
    return replies && sensor->station != UNKNOWN_STATION;
}

static void announce_sensors(discovery_t *discovery, const collector_t *collector)
{
    for (unsigned place = 0; place < MIN(collector->sensors->len, COUNT_OF(discovery->is_sensor_announced));
         place++) {
        const sensor_counts_t *sensor = collector->sensors->pdata[place];
        if (discovery->is_sensor_announced[place] || !has_sent_anything(sensor))
            continue;
        discovery->is_sensor_announced[place] = true;
        tell_user(NULL, "found sensor %s", station_name(sensor->station).chars);
    }
}

static void warn_of_quiet_interfaces(const discovery_t *discovery, const collector_t *collector)
{
    for (unsigned place = 0; place < interface_count(discovery); place++) {
        if (discovery->is_interface_announced[place])
            continue;
        const bool has_packets = collector && collector->span.interfaces[place].end_ns;
        tell_user(NULL, "no CAT007 has come in %d s on %s, %s", FIRST_RECORD_S, discovery->interfaces[place],
                  has_packets
                      ? "but other packets have. The link may be down or idle, or this may be the wrong "
                        "interface. For TCP on a port other than 8600, give -d tcp.port==PORT,asterix007"
                      : "and no other packet. The link may be down or idle, or the interface or the capture "
                        "filter may be wrong");
    }
}

void announce_discoveries(discovery_t *discovery, const collector_t *collector, int64_t now_ns)
{
    if (collector) {
        announce_interfaces(discovery, collector);
        announce_sensors(discovery, collector);
    }
    if (!discovery->has_warned && now_ns - discovery->started_ns >= FIRST_RECORD_S * NS_PER_S) {
        discovery->has_warned = true;
        warn_of_quiet_interfaces(discovery, collector);
    }
}
