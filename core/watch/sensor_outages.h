/* Notices a sensor that sends no CAT007.
 *
 * The sensor is silent if it leaves more requests unanswered than chance can explain. Without such requests,
 * the watch can only observe that there is no traffic: the pause is far longer than the sensor's usual ones,
 * or its CAT034 has stopped as well. Both belong to one incident, which ends with the sensor's next CAT007
 * record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SENSOR_OUTAGES_H
#define ASTERIX007_SENSOR_OUTAGES_H

#include "core/watch/incident.h"

typedef struct sensor_outages sensor_outages_t;

sensor_outages_t *sensor_outages_new(const dialogue_state_t *state, const watch_log_t *log);
void sensor_outages_free(sensor_outages_t *outages);

/* A pause beyond this length raises no_traffic, even if the sensor usually pauses for as long. */
void sensor_outages_limit_pauses(sensor_outages_t *outages, int64_t longest_ns);

/* Call this for each CAT007 record from or to the sensor, except copies. */
void sensor_outages_note_record(sensor_outages_t *outages, uint16_t station, const arrival_t *arrival);

/* Call this for each request when its time for an answer has run out. */
void sensor_outages_note_deadline(sensor_outages_t *outages, uint32_t index, int64_t now_ns);

/* Call this for each block of CAT034 or CAT048. */
void sensor_outages_note_radar(sensor_outages_t *outages, uint16_t station, bool is_cat034, int64_t now_ns);

void sensor_outages_see_time(sensor_outages_t *outages, int64_t now_ns);

/* How long a sensor usually pauses. A member is 0 if too little was seen. */
typedef struct {
    int64_t cat007_ns, cat034_ns;
} usual_pauses_t;

usual_pauses_t sensor_outages_usual_pauses(const sensor_outages_t *outages, uint16_t station);

/* Call this at the end of the capture. It brings the incidents that still last up to date. */
void sensor_outages_end(sensor_outages_t *outages);

#endif
