/* Reads a recording as timed packets, and says what it skips. The converter and Wireshark's file reader share
 * it. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_READER_H
#define ASTERIX007_READER_H

#include "core/recording/clock.h"
#include "core/recording/splitter.h"
#include "core/recording/supply.h"

typedef enum {
    READ_PACKET,
    READ_SKIPPED,
    READ_PAUSED, /* the next call waits for the feed */
    READ_ENDED,
} read_status_t;

typedef struct {
    uint64_t offset, length; /* of the blocks, or of what was skipped */
    uint64_t unit_offset;
    piece_kind_t cause;
    span_t blocks; /* valid until the next call */
    int64_t time_ns;
    uint16_t line;
    bool has_recorder_time, is_misfit;
} recorded_t;

typedef struct {
    supply_t *supply;
    splitter_t splitter;
    recording_clock_t *clock;
    piece_t next;       /* not yet given out, unless it is PIECE_UNDECIDED */
    size_t given;       /* octets of the window that the caller may still be reading */
    recorded_t skipped; /* gathers one stretch */
    bool must_wait;
} reader_t;

void start_reading(reader_t *reader, supply_t *supply, format_t format, recording_clock_t *clock);
read_status_t read_next(reader_t *reader, recorded_t *recorded);

/* The header of an upper PDU that names this project's dissector. Returns its length. */
#define MOST_PDU_HEADER 64
size_t put_pdu_header(uint8_t *header, const recorded_t *packet, uint64_t skipped_before,
                      uint64_t skipped_after);

#endif
