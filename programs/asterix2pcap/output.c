/* Writes pcapng through libwiretap.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/asterix2pcap/output.h"

#include <string.h>
#include <ws_version.h>
#include <wsutil/exported_pdu_tlvs.h>
#include <wsutil/wslog.h>

/* Tags of two octets, each with a length of two and a value padded to four. FINAL's line goes in the source
 * port, so that what two lines recorded is recognised as copies. */
// clang-format off
static const uint8_t tags[] = {
    0, EXP_PDU_TAG_SRC_PORT,       0, 4,  0, 0, 0, 0,
    0, EXP_PDU_TAG_DISSECTOR_NAME, 0, 12, 'a', 's', 't', 'e', 'r', 'i', 'x', '0', '0', '7', 0, 0,
    0, EXP_PDU_TAG_END_OF_OPT,     0, 0,
};
// clang-format on
#define LINE_OFFSET 6

static bool succeeded(output_t *output, bool success, int error, char *details)
{
    if (!success && !output->failure)
        output->failure = wtap_strerror(error);
    g_free(details);
    return success;
}

bool open_output(output_t *output, const char *path)
{
    bool is_stdout = strcmp(path, "-") == 0;
    *output = (output_t){.name = is_stdout ? "standard output" : path};
    ws_log_set_level(LOG_LEVEL_MESSAGE); /* the default logs a line for every packet */
    wtap_init(false);
    const wtap_dump_params parameters = {.encap = WTAP_ENCAP_WIRESHARK_UPPER_PDU,
                                         .snaplen = WTAP_MAX_PACKET_SIZE_STANDARD,
                                         .tsprec = WTAP_TSPREC_NSEC};
    int pcapng = wtap_pcapng_file_type_subtype();
    int error = 0;
    char *details = NULL;
    output->dumper = is_stdout
                         ? wtap_dump_open_stdout(pcapng, WTAP_UNCOMPRESSED, &parameters, &error, &details)
                         : wtap_dump_open(path, pcapng, WTAP_UNCOMPRESSED, &parameters, &error, &details);
    if (output->dumper)
        output->packet = memcpy(g_malloc(sizeof tags + LONGEST_UNIT), tags, sizeof tags);
    return succeeded(output, output->dumper, error, details);
}

bool write_packet(output_t *output, const unit_t *unit, instant_t time)
{
    static wtap_rec record = {
        .rec_type = REC_TYPE_PACKET, .presence_flags = WTAP_HAS_TS, .tsprec = WTAP_TSPREC_NSEC};
    uint32_t length = (uint32_t)(sizeof tags + unit->blocks.length);
    output->packet[LINE_OFFSET] = (uint8_t)(unit->line >> 8);
    output->packet[LINE_OFFSET + 1] = (uint8_t)unit->line;
    memcpy(output->packet + sizeof tags, unit->blocks.data, unit->blocks.length);
    record.ts = (nstime_t){(time_t)time.seconds, time.nanoseconds};
    record.rec_header.packet_header.caplen = length;
    record.rec_header.packet_header.len = length;
    record.rec_header.packet_header.pkt_encap = WTAP_ENCAP_WIRESHARK_UPPER_PDU;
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

bool close_output(output_t *output)
{
    int error = 0;
    char *details = NULL;
    bool success = wtap_dump_close(output->dumper, NULL, &error, &details);
    g_free(output->packet);
    return succeeded(output, success, error, details) && !output->failure;
}
