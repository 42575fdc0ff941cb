/* Reads a binary recording as timed packets, and says what it skips. The converter and Wireshark's file
 * reader share it. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_READER_H
#define ASTERIX007_READER_H

#include "core/recording/clock.h"
#include "core/recording/recorded.h"
#include "core/recording/splitter.h"
#include "core/recording/supply.h"

typedef struct {
    uint64_t offset, length;
    piece_kind_t cause; /* PIECE_UNIT: there is none */
    filler_kind_t filler;
} stretch_t;

/* Start the splitter and set the next two. The rest begins as zeros. */
typedef struct {
    splitter_t splitter;
    supply_t *supply;
    recording_clock_t *clock;
    piece_t next;       /* not yet given out, unless its length is 0 */
    size_t given;       /* octets of the window that the caller may still be reading */
    stretch_t gathered; /* it may go on */
    stretch_t skipped;  /* what READ_SKIPPED means */
    bool must_wait;
} reader_t;

read_status_t read_next(reader_t *reader, recorded_t *packet);

#endif
