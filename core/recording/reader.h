/* Reads a binary recording as timed packets, and says what it skips. The converter and Wireshark's file
 * reader share it. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_READER_H
#define ASTERIX007_READER_H

#include "core/recording/clock.h"
#include "core/recording/input_buffer.h"
#include "core/recording/packet.h"
#include "core/recording/splitter.h"

typedef struct {
    uint64_t offset, length;
    piece_kind_t cause; /* PIECE_UNIT: there is none */
    filler_kind_t filler;
} skipped_range_t;

/* Start the splitter and set the next two. The rest begins as zeros. */
typedef struct {
    splitter_t splitter;
    input_buffer_t *input;
    recording_clock_t *clock;
    piece_t next;             /* not yet given out, unless its length is 0 */
    size_t returned_octets;   /* octets of the window that the caller may still be reading */
    skipped_range_t skipping; /* it may go on */
    skipped_range_t skipped;  /* what READ_SKIPPED means */
    bool must_wait;
} reader_t;

read_status_t read_next(reader_t *reader, recorded_packet_t *packet);

#endif
