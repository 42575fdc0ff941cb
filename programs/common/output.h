/* A pcapng file of converted packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTPUT_H
#define ASTERIX007_OUTPUT_H

#include "core/recording/reader.h"

#include <wiretap/wtap.h>

/* Set the first three; the file is made with the first packet. */
typedef struct {
    const char *path;   /* "-" is standard output */
    uint16_t udp_port;  /* 0: Wireshark's "upper PDU" packets, which name the dissector that reads them */
    int64_t shift_days; /* for dates that nanoseconds since 1970 cannot hold */
    wtap_dumper *dumper;
    uint8_t *packet;
    const char *failure;
} output_t;

#define LONGEST_UDP_PAYLOAD 65507

/* On failure, each of these sets `failure`. */
bool write_packet(output_t *output, const recorded_t *packet);
bool flush_output(output_t *output);
bool close_output(output_t *output);

#endif
