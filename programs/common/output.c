/* Writes pcapng: a section header, one interface, and an enhanced packet block for each packet. wtap_dump()
 * is not used, because for a small packet it costs more than all the rest of the conversion.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/output.h"

#include "core/wire/nanoseconds.h"
#include "core/wire/pdu_tags.h"
#include "core/wire/value.h"
#include "programs/common/temporary.h"

#include <errno.h>
#include <glib.h>
#include <string.h>

#define ETHERNET_HEADER 14
#define IP_HEADER 20
#define UDP_HEADER 8
#define LINK_ETHERNET 1
#define LINK_UPPER_PDU 252
#define ENHANCED_PACKET 6
#define FULL_BUFFER (1U << 17)
#define SURELY_LIVE_US G_USEC_PER_SEC
#define LONGEST_BLOCK (sizeof(packet_header_t) + MOST_PDU_HEADER + UINT16_MAX + 8)

/* The section header block and the interface description block. pcapng uses the byte order of its writer. */
typedef struct {
    uint32_t section_type, section_size, byte_order;
    uint16_t major, minor;
    uint32_t unknown_length[2], section_size_again;
    uint32_t interface_type, interface_size;
    uint16_t link, reserved;
    uint32_t snap_length;
    uint16_t resolution_option, option_length;
    uint8_t decimals[4];
    uint32_t end_of_options, interface_size_again;
} file_header_t;

typedef struct {
    uint32_t type, size, interface, time_high, time_low, captured, length;
} packet_header_t;

static void note_result(output_t *output, bool success)
{
    if (!success && !output->failure)
        output->failure = g_strerror(errno);
}

static void write_buffer(output_t *output)
{
    if (!output->failure)
        note_result(output, write_all(fileno(output->staged.file), output->buffer, output->buffered));
    output->buffered = 0;
}

static void open_output(output_t *output)
{
    const file_header_t header = {0x0a0d0d0a, 28,
                                  0x1a2b3c4d, 1,
                                  0,          {UINT32_MAX, UINT32_MAX},
                                  28,         1,
                                  32,         output->udp_port ? LINK_ETHERNET : LINK_UPPER_PDU,
                                  0,          262144,
                                  9,          1,
                                  {9},        0,
                                  32};
    if (output->path && !(output->may_be_rearranged && is_written_in_place(output->path))) {
        note_result(output, open_staged(&output->staged, output->path));
    } else {
        int descriptor = open_temporary(NULL, &output->staged.temporary);
        note_result(output, descriptor >= 0 && (output->staged.file = fdopen(descriptor, "w+b")));
    }
    output->buffer = output->buffer ? output->buffer : g_malloc(FULL_BUFFER + LONGEST_BLOCK);
    memcpy(output->buffer, &header, sizeof header);
    output->buffered = sizeof header;
}

/* Writes Ethernet, IP and UDP headers from 192.0.2.1 to 192.0.2.2, and returns their length. The recorder's
 * line is mapped to a source port in the private range. */
static size_t put_udp_headers(uint8_t *frame, uint16_t port, const recorded_packet_t *packet)
{
    static const uint8_t headers[ETHERNET_HEADER + IP_HEADER] = {2, 0, 0,    0, 0, 2, 2,   0, 0, 0, 0,  1,
                                                                 8, 0, 0x45, 0, 0, 0, 0,   0, 0, 0, 64, 17,
                                                                 0, 0, 192,  0, 2, 1, 192, 0, 2, 2};
    const unsigned first_private_port = 49152;
    const size_t length = UDP_HEADER + packet->blocks.length;
    uint8_t *ip = (uint8_t *)memcpy(frame, headers, sizeof headers) + ETHERNET_HEADER;
    if (!packet->has_recorder_time)
        memcpy(frame + 6, STATION_TIME_MAC, sizeof STATION_TIME_MAC - 1);
    put_big_endian(ip + 2, IP_HEADER + length, 2);
    uint64_t sum = 0;
    for (size_t i = 0; i < IP_HEADER; i += 2)
        sum += big_endian(ip + i, 2);
    put_big_endian(ip + 10, 0xffff - sum % 0xffff, 2);
    uint8_t *next = put_big_endian(
        put_big_endian(ip + IP_HEADER, first_private_port + packet->line % 16381U, 2), port, 2);
    return (size_t)(put_big_endian(put_big_endian(next, length, 2), 0, 2) - frame);
}

static void add_block(output_t *output, packet_header_t header, uint64_t time_ns)
{
    header.time_high = (uint32_t)(time_ns >> 32);
    header.time_low = (uint32_t)time_ns;
    memcpy(output->buffer + output->buffered, &header, sizeof header);
    output->buffered += header.size;
    output->size += header.size;
    if (output->buffered >= FULL_BUFFER)
        write_buffer(output);
}

void write_packet(output_t *output, const recorded_packet_t *packet, int64_t later_days)
{
    if (!output->staged.file && !output->failure)
        open_output(output);
    uint8_t *data = output->buffer + output->buffered + sizeof(packet_header_t);
    size_t headers = output->udp_port ? put_udp_headers(data, output->udp_port, packet)
                                      : put_pdu_header(data, packet->line, packet->has_recorder_time, 0, 0);
    const uint32_t length = (uint32_t)(headers + packet->blocks.length);
    const uint32_t padded = (length + 3) & ~3U;
    const uint32_t size = (uint32_t)sizeof(packet_header_t) + padded + (uint32_t)sizeof size;
    memcpy(data + headers, packet->blocks.data, packet->blocks.length);
    memset(data + length, 0, 4);
    memcpy(data + padded, &size, sizeof size);
    add_block(output, (packet_header_t){ENHANCED_PACKET, size, .captured = length, .length = length},
              (uint64_t)packet->time_ns + (uint64_t)later_days * NS_PER_DAY);
}

void flush_output(output_t *output)
{
    if (!output->staged.file || !output->path || output->may_be_rearranged)
        return;
    const int64_t now_us = g_get_monotonic_time();
    output->first_pause_us = output->first_pause_us ? output->first_pause_us : now_us;
    write_buffer(output);
    if ((!output->staged.replaces || now_us - output->first_pause_us >= SURELY_LIVE_US) && !output->failure)
        note_result(output, publish_staged(&output->staged));
}

static void copy_section(output_t *output, FILE *draft, const section_t *section)
{
    note_result(output, fseeko(draft, (off_t)(sizeof(file_header_t) + section->start), SEEK_SET) == 0);
    packet_header_t header = {0};
    for (uint64_t done = section->start; done < section->end && !output->failure; done += header.size) {
        errno = EIO;
        note_result(output, fread(&header, sizeof header, 1, draft) == 1 && header.size <= LONGEST_BLOCK &&
                                fread(output->buffer + output->buffered + sizeof header,
                                      header.size - sizeof header, 1, draft) == 1);
        uint64_t time_ns = (uint64_t)header.time_high << 32 | header.time_low;
        bool is_before_1970 = section->shift_ns < 0 && time_ns < (uint64_t)-section->shift_ns;
        if (!output->failure)
            add_block(output, header, is_before_1970 ? 0 : time_ns + (uint64_t)section->shift_ns);
    }
}

/* Checks whether the file already has the right order, times and place, so that no copy is needed. */
static bool is_as_written(const output_t *output, const section_t *sections, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (sections[i].shift_ns || sections[i].start != (i ? sections[i - 1].end : 0))
            return false;
    }
    return !output->staged.temporary || output->staged.target;
}

void close_output(output_t *output, const section_t *sections, size_t count)
{
    if (output->staged.file)
        write_buffer(output);
    if (output->staged.file && !output->failure && !is_as_written(output, sections, count)) {
        staged_t draft = output->staged;
        output->staged = (staged_t){0};
        output->may_be_rearranged = false;
        open_output(output);
        for (size_t i = 0; i < count; i++)
            copy_section(output, draft.file, &sections[i]);
        write_buffer(output);
        discard_staged(&draft);
    }
    if (output->staged.file && !output->failure)
        note_result(output, close_staged(&output->staged));
    discard_staged(&output->staged);
    g_free(g_steal_pointer(&output->buffer));
}

char *take_output(output_t *output)
{
    if (!output->staged.file)
        return NULL;
    write_buffer(output);
    note_result(output, fclose(g_steal_pointer(&output->staged.file)) == 0);
    g_free(g_steal_pointer(&output->buffer));
    return g_steal_pointer(&output->staged.temporary);
}
