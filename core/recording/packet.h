/* A packet of a recording, binary or text.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORDED_PACKET_H
#define ASTERIX007_RECORDED_PACKET_H

#include "core/wire/span.h"

#include <stdbool.h>

typedef enum {
    READ_PACKET,
    READ_SKIPPED,
    READ_PAUSED, /* the next call waits for the feed */
    READ_ENDED,
} read_status_t;

typedef struct {
    uint64_t offset; /* of its unit or line */
    span_t blocks;   /* valid until the next packet is read */
    int64_t time_ns;
    uint16_t line;
    bool has_recorder_time; /* and not a station's, another packet's or none */
    bool has_length_mismatch, is_malformed;
} recorded_packet_t;

#endif
