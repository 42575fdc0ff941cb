/* Writes converted packets as a pcapng file.
 *
 * The packets are written in the order in which they are read. The right order and days of an archive's
 * members are known only at the end. If they differ from what was written, close_output() copies the file
 * once more.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTPUT_H
#define ASTERIX007_OUTPUT_H

#include "core/recording/packet.h"
#include "programs/common/staging.h"

/* The caller sets `path` and `udp_port`, and zeroes the rest. The file is created with the first packet. */
typedef struct {
    /* A path of "-" means standard output, and NULL means a temporary file. */
    const char *path;
    /* The destination port of made-up UDP packets. If it is 0, Wireshark's "upper PDU" packets are written,
     * which name their dissector. */
    uint16_t udp_port;
    /* The packets may need a new order at the end, so they must first go to a file that can be read again. */
    bool may_be_rearranged;
    staged_t staged;
    uint8_t *buffer;
    /* The number of octets in the buffer that have not been written. */
    size_t buffered;
    /* The total octets of all pcapng packet blocks so far. */
    uint64_t size;
    /* The monotonic time of the first flush_output(), or 0. */
    int64_t first_pause_us;
    /* The first write error, or NULL. Every function here may set it. */
    const char *failure;
} output_t;

#define LONGEST_UDP_PAYLOAD 65507

/* The packets of one recording within the output. */
typedef struct {
    /* The values of output_t.size before and after these packets. */
    uint64_t start, end;
    /* What must be added to their times. */
    int64_t shift_ns;
} section_t;

/* `later_days` are added to the packet's time, for dates that its time_ns cannot hold. */
void write_packet(output_t *output, const recorded_packet_t *packet, int64_t later_days);

/* Call this when a live feed pauses. It writes the buffer and gives the file its final name, so that the file
 * can be watched. An existing file is replaced only once the feed has gone on for a second, because an
 * ordinary pipe may stall briefly too. */
void flush_output(output_t *output);

/* Finishes the file so that it holds these sections in this order. */
void close_output(output_t *output, const section_t *sections, size_t count);

/* Closes the temporary file of an output without a path. Returns its path for remove_temporary(), or NULL if
 * no packet was written. The next packet begins a new file. */
char *take_output(output_t *output);

#endif
