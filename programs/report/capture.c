/* Reads one capture file through wiretap.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/capture.h"

#include "core/dialogue/state.h"
#include "programs/common/console.h"
#include "programs/common/wiretap.h"

#include <inttypes.h>

#define LATEST_S (INT64_MAX / NS_PER_S - 1)

bool open_capture(capture_t *capture, const char *path)
{
    char *details = NULL;
    start_wiretap();
    capture->error = 0;
    capture->file = wtap_open_offline(path, WTAP_TYPE_AUTO, &capture->error, &details, false);
    g_free(details);
    if (capture->file) {
        INIT_RECORD(&capture->packet);
        ws_buffer_init(&capture->packet.octets, USUAL_PACKET);
    }
    return capture->file;
}

bool read_capture(capture_t *capture)
{
    char *details = NULL;
    int64_t offset;
    wtap_rec_reset(&capture->packet.record);
    bool is_read = READ_RECORD(capture->file, &capture->packet, &capture->error, &details, &offset);
    g_free(details);
    return is_read;
}

void close_capture(capture_t *capture)
{
    if (!capture->file)
        return;
    wtap_rec_cleanup(&capture->packet.record);
    ws_buffer_free(&capture->packet.octets);
    wtap_close(g_steal_pointer(&capture->file));
}

int64_t time_of(const capture_t *capture)
{
    const wtap_rec *record = &capture->packet.record;
    return record->presence_flags & WTAP_HAS_TS
               ? CLAMP((int64_t)record->ts.secs, 0, LATEST_S - 4) * NS_PER_S + MAX(record->ts.nsecs, 0)
               : 0;
}

interface_t interface_of(const capture_t *capture)
{
    const wtap_rec *record = &capture->packet.record;
    return (interface_t){
        record->presence_flags & WTAP_HAS_INTERFACE_ID ? record->rec_header.packet_header.interface_id : 0,
        record->rec_header.packet_header.pkt_encap};
}

unsigned place_of_interface(const file_summary_t *summary, interface_t interface)
{
    const interface_t *known = (const interface_t *)summary->interfaces->data;
    unsigned place = 0;
    while (place < summary->interfaces->len &&
           (known[place].id != interface.id || known[place].encapsulation != interface.encapsulation))
        place++;
    return place;
}

static void add_interface(file_summary_t *summary, interface_t interface)
{
    if (place_of_interface(summary, interface) == summary->interfaces->len) {
        g_array_append_val(summary->interfaces, interface);
        g_string_append_printf(summary->description, "%u:%d\n", interface.id, interface.encapsulation);
    }
}

/* Adds the interfaces that the file has described since the last call. Their description has the properties
 * by which mergecap tells interfaces apart. */
static void take_new_interfaces(file_summary_t *summary, wtap *file, uint32_t *count)
{
    static const unsigned texts[] = {OPT_IDB_NAME, OPT_IDB_DESCRIPTION, OPT_IDB_OS, OPT_IDB_HARDWARE};
    for (wtap_block_t block; (block = wtap_get_next_interface_description(file));) {
        const wtapng_if_descr_mandatory_t *interface = wtap_block_get_mandatory_data(block);
        add_interface(summary, (interface_t){(*count)++, interface->wtap_encap});
        g_string_append_printf(summary->description, "%" PRIu64 " %u\n",
                               (uint64_t)interface->time_units_per_second, interface->snap_len);
        for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
            char *text;
            if (wtap_block_get_string_option_value(block, texts[i], &text) == WTAP_OPTTYPE_SUCCESS)
                g_string_append_printf(summary->description, "%s\n", text);
        }
    }
}

/* Returns 0 if the block does not have this option. */
static uint64_t count_in(wtap_block_t block, unsigned option)
{
    guint64 count;
    bool is_said = block && wtap_block_get_uint64_option_value(block, option, &count) == WTAP_OPTTYPE_SUCCESS;
    return is_said && count <= UINT64_MAX >> 16 ? count : 0;
}

/* dumpcap writes these times in microseconds, whatever the interface's unit is. A time that is far from the
 * packets in both units is not believed. */
static int64_t statistics_time(uint64_t ticks, uint64_t per_second, const file_facts_t *facts,
                               int64_t fallback_ns)
{
    const double farthest_ns = 366.0 * NS_PER_DAY;
    const double ns_per_tick[] = {NS_PER_S / (double)MAX(per_second, 1), NS_PER_US};
    for (size_t i = 0; ticks && i < G_N_ELEMENTS(ns_per_tick); i++) {
        double ns = (double)ticks * ns_per_tick[i];
        if (ns > (double)facts->first_ns - farthest_ns &&
            ns < MIN((double)facts->last_ns + farthest_ns, 4e18))
            return (int64_t)ns;
    }
    return fallback_ns;
}

/* Returns 0 if the block does not have this option. */
static int64_t time_in(wtap_block_t block, unsigned option, uint64_t per_second, const file_facts_t *facts)
{
    guint64 ticks;
    return wtap_block_get_uint64_option_value(block, option, &ticks) == WTAP_OPTTYPE_SUCCESS
               ? statistics_time(ticks, per_second, facts, 0)
               : 0;
}

/* Notes the drops in an interface's statistics blocks. Their counts begin at the start of the capture. They
 * include the drops that single packets have reported, which are `already_counted`. */
static void note_statistics(const wtapng_if_descr_mandatory_t *interface, file_facts_t *facts,
                            uint64_t *already_counted)
{
    const uint64_t per_second = interface->time_units_per_second;
    uint64_t counted = 0;
    int64_t from_ns = 0;
    for (unsigned i = 0; interface->interface_statistics && i < interface->interface_statistics->len; i++) {
        wtap_block_t block = g_array_index(interface->interface_statistics, wtap_block_t, i);
        const wtapng_if_stats_mandatory_t *stamp = wtap_block_get_mandatory_data(block);
        int64_t start_ns = time_in(block, OPT_ISB_STARTTIME, per_second, facts);
        from_ns = i ? from_ns : start_ns ? MIN(start_ns, facts->first_ns) : facts->first_ns;
        int64_t to_ns = statistics_time((uint64_t)stamp->ts_high << 32 | stamp->ts_low, per_second, facts,
                                        facts->last_ns);
        to_ns = to_ns > from_ns ? to_ns : MAX(from_ns, facts->last_ns);
        uint64_t count = count_in(block, OPT_ISB_IFDROP) + count_in(block, OPT_ISB_OSDROP);
        uint64_t fresh = count >= counted ? count - counted : count;
        uint64_t known = MIN(fresh, *already_counted);
        *already_counted -= known;
        if (fresh > known)
            note_loss(facts, (file_loss_t){FILE_DROPPED_PACKETS, fresh - known, from_ns, to_ns});
        counted = count;
        from_ns = to_ns;
    }
}

/* Notes the time during which all interfaces were being captured. Wireshark copies the statistics into a file
 * that has only some of the packets, and such a file must not claim the whole time. */
static void note_stated_times(const GArray *interfaces, file_facts_t *facts)
{
    uint64_t captured = 0;
    int64_t start_ns = 0;
    int64_t end_ns = 0;
    for (unsigned i = 0; i < interfaces->len; i++) {
        const wtapng_if_descr_mandatory_t *interface =
            wtap_block_get_mandatory_data(g_array_index(interfaces, wtap_block_t, i));
        const GArray *blocks = interface->interface_statistics;
        if (!blocks || !blocks->len)
            continue;
        wtap_block_t last = g_array_index(blocks, wtap_block_t, blocks->len - 1);
        uint64_t delivered = count_in(last, OPT_ISB_USRDELIV);
        int64_t own_start_ns = time_in(last, OPT_ISB_STARTTIME, interface->time_units_per_second, facts);
        int64_t own_end_ns = time_in(last, OPT_ISB_ENDTIME, interface->time_units_per_second, facts);
        captured += delivered ? delivered : count_in(last, OPT_ISB_IFRECV);
        start_ns = MAX(start_ns, own_start_ns);
        end_ns = own_end_ns && (!end_ns || own_end_ns < end_ns) ? own_end_ns : end_ns;
    }
    if (facts->packets + facts->dropped_packets < captured)
        return;
    facts->stated_start_ns = start_ns ? MIN(start_ns, facts->first_ns) : 0;
    facts->stated_end_ns = end_ns ? MAX(end_ns, facts->last_ns) : 0;
}

static void note_all_statistics(wtap *file, file_facts_t *facts)
{
    wtapng_iface_descriptions_t *all = wtap_file_get_idb_info(file);
    uint64_t already_counted = facts->dropped_packets;
    for (unsigned i = 0; i < all->interface_data->len; i++)
        note_statistics(wtap_block_get_mandatory_data(g_array_index(all->interface_data, wtap_block_t, i)),
                        facts, &already_counted);
    note_stated_times(all->interface_data, facts);
    g_free(all);
}

#define LATEST_BY_INTERFACE 64

file_summary_t summarise_capture(const char *path, file_facts_t *facts)
{
    file_summary_t summary = {.interfaces = g_array_new(false, false, sizeof(interface_t)),
                              .description = g_string_new(NULL)};
    capture_t capture;
    uint32_t described = 0;
    int64_t latest_ns[LATEST_BY_INTERFACE] = {0};
    for (bool is_open = open_capture(&capture, path); is_open && read_capture(&capture); summary.records++) {
        const wtap_rec *record = &capture.packet.record;
        const int64_t time_ns = time_of(&capture);
        summary.first_ns =
            summary.first_ns || (summary.records && !summary.untimed_at_start) ? summary.first_ns : time_ns;
        summary.untimed_at_start +=
            summary.untimed_at_start == summary.records && !(record->presence_flags & WTAP_HAS_TS);
        if (record->rec_type != REC_TYPE_PACKET)
            continue;
        const interface_t interface = interface_of(&capture);
        take_new_interfaces(&summary, capture.file, &described);
        add_interface(&summary, interface);
        if (!facts->last_ns && summary.untimed_at_start)
            facts->first_ns = facts->last_ns = time_ns;
        note_packet_time(facts, is_time_missing(time_ns, facts->last_ns) ? facts->last_ns : time_ns);
        int64_t *before_ns = &latest_ns[MIN(interface.id, LATEST_BY_INTERFACE - 1)];
        uint64_t dropped = count_in(record->block, OPT_PKT_DROPCOUNT);
        if (dropped)
            note_loss(facts, (file_loss_t){FILE_DROPPED_PACKETS, dropped,
                                           *before_ns ? MIN(*before_ns, time_ns) : facts->first_ns, time_ns});
        *before_ns = time_ns;
    }
    if (capture.file) {
        take_new_interfaces(&summary, capture.file, &described);
        note_all_statistics(capture.file, facts);
    }
    if (capture.error) {
        bool is_cut = capture.error == WTAP_ERR_SHORT_READ;
        facts->ending = MAX(facts->ending, is_cut ? ENDING_CUT : ENDING_CORRUPT);
        tell_user(facts->name, "cannot read beyond packet %" PRIu64 ": %s", facts->packets,
                  is_cut ? "the file is cut short" : wtap_strerror(capture.error));
    }
    close_capture(&capture);
    return summary;
}

void clear_file_summary(file_summary_t *summary)
{
    g_array_unref(summary->interfaces);
    g_string_free(summary->description, true);
}
