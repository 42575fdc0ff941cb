/* Where the capture was blind: stretches of time in which it may lack what was sent.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_LOSS_H
#define ASTERIX007_CAPTURE_LOSS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    LOSS_FILE_GAP, /* no file covers it; the dialogues that it cuts count neither way, as at the capture's
                      ends */
    LOSS_PARALLEL_FILE, /* of several files that were recorded side by side, one does not cover it */
    LOSS_DAMAGE,        /* of a recording */
    LOSS_SNAP_LENGTH,
    LOSS_DROPS,
    LOSS_TCP_HOLE,       /* octets of TCP were sent and not captured */
    LOSS_CLOCK_SET_BACK, /* the capture's was set back */
    LOSS_KINDS
} loss_kind_t;

/* Sets of kinds have a bit for each. */
#define LOSS_BIT(kind) (1U << LOSS_##kind)
#define ALL_LOSS_KINDS ((1U << LOSS_KINDS) - 1)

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
} capture_loss_t;

/* As zeros, it has seen everything. */
typedef struct {
    GArray *by_kind[LOSS_KINDS];
    unsigned kinds;                                   /* that there are */
    double records[LOSS_KINDS], requests[LOSS_KINDS]; /* of the spots in the selected time */
    unsigned selected_kinds;
    int64_t from_ns, to_ns;
} capture_losses_t;

void add_capture_loss(capture_losses_t *capture_losses, loss_kind_t kind, capture_loss_t loss);
void clear_capture_losses(capture_losses_t *capture_losses);

/* Once all are added, and before any of the questions below. The times are the selected ones. */
void sort_capture_losses(capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns);

static inline bool is_in_selected_time(const capture_losses_t *capture_losses, const capture_loss_t *loss)
{
    return loss->start_ns <= capture_losses->to_ns && loss->end_ns >= capture_losses->from_ns;
}

/* The first spot of the kind that reaches into the stretch, or NULL. Not for LOSS_CLOCK_SET_BACK, around
 * which times tell nothing. */
const capture_loss_t *capture_loss_in(const capture_losses_t *capture_losses, loss_kind_t kind,
                                      int64_t from_ns, int64_t to_ns);
unsigned loss_kinds_in(const capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns);

/* The first steps back that were not all before the record, or NULL. They start at the time that was left. */
const capture_loss_t *step_back_after(const capture_losses_t *capture_losses, uint32_t serial);

double hidden_records(const capture_losses_t *capture_losses, unsigned kinds);
double hidden_requests(const capture_losses_t *capture_losses);

#endif
