/* Keeps the capture loss: the periods in which the capture may lack packets that were sent. The report must
 * not blame the link for what only the capture missed, and must not pass what it could not see.
 *
 * Each kind of loss has a list of periods. A period says how many records it can hide at most, and the
 * measurements that are compared with the limits allow for that many unseen records.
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
    LOSS_UNDECODED,      /* The heuristic dissector did not recognise datagrams that may hold CAT007. */
    LOSS_CLOCK_SET_BACK, /* The capture's clock was set back. */
    LOSS_KINDS
} loss_kind_t;

/* What the user can do about each kind, as a sentence without its capital letter and full stop. */
extern const char *const loss_remedies[LOSS_KINDS];

/* A set of kinds is a mask with one bit for each kind. */
#define LOSS_BIT(kind) (1U << LOSS_##kind)
#define ALL_LOSS_KINDS ((1U << LOSS_KINDS) - 1)

/* These kinds lose a known number of packets, or of parts of packets. */
#define LOST_PACKETS (LOSS_BIT(DROPS) | LOSS_BIT(TCP_HOLE) | LOSS_BIT(FRAGMENTS) | LOSS_BIT(UNDECODED))

/* This count of hidden records or requests means that there is no upper bound. */
#define ANY_NUMBER 1e12

/* One period of capture loss. */
typedef struct {
    int64_t start_ns, end_ns;
    uint64_t count;           /* The number of packets, damaged places or clock steps. */
    double records, requests; /* The most records that can be hidden, and the most requests among them. */
    union {
        /* For LOSS_FILE_GAP and LOSS_PARALLEL_FILE, this names the file that ends when the period starts, or
         * else the file that begins when the period ends. */
        const char *file;
        struct {
            /* For LOSS_CLOCK_SET_BACK, these are the serial numbers of the last records before the first and
             * the last step of the clock. */
            uint32_t first_serial, last_serial;
            int64_t step_ns; /* The size of the clock's largest step back. */
        };
    };
    /* The latest end of this period and all earlier periods of its kind, for the binary search. */
    int64_t latest_end_ns;
} capture_loss_t;

/* All the capture loss of one capture. A structure of all zeros means that nothing was lost. */
typedef struct {
    GArray *by_kind[LOSS_KINDS]; /* The periods of each kind, as capture_loss_t; NULL if there is none. */
    unsigned kinds;              /* One bit for each kind that occurs. */
    /* The most records and requests that each kind can hide in the selected time. */
    double records[LOSS_KINDS], requests[LOSS_KINDS];
    unsigned selected_kinds; /* One bit for each kind that occurs in the selected time. */
    int64_t from_ns, to_ns;  /* The start and the end of the selected time. */
} capture_losses_t;

void add_capture_loss(capture_losses_t *capture_losses, loss_kind_t kind, capture_loss_t loss);
void clear_capture_losses(capture_losses_t *capture_losses);

/* Sorts the periods, and sums up those in the selected time, from `from_ns` to `to_ns`. Call it after the
 * last period is added, and before the functions below. */
void sort_capture_losses(capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns);

static inline bool is_in_selected_time(const capture_losses_t *capture_losses, const capture_loss_t *loss)
{
    return loss->start_ns <= capture_losses->to_ns && loss->end_ns >= capture_losses->from_ns;
}

/* Returns the first period of this kind that overlaps the given time, or NULL. Do not use it for
 * LOSS_CLOCK_SET_BACK, because times are ambiguous around a step of the clock. */
const capture_loss_t *capture_loss_in(const capture_losses_t *capture_losses, loss_kind_t kind,
                                      int64_t from_ns, int64_t to_ns);

/* Returns the set of kinds that overlap the given time. It never has LOSS_CLOCK_SET_BACK. */
unsigned loss_kinds_in(const capture_losses_t *capture_losses, int64_t from_ns, int64_t to_ns);

/* Returns the first period in which the capture's clock was set back after the record with this serial
 * number, or NULL. The period starts at the time that the clock showed before the step. */
const capture_loss_t *step_back_after(const capture_losses_t *capture_losses, uint32_t serial);

/* These return the most records, or the most requests, that capture loss can hide in the selected time. */
double hidden_records(const capture_losses_t *capture_losses, unsigned kinds);
double hidden_requests(const capture_losses_t *capture_losses);

#endif
