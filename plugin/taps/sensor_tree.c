/* Message types, outcomes and reject reasons for each sensor: -z asterix007,tree.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/sensor_tree.h"

#include "core/words/item_words.h"
#include "core/words/record_words.h"
#include "plugin/taps/tap.h"
#include "plugin/view/txn_tree.h"

#include <epan/stats_tree.h>

/* In one pass an outcome is certain only when the capture ends, and a stats tree is not told of that. So an
 * exchange is counted under what it would be if the capture ended now, and moved when that changes. */
typedef struct {
    GArray *counted_as; /* by exchange number; OUTCOME_PENDING if it is not counted yet */
    GHashTable *totals; /* by sensor and outcome; a tree's nodes cannot be read */
} tally_t;

static GHashTable *tallies; /* by stats_tree: the GUI can have several open */

static void free_tally(void *data)
{
    tally_t *tally = data;
    g_array_unref(tally->counted_as);
    g_hash_table_unref(tally->totals);
    g_free(tally);
}

static void start_tree(stats_tree *tree)
{
    tally_t *tally = g_new(tally_t, 1);
    *tally = (tally_t){g_array_new(false, true, 1), g_hash_table_new(NULL, NULL)};
    if (!tallies)
        tallies = g_hash_table_new_full(NULL, NULL, NULL, free_tally);
    g_hash_table_insert(tallies, tree, tally);
}

static void end_tree(stats_tree *tree)
{
    if (tallies)
        g_hash_table_remove(tallies, tree);
}

static void change_total(stats_tree *tree, tally_t *tally, int parent, uint32_t sensor, outcome_t outcome,
                         int step)
{
    void *key = GUINT_TO_POINTER(sensor << 8 | outcome);
    int total = GPOINTER_TO_INT(g_hash_table_lookup(tally->totals, key)) + step;
    g_hash_table_insert(tally->totals, key, GINT_TO_POINTER(total));
    set_stat_node(tree, outcome_names[outcome].strptr, parent, false, total);
}

static void count_outcome(stats_tree *tree, int sensor_node, uint32_t sensor, uint32_t number)
{
    tally_t *tally = g_hash_table_lookup(tallies, tree);
    if (number >= tally->counted_as->len)
        g_array_set_size(tally->counted_as, number + 1);
    uint8_t *counted = &g_array_index(tally->counted_as, uint8_t, number);
    outcome_t outcome = final_outcome(exchange_numbered(number));
    if (*counted == outcome)
        return;
    int parent = increase_stat_node(tree, "Outcomes", sensor_node, true, *counted == OUTCOME_PENDING);
    if (*counted != OUTCOME_PENDING)
        change_total(tree, tally, parent, sensor, (outcome_t)*counted, -1);
    change_total(tree, tally, parent, sensor, outcome, 1);
    *counted = (uint8_t)outcome;
}

static void count_record(void *tree, packet_info *pinfo _U_, const record_t *record, const tracked_t *tracked)
{
    const field_t *station = is_request(record->type) ? known.destination : known.source;
    uint32_t sensor = 0;
    text_t name;
    text_start(&name);
    text_add(&name, "Sensor ");
    if (record->type != TYPE_UNKNOWN && record_value(record, station, &sensor))
        add_raw_value(&name, station, sensor);
    else
        text_add(&name, "unknown");
    int sensor_node = tick_stat_node(tree, name.chars, 0, true);
    /* With this flag, Wireshark hides all that comes before a slash in the name. */
    stat_node_clear_flags(tree, name.chars, 0, true, ST_FLG_ROOTCHILD);

    tick_stat_node(tree, message_name(record->type), tick_stat_node(tree, "Message types", sensor_node, true),
                   false);
    if (tracked->exchange)
        count_outcome(tree, sensor_node, sensor, tracked->exchange);
    if (record->type == TYPE_REJECT) {
        text_start(&name);
        add_reject_reason(&name, record);
        tick_stat_node(tree, name.chars, tick_stat_node(tree, "Reject reasons", sensor_node, true), false);
    }
}

static tap_packet_status count_packet(stats_tree *tree, packet_info *pinfo, epan_dissect_t *edt _U_,
                                      const void *data, tap_flags_t flags _U_)
{
    return for_each_tapped(data, count_record, tree, pinfo);
}

void register_sensor_tree(void)
{
    stats_tree_register_plugin(TAP_NAME, PROTOCOL_NAME, "ASTERIX CAT007 Sensors", 0, count_packet, start_tree,
                               end_tree);
}
