/* Notices a sensor that leaves requests unanswered and sends no CAT007 at all.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SENSOR_OUTAGES_H
#define ASTERIX007_SENSOR_OUTAGES_H

#include "core/watch/event.h"

typedef struct silences silences_t;

silences_t *silences_new(const state_t *state, const journal_t *journal);
void silences_free(silences_t *silences);

/* For each request, when its time for an answer has run out. */
void silences_note_request(silences_t *silences, uint32_t number, int64_t now_ns);

/* For the sensor's CAT007 records, without copies; and for its CAT034 and CAT048. */
void silences_note_reply(silences_t *silences, uint16_t station, int64_t now_ns);
void silences_note_radar(silences_t *silences, uint16_t station, int64_t now_ns);

#endif
