/* What all calls of the dissector for one packet share. TCP makes several.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PACKET_H
#define ASTERIX007_PACKET_H

#include "plugin/origin.h"

typedef struct {
    packet_info *pinfo;
    int64_t time_ns;
    uint64_t way;
    bool is_time_borrowed;
    uint32_t next_serial; /* the tracker's */
    wmem_array_t *tapped; /* the tap's */
} packet_t;

/* NULL if the dissector has not been called for it. */
packet_t *known_packet(packet_info *pinfo);
packet_t *packet_of(packet_info *pinfo);

#endif
