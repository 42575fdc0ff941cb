/* Passes the packets that the plugin taps inside tshark to asterix007-report, through a pipe. The pipe has
 * its own file descriptor, because other plugins may print to standard output.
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

/* Each of these functions appends one message to `out`. Send a packet's facts first, and then its pieces. */
void send_greeting(GByteArray *out, const rules_t *rules);
void send_setting(GByteArray *out, const char *setting);
void send_flow(GByteArray *out, uint64_t flow, const flow_name_t *name);
void send_packet_facts(GByteArray *out, const packet_facts_t *packet, int64_t file_offset);
void send_piece(GByteArray *out, const packet_piece_t *piece);
void send_end(GByteArray *out, uint64_t packets);

/* The caller sets the first two members and zeroes the rest. */
typedef struct {
    collector_options_t options;
    /* The name of the file that each interface's packets come from, or NULL if paths need not name their
     * files. */
    const GPtrArray *interface_files;
    collector_t *collector; /* This is NULL until the greeting of this release has come. */
    int64_t file_offset;    /* The offset of the latest packet in its file. */
    uint64_t packets;
    /* The last message has come, and its count matches the number of packets that were read. */
    bool is_complete;
    GByteArray *unread; /* The start of a message whose rest has not come yet. */
} tap_pipe_reader_t;

/* Reads messages, and passes them to the collector. The octets may end inside a message. Returns false if
 * they are not valid messages. */
bool read_tap_pipe(tap_pipe_reader_t *reader, const uint8_t *octets, size_t count);

/* Frees the reader's buffer. The caller frees the collector. */
void clear_tap_pipe_reader(tap_pipe_reader_t *reader);

#endif
