/* Keeps the frame index of the open capture, and registers the preferences and conversation filters that use
 * it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/tracker.h"

#include "core/watch/time_span.h"
#include "plugin/ring_buffer.h"

#include <epan/prefs.h>

static callback_bool_t is_tracking = true;
static unsigned copy_window_s = DEFAULT_COPY_WINDOW_S;
static unsigned ack_timeout_s = DEFAULT_ACK_TIMEOUT_S;
static unsigned request_timeout_s = DEFAULT_REQUEST_TIMEOUT_S;
static frame_index_t *frames;
/* The first ASTERIX packet in a file of a ring buffer, or 0 in any other file. */
static uint32_t ring_start_frame;

static int64_t preferred_time(unsigned seconds)
{
    /* The limit is a week, because a response stores its times as 32 bits of milliseconds. */
    return MIN(seconds * NS_PER_S, 7 * NS_PER_DAY);
}

rules_t preferred_rules(void)
{
    return (rules_t){preferred_time(copy_window_s), preferred_time(ack_timeout_s),
                     preferred_time(request_timeout_s)};
}

const frame_index_t *tracked_capture(void)
{
    return frames;
}

static frame_index_t *open_frame_index(void)
{
    if (!frames) {
        const rules_t rules = preferred_rules();
        frames = frame_index_new(&rules);
    }
    return frames;
}

void track_block(packet_t *packet, const block_t *block)
{
    const packet_info *pinfo = packet->pinfo;
    if (pinfo->flags.in_error_pkt)
        return;
    packet->has_block = true;
    if (!is_tracking || PINFO_FD_VISITED(pinfo))
        return;
    if (!frames)
        ring_start_frame = is_file_of_ring_buffer() ? pinfo->num : 0;
    frame_index_begin_packet(open_frame_index(), pinfo->num, packet->time_ns);
    watch_t *watch = frame_index_watch(frames);
    if (block->category != CATEGORY) {
        watch_note_block(watch, block->span, time_or_latest(frame_index_state(frames), packet->time_ns));
    } else if (!watch_path_of(watch, packet->flow)) {
        const flow_name_t name = name_flow(pinfo);
        watch_name_flow(watch, packet->flow, &name);
    }
}

record_entry_t track_record(packet_t *packet, const record_t *record, span_t octets)
{
    const packet_info *pinfo = packet->pinfo;
    if (!is_tracking || record->type == TYPE_UNKNOWN || pinfo->flags.in_error_pkt)
        return (record_entry_t){0};
    if (!PINFO_FD_VISITED(pinfo)) {
        int64_t time_ns = time_or_latest(frame_index_state(frames), packet->time_ns);
        return frame_index_add(frames,
                               &(arrival_t){record, octets, time_ns, packet->flow, pinfo->num,
                                            packet->lacks_capture_time || time_ns != packet->time_ns});
    }
    if (!packet->next_serial)
        packet->next_serial = first_serial_in(open_frame_index(), pinfo->num);
    return frame_index_entry(frames, pinfo->num, packet->next_serial ? packet->next_serial++ : 0);
}

const event_t *track_events(packet_t *packet, size_t *count)
{
    if (!PINFO_FD_VISITED(packet->pinfo))
        frame_index_take_events(frames);
    const event_t *events = frame_index_events(frames, packet->pinfo->num, count);
    *count -= packet->events_shown;
    packet->events_shown += *count;
    return *count ? events + packet->events_shown - *count : NULL;
}

bool starts_ring_file(const packet_t *packet)
{
    return packet->pinfo->num == ring_start_frame;
}

void track_end_of_packet(const packet_info *pinfo)
{
    if (frames && !PINFO_FD_VISITED(pinfo))
        frame_index_end_packet(frames, pinfo->num, packet_time_ns(pinfo));
}

/* Builds a display filter for the transactions of the packet's records. It is empty if there are none. */
static GString *transaction_filter(const packet_info *pinfo)
{
    GString *filter = g_string_new(NULL);
    GHashTable *seen = g_hash_table_new(NULL, NULL);
    uint32_t serial = frames ? first_serial_in(frames, pinfo->num) : 0;
    for (record_entry_t entry; serial && (entry = frame_index_entry(frames, pinfo->num, serial)).serial;
         serial++) {
        uint32_t id = entry.owner ? transaction_of_entry(frames, &entry).id : 0;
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

static callback_bool_t has_time_span(CONVERSATION_FILTER_PARAMETERS)
{
    return frames && known_packet(pinfo);
}

static char *build_time_span_filter(CONVERSATION_FILTER_PARAMETERS)
{
    size_t count;
    const event_t *events = frame_index_events(open_frame_index(), pinfo->num, &count);
    return evidence_filter(
        &frame_index_state(frames)->rules,
        time_span_of_events(frame_index_watch(frames), packet_time_ns(pinfo), events, count));
}

static void close_frame_index(void)
{
    if (frames)
        frame_index_free(frames);
    frames = NULL;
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
    prefs_register_uint_preference(
        preferences, "copy_window", "Copy window (seconds)",
        "If the same record comes again by another LAN or path within this time, it is a copy.", 10,
        &copy_window_s);
    register_cleanup_routine(close_frame_index);
    /* Wireshark finds a filter by its protocol's name too, and that search must find the transaction. */
    REGISTER_CONVERSATION_FILTER(PROTOCOL_NAME ".event", "ASTERIX CAT007 Time Span to Save", has_time_span,
                                 build_time_span_filter);
    REGISTER_CONVERSATION_FILTER(PROTOCOL_NAME, "ASTERIX CAT007 Transaction", has_transaction,
                                 build_transaction_filter);
}
