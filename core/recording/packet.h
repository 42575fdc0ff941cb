/* What the readers of recordings return. reader.h reads binary formats and text/hex_text.h reads hex text,
 * and both give the same kind of packet.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORDED_PACKET_H
#define ASTERIX007_RECORDED_PACKET_H

#include "core/wire/span.h"

#include <stdbool.h>

typedef enum {
    READ_PACKET,
    /* Octets that belong to no packet were skipped. Only read_next() returns this. */
    READ_SKIPPED,
    /* A live feed has sent nothing more yet. The next call waits for more input. */
    READ_PAUSED,
    READ_ENDED,
} read_status_t;

typedef struct {
    /* Where the packet's unit, or its first line of text, begins in the file. */
    uint64_t offset;
    /* The ASTERIX blocks. The octets are valid until the next packet is read. */
    span_t blocks;
    /* The packet's time since 1970, in UTC. */
    int64_t time_ns;
    /* The recorder's input line or the log's channel, or 0 if there is none. */
    uint16_t line;
    /* The recorder wrote the time. Otherwise the time is from a record or another packet, or is made up. */
    bool has_recorder_time;
    /* The lengths of the blocks do not add up to the length of their unit. */
    bool has_length_mismatch;
    /* A CAT007 block does not parse, and the format has no length field to show that it was sent so. */
    bool is_malformed;
} recorded_packet_t;

#endif
