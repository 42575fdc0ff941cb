/* Service response times: -z asterix007,srt.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/taps/response_times.h"

#include "core/words/record_words.h"
#include "plugin/taps/tap.h"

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
        /* A row's index is its value of I007/410, from which the GUI builds the row's filter. tshark prints
         * no table name, so the column's repeats it. */
        srt_stat_table *table = init_srt_table(tables[i].title, NULL, array, TYPE_UNKNOWN, tables[i].title,
                                               PROTOCOL_NAME ".410", NULL);
        for (message_type_t type = 0; type < TYPE_UNKNOWN; type++)
            init_srt_table_row(table, (int)type, message_name(type));
    }
}

static void time_reply(void *state, packet_info *pinfo, const record_t *record, const tracked_t *tracked)
{
    if (!tracked->exchange || tracked->role != ROLE_FIRST_OF_ITS_TYPE)
        return;
    const exchange_t *exchange = exchange_numbered(tracked->exchange);
    /* The tables cannot hold the negative time that a stepped capture clock gives. */
    if (exchange->request_type == TYPE_UNKNOWN || packet_time_ns(pinfo) < exchange->start_ns)
        return;
    nstime_t requested = time_from_ns(exchange->start_ns);
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (tables[i].reply == record->type)
            add_srt_table_data(g_array_index(((srt_data_t *)state)->srt_array, srt_stat_table *, i),
                               exchange->request_type, &requested, pinfo);
    }
}

static tap_packet_status time_packet(void *state, packet_info *pinfo, epan_dissect_t *edt _U_,
                                     const void *data, tap_flags_t flags _U_)
{
    return for_each_tapped(data, time_reply, state, pinfo);
}

void register_response_times(void)
{
    register_srt_table(proto_asterix007, TAP_NAME, COUNT_OF(tables), time_packet, create_tables, NULL);
}
