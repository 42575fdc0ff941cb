/* Remembers where each record of a capture belongs.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/ledger.h"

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
    dialogue_t *dialogue;
    GArray *notes;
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
    ledger->dialogue = dialogue_new(rules);
    ledger->notes = g_array_set_size(g_array_new(false, true, sizeof(note_t)), 1);
    ledger->stand_ins = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return ledger;
}

void ledger_free(ledger_t *ledger)
{
    dialogue_free(ledger->dialogue);
    g_array_unref(ledger->notes);
    g_hash_table_unref(ledger->stand_ins);
    g_free(ledger);
}

const state_t *ledger_state(const ledger_t *ledger)
{
    return dialogue_state(ledger->dialogue);
}

static void open_packet(ledger_t *ledger, uint32_t frame)
{
    if (ledger->is_packet_open && frame == ledger->frame)
        return;
    if (frame == ledger->frame) {
        ledger->has_dropped_packets = true;
        for (uint32_t serial = ledger->first_serial; serial < ledger->notes->len; serial++)
            note_at(ledger, serial)->is_dropped = true;
    }
    ledger->frame = frame;
    ledger->first_serial = ledger->notes->len;
    ledger->is_packet_open = true;
}

void ledger_end_packet(ledger_t *ledger, uint32_t frame, int64_t time_ns)
{
    open_packet(ledger, frame);
    ledger->is_packet_open = false;
    dialogue_see_time(ledger->dialogue, time_ns);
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

entry_t ledger_add(ledger_t *ledger, const delivery_t *delivery)
{
    open_packet(ledger, delivery->frame);
    placement_t placement = dialogue_add(ledger->dialogue, delivery);
    note_t note = {.frame = delivery->frame,
                   .owner = placement.owner,
                   .role = (uint8_t)placement.role,
                   .is_copy = placement.recognition.is_copy};
    if (note.is_copy)
        note.owner = placement.recognition.original->serial;
    g_array_append_val(ledger->notes, note);

    if (note.is_copy && note_at(ledger, note.owner)->is_dropped && !stand_in_for(ledger, note.owner)) {
        stand_in_t *copy = g_new(stand_in_t, 1);
        *copy = (stand_in_t){placement.serial, delivery->time_ns};
        g_hash_table_insert(ledger->stand_ins, GUINT_TO_POINTER(note.owner), copy);
    }
    if (delivery->record->type == TYPE_REPORT && placement.owner && placement.role != ROLE_AFTER_END)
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
