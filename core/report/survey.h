/* Collects what the figures of a whole capture are made from. It keeps something for each request, and a
 * bounded amount for everything else. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SURVEY_H
#define ASTERIX007_SURVEY_H

#include "core/dialogue/dialogue.h"
#include "core/report/paths.h"
#include "core/report/samples.h"

#define UNKNOWN_STATION 0x10000
#define UNREADABLE_REASON 128

typedef struct {
    int64_t time_ns;
    int64_t offset_ns; /* I007/140 less the capture's time of day */
} clock_sample_t;

typedef struct {
    float east, north; /* NM */
} target_t;

/* Of the selected records; a copy counts once. */
typedef struct {
    uint32_t station; /* or UNKNOWN_STATION */
    unsigned place;   /* in the survey's array */
    uint64_t records, messages[TYPE_UNKNOWN + 1];
    uint32_t rejects[UNREADABLE_REASON + 1]; /* by I007/030 code */
    thinned_t reply_clock, report_clock;     /* of clock_sample_t; a report's time is that of the detection */
    thinned_t targets;
} sensor_tally_t;

typedef struct {
    const char *sender; /* its SAC/SIC, or else its address */
    finding_kind_t kind;
    uint64_t count;
    uint32_t first_frame;
} malformed_t;

typedef struct {
    int64_t time_ns;
    uint64_t way;
    uint32_t frame;
    bool is_selected, has_capture_time;
} surveyed_packet_t;

/* Read it freely; change it only through the functions below. */
typedef struct {
    dialogue_t *dialogue;
    paths_t *paths;
    GPtrArray *sensors; /* of sensor_tally_t */
    GHashTable *by_station;
    GTree *malformed; /* its keys are malformed_t */
    uint64_t records, packets;
    bool has_station_times; /* some packets were timed by their I007/140 */
    int64_t first_ns, last_ns;
    surveyed_packet_t packet;
    uint32_t frames_before_reset;
    bool is_block_counted; /* as malformed: a LEN that overruns takes its last record with it */
    bool has_ended;
} survey_t;

survey_t *survey_new(const rules_t *rules);
void survey_free(survey_t *survey);

bool survey_knows_way(const survey_t *survey, uint64_t way);
void survey_name_way(survey_t *survey, uint64_t way, path_name_t name);

/* For every packet of any protocol. If it has records, its way has a name. */
void survey_begin_packet(survey_t *survey, const surveyed_packet_t *packet);

/* A record; or, with a fault, a block whose header is broken. */
void survey_add(survey_t *survey, span_t octets, finding_kind_t framing_fault);

/* Settles the paths. Nothing may be added afterwards. */
void survey_end(survey_t *survey);

static inline const state_t *survey_state(const survey_t *survey)
{
    return dialogue_state(survey->dialogue);
}

/* Steps through the selected requests; `number` begins as 0. */
bool next_counted_request(const state_t *state, uint32_t *number);
const sensor_tally_t *sensor_of_request(const survey_t *survey, const request_t *request);

/* East and north of the sensor, from I007/040 or else I007/042; either may be NULL. */
bool locate(const uint8_t *polar, const uint8_t *cartesian, target_t *target);

#endif
