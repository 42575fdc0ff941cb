/* Cuts consecutive octets of a stream into blocks. It may have to begin anywhere in one.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CUTTER_H
#define ASTERIX007_CUTTER_H

#include "core/wire/span.h"

#include <glib.h>
#include <stdbool.h>

/* Where the octets of a frame begin. Places count octets from some start of the stream. */
typedef struct {
    int64_t place;
    uint32_t frame;
} seam_t;

typedef enum {
    SLICE_BLOCK,     /* sound or broken, at a place that is known to begin one */
    SLICE_TENTATIVE, /* a block as far as headers can tell */
    SLICE_SKIPPED,
} slice_kind_t;

/* Its pointers last as long as the call of the sink. */
typedef struct {
    slice_kind_t kind;
    int64_t place;
    span_t span;
    const seam_t *seams; /* of the frames that it came in */
    size_t seam_count;
} slice_t;

typedef struct {
    void (*take)(const slice_t *slice, void *user_data);
    void *user_data;
    bool has_blocks;
    bool is_familiar[UINT8_MAX + 1]; /* the categories that the stream has had */
    uint32_t links[251];             /* a cache of the I007/010 and 025 that it has had together */
} cutting_t;

typedef struct {
    cutting_t *cutting; /* shared by the cutters of one stream */
    GByteArray *kept;
    GArray *seams;
    int64_t kept_from;
    int64_t cursor;   /* the first octet that is in no slice yet */
    int64_t searched; /* out of step, no CAT007 block is left to find before this */
    bool is_in_step;
    bool is_from_start; /* Nothing but blocks lies between the start of the connection and the cursor. */
    size_t chained; /* tentative blocks in a row that end at the cursor; a connection's start counts as one */
} cutter_t;

void cutter_start(cutter_t *cutter, cutting_t *cutting, int64_t place);
void cutter_clear(cutter_t *cutter);

/* Before the first octets, if they begin a connection. That is no proof: a serial converter joins its line
 * anywhere. */
void cutter_expect_block(cutter_t *cutter, uint8_t category);

/* The place that the next octets will have. */
static inline int64_t cutter_end(const cutter_t *cutter)
{
    return cutter->kept_from + cutter->kept->len;
}

/* If a snap length has cut the octets, the block that it cut is given as far as it was captured. */
void cutter_add(cutter_t *cutter, span_t octets, uint32_t frame);

/* Gives all that still waits, as a block is known to begin after it. */
void cutter_finish(cutter_t *cutter);

#endif
