/* The pipe through which the plugin inside tshark passes its tapped packets to asterix007-report. It has a
 * descriptor of its own, because other plugins may print to standard output.
 *
 * Each message is a header in the machine's own layout, followed by octets. Both ends must come from one
 * release, which the greeting checks. The last message counts the packets, so that the report knows that it
 * has them all.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TAP_PIPE_H
#define ASTERIX007_TAP_PIPE_H

#include "core/report/collect/collector.h"

/* tshark's -z takes this name, and then ",live" to flush each packet, and ",fd3" to write to that descriptor.
 */
#define TAP_PIPE_STATISTIC "asterix007,feed"
#define TAP_PIPE_LIVE ",live"
#define TAP_PIPE_OWN_DESCRIPTOR ",fd3"
#define TAP_PIPE_DESCRIPTOR 3

/* Each appends one message to `out`. A packet's pieces follow the packet. */
void send_greeting(GByteArray *out, const rules_t *rules);
void send_setting(GByteArray *out, const char *setting);
void send_flow(GByteArray *out, uint64_t flow, const flow_name_t *name);
void send_packet_facts(GByteArray *out, const packet_facts_t *packet, int64_t file_offset);
void send_piece(GByteArray *out, const packet_piece_t *piece);
void send_end(GByteArray *out, uint64_t packets);

/* The caller sets the first two members and zeroes the rest. */
typedef struct {
    collector_options_t options;
    const GPtrArray *interface_files; /* The file that each interface's packets come from, if that is worth
                                         naming; or NULL. */
    collector_t *collector;           /* NULL until the greeting of this release has come. */
    int64_t file_offset;
    uint64_t packets;
    bool is_complete; /* The last message has come, and its count is that of the packets before it. */
    GByteArray *unread;
} tap_pipe_reader_t;

/* The octets may end inside a message. Returns false if they are no valid messages. */
bool read_tap_pipe(tap_pipe_reader_t *reader, const uint8_t *octets, size_t count);

/* The caller frees the collector. */
void clear_tap_pipe_reader(tap_pipe_reader_t *reader);

#endif
