/* Writes and reads the messages from the plugin inside tshark to asterix007-report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/tap_pipe.h"

#include <string.h>

#define LONGEST_MESSAGE (1U << 20)

static const char greeting[] = TAP_PIPE_STATISTIC " " ASTERIX007_VERSION "\n";

typedef enum {
    MESSAGE_SETTING,
    MESSAGE_FLOW,
    MESSAGE_PACKET,
    MESSAGE_PIECE,
    MESSAGE_END,
} message_kind_t;

typedef struct {
    uint8_t kind, piece_kind;
    uint16_t framing_fault;
    uint32_t length;
    /* Depending on the kind, this is a flow, a packet's offset in its file, a piece's length as it was sent,
     * or the number of packets. */
    uint64_t number;
} header_t;

static void put(GByteArray *out, header_t header, const void *octets)
{
    g_byte_array_append(out, (const uint8_t *)&header, sizeof header);
    g_byte_array_append(out, octets, header.length);
}

void send_greeting(GByteArray *out, const rules_t *rules)
{
    g_byte_array_append(out, (const uint8_t *)greeting, sizeof greeting);
    g_byte_array_append(out, (const uint8_t *)rules, sizeof *rules);
}

void send_setting(GByteArray *out, const char *setting)
{
    put(out, (header_t){.kind = MESSAGE_SETTING, .length = (uint32_t)strlen(setting)}, setting);
}

void send_flow(GByteArray *out, uint64_t flow, const flow_name_t *name)
{
    put(out, (header_t){.kind = MESSAGE_FLOW, .length = sizeof *name, .number = flow}, name);
}

void send_packet_facts(GByteArray *out, const packet_facts_t *packet, int64_t file_offset)
{
    put(out, (header_t){.kind = MESSAGE_PACKET, .length = sizeof *packet, .number = (uint64_t)file_offset},
        packet);
}

void send_piece(GByteArray *out, const packet_piece_t *piece)
{
    put(out,
        (header_t){MESSAGE_PIECE, (uint8_t)piece->kind, (uint16_t)piece->framing_fault,
                   (uint32_t)piece->span.captured, piece->span.length},
        piece->span.data);
}

void send_end(GByteArray *out, uint64_t packets)
{
    put(out, (header_t){.kind = MESSAGE_END, .number = packets}, NULL);
}

#define GREETING_OCTETS (sizeof greeting + sizeof(rules_t))

static bool read_greeting(tap_pipe_reader_t *reader, const uint8_t *octets)
{
    rules_t rules;
    if (memcmp(octets, greeting, sizeof greeting) != 0)
        return false;
    memcpy(&rules, octets + sizeof greeting, sizeof rules);
    reader->collector = collector_new(&rules, &reader->options);
    return true;
}

/* Adds the file's name to a flow's name. Only ASCII is kept, because a long name is cut, and that must not
 * split a character. */
static void add_file_to_name(flow_name_t *name, const GPtrArray *files)
{
    if (!files || name->interface >= files->len)
        return;
    char *file = g_path_get_basename(files->pdata[name->interface]);
    for (char *next = file; *next; next++)
        *next = g_ascii_isprint(*next) ? *next : (char)'?';
    g_strlcat(name->via, ", file ", sizeof name->via);
    g_strlcat(name->via, file, sizeof name->via);
    g_free(file);
}

static bool read_message(tap_pipe_reader_t *reader, header_t header, const uint8_t *octets)
{
    if (header.kind == MESSAGE_PIECE && reader->collector->pieces_due) {
        collector_add(reader->collector, &(packet_piece_t){(packet_piece_kind_t)header.piece_kind,
                                                           {octets, header.length, (size_t)header.number},
                                                           (finding_kind_t)header.framing_fault});
    } else if (header.kind == MESSAGE_PACKET && header.length == sizeof(packet_facts_t)) {
        packet_facts_t packet;
        collector_begin_packet(reader->collector, memcpy(&packet, octets, sizeof packet));
        reader->file_offset = (int64_t)header.number;
        reader->packets++;
        reader->is_complete = false;
    } else if (header.kind == MESSAGE_FLOW && header.length == sizeof(flow_name_t)) {
        flow_name_t name;
        add_file_to_name(memcpy(&name, octets, sizeof name), reader->interface_files);
        watch_name_flow(reader->collector->watch, header.number, &name);
    } else if (header.kind == MESSAGE_SETTING) {
        collector_note_setting(reader->collector, (const char *)octets, header.length);
    } else if (header.kind == MESSAGE_END) {
        reader->is_complete = header.number == reader->packets && !reader->collector->pieces_due;
    } else {
        return false;
    }
    return true;
}

bool read_tap_pipe(tap_pipe_reader_t *reader, const uint8_t *octets, size_t count)
{
    if (!reader->unread)
        reader->unread = g_byte_array_new();
    GByteArray *unread = g_byte_array_append(reader->unread, octets, (unsigned)count);
    size_t taken = 0;
    if (!reader->collector && unread->len >= GREETING_OCTETS) {
        if (!read_greeting(reader, unread->data))
            return false;
        taken = GREETING_OCTETS;
    }
    for (header_t header; reader->collector && taken + sizeof header <= unread->len;
         taken += sizeof header + header.length) {
        memcpy(&header, unread->data + taken, sizeof header);
        if (header.length > LONGEST_MESSAGE)
            return false;
        if (taken + sizeof header + header.length > unread->len)
            break;
        if (!read_message(reader, header, unread->data + taken + sizeof header))
            return false;
    }
    g_byte_array_remove_range(unread, 0, (unsigned)taken);
    return true;
}

void clear_tap_pipe_reader(tap_pipe_reader_t *reader)
{
    g_clear_pointer(&reader->unread, g_byte_array_unref);
}
