/* A pcapng file of converted packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTPUT_H
#define ASTERIX007_OUTPUT_H

#include "core/recording/packet.h"
#include "programs/common/staging.h"

/* Set the first two; the file is made with the first packet. */
typedef struct {
    const char *path;       /* "-" is standard output, and NULL a temporary file */
    uint16_t udp_port;      /* 0: Wireshark's "upper PDU" packets, which name the dissector that reads them */
    bool may_be_rearranged; /* so it must be possible to read it again */
    staged_t staged;
    uint8_t *buffer;
    size_t buffered;
    uint64_t size; /* of the packets so far */
    int64_t first_pause_us;
    const char *failure;
} output_t;

#define LONGEST_UDP_PAYLOAD 65507

/* The packets between two sizes, and how far their times move. */
typedef struct {
    uint64_t start, end;
    int64_t shift_ns;
} section_t;

/* On failure, each of these sets `failure`. `later_days` are for dates that the packet's time cannot hold. */
void write_packet(output_t *output, const recorded_packet_t *packet, int64_t later_days);

/* For a live feed. The output gets its name now, and can be watched. If that replaces a file, it waits until
 * the feed has gone on for a while: a feed cannot be read again, but a pipe that merely stalls can. */
void flush_output(output_t *output);

/* The file ends up with the sections, in their order. */
void close_output(output_t *output, const section_t *sections, size_t count);

/* Of an output without a path: closes the file and returns its path, for remove_temporary(). The next packet
 * begins another. */
char *take_output(output_t *output);

#endif
