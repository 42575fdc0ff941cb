/* What reading an input file has shown, apart from its packets. A member of an archive counts as a file.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FACTS_H
#define ASTERIX007_FACTS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    ENDING_WHOLE,
    ENDING_CUT,     /* inside a packet, or inside its compression */
    ENDING_CORRUPT, /* nothing after some place could be read */
} ending_t;

typedef enum {
    FILE_DROPPED_PACKETS, /* pcapng says that `packets` were dropped */
    FILE_DAMAGED,         /* a damaged place in a recording; what it cost is not known */
} file_loss_kind_t;

/* It lies between the two times. Without any packet in the file, they are 0. */
typedef struct {
    file_loss_kind_t kind;
    uint64_t packets;
    int64_t from_ns, to_ns;
} file_loss_t;

typedef struct {
    char *name; /* valid UTF-8, but it may hold control characters */
    bool is_capture, is_day_guessed;
    bool is_placed; /* For a file without packets: the time that it covers is known. */
    ending_t ending;
    uint64_t packets;
    int64_t first_ns, last_ns; /* the earliest and the latest packet */
    /* When capturing began and ended, as pcapng can state it; 0 where the file does not say. */
    int64_t stated_start_ns, stated_end_ns;
    int64_t longest_gap_ns;  /* from the latest packet so far to the next */
    uint64_t damaged_places; /* not counting the ending */
    uint64_t dropped_packets;
    GArray *losses; /* of file_loss_t, for those two counts; NULL if there is none */
} file_facts_t;

static inline void note_packet_time(file_facts_t *facts, int64_t time_ns)
{
    if (facts->packets++) {
        facts->longest_gap_ns = MAX(facts->longest_gap_ns, time_ns - facts->last_ns);
        facts->first_ns = MIN(facts->first_ns, time_ns);
        facts->last_ns = MAX(facts->last_ns, time_ns);
    } else {
        facts->first_ns = facts->last_ns = time_ns;
    }
}

static inline void note_loss(file_facts_t *facts, file_loss_t loss)
{
    if (!facts->losses)
        facts->losses = g_array_new(false, false, sizeof loss);
    g_array_append_val(facts->losses, loss);
    facts->damaged_places += loss.kind == FILE_DAMAGED;
    facts->dropped_packets += loss.packets;
}

#endif
