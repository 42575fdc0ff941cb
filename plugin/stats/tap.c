/* The tap that the statistics listen to.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/stats/tap.h"

static int tap = -1;

void register_statistics(void)
{
    tap = register_tap(TAP_NAME);
    register_response_times();
    register_sensor_tree();
    register_flow_graph();
}

void start_tapping(dissection_t *dissection)
{
    if (have_tap_listener(tap) && !dissection->pinfo->flags.in_error_pkt)
        dissection->tapped = wmem_array_new(dissection->pinfo->pool, sizeof(tapped_record_t));
}

void tap_record(dissection_t *dissection, span_t span, const tracked_t *tracked)
{
    if (dissection->tapped && !tracked->copy_of)
        wmem_array_append(dissection->tapped, &(tapped_record_t){span, *tracked}, 1);
}

void queue_tapped_records(dissection_t *dissection)
{
    if (dissection->tapped && wmem_array_get_count(dissection->tapped))
        tap_queue_packet(tap, dissection->pinfo, dissection->tapped);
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
