/* Decides on the first pass where each record belongs, and gives the same answer on every later one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRACKER_H
#define ASTERIX007_TRACKER_H

#include "plugin/dissection.h"
#include "plugin/track/exchange.h"

#define MOST_REPORT_LINKS 32

typedef struct {
    uint32_t exchange; /* 0 if the record is not tracked */
    uint32_t copy_of;  /* a frame, or 0 */
    role_t role;       /* not of a copy */
} tracked_t;

/* Of one call of the dissector; it begins as zeros. */
typedef struct {
    struct frame_cursor *cursor;
    uint32_t path;
} tracking_t;

void register_tracker(void);

/* Call for each record of a packet, in order. */
tracked_t track_record(tracking_t *tracking, packet_info *pinfo, const record_t *record);

/* The frames of the exchange's first reports, in order. Returns their count. */
size_t report_frames(const exchange_t *exchange, uint32_t frames[MOST_REPORT_LINKS]);

int64_t packet_time_ns(const packet_info *pinfo);
nstime_t time_from_ns(int64_t ns);

#endif
