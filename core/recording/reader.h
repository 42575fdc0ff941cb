/* Reads a binary recording as a series of packets with times, and reports what it skips. It connects an input
 * buffer, the splitter and the clock. asterix2pcap and the Wireshark file reader both use it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_READER_H
#define ASTERIX007_READER_H

#include "core/recording/clock.h"
#include "core/recording/input_buffer.h"
#include "core/recording/packet.h"
#include "core/recording/splitter.h"

/* Consecutive octets that belong to no packet. */
typedef struct {
    uint64_t offset, length;
    /* The kind of filler or damage. PIECE_UNIT means that nothing was skipped. */
    piece_kind_t cause;
    /* The kind of filler, if the cause is PIECE_FILLER. */
    filler_kind_t filler;
} skipped_range_t;

/* The caller zeroes this structure, sets `input` and `clock`, and starts the splitter, usually with
 * detect_kind(). */
typedef struct {
    splitter_t splitter;
    input_buffer_t *input;
    recording_clock_t *clock;
    /* A piece that has not been handled yet. Its length is 0 if there is none. */
    piece_t next;
    /* The length of the last packet's unit, which stays in the window until the next call. */
    size_t returned_octets;
    /* The range that is being skipped, and may still grow. */
    skipped_range_t skipping;
    /* The range that was skipped, when read_next() has returned READ_SKIPPED. */
    skipped_range_t skipped;
    /* The last call found no more input, so the next call waits for some. */
    bool must_wait;
} reader_t;

/* Fills in `packet` only if it returns READ_PACKET. */
read_status_t read_next(reader_t *reader, recorded_packet_t *packet);

#endif
