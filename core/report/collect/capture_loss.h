/* Where the capture was blind: stretches of time in which it may lack what was sent.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_LOSS_H
#define ASTERIX007_CAPTURE_LOSS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    BLIND_GAP, /* no file covers it; the dialogues that it cuts count neither way, as at the capture's ends */
    BLIND_TAP, /* of several files that were recorded side by side, one does not cover it */
    BLIND_DAMAGE, /* of a recording */
    BLIND_SNAP,
    BLIND_DROPS,
    BLIND_STREAM, /* octets of TCP were sent and not captured */
    BLIND_CLOCK,  /* the capture's was set back */
    BLIND_KINDS
} blind_kind_t;

/* Sets of kinds have a bit for each. */
#define BLIND(kind) (1U << BLIND_##kind)
#define ANY_BLINDNESS ((1U << BLIND_KINDS) - 1)

#define ANY_NUMBER 1e12

typedef struct {
    int64_t start_ns, end_ns;
    uint64_t count;           /* of the packets, places or steps that it stands for */
    double records, requests; /* the most that it can hide */
    union {
        const char *file; /* that ends at its start, or else begins at its end; for a gap or a tap */
        struct {
            uint32_t first_serial, last_serial; /* of the records before the clock's steps */
            int64_t step_ns;                    /* the longest of them */
        };
    };
    int64_t reach_ns; /* the latest end so far */
} blind_spot_t;

/* As zeros, it has seen everything. */
typedef struct {
    GArray *spots[BLIND_KINDS];
    unsigned kinds;                                     /* that there are */
    double records[BLIND_KINDS], requests[BLIND_KINDS]; /* of the spots in the selected time */
    unsigned selected_kinds;
    int64_t from_ns, to_ns;
} blindness_t;

void add_blind_spot(blindness_t *blindness, blind_kind_t kind, blind_spot_t spot);
void clear_blindness(blindness_t *blindness);

/* Once all are added, and before any of the questions below. The times are the selected ones. */
void settle_blindness(blindness_t *blindness, int64_t from_ns, int64_t to_ns);

static inline bool is_in_selected_time(const blindness_t *blindness, const blind_spot_t *spot)
{
    return spot->start_ns <= blindness->to_ns && spot->end_ns >= blindness->from_ns;
}

/* The first spot of the kind that reaches into the stretch, or NULL. Not for BLIND_CLOCK, around which times
 * tell nothing. */
const blind_spot_t *blind_spot_in(const blindness_t *blindness, blind_kind_t kind, int64_t from_ns,
                                  int64_t to_ns);
unsigned blind_kinds_in(const blindness_t *blindness, int64_t from_ns, int64_t to_ns);

/* The first steps back that were not all before the record, or NULL. They start at the time that was left. */
const blind_spot_t *step_back_after(const blindness_t *blindness, uint32_t serial);

double hidden_records(const blindness_t *blindness, unsigned kinds);
double hidden_requests(const blindness_t *blindness);

#endif
