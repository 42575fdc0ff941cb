/* Keeps the ledger of the open capture.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/tracker.h"

#include <epan/prefs.h>

static callback_bool_t is_tracking = true;
static unsigned copy_window_s = 5;
static unsigned ack_timeout_s = 2;
static unsigned request_timeout_s = 60;
static ledger_t *ledger;

static int64_t preferred_time(unsigned seconds)
{
    return MIN(seconds * NS_PER_S, 7 * NS_PER_DAY); /* runs count in 32 bits of milliseconds */
}

rules_t preferred_rules(void)
{
    return (rules_t){preferred_time(copy_window_s), preferred_time(ack_timeout_s),
                     preferred_time(request_timeout_s)};
}

const ledger_t *tracked_capture(void)
{
    return ledger;
}

static ledger_t *open_ledger(void)
{
    if (!ledger) {
        const rules_t rules = preferred_rules();
        ledger = ledger_new(&rules);
    }
    return ledger;
}

void track_block(packet_t *packet, const block_t *block)
{
    const packet_info *pinfo = packet->pinfo;
    if (pinfo->flags.in_error_pkt)
        return;
    packet->has_block = true;
    if (!is_tracking || PINFO_FD_VISITED(pinfo))
        return;
    ledger_begin_packet(open_ledger(), pinfo->num, packet->time_ns);
    watch_t *watch = ledger_watch(ledger);
    if (block->category != CATEGORY) {
        watch_note_block(watch, block->span, packet->time_ns);
    } else if (!watch_path_of(watch, packet->flow)) {
        const flow_name_t name = name_flow(pinfo);
        watch_name_flow(watch, packet->flow, &name);
    }
}

entry_t track_record(packet_t *packet, const record_t *record, span_t octets)
{
    const packet_info *pinfo = packet->pinfo;
    if (!is_tracking || record->type == TYPE_UNKNOWN || pinfo->flags.in_error_pkt)
        return (entry_t){0};
    if (!PINFO_FD_VISITED(pinfo))
        return ledger_add(ledger, &(arrival_t){record, octets, packet->time_ns, packet->flow, pinfo->num,
                                               packet->is_time_borrowed});
    if (!packet->next_serial)
        packet->next_serial = first_serial_in(open_ledger(), pinfo->num);
    return ledger_entry(ledger, pinfo->num, packet->next_serial ? packet->next_serial++ : 0);
}

const event_t *track_events(packet_t *packet, size_t *count)
{
    if (!PINFO_FD_VISITED(packet->pinfo))
        ledger_take_events(ledger);
    const event_t *events = ledger_events(ledger, packet->pinfo->num, count);
    *count -= packet->events_shown;
    packet->events_shown += *count;
    return *count ? events + packet->events_shown - *count : NULL;
}

void track_end_of_packet(const packet_info *pinfo)
{
    if (ledger && !PINFO_FD_VISITED(pinfo))
        ledger_end_packet(ledger, pinfo->num, packet_time_ns(pinfo));
}

/* The transactions of a packet's records; empty if it has none. */
static GString *transaction_filter(const packet_info *pinfo)
{
    GString *filter = g_string_new(NULL);
    GHashTable *seen = g_hash_table_new(NULL, NULL);
    uint32_t serial = ledger ? first_serial_in(ledger, pinfo->num) : 0;
    for (entry_t entry; serial && (entry = ledger_entry(ledger, pinfo->num, serial)).serial; serial++) {
        uint32_t id = entry.owner ? fate_of_entry(ledger, &entry).id : 0;
        if (id && g_hash_table_add(seen, GUINT_TO_POINTER(id)))
            g_string_append_printf(filter, "%s" PROTOCOL_NAME ".txn.id == %u", filter->len ? " || " : "", id);
    }
    g_hash_table_unref(seen);
    return filter;
}

static callback_bool_t has_transaction(CONVERSATION_FILTER_PARAMETERS)
{
    GString *filter = transaction_filter(pinfo);
    bool has_one = filter->len > 0;
    g_string_free(filter, true);
    return has_one;
}

static char *build_transaction_filter(CONVERSATION_FILTER_PARAMETERS)
{
    return g_string_free(transaction_filter(pinfo), false);
}

static void close_ledger(void)
{
    if (ledger)
        ledger_free(ledger);
    ledger = NULL;
}

void register_tracker(void)
{
    module_t *preferences = prefs_register_protocol(proto_asterix007, NULL);
    prefs_register_bool_preference(
        preferences, "track_requests", "Track requests",
        "Match replies with requests and recognise copies. When off, no state is kept.", &is_tracking);
    prefs_register_uint_preference(
        preferences, "ack_timeout", "Acknowledge timeout (seconds)",
        "A request without any reply has failed after this long. A later reply still joins it.", 10,
        &ack_timeout_s);
    prefs_register_uint_preference(preferences, "request_timeout", "Request timeout (seconds)",
                                   "A transaction ends after this much silence.", 10, &request_timeout_s);
    prefs_register_uint_preference(preferences, "copy_window", "Copy window (seconds)",
                                   "The same record by another way is a copy for this long.", 10,
                                   &copy_window_s);
    register_cleanup_routine(close_ledger);
    REGISTER_CONVERSATION_FILTER(PROTOCOL_NAME, "ASTERIX CAT007 Transaction", has_transaction,
                                 build_transaction_filter);
}
