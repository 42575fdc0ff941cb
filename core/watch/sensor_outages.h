/* Notices a sensor that leaves requests unanswered and sends no CAT007 at all.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SENSOR_OUTAGES_H
#define ASTERIX007_SENSOR_OUTAGES_H

#include "core/watch/incident.h"

typedef struct sensor_outages sensor_outages_t;

sensor_outages_t *sensor_outages_new(const state_t *state, const watch_log_t *log);
void sensor_outages_free(sensor_outages_t *sensor_outages);

/* For each request, when its time for an answer has run out. */
void sensor_outages_note_request(sensor_outages_t *sensor_outages, uint32_t number, int64_t now_ns);

/* For the sensor's CAT007 records, without copies; and for its CAT034 and CAT048. */
void sensor_outages_note_reply(sensor_outages_t *sensor_outages, uint16_t station, int64_t now_ns);
void sensor_outages_note_radar(sensor_outages_t *sensor_outages, uint16_t station, int64_t now_ns);

#endif
