/* Joins captures by time.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/merge.h"

#include "core/wire/nanoseconds.h"

#include <errno.h>
#include <sys/resource.h>
#include <unistd.h>

#define SPARE_DESCRIPTORS 32

typedef struct cursor {
    const merged_file_t *file;
    struct cursor *next_file;
    capture_t capture;
    uint64_t written; /* The records of the file that have been written. */
    int64_t next_ns;
} merge_cursor_t;

/* For equal times, mergecap takes the file that was named later. Here, a file that ends at that moment goes
 * first, because the other file may continue it. */
static int by_next_time(const void *one, const void *other, void *unused G_GNUC_UNUSED)
{
    const merge_cursor_t *first = one;
    const merge_cursor_t *second = other;
    if (first->next_ns != second->next_ns)
        return first->next_ns < second->next_ns ? -1 : 1;
    bool first_ends = first->written && first->file->last_ns == first->next_ns && !second->written;
    bool second_ends = second->written && second->file->last_ns == second->next_ns && !first->written;
    if (first_ends != second_ends)
        return first_ends ? -1 : 1;
    return (first < second) - (first > second);
}

static void describe_interfaces(GArray *blocks, const file_summary_t *summary)
{
    for (unsigned i = 0; i < summary->interfaces->len; i++) {
        wtap_block_t block = wtap_block_create(WTAP_BLOCK_IF_ID_AND_INFO);
        wtapng_if_descr_mandatory_t *interface = wtap_block_get_mandatory_data(block);
        interface->wtap_encap = g_array_index(summary->interfaces, interface_t, i).encapsulation;
        interface->time_units_per_second = NS_PER_S;
        interface->tsprecision = WTAP_TSPREC_NSEC;
        interface->snap_len = WTAP_MAX_PACKET_SIZE_STANDARD;
        wtap_block_add_uint8_option(block, OPT_IDB_TSRESOL, 9);
        g_array_append_val(blocks, block);
    }
}

static wtap_dumper *open_dumper(const merge_cursor_t *turns, size_t count, int descriptor, int *error)
{
    wtapng_iface_descriptions_t *interfaces = g_new(wtapng_iface_descriptions_t, 1);
    interfaces->interface_data = g_array_new(false, false, sizeof(wtap_block_t));
    for (size_t i = 0; i < count; i++) {
        if (turns[i].file->first_interface == interfaces->interface_data->len)
            describe_interfaces(interfaces->interface_data, &turns[i].file->summary);
    }
    const wtap_dump_params parameters = {.encap = interfaces->interface_data->len ? WTAP_ENCAP_PER_PACKET
                                                                                  : WTAP_ENCAP_ETHERNET,
                                         .snaplen = WTAP_MAX_PACKET_SIZE_STANDARD,
                                         .tsprec = WTAP_TSPREC_NSEC,
                                         .idb_inf = interfaces};
    char *details = NULL;
    wtap_dumper *dumper = wtap_dump_fdopen(descriptor, wtap_pcapng_file_type_subtype(), WTAP_UNCOMPRESSED,
                                           &parameters, error, &details);
    g_free(details);
    wtap_free_idb_info(interfaces);
    return dumper;
}

static unsigned most_open_files(void)
{
    struct rlimit limit = {0};
    getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = MAX(limit.rlim_cur, MIN(limit.rlim_max, 1 << 14));
    setrlimit(RLIMIT_NOFILE, &limit);
    getrlimit(RLIMIT_NOFILE, &limit);
    return (unsigned)CLAMP(limit.rlim_cur, SPARE_DESCRIPTORS + 1, 1 << 14) - SPARE_DESCRIPTORS;
}

/* Reads up to the record that is to be written next. */
static bool open_cursor(merge_cursor_t *cursor)
{
    bool is_there = open_capture(&cursor->capture, cursor->file->path);
    for (uint64_t i = 0; is_there && i <= cursor->written; i++)
        is_there = read_capture(&cursor->capture);
    return is_there;
}

static int write_record(wtap_dumper *dumper, merge_cursor_t *cursor)
{
    wtap_rec *record = &cursor->capture.packet.record;
    if (record->rec_type == REC_TYPE_PACKET) {
        record->rec_header.packet_header.interface_id =
            cursor->file->first_interface +
            place_of_interface(&cursor->file->summary, interface_of(&cursor->capture));
        record->presence_flags =
            (record->presence_flags & (WTAP_HAS_TS | WTAP_HAS_CAP_LEN)) | WTAP_HAS_INTERFACE_ID;
    }
    /* Packets without a time at the start of a file have no earlier packet whose time they could take. */
    bool is_untimed = cursor->written < cursor->file->summary.untimed_at_start;
    if (cursor->file->shift_ns || is_untimed) {
        int64_t time_ns = is_untimed ? cursor->file->summary.first_ns : MAX(cursor->next_ns, 0);
        record->presence_flags |= WTAP_HAS_TS;
        record->ts = (nstime_t){(time_t)(time_ns / NS_PER_S), (int)(time_ns % NS_PER_S)};
    }
    int error = 0;
    char *details = NULL;
    DUMP_RECORD(dumper, &cursor->capture.packet, &error, &details);
    g_free(details);
    cursor->written++;
    return record->rec_type != REC_TYPE_PACKET && error < 0 ? 0 : error;
}

/* Returns wiretap's error, or 0. A file is read only as far as its summary went, so a file that grows or ends
 * badly makes no difference. */
static int write_in_order(GSequence *queue, wtap_dumper *dumper)
{
    const unsigned most_open = most_open_files();
    unsigned open_files = 0;
    while (!g_sequence_is_empty(queue)) {
        GSequenceIter *head = g_sequence_get_begin_iter(queue);
        GSequenceIter *rival = g_sequence_iter_next(head);
        merge_cursor_t *cursor = g_sequence_get(head);
        open_files += !cursor->capture.file;
        bool has_more = cursor->capture.file || open_cursor(cursor);
        do {
            int error = has_more                ? write_record(dumper, cursor)
                        : cursor->capture.error ? cursor->capture.error
                                                : WTAP_ERR_SHORT_READ;
            if (error)
                return error;
            if (cursor->written == cursor->file->summary.records)
                break;
            has_more = read_capture(&cursor->capture);
            cursor->next_ns = has_more ? time_of(&cursor->capture) + cursor->file->shift_ns : cursor->next_ns;
        } while (!has_more || g_sequence_iter_is_end(rival) ||
                 by_next_time(cursor, g_sequence_get(rival), NULL) < 0);
        bool is_done = cursor->written == cursor->file->summary.records;
        if (is_done || open_files >= most_open) {
            close_capture(&cursor->capture);
            open_files--;
        }
        if (is_done)
            g_sequence_remove(head);
        else
            g_sequence_sort_changed(head, by_next_time, NULL);
        if (is_done && cursor->next_file)
            g_sequence_insert_sorted(queue, cursor->next_file, by_next_time, NULL);
    }
    return 0;
}

const char *merge_captures(const merged_file_t *files, size_t count, int descriptor)
{
    merge_cursor_t *turns = g_new0(merge_cursor_t, count);
    GSequence *queue = g_sequence_new(NULL);
    for (size_t i = 0; i < count; i++) {
        turns[i].file = &files[i];
        turns[i].next_ns = files[i].summary.first_ns + files[i].shift_ns;
        turns[i].next_file = files[i].next_file ? &turns[files[i].next_file - files] : NULL;
        if (files[i].summary.records && !files[i].follows_a_file)
            g_sequence_insert_sorted(queue, &turns[i], by_next_time, NULL);
    }
    int error = 0;
    wtap_dumper *dumper = open_dumper(turns, count, descriptor, &error);
    if (dumper) {
        int closing_error = 0;
        char *details = NULL;
        error = write_in_order(queue, dumper);
        wtap_dump_close(dumper, NULL, &closing_error, &details);
        g_free(details);
        error = error ? error : closing_error;
    } else if (error == WTAP_ERR_UNWRITABLE_ENCAP || error == WTAP_ERR_ENCAP_PER_PACKET_UNSUPPORTED) {
        close(descriptor);
    }
    for (size_t i = 0; i < count; i++)
        close_capture(&turns[i].capture);
    g_sequence_free(queue);
    g_free(turns);
    return error && error != EPIPE ? wtap_strerror(error) : NULL;
}
