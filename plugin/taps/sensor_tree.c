/* Sets the nodes of the sensor tree from a collector's counts.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/sensor_tree.h"

#include "core/format/outcome_words.h"
#include "core/format/record_words.h"
#include "core/format/value_words.h"
#include "plugin/taps/observer.h"
#include "plugin/taps/tap.h"

#include <epan/stats_tree.h>
#include <epan/stats_tree_priv.h>

/* The state of one open tree. */
typedef struct {
    observer_t *observer;
    /* The outcome nodes that exist, as sensor << 8 | outcome. A node stays when its count falls to 0. */
    GHashTable *shown;
} listener_t;

/* Maps each stats_tree to its listener_t, because the GUI can have several open. */
static GHashTable *listeners;

static int set_total(stats_tree *tree, const char *name, int parent, uint64_t total)
{
    return set_stat_node(tree, name, parent, true, (int)MIN(total, INT_MAX));
}

static void set_count(stats_tree *tree, const char *name, int parent, uint64_t count)
{
    set_stat_node(tree, name, parent, false, (int)MIN(count, INT_MAX));
}

static void set_outcomes(stats_tree *tree, int sensor_node, const sensor_counts_t *sensor,
                         const uint32_t *outcomes)
{
    const listener_t *listener = g_hash_table_lookup(listeners, tree);
    uint64_t total = 0;
    for (outcome_t outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        total += outcomes[outcome];
    for (outcome_t outcome = 0; total && outcome < OUTCOME_COUNT; outcome++) {
        void *key = GUINT_TO_POINTER(sensor->station << 8 | outcome);
        if (outcomes[outcome])
            g_hash_table_add(listener->shown, key);
        if (g_hash_table_contains(listener->shown, key))
            set_count(tree, outcome_names[outcome], set_total(tree, "Outcomes", sensor_node, total),
                      outcomes[outcome]);
    }
}

static void set_sensor(stats_tree *tree, const sensor_counts_t *sensor, const uint32_t *outcomes)
{
    text_t name;
    text_start(&name);
    text_add(&name, "Sensor ");
    if (sensor->station == UNKNOWN_STATION)
        text_add(&name, "unknown");
    else
        add_station(&name, sensor->station);
    int node = set_total(tree, name.chars, 0, sensor->records);
    /* With this flag, Wireshark hides all that comes before a slash in the name. */
    stat_node_clear_flags(tree, name.chars, 0, true, ST_FLG_ROOTCHILD);

    for (message_type_t type = 0; type <= TYPE_UNKNOWN; type++) {
        if (sensor->messages[type])
            set_count(tree, message_name(type), set_total(tree, "Message types", node, sensor->records),
                      sensor->messages[type]);
    }
    set_outcomes(tree, node, sensor, outcomes);
    for (unsigned code = 0; code < COUNT_OF(sensor->rejects); code++) {
        if (!sensor->rejects[code])
            continue;
        text_start(&name);
        add_reject_code(&name, code == UNREADABLE_REASON ? 0 : code, code == UNREADABLE_REASON);
        set_count(tree, name.chars, set_total(tree, "Reject reasons", node, sensor->messages[TYPE_REJECT]),
                  sensor->rejects[code]);
    }
}

static void set_nodes(collector_t *collector, void *tree)
{
    const dialogue_state_t *state = collector_state(collector);
    const GPtrArray *sensors = collector->sensors;
    uint32_t(*outcomes)[OUTCOME_COUNT] = g_malloc0_n(sensors->len, sizeof *outcomes);
    for (uint32_t index = 0; next_counted_request(state, &index);) {
        const transaction_t transaction = transaction_of_request(state, index);
        outcomes[sensor_of_request(collector, transaction.request)->index][transaction.outcome]++;
    }
    for (unsigned i = 0; i < sensors->len; i++)
        set_sensor(tree, sensors->pdata[i], outcomes[i]);
    g_free(outcomes);
}

static void free_listener(void *data)
{
    listener_t *listener = data;
    observer_stop(listener->observer);
    g_hash_table_unref(listener->shown);
    g_free(listener);
}

static void start_tree(stats_tree *tree)
{
    if (!listeners)
        listeners = g_hash_table_new_full(NULL, NULL, NULL, free_listener);
    /* The GUI starts a tree again while it goes through the listeners, so none may be removed here. */
    listener_t *listener = g_hash_table_lookup(listeners, tree);
    if (listener) {
        g_hash_table_remove_all(listener->shown);
        return;
    }
    listener = g_new(listener_t, 1);
    *listener = (listener_t){observer_start_selective(set_nodes, tree), g_hash_table_new(NULL, NULL)};
    g_hash_table_insert(listeners, tree, listener);
}

static void end_tree(stats_tree *tree)
{
    if (listeners)
        g_hash_table_remove(listeners, tree);
}

static tap_packet_status count_packet(stats_tree *tree, packet_info *pinfo _U_, epan_dissect_t *edt _U_,
                                      const void *data _U_, tap_flags_t flags _U_)
{
    const listener_t *listener = g_hash_table_lookup(listeners, tree);
    observer_select(listener->observer);
    /* Wireshark computes the rates from the time of the first packet that it taps, which must not be a new
     * one. A negative start means that no packet has been tapped. */
    if (is_left_for_retap() && tree->start == tree->now)
        tree->start = -1;
    return TAP_PACKET_REDRAW;
}

void register_sensor_tree(void)
{
    stats_tree_register_plugin(TAP_NAME, PROTOCOL_NAME, "ASTERIX CAT007 Sensors", 0, count_packet, start_tree,
                               end_tree);
}
