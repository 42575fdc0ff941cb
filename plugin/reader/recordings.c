/* The wiretap plugin with which Wireshark opens binary recordings directly. It gives the same packets as
 * asterix2pcap writes.
 *
 * It reads one packet ahead of Wireshark, so that damage at the end of the file can be shown on the last
 * packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/detect.h"
#include "core/recording/reader.h"
#include "core/wire/layout.h"
#include "core/wire/pdu_tags.h"
#include "plugin/compat.h"

#include <wiretap/file_wrappers.h>
#include <wiretap/wtap_module.h>

#define AS_EXTENSIONS(id, name, extensions, ...) ";" extensions
#define EXTENSIONS "ast" BINARY_FORMATS(AS_EXTENSIONS)

/* What is kept of each packet for random access. Its time and the damage before it depend on all earlier
 * packets, so they cannot be worked out again. */
typedef struct {
    int64_t offset, time_ns;
    uint32_t skipped_before;
    uint16_t length, line;
    bool has_recorder_time;
} packet_entry_t;

typedef struct {
    FILE_T file;
    /* Wiretap's error from reading the file. It is reported after the last packet. */
    int error;
    char *details;
    input_buffer_t input;
    recording_clock_t clock;
    reader_t reader;
    /* It holds a packet_entry_t for each packet read so far. */
    GArray *packets;
    /* The blocks of the packet that was read ahead, and of the one that Wireshark gets now. */
    GByteArray *ahead, *current;
    bool has_ended;
    /* The number of damaged octets after the last packet. */
    uint64_t skipped_at_end;
    /* The number of packets that Wireshark has been given. */
    unsigned returned;
} recording_t;

static int file_type = -1;
/* While this is set, the plugin declines every file, so that wiretap tries its other readers. */
static _Thread_local bool is_asking_others;

/* A read_callback_t for wiretap's file. */
static size_t read_file(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait _U_)
{
    recording_t *recording = input->source;
    /* Reads are small, because Wireshark shows its progress by them, and a failing read loses all its
     * octets. */
    int count = file_read(buffer, (unsigned)MIN(room, 1U << 15), recording->file);
    input->is_at_end = count <= 0;
    if (count <= 0)
        recording->error = file_error(recording->file, &recording->details);
    return (size_t)MAX(count, 0);
}

static void read_ahead(recording_t *recording)
{
    uint64_t skipped = 0;
    recorded_packet_t packet;
    read_status_t status;
    while ((status = read_next(&recording->reader, &packet)) == READ_SKIPPED)
        skipped += is_damage(recording->reader.skipped.cause) ? MAX(recording->reader.skipped.length, 1) : 0;
    recording->has_ended = status != READ_PACKET;
    if (recording->has_ended) {
        recording->skipped_at_end = skipped;
        return;
    }
    const input_buffer_t *input = &recording->input;
    packet_entry_t entry = {(int64_t)input->offset + (packet.blocks.data - input->window.data),
                            packet.time_ns,
                            (uint32_t)MIN(skipped, UINT32_MAX),
                            (uint16_t)packet.blocks.length,
                            packet.line,
                            packet.has_recorder_time};
    g_array_append_val(recording->packets, entry);
    g_byte_array_append(g_byte_array_set_size(recording->ahead, 0), packet.blocks.data, entry.length);
}

/* Fills in the record and its PDU header. The caller appends the blocks. */
static void describe_packet(const recording_t *recording, unsigned place, wtap_rec *record)
{
    const packet_entry_t *entry = &g_array_index(recording->packets, packet_entry_t, place);
    uint8_t header[MOST_PDU_HEADER];
    size_t length = put_pdu_header(header, entry->line, entry->has_recorder_time, entry->skipped_before,
                                   place + 1 == recording->packets->len ? recording->skipped_at_end : 0);
    ws_buffer_append(&record->data, header, length);
    wtap_setup_packet_rec(record, WTAP_ENCAP_WIRESHARK_UPPER_PDU);
    /* This block holds any comment that the user adds. */
    record->block = wtap_block_create(WTAP_BLOCK_PACKET);
    record->presence_flags = WTAP_HAS_TS;
    record->ts = (nstime_t){(time_t)(entry->time_ns / NS_PER_S), (int)(entry->time_ns % NS_PER_S)};
    record->rec_header.packet_header.caplen = record->rec_header.packet_header.len =
        (uint32_t)(length + entry->length);
}

static bool read_packet(wtap *wth, wtap_rec *record, int *error, char **details, int64_t *offset)
{
    recording_t *recording = wth->priv;
    if (recording->returned == recording->packets->len) {
        *error = recording->error;
        *details = recording->details;
        recording->details = NULL;
        return false;
    }
    GByteArray *blocks = recording->ahead;
    recording->ahead = recording->current;
    recording->current = blocks;
    read_ahead(recording);
    *offset = g_array_index(recording->packets, packet_entry_t, recording->returned).offset;
    describe_packet(recording, recording->returned++, record);
    ws_buffer_append(&record->data, blocks->data, blocks->len);
    return true;
}

static int by_offset(const void *offset, const void *entry)
{
    int64_t difference = *(const int64_t *)offset - ((const packet_entry_t *)entry)->offset;
    return (difference > 0) - (difference < 0);
}

static bool read_packet_again(wtap *wth, int64_t offset, wtap_rec *record, int *error, char **details)
{
    const recording_t *recording = wth->priv;
    const packet_entry_t *first = (const packet_entry_t *)recording->packets->data;
    const packet_entry_t *entry = bsearch(&offset, first, recording->packets->len, sizeof *first, by_offset);
    if (!entry) {
        *error = WTAP_ERR_INTERNAL;
        *details = g_strdup("asterix007: no packet was read at this offset");
        return false;
    }
    describe_packet(recording, (unsigned)(entry - first), record);
    return file_seek(wth->random_fh, offset, SEEK_SET, error) >= 0 &&
           wtap_read_bytes_buffer(wth->random_fh, &record->data, entry->length, error, details);
}

static void close_recording(wtap *wth)
{
    recording_t *recording = wth->priv;
    close_input_buffer(&recording->input);
    g_array_unref(recording->packets);
    g_byte_array_unref(recording->ahead);
    g_byte_array_unref(recording->current);
    g_free(recording->details);
}

static bool is_ipv4_over_ethernet(wtap_rec *record)
{
    return record->rec_header.packet_header.pkt_encap == WTAP_ENCAP_ETHERNET &&
           record->rec_header.packet_header.caplen > 14 &&
           memcmp(ws_buffer_start_ptr(&record->data) + 12, "\x08\x00\x45", 3) == 0;
}

/* Wiretap has already tried the formats that have a magic number. It would try those that it guesses only
 * after this plugin, so the file is opened a second time to ask them first. */
static bool is_guessed_capture(void *path)
{
    int error = 0;
    char *details = NULL;
    if (strcmp(path, "-") == 0) /* Standard input cannot be opened twice. */
        return false;
    is_asking_others = true;
    wtap *other = wtap_open_offline(path, WTAP_TYPE_AUTO, &error, &details, false);
    is_asking_others = false;
    wtap_rec record;
    int64_t offset;
    wtap_rec_init(&record, 1514);
    unsigned count = 0;
    bool has_ip = false; /* A file with an IP packet is a capture even if the rest is damaged. */
    for (; other && count < PACKETS_OF_A_CAPTURE && wtap_read(other, &record, &error, &details, &offset);
         count++) {
        if (record.rec_type != REC_TYPE_PACKET ||
            !is_network_link(wtap_encap_name(record.rec_header.packet_header.pkt_encap)))
            break;
        has_ip |= is_ipv4_over_ethernet(&record);
        wtap_rec_reset(&record);
    }
    wtap_rec_cleanup(&record);
    if (other)
        wtap_close(other);
    g_free(details);
    return has_ip || (count && !error);
}

static wtap_open_return_val open_recording(wtap *wth, int *error _U_, char **details _U_)
{
    /* Reading from a pipe would take its octets away from the readers that are tried after this one. */
    if (wth->ispipe || is_asking_others)
        return WTAP_OPEN_NOT_MINE;
    recording_t *recording = g_new0(recording_t, 1);
    recording->file = wth->fh;
    recording->input = open_input_buffer(read_file, recording);
    reader_t *reader = &recording->reader;
    reader->input = &recording->input;
    reader->clock = &recording->clock;
    if (detect_kind(&reader->splitter, reader->input->window, reader->input->is_at_end, is_guessed_capture,
                    wth->pathname) != KIND_RECORDING) {
        close_input_buffer(&recording->input);
        g_free(recording->details);
        g_free(recording);
        return WTAP_OPEN_NOT_MINE;
    }
    /* If day and month could be swapped, only the time of day is used, because the user cannot be asked. */
    int64_t starts_ns[2] = {0};
    const wrapper_t *wrapper = &reader->splitter.context.wrapper;
    if (wrapper->read_start) {
        size_t count = wrapper->read_start(recording->input.window, starts_ns);
        recording->clock.start_ns = count == 1 ? starts_ns[0] : starts_ns[0] % NS_PER_DAY;
        recording->clock.start_shift_ns = recording->clock.start_ns - starts_ns[0];
    }
    recording->packets = g_array_new(false, false, sizeof(packet_entry_t));
    recording->ahead = g_byte_array_new();
    recording->current = g_byte_array_new();
    read_ahead(recording);

    wth->priv = recording;
    wth->file_type_subtype = file_type;
    wth->file_encap = WTAP_ENCAP_WIRESHARK_UPPER_PDU;
    wth->file_tsprec = WTAP_TSPREC_NSEC;
    wth->subtype_read = read_packet;
    wth->subtype_seek_read = read_packet_again;
    wth->subtype_close = close_recording;
    wtap_add_generated_idb(wth);
    return WTAP_OPEN_MINE;
}

static void register_reader(void)
{
    static const struct supported_block_type blocks[] = {
        {WTAP_BLOCK_PACKET, MULTIPLE_BLOCKS_SUPPORTED, NO_OPTIONS_SUPPORTED}};
    static const struct file_type_subtype_info type = {.description = "ASTERIX recording",
                                                       .name = "asterix007",
                                                       .default_file_extension = "ast",
                                                       .additional_file_extensions =
                                                           &EXTENSIONS[sizeof "ast"],
                                                       .num_supported_blocks = COUNT_OF(blocks),
                                                       .supported_blocks = blocks};
    /* OPEN_INFO_MAGIC puts this reader after the formats with a magic number, and before those that are
     * guessed. */
    static struct open_info opener = {
        .name = "ASTERIX recording", .type = OPEN_INFO_MAGIC, .open_routine = open_recording};
    static const struct file_extension_info extensions = {"ASTERIX recording", true, EXTENSIONS};
    layout_init();
    wtap_register_file_type_extension(&extensions);
    wtap_register_open_info(&opener, false);
    file_type = wtap_register_file_type_subtype(&type);
}

DEFINE_PLUGIN(WS_PLUGIN_DESC_FILE_TYPE);

void plugin_register(void)
{
    static const wtap_plugin plugin = {register_reader};
    wtap_register_plugin(&plugin);
}
