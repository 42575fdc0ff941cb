/* Capture loss: the stretches of time in which the capture may lack packets that were sent. The report must
 * not blame the link for what only the capture missed, and must not pass what it could not see.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_LOSS_H
#define ASTERIX007_CAPTURE_LOSS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    LOSS_FILE_GAP, /* No file covers the time. A dialogue that it cuts has neither failed nor succeeded. */
    LOSS_PARALLEL_FILE,  /* One of several files that were recorded side by side does not cover the time. */
    LOSS_DAMAGE,         /* A recording is damaged. */
    LOSS_SNAP_LENGTH,    /* The snap length cut packets short. */
    LOSS_DROPS,          /* The capturing program says that it dropped packets. */
    LOSS_TCP_HOLE,       /* Octets of a TCP stream were sent and not captured. */
    LOSS_FRAGMENTS,      /* Datagrams were never reassembled from their IP fragments. */
    LOSS_UNDECODED,      /* The heuristic left datagrams alone that may hold CAT007. */
    LOSS_CLOCK_SET_BACK, /* The capture's clock was set back. */
    LOSS_KINDS
} loss_kind_t;

/* What the user can do about each kind, as a sentence without its capital letter and full stop. */
extern const char *const loss_remedies[LOSS_KINDS];

/* Sets of kinds have a bit for each. */
#define LOSS_BIT(kind) (1U << LOSS_##kind)
#define ALL_LOSS_KINDS ((1U << LOSS_KINDS) - 1)

/* These kinds lose whole packets or parts of them, of which the number is known. */
#define LOST_PACKETS (LOSS_BIT(DROPS) | LOSS_BIT(TCP_HOLE) | LOSS_BIT(FRAGMENTS) | LOSS_BIT(UNDECODED))

#define ANY_NUMBER 1e12

typedef struct {
    int64_t start_ns, end_ns;
    uint64_t count;           /* The number of packets, damaged places or clock steps. */
    double records, requests; /* The most records that can be hidden, and the most requests among them. */
    union {
        const char *file; /* For the two kinds about files: the file that ends at the start, or else begins at
                             the end. */
        struct {
            uint32_t first_serial, last_serial; /* The last records before the clock's first and last step. */
            int64_t step_ns;                    /* The longest of the steps. */
        };
    };
    int64_t reach_ns; /* The latest end of this and all earlier stretches of its kind. */
} capture_loss_t;

/* All zeros mean that nothing was lost. */
typedef struct {
    GArray *by_kind[LOSS_KINDS];
    unsigned kinds;                                   /* One bit for each kind that occurs. */
    double records[LOSS_KINDS], requests[LOSS_KINDS]; /* The sums of the stretches in the selected time. */
    unsigned selected_kinds;
    int64_t from_ns, to_ns;
} capture_losses_t;

void add_capture_loss(capture_losses_t *capture_losses, loss_kind_t kind, capture_loss_t loss);
void clear_capture_losses(capture_losses_t *capture_losses);

/* Call it after the last stretch is added, and before the functions below. The times are the selected ones.
 */
void sort_capture_losses(capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns);

static inline bool is_in_selected_time(const capture_losses_t *capture_losses, const capture_loss_t *loss)
{
    return loss->start_ns <= capture_losses->to_ns && loss->end_ns >= capture_losses->from_ns;
}

/* The first stretch of this kind that overlaps the time, or NULL. Not for LOSS_CLOCK_SET_BACK, around which
 * times are ambiguous. */
const capture_loss_t *capture_loss_in(const capture_losses_t *capture_losses, loss_kind_t kind,
                                      int64_t from_ns, int64_t to_ns);
unsigned loss_kinds_in(const capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns);

/* The first steps back of the capture's clock after this record, or NULL. They start at the time before the
 * step. */
const capture_loss_t *step_back_after(const capture_losses_t *capture_losses, uint32_t serial);

double hidden_records(const capture_losses_t *capture_losses, unsigned kinds);
double hidden_requests(const capture_losses_t *capture_losses);

#endif
