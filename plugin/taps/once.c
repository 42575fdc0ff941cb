/* Gives a listener each record once.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/once.h"

#include "plugin/taps/tap.h"

/* In file scope, as are the serials: the flow graph and the response times do not say when they end. */
typedef struct {
    uint32_t last_serial;
    wmem_array_t *seen;     /* a bit for each original's serial */
    wmem_map_t *copy_times; /* by serial, of the requests that it saw only as a copy */
} memory_t;

static memory_t *memory_of(void *listener)
{
    static wmem_map_t *listeners;
    if (!listeners)
        listeners =
            wmem_map_new_autoreset(wmem_epan_scope(), wmem_file_scope(), g_direct_hash, g_direct_equal);
    memory_t *memory = wmem_map_lookup(listeners, listener);
    if (!memory) {
        memory = wmem_new(wmem_file_scope(), memory_t);
        *memory = (memory_t){0, wmem_array_new(wmem_file_scope(), 1),
                             wmem_map_new(wmem_file_scope(), g_direct_hash, g_direct_equal)};
        wmem_map_insert(listeners, listener, memory);
    }
    return memory;
}

static uint8_t *octet_for(const memory_t *memory, uint32_t serial)
{
    while (wmem_array_get_count(memory->seen) <= serial / 8)
        wmem_array_append(memory->seen, "", 1);
    return wmem_array_index(memory->seen, serial / 8);
}

static bool is_new_to(memory_t *memory, const record_entry_t *entry, int64_t time_ns)
{
    if (!entry->serial)
        return true;
    if (entry->serial <= memory->last_serial) /* the packets are being tapped again */
        wmem_array_bzero(memory->seen);
    memory->last_serial = entry->serial;
    uint8_t *octet = octet_for(memory, entry->original_serial);
    if (*octet >> entry->original_serial % 8 & 1)
        return false;
    *octet |= (uint8_t)(1U << entry->original_serial % 8);
    void *key = GUINT_TO_POINTER(entry->original_serial);
    if (entry->role == ROLE_REQUEST && entry->serial != entry->original_serial)
        wmem_map_insert(memory->copy_times, key, wmem_memdup(wmem_file_scope(), &time_ns, sizeof time_ns));
    else
        wmem_map_remove(memory->copy_times, key);
    return true;
}

tap_packet_status for_each_record_once(const void *tap_data, record_listener_t callback, void *listener,
                                       packet_info *pinfo)
{
    if (is_left_for_retap())
        return TAP_PACKET_DONT_REDRAW;
    const packet_t *packet = tap_data;
    memory_t *memory = memory_of(listener);
    for (unsigned i = 0; i < tapped_count(packet); i++) {
        const tapped_t *tapped = tapped_at(packet, i);
        if (tapped->piece.kind != HOLDS_RECORD || !is_new_to(memory, &tapped->entry, packet->time_ns))
            continue;
        record_t record;
        scan_record(tapped->piece.span, &record);
        callback(listener, pinfo, &record, &tapped->entry);
    }
    return TAP_PACKET_REDRAW;
}

bool time_seen_by(void *listener, const request_t *request, int64_t *time_ns)
{
    const memory_t *memory = memory_of(listener);
    const int64_t *copy_time = wmem_map_lookup(memory->copy_times, GUINT_TO_POINTER(request->serial));
    *time_ns = copy_time ? *copy_time : request->time_ns;
    return *octet_for(memory, request->serial) >> request->serial % 8 & 1;
}
