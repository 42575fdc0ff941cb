/* The tap that the statistics listen to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/tap.h"

static int tap = -1;

void register_record_tap(void)
{
    tap = register_tap(TAP_NAME);
}

wmem_array_t *start_tapping(const packet_info *pinfo)
{
    if (!have_tap_listener(tap) || pinfo->flags.in_error_pkt)
        return NULL;
    return wmem_array_new(pinfo->pool, sizeof(tapped_record_t));
}

void tap_record(wmem_array_t *tapped, span_t span, const tracked_t *tracked)
{
    if (tapped && !tracked->copy_of)
        wmem_array_append(tapped, &(tapped_record_t){span, *tracked}, 1);
}

void queue_tapped_records(wmem_array_t *tapped, packet_info *pinfo)
{
    if (tapped && wmem_array_get_count(tapped))
        tap_queue_packet(tap, pinfo, tapped);
}

tap_packet_status for_each_tapped(const void *tap_data, record_listener_t listener, void *state,
                                  packet_info *pinfo)
{
    wmem_array_t *records = (wmem_array_t *)tap_data; /* wmem's readers take no const */
    for (unsigned i = 0; i < wmem_array_get_count(records); i++) {
        const tapped_record_t *tapped = wmem_array_index(records, i);
        record_t record;
        scan_record(tapped->span, &record);
        listener(state, pinfo, &record, &tapped->tracked);
    }
    return TAP_PACKET_REDRAW;
}
