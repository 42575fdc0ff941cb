/* What is known about an input file apart from its packets: the time that it covers, and what it has lost.
 * The report uses this to tell a silent link from a gap in the input. A member of an archive counts as a
 * file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FACTS_H
#define ASTERIX007_FACTS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    ENDING_WHOLE,
    /* The file ends in the middle of a packet or of compressed data. */
    ENDING_CUT,
    /* Reading stopped at an error, before the end of the file. */
    ENDING_CORRUPT,
} ending_t;

typedef enum {
    /* The statistics in a pcapng file say that packets were dropped. */
    FILE_DROPPED_PACKETS,
    /* A recording is damaged. How many packets that cost is not known. */
    FILE_DAMAGED,
} file_loss_kind_t;

typedef struct {
    file_loss_kind_t kind;
    /* The number of dropped packets. It is 0 for FILE_DAMAGED. */
    uint64_t packets;
    /* The loss happened between these times. Both are 0 if the file has no packet. */
    int64_t from_ns, to_ns;
} file_loss_t;

typedef struct {
    /* The name is valid UTF-8, but may hold control characters. */
    char *name;
    /* The file is a capture that Wireshark reads, and not a recording. */
    bool is_capture;
    /* The recording has only times of day, and its date is a guess. */
    bool is_day_guessed;
    /* The file has no packets, but the time that it covers is known. */
    bool is_placed;
    ending_t ending;
    uint64_t packets;
    /* The times of the earliest and the latest packet. */
    int64_t first_ns, last_ns;
    /* When capturing began and ended, if a pcapng file states that. Otherwise they are 0. */
    int64_t stated_start_ns, stated_end_ns;
    /* The longest time from the latest packet so far to the next packet in the file. */
    int64_t longest_gap_ns;
    /* The number of FILE_DAMAGED losses. A cut or corrupt ending is not counted. */
    uint64_t damaged_places;
    /* The sum of all FILE_DROPPED_PACKETS losses. */
    uint64_t dropped_packets;
    /* It holds a file_loss_t for each loss, and is NULL if there is none. */
    GArray *losses;
} file_facts_t;

/* Counts a packet, and updates the file's first time, last time and longest gap. */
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
