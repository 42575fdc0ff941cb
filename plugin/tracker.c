/* Decides on the first pass where each record belongs, and keeps a note of it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/tracker.h"

#include "core/wire/nanoseconds.h"
#include "plugin/track/copies.h"
#include "plugin/track/order.h"

#include <epan/prefs.h>
#include <epan/proto_data.h>

/* One for each record of a known type, in capture order. Wireshark's per-packet data would cost several times
 * as much memory. */
typedef struct {
    uint32_t frame;
    uint32_t exchange;
    uint32_t link; /* a copy's original, or the report before this one: the index of its note */
    uint8_t role;
    bool is_copy;
    bool is_first_in_frame;
} note_t;

/* It outlives one call of the dissector: TCP makes several for a packet. */
struct frame_cursor {
    uint32_t first_note, next_note;
};

static callback_bool_t is_tracking = true;
static GArray *notes;

static note_t *note_at(uint32_t ordinal)
{
    return &g_array_index(notes, note_t, ordinal);
}

static uint32_t note_count(void)
{
    return notes ? notes->len : 0;
}

int64_t packet_time_ns(const packet_info *pinfo)
{
    /* A damaged file can hold any time; differences must not overflow. */
    const int64_t limit = INT64_MAX / NS_PER_S / 2 - 4;
    return CLAMP((int64_t)pinfo->abs_ts.secs, -limit, limit) * NS_PER_S + pinfo->abs_ts.nsecs;
}

nstime_t time_from_ns(int64_t ns)
{
    return (nstime_t){(time_t)(ns / NS_PER_S), (int)(ns % NS_PER_S)};
}

/* note_count() if the frame has none. A read filter gives the number of a dropped frame to the next one, so
 * it is the last run of notes with that number that counts. */
static uint32_t first_note_of(uint32_t frame)
{
    uint32_t low = 0;
    uint32_t high = note_count();
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (note_at(middle)->frame <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0 || note_at(low - 1)->frame != frame)
        return note_count();
    while (!note_at(--low)->is_first_in_frame)
        ;
    return low;
}

static void open_cursor(tracking_t *tracking, packet_info *pinfo)
{
    tracking->path = path_hash(pinfo);
    tracking->cursor = p_get_proto_data(pinfo->pool, pinfo, proto_asterix007, 0);
    if (tracking->cursor)
        return;
    uint32_t first = PINFO_FD_VISITED(pinfo) ? first_note_of(pinfo->num) : note_count();
    tracking->cursor = wmem_new(pinfo->pool, struct frame_cursor);
    *tracking->cursor = (struct frame_cursor){first, first};
    p_add_proto_data(pinfo->pool, pinfo, proto_asterix007, 0, tracking->cursor);
}

static void write_note(const tracking_t *tracking, const packet_info *pinfo, const record_t *record)
{
    uint32_t ordinal = note_count();
    int64_t now_ns = packet_time_ns(pinfo);
    note_t note = {.frame = pinfo->num, .is_first_in_frame = ordinal == tracking->cursor->first_note};
    exchange_key_t key;

    note.link = find_original(record->data, record->length, tracking->path, now_ns, ordinal);
    if (note.link != ordinal) {
        note.is_copy = true;
        note.exchange = note_at(note.link)->exchange;
    } else if (read_key(record, &key)) {
        role_t role;
        note.exchange = join_exchange(record, key, pinfo->num, now_ns, &role);
        note.role = (uint8_t)role;
        exchange_t *exchange = exchange_numbered(note.exchange);
        if (record->type == TYPE_REPORT && role != ROLE_AFTER_END && exchange->reports <= MOST_REPORT_LINKS) {
            note.link = exchange->last_linked_report;
            exchange->last_linked_report = ordinal;
        }
    }
    if (!notes)
        notes = g_array_new(false, false, sizeof(note_t));
    g_array_append_val(notes, note);
}

tracked_t track_record(tracking_t *tracking, packet_info *pinfo, const record_t *record)
{
    const tracked_t untracked = {0};
    if (!is_tracking || record->type == TYPE_UNKNOWN || pinfo->flags.in_error_pkt)
        return untracked;
    if (!tracking->cursor)
        open_cursor(tracking, pinfo);
    if (!PINFO_FD_VISITED(pinfo))
        write_note(tracking, pinfo, record);

    uint32_t ordinal = tracking->cursor->next_note++;
    if (ordinal >= note_count() || note_at(ordinal)->frame != pinfo->num)
        return untracked;
    const note_t *note = note_at(ordinal);
    return (tracked_t){note->exchange, note->is_copy ? note_at(note->link)->frame : 0, (role_t)note->role};
}

size_t report_frames(const exchange_t *exchange, uint32_t frames[MOST_REPORT_LINKS])
{
    size_t count = MIN(exchange->reports, MOST_REPORT_LINKS);
    uint32_t ordinal = exchange->last_linked_report;
    for (size_t i = count; i > 0; i--, ordinal = note_at(ordinal)->link)
        frames[i - 1] = note_at(ordinal)->frame;
    return count;
}

/* The transactions of a packet's records; empty if it has none. */
static GString *transaction_filter(const packet_info *pinfo)
{
    GString *filter = g_string_new(NULL);
    GHashTable *seen = g_hash_table_new(NULL, NULL);
    for (uint32_t i = first_note_of(pinfo->num); i < note_count() && note_at(i)->frame == pinfo->num; i++) {
        uint32_t id = note_at(i)->exchange ? exchange_numbered(note_at(i)->exchange)->id : 0;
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

static void forget_everything(void)
{
    if (notes)
        g_array_unref(notes);
    notes = NULL;
    forget_exchanges();
    forget_orders();
    forget_originals();
}

void register_tracker(void)
{
    module_t *preferences = prefs_register_protocol(proto_asterix007, NULL);
    prefs_register_bool_preference(
        preferences, "track_requests", "Track requests",
        "Match replies with requests and recognise copies. When off, no state is kept.", &is_tracking);
    prefs_register_uint_preference(preferences, "request_timeout", "Request timeout (seconds)",
                                   "A transaction ends after this much silence.", 10, &request_timeout_s);
    register_cleanup_routine(forget_everything);
    REGISTER_CONVERSATION_FILTER(PROTOCOL_NAME, "ASTERIX CAT007 Transaction", has_transaction,
                                 build_transaction_filter);
}
