/* The pipe through which the plugin inside tshark passes its tapped packets to asterix007-report. Each
 * message is a header in the machine's own layout, followed by octets. Both ends must come from one release,
 * which the greeting checks.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_PIPE_H
#define ASTERIX007_TAP_PIPE_H

#include "core/report/collect/collector.h"

#include <stdio.h>

#define TAP_PIPE_STATISTIC "asterix007,feed"
#define LIVE_TAP_PIPE_STATISTIC \
    TAP_PIPE_STATISTIC ",live" /* This variant flushes the pipe after each packet. */

void send_greeting(FILE *file, const rules_t *rules);
void send_setting(FILE *file, const char *setting);
void send_flow(FILE *file, uint64_t flow, const flow_name_t *name);

/* The packet's pieces follow it. */
void send_packet_facts(FILE *file, const packet_facts_t *packet, int64_t file_offset);
void send_piece(FILE *file, const packet_piece_t *piece);

/* The caller sets the options and zeroes the rest. */
typedef struct {
    collector_options_t options;
    collector_t *collector; /* NULL until the greeting of this release has come */
    int64_t file_offset;
    GByteArray *unread;
} tap_pipe_reader_t;

/* The octets may end inside a message. Returns false if they are no valid messages. */
bool read_tap_pipe(tap_pipe_reader_t *reader, const uint8_t *octets, size_t count);

/* The caller frees the collector. */
void clear_tap_pipe_reader(tap_pipe_reader_t *reader);

#endif
