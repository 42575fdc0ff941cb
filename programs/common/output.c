/* Writes pcapng through libwiretap.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/output.h"

#include "core/wire/pdu_tags.h"
#include "core/wire/value.h"
#include "programs/common/wiretap.h"

#include <string.h>
#include <ws_version.h>

#define ETHERNET_HEADER 14
#define IP_HEADER 20
#define UDP_HEADER 8

static bool succeeded(output_t *output, bool success, int error, char *details)
{
    if (!success && !output->failure)
        output->failure = wtap_strerror(error);
    g_free(details);
    return success;
}

static int encapsulation(const output_t *output)
{
    return output->udp_port ? WTAP_ENCAP_ETHERNET : WTAP_ENCAP_WIRESHARK_UPPER_PDU;
}

static bool open_output(output_t *output)
{
    start_wiretap();
    const wtap_dump_params parameters = {
        .encap = encapsulation(output), .snaplen = WTAP_MAX_PACKET_SIZE_STANDARD, .tsprec = WTAP_TSPREC_NSEC};
    int pcapng = wtap_pcapng_file_type_subtype();
    int error = 0;
    char *details = NULL;
    output->dumper =
        strcmp(output->path, "-") == 0
            ? wtap_dump_open_stdout(pcapng, WTAP_UNCOMPRESSED, &parameters, &error, &details)
            : wtap_dump_open(output->path, pcapng, WTAP_UNCOMPRESSED, &parameters, &error, &details);
    if (output->dumper)
        output->packet = g_malloc(MOST_PDU_HEADER + UINT16_MAX);
    return succeeded(output, output->dumper, error, details);
}

/* From 192.0.2.1 to 192.0.2.2. The line goes into the source port, among those that no protocol owns. */
static size_t put_udp_headers(uint8_t *frame, uint16_t port, const recorded_t *packet)
{
    static const uint8_t headers[ETHERNET_HEADER + IP_HEADER] = {2, 0, 0,    0, 0, 2, 2,   0, 0, 0, 0,  1,
                                                                 8, 0, 0x45, 0, 0, 0, 0,   0, 0, 0, 64, 17,
                                                                 0, 0, 192,  0, 2, 1, 192, 0, 2, 2};
    const unsigned first_private_port = 49152;
    uint8_t *ip = (uint8_t *)memcpy(frame, headers, sizeof headers) + ETHERNET_HEADER;
    if (!packet->has_recorder_time)
        memcpy(frame + 6, STATION_TIME_MAC, sizeof STATION_TIME_MAC - 1);
    put_big_endian(ip + 2, IP_HEADER + UDP_HEADER + packet->blocks.length, 2);
    uint64_t sum = 0;
    for (size_t i = 0; i < IP_HEADER; i += 2)
        sum += big_endian(ip + i, 2);
    put_big_endian(ip + 10, 0xffff - sum % 0xffff, 2);
    uint8_t *next = put_big_endian(
        put_big_endian(ip + IP_HEADER, first_private_port + packet->line % 16381U, 2), port, 2);
    return (size_t)(put_big_endian(put_big_endian(next, UDP_HEADER + packet->blocks.length, 2), 0, 2) -
                    frame);
}

bool write_packet(output_t *output, const recorded_t *packet)
{
    static wtap_rec record = {
        .rec_type = REC_TYPE_PACKET, .presence_flags = WTAP_HAS_TS, .tsprec = WTAP_TSPREC_NSEC};
    if (output->failure || (!output->dumper && !open_output(output)))
        return false;
    size_t header = output->udp_port
                        ? put_udp_headers(output->packet, output->udp_port, packet)
                        : put_pdu_header(output->packet, packet->line, packet->has_recorder_time, 0, 0);
    uint32_t length = (uint32_t)(header + packet->blocks.length);
    memcpy(output->packet + header, packet->blocks.data, packet->blocks.length);
    record.ts = (nstime_t){(time_t)(packet->time_ns / NS_PER_S + output->shift_days * 86400),
                           (int)(packet->time_ns % NS_PER_S)};
    record.rec_header.packet_header.caplen = length;
    record.rec_header.packet_header.len = length;
    record.rec_header.packet_header.pkt_encap = encapsulation(output);
    int error = 0;
    char *details = NULL;
#if WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= 405
    record.data = (Buffer){.data = output->packet, .allocated = length, .first_free = length};
    bool success = wtap_dump(output->dumper, &record, &error, &details);
#else
    bool success = wtap_dump(output->dumper, &record, output->packet, &error, &details);
#endif
    return succeeded(output, success, error, details);
}

bool flush_output(output_t *output)
{
    int error = 0;
    bool success = !output->dumper || wtap_dump_flush(output->dumper, &error);
    return succeeded(output, success, error, NULL);
}

bool close_output(output_t *output)
{
    int error = 0;
    char *details = NULL;
    bool success = !output->dumper || wtap_dump_close(output->dumper, NULL, &error, &details);
    g_free(output->packet);
    output->dumper = NULL;
    output->packet = NULL;
    return succeeded(output, success, error, details) && !output->failure;
}
