/* Remembers where each record of a capture belongs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/frame_index.h"

/* One for each record, in capture order; its index is its serial. Wireshark's per-packet data would cost
 * several times as much memory. */
typedef struct {
    uint32_t frame;
    uint32_t owner;         /* for a copy, the serial of its original */
    uint32_t report_before; /* in its run */
    uint8_t role;
    bool is_copy, is_dropped;
} note_t;

typedef struct {
    uint32_t serial;
    int64_t time_ns;
} stand_in_t;

struct ledger {
    watch_t *watch;
    GArray *notes, *events;
    GHashTable *stand_ins;        /* by the serial of a dropped original */
    uint32_t frame, first_serial; /* of the latest packet */
    bool is_packet_open, has_dropped_packets;
};

static note_t *note_at(const ledger_t *ledger, uint32_t serial)
{
    return &g_array_index(ledger->notes, note_t, serial);
}

ledger_t *ledger_new(const rules_t *rules)
{
    ledger_t *ledger = g_new0(ledger_t, 1);
    ledger->watch = watch_new(rules);
    ledger->events = g_array_new(false, false, sizeof(event_t));
    ledger->notes = g_array_set_size(g_array_new(false, true, sizeof(note_t)), 1);
    ledger->stand_ins = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return ledger;
}

void ledger_free(ledger_t *ledger)
{
    watch_free(ledger->watch);
    g_array_unref(ledger->events);
    g_array_unref(ledger->notes);
    g_hash_table_unref(ledger->stand_ins);
    g_free(ledger);
}

const state_t *ledger_state(const ledger_t *ledger)
{
    return dialogue_state(watch_dialogue(ledger->watch));
}

watch_t *ledger_watch(const ledger_t *ledger)
{
    return ledger->watch;
}

const lan_t *ledger_lan(const ledger_t *ledger, uint64_t flow)
{
    const path_t *path = watch_path_of(ledger->watch, flow);
    return path ? path->lan : NULL;
}

/* The place of the first event at the frame or after it. */
static unsigned first_event_from(const ledger_t *ledger, uint32_t frame)
{
    const event_t *events = (const event_t *)ledger->events->data;
    unsigned high = ledger->events->len;
    unsigned low = high && events[high - 1].frame < frame ? high : 0;
    while (low < high) {
        unsigned middle = low + (high - low) / 2;
        if (events[middle].frame < frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const event_t *ledger_events(const ledger_t *ledger, uint32_t frame, size_t *count)
{
    unsigned first = first_event_from(ledger, frame);
    *count = first_event_from(ledger, frame + 1) - first;
    return *count ? &g_array_index(ledger->events, event_t, first) : NULL;
}

void ledger_begin_packet(ledger_t *ledger, uint32_t frame, int64_t time_ns)
{
    if (ledger->is_packet_open && frame == ledger->frame)
        return;
    if (frame == ledger->frame) {
        ledger->has_dropped_packets = true;
        g_array_set_size(ledger->events, first_event_from(ledger, frame));
        for (uint32_t serial = ledger->first_serial; serial < ledger->notes->len; serial++)
            note_at(ledger, serial)->is_dropped = true;
    }
    ledger->frame = frame;
    ledger->first_serial = ledger->notes->len;
    ledger->is_packet_open = true;
    watch_see_time(ledger->watch, time_ns);
}

void ledger_end_packet(ledger_t *ledger, uint32_t frame, int64_t time_ns)
{
    ledger_begin_packet(ledger, frame, time_ns);
    ledger->is_packet_open = false;
}

void ledger_take_events(ledger_t *ledger)
{
    GArray *events = watch_events(ledger->watch);
    for (unsigned i = 0; i < events->len; i++) {
        g_array_index(events, event_t, i).frame = ledger->frame;
        g_array_append_val(ledger->events, g_array_index(events, event_t, i));
    }
    if (events->len)
        g_array_set_size(events, 0);
}

/* NULL unless the original was dropped and a copy was not. */
static const stand_in_t *stand_in_for(const ledger_t *ledger, uint32_t serial)
{
    const stand_in_t *copy = note_at(ledger, serial)->is_dropped
                                 ? g_hash_table_lookup(ledger->stand_ins, GUINT_TO_POINTER(serial))
                                 : NULL;
    return copy && !note_at(ledger, copy->serial)->is_dropped ? copy : NULL;
}

static entry_t entry_at(const ledger_t *ledger, uint32_t serial)
{
    const note_t *note = note_at(ledger, serial);
    uint32_t original = note->is_copy ? note->owner : serial;
    return (entry_t){serial, original, (role_t)note_at(ledger, original)->role,
                     note_at(ledger, original)->owner, note->is_copy};
}

static void chain_report(const ledger_t *ledger, run_t *run, uint32_t serial)
{
    if (run->reports > MOST_REPORT_LINKS)
        return;
    note_at(ledger, serial)->report_before = run->last_listed;
    run->last_listed = serial;
}

entry_t ledger_add(ledger_t *ledger, const arrival_t *arrival)
{
    placement_t placement = watch_add(ledger->watch, arrival);
    note_t note = {.frame = arrival->frame,
                   .owner = placement.owner,
                   .role = (uint8_t)placement.role,
                   .is_copy = placement.recognition.is_copy};
    if (note.is_copy)
        note.owner = placement.recognition.original->serial;
    g_array_append_val(ledger->notes, note);

    if (note.is_copy && note_at(ledger, note.owner)->is_dropped && !stand_in_for(ledger, note.owner)) {
        stand_in_t *copy = g_new(stand_in_t, 1);
        *copy = (stand_in_t){placement.serial, arrival->time_ns};
        g_hash_table_insert(ledger->stand_ins, GUINT_TO_POINTER(note.owner), copy);
    }
    if (arrival->record->type == TYPE_REPORT && placement.owner && placement.role != ROLE_AFTER_END)
        chain_report(ledger, run_numbered(ledger_state(ledger), placement.owner), placement.serial);
    return entry_at(ledger, placement.serial);
}

uint32_t first_serial_in(const ledger_t *ledger, uint32_t frame)
{
    /* Of the notes with one frame number, the dropped ones come first. */
    uint32_t low = 1;
    for (uint32_t high = ledger->notes->len; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        const note_t *note = note_at(ledger, middle);
        if (note->frame < frame || (note->frame == frame && note->is_dropped))
            low = middle + 1;
        else
            high = middle;
    }
    return low < ledger->notes->len && note_at(ledger, low)->frame == frame ? low : 0;
}

entry_t ledger_entry(const ledger_t *ledger, uint32_t frame, uint32_t serial)
{
    if (!serial || serial >= ledger->notes->len || note_at(ledger, serial)->frame != frame)
        return (entry_t){0};
    entry_t entry = entry_at(ledger, serial);
    const stand_in_t *copy = stand_in_for(ledger, entry.original_serial);
    entry.is_copy &= !copy || copy->serial != serial;
    return entry;
}

fate_t fate_of_entry(const ledger_t *ledger, const entry_t *entry)
{
    return (entry->role == ROLE_REQUEST ? fate_of_request : fate_of_run)(ledger_state(ledger), entry->owner);
}

uint32_t first_pass_frame_of(const ledger_t *ledger, uint32_t serial)
{
    return note_at(ledger, serial)->frame;
}

uint32_t frame_of(const ledger_t *ledger, uint32_t serial)
{
    const stand_in_t *copy = stand_in_for(ledger, serial);
    uint32_t shown = copy ? copy->serial : serial;
    /* No packet follows the last one to show whether the filter kept it. */
    bool is_in_doubt = ledger->has_dropped_packets && shown >= ledger->first_serial;
    return note_at(ledger, shown)->is_dropped || is_in_doubt ? 0 : note_at(ledger, shown)->frame;
}

int64_t shown_time_of(const ledger_t *ledger, const request_t *request)
{
    const stand_in_t *copy = stand_in_for(ledger, request->serial);
    return copy ? copy->time_ns : request->time_ns;
}

size_t report_serials(const ledger_t *ledger, const run_t *run, uint32_t serials[MOST_REPORT_LINKS])
{
    size_t count = MIN(run->reports, MOST_REPORT_LINKS);
    uint32_t serial = run->last_listed;
    for (size_t place = count; place-- > 0; serial = note_at(ledger, serial)->report_before)
        serials[place] = serial;
    return count;
}
