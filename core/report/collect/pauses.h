/* Finds the longest pauses of a capture, which are the upper bounds of its outages. A sensor cannot have been
 * out for longer than the time between two of its CAT007 records. A LAN cannot have been down for longer than
 * the time between two arrivals from one sender that have a missed record between them.
 *
 * The pauses at both ends of the capture, or of the selected time, count too. They are left out only where
 * they look like an orderly start or stop of the test.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PAUSES_H
#define ASTERIX007_PAUSES_H

#include "core/report/collect/selection.h"
#include "core/watch/watch.h"

/* The longest pause at an end of the capture that can be an orderly start or stop. */
#define LONGEST_ORDERLY_NS (120 * NS_PER_S)

typedef enum {
    PAUSE_BETWEEN_RECORDS,
    PAUSE_AT_START,
    PAUSE_AT_END,
} pause_place_t;

/* Tracks a sensor's records that come twice by one path. The path may have been captured at two points, or
 * may be two LANs that look alike. */
typedef struct {
    int64_t record_ns; /* The time of the latest record that was not a copy. */
    unsigned records_since_copy, copies_in_a_row;
    bool is_regular; /* So many records in a row came twice by one flow that it was not by chance. */
    uint64_t copies;
    uint64_t passed_on; /* The copies that came by another flow, such as after a router. */
    /* The sum of the copies' delays after their originals. A copy of a record that was captured on another
     * interface than its original adds 0. */
    int64_t lag_sum_ns;
    int64_t copy_ns;  /* The time of the latest copy, or else of the first record. */
    period_t longest; /* The longest time in which the records came only once. */
} same_path_copies_t;

typedef struct {
    uint16_t station;
    bool is_heard;             /* The sensor sent a CAT007 record in the selected time. */
    int64_t first_ns, last_ns; /* The times of the sensor's first and last record in the selected time. */
    /* The index of the response that the first record belongs to; 0 if there is none. */
    uint32_t first_response;
    bool is_redundant;           /* The sensor's records came by more than one LAN. */
    bool has_untracked_requests; /* A request to the sensor lacks an item that is needed to follow it. */
    same_path_copies_t same_path;
    bool has_cat007; /* A CAT007 record from or to the sensor was seen, and not only its CAT034. */
    /* The times of the sensor's last record before the selected time, and of its first record after that
     * time; 0 if there is none. */
    int64_t before_ns, after_ns;
    /* The times of the sensor's latest CAT034, and of the latest before its last CAT007 record; 0 if there is
     * none. */
    int64_t cat034_ns, cat034_at_last_ns;
    /* The longest gaps in CAT034 before the sensor's first CAT007 record, and after its last. */
    int64_t cat034_gap_before_ns, cat034_gap_after_ns;
    period_t longest;
    /* finish_pauses() fills in the rest. */
    pause_place_t place;     /* Where the longest pause lies. */
    bool are_requests_known; /* Requests to the sensor were captured, and can all be followed. */
    period_t covered;        /* The selected time, without an orderly start and stop. */
} sensor_pauses_t;

typedef struct {
    const lan_t *cable; /* One sender's cable to a LAN; see core/watch/paths.h. */
    period_t longest;
} lan_pause_t;

typedef struct {
    const selection_t *selection;
    GHashTable *by_station;
    /* A sensor_pauses_t for each selected sensor that a CAT007 record names, even if it sent nothing. */
    GPtrArray *sensors;
    GHashTable *by_cable;
    /* A lan_pause_t for each sender and LAN where the LAN missed a record of that sender. */
    GPtrArray *lan_pauses;
    period_t selected; /* The time that the report is about. finish_pauses() sets it. */
} pauses_t;

/* The selection must outlive the result. */
pauses_t *pauses_new(const selection_t *selection);
void pauses_free(pauses_t *pauses);

/* Call it for each CAT007 record from or to a selected sensor, at any time. */
void pauses_note_record(pauses_t *pauses, uint16_t station, const arrival_t *arrival,
                        const placement_t *placement, const paths_t *paths);

/* Notes that a TCP segment of the sensor came again by another flow, `lag_ns` later. The segment's records
 * are not decoded again. */
void pauses_note_tcp_copy(pauses_t *pauses, uint16_t station, int64_t time_ns, int64_t lag_ns);

void pauses_note_cat034(pauses_t *pauses, uint16_t station, int64_t time_ns);

/* Notes a pause in which a LAN missed a record. This is a lan_pause_sink_t, and its user data is a pauses_t.
 */
void pauses_note_lan(const lan_t *cable, period_t pause, void *user_data);

/* Returns the selected part of a period. The length of the result is negative if no part is selected. */
period_t selected_part(const selection_t *selection, period_t time);

/* Adds the pauses at both ends. `capture` is the whole capture's time. If the capture `is_still_running`, a
 * pause at its end is not the end of a test, and counts like any other. */
void finish_pauses(pauses_t *pauses, const watch_t *watch, period_t capture, bool is_still_running);

/* Returns whether the sensor's records regularly come twice, while nothing shows which LAN each one came
 * from. */
static inline bool has_unnamed_lans(const sensor_pauses_t *sensor)
{
    return !sensor->is_redundant && sensor->same_path.is_regular;
}

/* Returns whether the sensor's records regularly come twice, and not by two LANs that were recognised. */
static inline bool is_seen_twice(const sensor_pauses_t *sensor)
{
    return has_unnamed_lans(sensor) ||
           (!sensor->is_redundant && sensor->same_path.passed_on >= FEWEST_PASSED_ON);
}

/* Returns NULL if the sensor is not selected, or was never seen. */
const sensor_pauses_t *pauses_of(const pauses_t *pauses, uint32_t station);

#endif
