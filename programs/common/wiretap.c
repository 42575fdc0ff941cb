/* Asks wiretap whether a file is a capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/wiretap.h"

#include "core/recording/detect.h"
#include "core/recording/encoding.h"
#include "core/wire/value.h"
#include "programs/common/compat.h"
#include "programs/common/temporary.h"

#include <unistd.h>
#include <wsutil/wslog.h>

void start_wiretap(void)
{
    static bool is_started;
    if (!is_started) {
        ws_log_set_level(LOG_LEVEL_CRITICAL); /* The default level logs a line for every packet. */
        wtap_init(false);
    }
    is_started = true;
}

/* Some of wiretap's readers open any short file, and fail only when they read packets from it. */
static bool begins_with_network_packets(wtap *file)
{
    wiretap_packet_t packet;
    int error = 0;
    char *details = NULL;
    int64_t offset;
    INIT_RECORD(&packet);
    ws_buffer_init(&packet.octets, USUAL_PACKET);
    unsigned count = 0;
    for (; count < PACKETS_OF_A_CAPTURE && READ_RECORD(file, &packet, &error, &details, &offset); count++) {
        if (packet.record.rec_type != REC_TYPE_PACKET ||
            !is_network_link(wtap_encap_name(packet.record.rec_header.packet_header.pkt_encap)))
            break;
        wtap_rec_reset(&packet.record);
    }
    wtap_rec_cleanup(&packet.record);
    ws_buffer_free(&packet.octets);
    g_free(details);
    return count && !error;
}

static wtap *try_to_open(const char *path, unsigned type, int *error)
{
    char *details = NULL;
    *error = 0;
    wtap *file = wtap_open_offline(path, type, error, &details, false);
    g_free(details);
    return file;
}

bool is_capture_file(const char *path, span_t start)
{
    int error;
    start_wiretap();
    wtap *file = try_to_open(path, WTAP_TYPE_AUTO, &error);
    bool is_something_else =
        file ? wtap_file_encap(file) == WTAP_ENCAP_MIME : error == WTAP_ERR_FILE_UNKNOWN_FORMAT;
    /* A log whose lines have similar lengths can pass for ERF, but a real ERF file is never text. */
    bool is_log = file && wtap_file_encap(file) == WTAP_ENCAP_ERF && is_text(start);
    bool is_capture = file && !is_log && begins_with_network_packets(file);
    if (file)
        wtap_close(file);
    for (unsigned i = 0; !is_capture && !is_something_else && open_routines[i].type == OPEN_INFO_MAGIC; i++) {
        file = try_to_open(path, i + 1, &error);
        is_capture =
            file || (error < 0 && error != WTAP_ERR_FILE_UNKNOWN_FORMAT && error != WTAP_ERR_SHORT_READ);
        if (file)
            wtap_close(file);
    }
    return is_capture;
}

bool begins_a_capture(span_t octets)
{
    if (has_pcap_magic(octets))
        return true;
    char *path;
    int descriptor = open_temporary(NULL, &path);
    if (descriptor < 0)
        return false;
    bool is_capture = write_all(descriptor, octets.data, octets.length) && is_capture_file(path, octets);
    close(descriptor);
    remove_temporary(path);
    return is_capture;
}

bool has_pcap_magic(span_t octets)
{
    static const uint32_t magic_numbers[] = {0xa1b2c3d4, 0xd4c3b2a1, 0xa1b23c4d, 0x4d3cb2a1, 0x0a0d0d0a};
    for (size_t i = 0; octets.length >= 4 && i < G_N_ELEMENTS(magic_numbers); i++) {
        if (big_endian(octets.data, 4) == magic_numbers[i])
            return true;
    }
    return false;
}
