/* Remembers where each record of a capture belongs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/frame_index.h"

/* The index keeps one of these for each record, in an array that is indexed by the serial. Wireshark's
 * per-packet data would cost several times as much memory. */
typedef struct {
    uint32_t frame;
    uint32_t owner; /* The index of the request or response, or for a copy the serial of its original. */
    uint32_t report_before; /* The serial of the previous report in the same response. */
    uint8_t role;           /* It holds a role_t. */
    bool is_copy;
    bool is_dropped; /* A read filter has dropped the record's packet. */
} record_place_t;

/* A copy that is shown in place of its dropped original. */
typedef struct {
    uint32_t serial;
    int64_t time_ns;
} substitute_t;

struct frame_index {
    watch_t *watch;
    GArray *places, *events;      /* They hold record_place_t and event_t, both in the order of frames. */
    GHashTable *substitutes;      /* It maps the serial of a dropped original to its substitute_t. */
    uint32_t frame, first_serial; /* The latest packet's frame number, and the serial of its first record. */
    bool is_packet_open, has_dropped_packets;
};

static record_place_t *place_at(const frame_index_t *frames, uint32_t serial)
{
    return &g_array_index(frames->places, record_place_t, serial);
}

frame_index_t *frame_index_new(const rules_t *rules)
{
    frame_index_t *frames = g_new0(frame_index_t, 1);
    frames->watch = watch_new(rules);
    frames->events = g_array_new(false, false, sizeof(event_t));
    frames->places = g_array_set_size(g_array_new(false, true, sizeof(record_place_t)), 1);
    frames->substitutes = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return frames;
}

void frame_index_free(frame_index_t *frames)
{
    watch_free(frames->watch);
    g_array_unref(frames->events);
    g_array_unref(frames->places);
    g_hash_table_unref(frames->substitutes);
    g_free(frames);
}

const dialogue_state_t *frame_index_state(const frame_index_t *frames)
{
    return dialogue_state(watch_dialogue(frames->watch));
}

watch_t *frame_index_watch(const frame_index_t *frames)
{
    return frames->watch;
}

const lan_t *frame_index_lan(const frame_index_t *frames, uint64_t flow)
{
    const path_t *path = watch_path_of(frames->watch, flow);
    return path ? path->lan : NULL;
}

/* Returns the index of the first event in this frame or a later one. */
static unsigned first_event_from(const frame_index_t *frames, uint32_t frame)
{
    const event_t *events = (const event_t *)frames->events->data;
    unsigned high = frames->events->len;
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

const event_t *frame_index_events(const frame_index_t *frames, uint32_t frame, size_t *count)
{
    unsigned first = first_event_from(frames, frame);
    *count = first_event_from(frames, frame + 1) - first;
    return *count ? &g_array_index(frames->events, event_t, first) : NULL;
}

void frame_index_begin_packet(frame_index_t *frames, uint32_t frame, int64_t time_ns)
{
    if (frames->is_packet_open && frame == frames->frame)
        return;
    if (frame == frames->frame) {
        frames->has_dropped_packets = true;
        g_array_set_size(frames->events, first_event_from(frames, frame));
        for (uint32_t serial = frames->first_serial; serial < frames->places->len; serial++)
            place_at(frames, serial)->is_dropped = true;
    }
    frames->frame = frame;
    frames->first_serial = frames->places->len;
    frames->is_packet_open = true;
    watch_see_time(frames->watch, time_or_latest(frame_index_state(frames), time_ns));
}

void frame_index_end_packet(frame_index_t *frames, uint32_t frame, int64_t time_ns)
{
    frame_index_begin_packet(frames, frame, time_ns);
    frames->is_packet_open = false;
}

void frame_index_take_events(frame_index_t *frames)
{
    GArray *events = watch_events(frames->watch);
    for (unsigned i = 0; i < events->len; i++) {
        g_array_index(events, event_t, i).frame = frames->frame;
        g_array_append_val(frames->events, g_array_index(events, event_t, i));
    }
    if (events->len)
        g_array_set_size(events, 0);
}

/* Returns NULL unless the original was dropped and a copy of it was kept. */
static const substitute_t *substitute_for(const frame_index_t *frames, uint32_t serial)
{
    const substitute_t *copy = place_at(frames, serial)->is_dropped
                                   ? g_hash_table_lookup(frames->substitutes, GUINT_TO_POINTER(serial))
                                   : NULL;
    return copy && !place_at(frames, copy->serial)->is_dropped ? copy : NULL;
}

static record_entry_t entry_at(const frame_index_t *frames, uint32_t serial)
{
    const record_place_t *place = place_at(frames, serial);
    uint32_t original = place->is_copy ? place->owner : serial;
    return (record_entry_t){serial, original, (role_t)place_at(frames, original)->role,
                            place_at(frames, original)->owner, place->is_copy};
}

static void chain_report(const frame_index_t *frames, response_t *response, uint32_t serial)
{
    if (response->reports > MOST_REPORT_LINKS)
        return;
    place_at(frames, serial)->report_before = response->last_listed;
    response->last_listed = serial;
}

record_entry_t frame_index_add(frame_index_t *frames, const arrival_t *arrival)
{
    placement_t placement = watch_add(frames->watch, arrival);
    record_place_t place = {.frame = arrival->frame,
                            .owner = placement.owner,
                            .role = (uint8_t)placement.role,
                            .is_copy = placement.recognition.is_copy};
    if (place.is_copy)
        place.owner = placement.recognition.original->serial;
    g_array_append_val(frames->places, place);

    if (place.is_copy && place_at(frames, place.owner)->is_dropped && !substitute_for(frames, place.owner)) {
        substitute_t *copy = g_new(substitute_t, 1);
        *copy = (substitute_t){placement.serial, arrival->time_ns};
        g_hash_table_insert(frames->substitutes, GUINT_TO_POINTER(place.owner), copy);
    }
    if (arrival->record->type == TYPE_REPORT && placement.owner && placement.role != ROLE_AFTER_END)
        chain_report(frames, response_at(frame_index_state(frames), placement.owner), placement.serial);
    return entry_at(frames, placement.serial);
}

uint32_t first_serial_in(const frame_index_t *frames, uint32_t frame)
{
    /* Among the records with one frame number, the dropped ones come first. */
    uint32_t low = 1;
    for (uint32_t high = frames->places->len; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        const record_place_t *place = place_at(frames, middle);
        if (place->frame < frame || (place->frame == frame && place->is_dropped))
            low = middle + 1;
        else
            high = middle;
    }
    return low < frames->places->len && place_at(frames, low)->frame == frame ? low : 0;
}

record_entry_t frame_index_entry(const frame_index_t *frames, uint32_t frame, uint32_t serial)
{
    if (!serial || serial >= frames->places->len || place_at(frames, serial)->frame != frame)
        return (record_entry_t){0};
    record_entry_t entry = entry_at(frames, serial);
    const substitute_t *copy = substitute_for(frames, entry.original_serial);
    entry.is_copy &= !copy || copy->serial != serial;
    return entry;
}

transaction_t transaction_of_entry(const frame_index_t *frames, const record_entry_t *entry)
{
    return (entry->role == ROLE_REQUEST ? transaction_of_request
                                        : transaction_of_response)(frame_index_state(frames), entry->owner);
}

uint32_t first_pass_frame_of(const frame_index_t *frames, uint32_t serial)
{
    return place_at(frames, serial)->frame;
}

uint32_t frame_of(const frame_index_t *frames, uint32_t serial)
{
    const substitute_t *copy = substitute_for(frames, serial);
    uint32_t shown = copy ? copy->serial : serial;
    /* Only the next packet shows whether the read filter kept a packet, so this is not known for the last
     * one. */
    bool is_in_doubt = frames->has_dropped_packets && shown >= frames->first_serial;
    return place_at(frames, shown)->is_dropped || is_in_doubt ? 0 : place_at(frames, shown)->frame;
}

int64_t shown_time_of(const frame_index_t *frames, const request_t *request)
{
    const substitute_t *copy = substitute_for(frames, request->serial);
    return copy ? copy->time_ns : request->time_ns;
}

size_t report_serials(const frame_index_t *frames, const response_t *response,
                      uint32_t serials[MOST_REPORT_LINKS])
{
    size_t count = MIN(response->reports, MOST_REPORT_LINKS);
    uint32_t serial = response->last_listed;
    for (size_t position = count; position-- > 0; serial = place_at(frames, serial)->report_before)
        serials[position] = serial;
    return count;
}
