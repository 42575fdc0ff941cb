/* Detects a step in a sensor's clock. clock_steps.h explains the method, and what a level is.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/clock_steps.h"

#define SMALLEST_STEP_NS (500 * NS_PER_MS)
/* A report carries the time of the detection and not of sending, so a step must be larger to show in
 * reports. */
#define SMALLEST_STEP_IN_REPORTS_NS (2 * NS_PER_S)
#define AGREEMENT_NS (300 * NS_PER_MS) /* Two samples agree if their offsets are this close. */
#define FEWEST_AGREEING 3              /* A level needs this many samples that agree. */
#define SHORTEST_LEVEL_NS NS_PER_S     /* The samples of a level must span this much time. */
#define FASTEST_DRIFT 1000             /* A clock is assumed to drift by at most one part in this many. */

typedef struct {
    clock_sample_t level;           /* The current level, as of the last packet that agreed with it. */
    int64_t scatter_ns;             /* The running mean of how far the samples are from their level. */
    clock_sample_t candidate;       /* The first sample of what may become the next level. */
    int64_t level_ns, candidate_ns; /* The capture times of the packets of `level` and `candidate`. */
    int64_t round_trip_ns;          /* The time to acknowledge in the dialogue that gave the level. */
    unsigned agreeing; /* How many samples agree with the candidate; 0 if there is no candidate. */
    uint16_t flow;     /* The flow that gave the level. */
    bool has_level;
    bool is_lag_known; /* A flow whose lag is known has confirmed the level. */
    bool has_replies;  /* The sensor sends times in other replies than reports, so reports are ignored. */
} sensor_clock_t;

struct clock_steps {
    const watch_log_t *log;
    int64_t copy_window_ns;
    GHashTable *clocks; /* It maps each sensor's SAC/SIC to its sensor_clock_t. */
    /* These three members describe the latest sample, so that a packet with many records does not count many
     * times. */
    uint32_t frame;
    uint16_t sensor;
    bool was_report;
};

bool sample_clock(const arrival_t *arrival, const recognition_t *recognition, clock_sample_t *sample)
{
    uint32_t raw;
    if (arrival->lacks_capture_time || !record_value(arrival->record, &item_140, &raw) ||
        !within_limits(&item_140, raw))
        return false;
    sample->time_ns = arrival->time_ns - recognition->lag_ns;
    sample->offset_ns =
        within_half_a_day((int64_t)(scaled_value(&item_140, raw) * (double)NS_PER_S) - sample->time_ns);
    return true;
}

clock_steps_t *clock_steps_new(const watch_log_t *log, int64_t copy_window_ns)
{
    clock_steps_t *steps = g_new(clock_steps_t, 1);
    *steps = (clock_steps_t){.log = log,
                             .copy_window_ns = copy_window_ns,
                             .clocks = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    return steps;
}

void clock_steps_free(clock_steps_t *steps)
{
    g_hash_table_unref(steps->clocks);
    g_free(steps);
}

void clock_steps_forget(clock_steps_t *steps)
{
    g_hash_table_remove_all(steps->clocks);
}

static int64_t change_from(clock_sample_t old, clock_sample_t sample)
{
    return within_half_a_day(sample.offset_ns - old.offset_ns);
}

static bool is_near(clock_sample_t old, clock_sample_t sample, int64_t tolerance_ns)
{
    return ABS(change_from(old, sample)) <= tolerance_ns + ABS(sample.time_ns - old.time_ns) / FASTEST_DRIFT;
}

static void learn_scatter(sensor_clock_t *clock, int64_t change_ns)
{
    clock->scatter_ns += (MIN(ABS(change_ns), NS_PER_S) - clock->scatter_ns) / 16;
}

/* Adds a sample to the level or to the candidate. Returns whether the sample completes a new level. */
static bool follow_offset(sensor_clock_t *clock, clock_sample_t sample, int64_t now_ns)
{
    int64_t tolerance_ns =
        MAX(clock->has_replies ? SMALLEST_STEP_NS : SMALLEST_STEP_IN_REPORTS_NS, 5 * clock->scatter_ns);
    bool is_level = clock->has_level && is_near(clock->level, sample, tolerance_ns);
    if (clock->agreeing && !is_level && is_near(clock->candidate, sample, AGREEMENT_NS))
        return ++clock->agreeing >= FEWEST_AGREEING &&
               sample.time_ns - clock->candidate.time_ns >= SHORTEST_LEVEL_NS;
    if (clock->agreeing)
        learn_scatter(clock, change_from(clock->candidate, sample));
    clock->agreeing = !is_level;
    clock->candidate = sample;
    clock->candidate_ns = now_ns;
    if (is_level) {
        int64_t change_ns = change_from(clock->level, sample);
        learn_scatter(clock, change_ns);
        clock->level_ns = now_ns;
        /* The longer the pause was, the more of the change is taken as drift. */
        int64_t drift_ns = MIN(ABS(change_ns), ABS(sample.time_ns - clock->level.time_ns) / FASTEST_DRIFT);
        drift_ns *= change_ns < 0 ? -1 : 1;
        clock->level =
            (clock_sample_t){sample.time_ns, clock->level.offset_ns + drift_ns + (change_ns - drift_ns) / 8};
    }
    return false;
}

void clock_steps_note(clock_steps_t *steps, uint16_t sensor, const arrival_t *arrival,
                      const recognition_t *recognition, int64_t round_trip_ns)
{
    bool is_report = arrival->record->type == TYPE_REPORT;
    clock_sample_t sample;
    if ((steps->frame == arrival->frame && steps->sensor == sensor && (is_report || !steps->was_report)) ||
        !sample_clock(arrival, recognition, &sample))
        return;
    *steps =
        (clock_steps_t){steps->log, steps->copy_window_ns, steps->clocks, arrival->frame, sensor, is_report};
    sensor_clock_t *clock = g_hash_table_lookup(steps->clocks, GUINT_TO_POINTER(sensor));
    if (!clock)
        g_hash_table_insert(steps->clocks, GUINT_TO_POINTER(sensor), clock = g_new0(sensor_clock_t, 1));
    if (!is_report && !clock->has_replies)
        *clock = (sensor_clock_t){.has_replies = true};
    if (is_report && clock->has_replies)
        return;
    clock->is_lag_known |=
        recognition->is_lag_known && clock->has_level && is_near(clock->level, sample, AGREEMENT_NS);
    if (!follow_offset(clock, sample, arrival->time_ns))
        return;

    /* Another flow may go to another client, come from a standby channel, or be on a LAN with another delay.
     * Copies will come only in the last case. If such a delay could explain the step, the decision waits for
     * the copies. */
    int64_t step_ns = change_from(clock->level, sample);
    bool may_be_other_lan = clock->has_level && !clock->is_lag_known && recognition->flow != clock->flow &&
                            ABS(step_ns) <= steps->copy_window_ns;
    if (may_be_other_lan && !recognition->is_lag_known &&
        sample.time_ns - clock->candidate.time_ns <= steps->copy_window_ns)
        return;
    bool may_be_other_route = recognition->flow != clock->flow &&
                              ABS(step_ns) <= MAX(round_trip_ns, clock->round_trip_ns) + AGREEMENT_NS;
    if (clock->has_level && !may_be_other_route && !(may_be_other_lan && recognition->is_lag_known)) {
        open_incident(steps->log, (incident_t){.kind = INCIDENT_CLOCK_STEP,
                                               .start_ns = clock->level_ns,
                                               .end_ns = clock->candidate_ns,
                                               .sensor = sensor,
                                               .step_ns = step_ns});
        announce(steps->log, EVENT_CLOCK_STEP,
                 (event_t){.time_ns = arrival->time_ns, .step_ns = step_ns, .sensor = sensor});
    }
    *clock = (sensor_clock_t){.level = sample,
                              .level_ns = arrival->time_ns,
                              .scatter_ns = clock->scatter_ns,
                              .round_trip_ns = round_trip_ns,
                              .flow = recognition->flow,
                              .has_level = true,
                              .is_lag_known = recognition->is_lag_known,
                              .has_replies = clock->has_replies};
}
