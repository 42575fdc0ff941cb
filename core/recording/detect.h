/* Tells the binary formats apart by content.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DETECT_H
#define ASTERIX007_DETECT_H

#include "core/recording/unit.h"

typedef struct {
    format_t format;
    bool is_beyond_doubt; /* enough to take the file from another reader */
    bool has_udp_headers; /* so it is a capture, and the format is unknown */
} detection_t;

/* From the beginning of a file, as a supply gives it. */
detection_t detect_format(span_t window, bool is_at_end);

/* The dates that an RFF header can mean, each with its time of day, in ns since 1970. Returns their count: 2
 * if day and month could be either, 0 if it is no RFF header. */
size_t read_rff_start(span_t window, int64_t starts_ns[2]);

#endif
