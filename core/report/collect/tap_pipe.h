/* How the plugin inside tshark passes what it taps to asterix007-report: messages in the machine's own
 * layout, each followed by `length` octets. Both ends come from one build, which the greeting makes sure of.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_PIPE_H
#define ASTERIX007_TAP_PIPE_H

#include "core/report/collect/collector.h"

#include <stdio.h>

#define FEED_STATISTIC "asterix007,feed"
#define LIVE_FEED_STATISTIC FEED_STATISTIC ",live" /* it flushes each packet */

void feed_greeting(FILE *file, const rules_t *rules);
void feed_flow(FILE *file, uint64_t flow, const flow_name_t *name);

/* The packet's pieces follow it. */
void feed_packet(FILE *file, const surveyed_packet_t *packet, int64_t file_offset);
void feed_piece(FILE *file, const surveyed_piece_t *piece);

/* Set the first. */
typedef struct {
    survey_options_t options;
    survey_t *survey; /* NULL until the greeting of this release has come */
    int64_t file_offset;
    GByteArray *unread;
} feed_reader_t;

/* The octets may end anywhere. False if they are no feed. */
bool read_feed(feed_reader_t *reader, const uint8_t *octets, size_t count);

/* The survey is left to the caller. */
void clear_feed_reader(feed_reader_t *reader);

#endif
