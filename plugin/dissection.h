/* The state of one call of the dissector: one datagram, or one run of a TCP stream.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DISSECTION_H
#define ASTERIX007_DISSECTION_H

#include "plugin/compat.h"
#include "plugin/wire/finding.h"

extern int proto_asterix007;

#define PROTOCOL_NAME "asterix007"
#define PROTOCOL_SHORT_NAME "ASTERIX007"

typedef struct {
    packet_info *pinfo;
    proto_tree *root;
    tvbuff_t *tvb;
    const uint8_t *data; /* the captured octets of tvb */
    bool is_visible;     /* someone may read the labels */

    /* wanted.c */
    uint64_t groups_asked, groups_wanted;

    /* expert.c */
    uint32_t *finding_counts; /* by kind; NULL until there is a finding */
    proto_item *last_finding_item;
    struct waiting_finding *waiting;

    struct info_column *info; /* info_column.c; NULL if there are no columns */

    /* track/tracker.c */
    struct frame_cursor *cursor;
    uint32_t path;

    wmem_array_t *tapped; /* stats/tap.c */

    /* export.c */
    bool is_exporting;
    unsigned exported;
    wmem_array_t *overflow;
    size_t overflow_not_captured;
} dissection_t;

static inline int offset_of(const dissection_t *dissection, const uint8_t *octet)
{
    return (int)(octet - dissection->data);
}

#endif
