/* Gives a listener each record once.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/sightings.h"

#include "plugin/taps/tap.h"

/* In file scope, as are the marks: the flow graph and the response times do not say when they end. */
typedef struct {
    uint32_t last_mark;
    wmem_array_t *seen;     /* a bit for each original's mark */
    wmem_map_t *copy_times; /* by mark, of the requests that it saw only as a copy */
} sightings_t;

static sightings_t *sightings_of(void *listener)
{
    static wmem_map_t *listeners;
    if (!listeners)
        listeners =
            wmem_map_new_autoreset(wmem_epan_scope(), wmem_file_scope(), g_direct_hash, g_direct_equal);
    sightings_t *sightings = wmem_map_lookup(listeners, listener);
    if (!sightings) {
        sightings = wmem_new(wmem_file_scope(), sightings_t);
        *sightings = (sightings_t){0, wmem_array_new(wmem_file_scope(), 1),
                                   wmem_map_new(wmem_file_scope(), g_direct_hash, g_direct_equal)};
        wmem_map_insert(listeners, listener, sightings);
    }
    return sightings;
}

static uint8_t *octet_for(const sightings_t *sightings, uint32_t mark)
{
    while (wmem_array_get_count(sightings->seen) <= mark / 8)
        wmem_array_append(sightings->seen, "", 1);
    return wmem_array_index(sightings->seen, mark / 8);
}

static bool is_first_sighting(sightings_t *sightings, const entry_t *entry, int64_t time_ns)
{
    if (!entry->mark)
        return true;
    if (entry->mark <= sightings->last_mark) /* the packets are being tapped again */
        wmem_array_bzero(sightings->seen);
    sightings->last_mark = entry->mark;
    uint8_t *octet = octet_for(sightings, entry->original_mark);
    if (*octet >> entry->original_mark % 8 & 1)
        return false;
    *octet |= (uint8_t)(1U << entry->original_mark % 8);
    void *key = GUINT_TO_POINTER(entry->original_mark);
    if (entry->role == ROLE_REQUEST && entry->mark != entry->original_mark)
        wmem_map_insert(sightings->copy_times, key, wmem_memdup(wmem_file_scope(), &time_ns, sizeof time_ns));
    else
        wmem_map_remove(sightings->copy_times, key);
    return true;
}

tap_packet_status for_each_first_sighting(const void *tap_data, record_listener_t callback, void *listener,
                                          packet_info *pinfo)
{
    const packet_t *packet = tap_data;
    sightings_t *sightings = sightings_of(listener);
    for (unsigned i = 0; i < tapped_count(packet); i++) {
        const tapped_t *tapped = wmem_array_index(packet->tapped, i);
        if (tapped->framing_fault || !is_first_sighting(sightings, &tapped->entry, packet->time_ns))
            continue;
        record_t record;
        scan_record(tapped->span, &record);
        callback(listener, pinfo, &record, &tapped->entry);
    }
    return TAP_PACKET_REDRAW;
}

bool sighting_time(void *listener, const request_t *request, int64_t *time_ns)
{
    const sightings_t *sightings = sightings_of(listener);
    const int64_t *copy_time = wmem_map_lookup(sightings->copy_times, GUINT_TO_POINTER(request->mark));
    *time_ns = copy_time ? *copy_time : request->time_ns;
    return *octet_for(sightings, request->mark) >> request->mark % 8 & 1;
}
