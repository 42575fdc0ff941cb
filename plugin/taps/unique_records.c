/* Remembers which records each tap listener has seen.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/unique_records.h"

#include "plugin/taps/tap.h"

/* The records that one listener has seen. The flow graph and the response times do not say when they end, so
 * this is kept until the file is closed, like the serial numbers. */
typedef struct {
    uint32_t last_serial;
    wmem_array_t *seen; /* One bit for each original record, indexed by its serial number. */
    /* Maps the serial number of a request that was seen only as a copy to the time of that copy. */
    wmem_map_t *copy_times;
} seen_records_t;

static seen_records_t *records_seen_by(void *listener)
{
    static wmem_map_t *listeners;
    if (!listeners)
        listeners =
            wmem_map_new_autoreset(wmem_epan_scope(), wmem_file_scope(), g_direct_hash, g_direct_equal);
    seen_records_t *records = wmem_map_lookup(listeners, listener);
    if (!records) {
        records = wmem_new(wmem_file_scope(), seen_records_t);
        *records = (seen_records_t){0, wmem_array_new(wmem_file_scope(), 1),
                                    wmem_map_new(wmem_file_scope(), g_direct_hash, g_direct_equal)};
        wmem_map_insert(listeners, listener, records);
    }
    return records;
}

static uint8_t *octet_for(const seen_records_t *records, uint32_t serial)
{
    while (wmem_array_get_count(records->seen) <= serial / 8)
        wmem_array_append(records->seen, "", 1);
    return wmem_array_index(records->seen, serial / 8);
}

static bool is_new_to(seen_records_t *records, const record_entry_t *entry, int64_t time_ns)
{
    if (!entry->serial)
        return true;
    /* A serial number that does not increase means that the packets are being tapped again. */
    if (entry->serial <= records->last_serial)
        wmem_array_bzero(records->seen);
    records->last_serial = entry->serial;
    uint8_t *octet = octet_for(records, entry->original_serial);
    if (*octet >> entry->original_serial % 8 & 1)
        return false;
    *octet |= (uint8_t)(1U << entry->original_serial % 8);
    void *key = GUINT_TO_POINTER(entry->original_serial);
    if (entry->role == ROLE_REQUEST && entry->serial != entry->original_serial)
        wmem_map_insert(records->copy_times, key, wmem_memdup(wmem_file_scope(), &time_ns, sizeof time_ns));
    else
        wmem_map_remove(records->copy_times, key);
    return true;
}

tap_packet_status for_each_record_once(const void *tap_data, record_listener_t callback, void *listener,
                                       packet_info *pinfo)
{
    if (is_left_for_retap())
        return TAP_PACKET_DONT_REDRAW;
    const packet_t *packet = tap_data;
    seen_records_t *records = records_seen_by(listener);
    for (unsigned i = 0; i < tapped_count(packet); i++) {
        const tapped_t *tapped = tapped_at(packet, i);
        if (tapped->piece.kind != HOLDS_RECORD || !is_new_to(records, &tapped->entry, packet->time_ns))
            continue;
        record_t record;
        scan_record(tapped->piece.span, &record);
        callback(listener, pinfo, &record, &tapped->entry);
    }
    return TAP_PACKET_REDRAW;
}

bool time_seen_by(void *listener, const request_t *request, int64_t *time_ns)
{
    const seen_records_t *records = records_seen_by(listener);
    const int64_t *copy_time = wmem_map_lookup(records->copy_times, GUINT_TO_POINTER(request->serial));
    *time_ns = copy_time ? *copy_time : request->time_ns;
    return *octet_for(records, request->serial) >> request->serial % 8 & 1;
}
