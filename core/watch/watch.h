/* Follows a capture in one pass, and derives its events and incidents. The dissector and the report both read
 * them here.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_WATCH_H
#define ASTERIX007_WATCH_H

#include "core/dialogue/dialogue.h"
#include "core/watch/sensor_outages.h"

typedef struct watch watch_t;

watch_t *watch_new(const rules_t *rules);
void watch_free(watch_t *watch);

/* A sensor's pause beyond this length raises no_traffic, even if the sensor usually pauses for as long. */
void watch_limit_pauses(watch_t *watch, int64_t longest_ns);

void watch_lan_pauses(watch_t *watch, lan_pause_sink_t sink, void *user_data);

/* Call it for every packet of any protocol, before its records. Returns false if the capture's clock was set
 * back. */
bool watch_see_time(watch_t *watch, int64_t time_ns);

/* Lets time pass while no packet comes. The next packet may still be a little older than `time_ns`. */
void watch_wait_until(watch_t *watch, int64_t time_ns);

/* A flow must be named before its first record is added. Until then it has no path, and this returns NULL. */
const path_t *watch_path_of(const watch_t *watch, uint64_t flow);
void watch_name_flow(watch_t *watch, uint64_t flow, const flow_name_t *name);

placement_t watch_add(watch_t *watch, const arrival_t *arrival);

/* Call it for each block of another category. CAT034 and CAT048 show that a sensor's radar is running. */
void watch_note_block(watch_t *watch, span_t block, int64_t time_ns);

/* Finds the SAC/SIC of a block of CAT034 or CAT048. Returns false for any other block. */
bool radar_of_block(span_t block, uint16_t *station);

usual_pauses_t watch_usual_pauses(const watch_t *watch, uint16_t station);

/* The capture has ended. Brings the incidents and the pauses that still last up to date. */
void watch_end(watch_t *watch);

/* The new events, as event_t in the order of time. The caller empties the array. */
GArray *watch_events(watch_t *watch);

/* The incidents so far, as incident_t. */
const GPtrArray *watch_incidents(const watch_t *watch);

const dialogue_t *watch_dialogue(const watch_t *watch);
const paths_t *watch_paths(const watch_t *watch);

#endif
