/* Adds the delay of each reply to Wireshark's tables of service response times.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/response_times.h"

#include "core/format/record_words.h"
#include "plugin/taps/tap.h"
#include "plugin/taps/unique_records.h"
#include "plugin/tracker.h"

#include <epan/srt_table.h>

static const struct {
    message_type_t reply;
    const char *title;
} tables[] = {
    {TYPE_ACKNOWLEDGE, "Time to acknowledge"},
    {TYPE_REPORT, "Time to first report"},
    {TYPE_COMPLETED, "Time to completion"},
};

static void create_tables(struct register_srt *srt _U_, GArray *array)
{
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        /* A row's index is its value of I007/410, from which the GUI builds the row's filter. tshark does not
         * print a table's name, so the heading of the first column repeats it. */
        srt_stat_table *table = init_srt_table(tables[i].title, NULL, array, TYPE_UNKNOWN, tables[i].title,
                                               PROTOCOL_NAME ".410", NULL);
        for (message_type_t type = 0; type < TYPE_UNKNOWN; type++)
            init_srt_table_row(table, (int)type, message_name(type));
    }
}

static void add_sample(GArray *array, size_t table, const request_t *request, int64_t delay_ns,
                       packet_info *pinfo)
{
    /* The tables take the time of the request, and cannot hold the negative delay that skewed clocks give. */
    nstime_t requested = time_from_ns(packet_time_ns(pinfo) - delay_ns);
    if (delay_ns >= 0)
        add_srt_table_data(g_array_index(array, srt_stat_table *, table), request->type, &requested, pinfo);
}

static void time_reply(void *array, packet_info *pinfo, const record_t *record, const record_entry_t *entry)
{
    if (entry->role == ROLE_NONE || entry->role == ROLE_REQUEST)
        return;
    const dialogue_state_t *state = frame_index_state(tracked_capture());
    const transaction_t transaction = transaction_of_response(state, entry->owner);
    step_t step = step_of(record->type);
    int64_t delay_ns;
    int64_t request_ns;
    if (!delay_of(&transaction, step, &delay_ns) ||
        transaction.accepted->serials[step] != entry->original_serial)
        return;
    /* If the clocks of two capture points differ, an Acknowledge that seems late may answer a request that is
     * still to come in the capture. */
    if (packet_of(pinfo)->is_first_pass && step == STEP_ACKNOWLEDGE &&
        delay_ns > state->rules.ack_timeout_ns && link_at(state, transaction.request->link)->latency_ns < 0)
        return;
    if (time_seen_by(array, transaction.request, &request_ns))
        delay_ns = packet_time_ns(pinfo) - request_ns;
    for (size_t table = 0; table < COUNT_OF(tables); table++) {
        if (tables[table].reply == record->type)
            add_sample(array, table, transaction.request, delay_ns, pinfo);
    }
}

static tap_packet_status time_packet(void *state, packet_info *pinfo, epan_dissect_t *edt _U_,
                                     const void *data, tap_flags_t flags _U_)
{
    return for_each_record_once(data, time_reply, ((srt_data_t *)state)->srt_array, pinfo);
}

void register_response_times(void)
{
    register_srt_table(proto_asterix007, TAP_NAME, COUNT_OF(tables), time_packet, create_tables, NULL);
}
