/* Follows the octets that a packet shows to have been sent, but that were not decoded: holes in TCP streams,
 * IP fragments, and unrecognised datagrams. A later packet may still bring them. Whatever is missing at the
 * end is capture loss.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MISSING_H
#define ASTERIX007_MISSING_H

#include "core/report/collect/capture_loss.h"
#include "core/watch/paths.h"

/* Tells of octets that are missing, or that have now arrived. The plugin passes this structure to the report
 * as raw octets, so it holds no pointer. */
typedef struct {
    loss_kind_t kind;
    bool is_from_sensor; /* The octets cannot hold a request. */
    uint64_t id;         /* All updates about one TCP hole or one datagram have the same id. */
    /* The number of missing octets. It is negative if the packet brings octets that were missing. */
    int64_t octets;
    /* The period in which the octets were sent. For a TCP hole, it runs from that direction's previous data
     * to the packet that shows the hole. For a datagram, both are the packet's time. */
    int64_t since_ns, until_ns;
    /* The remaining members describe a datagram that the heuristic dissector did not recognise. */
    char source[sizeof((flow_name_t){0}).source];
    uint16_t source_port, destination_port;
    bool has_sure_record; /* The datagram's first record is valid CAT007. */
} missing_octets_t;

typedef struct missing missing_t;

missing_t *missing_new(capture_losses_t *capture_losses);
void missing_free(missing_t *missing);

void note_missing_octets(missing_t *missing, const missing_octets_t *update);

/* Adds all that is still missing to the capture losses. */
void finish_missing(missing_t *missing, const paths_t *paths);

/* Returns the most records that this many octets can hold or cut. */
double most_records_in(double octets);

#endif
