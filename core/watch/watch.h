/* The watch follows a capture in one pass, and finds its events and incidents. The dissector and the report
 * both get them from here.
 *
 * It passes each record to the dialogue (core/dialogue/) and to paths.h, and then to four detectors:
 * failures.h, sensor_outages.h, lan_outages.h and clock_steps.h. The detectors are also told the time of
 * every packet, because a timeout or an outage shows only as time passes.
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

/* Registers a function that is called for each pause in which a LAN missed a record. */
void watch_lan_pauses(watch_t *watch, lan_pause_sink_t sink, void *user_data);

/* Call this for every packet of any protocol, before its records. Returns false if the capture's clock was
 * set back. */
bool watch_see_time(watch_t *watch, int64_t time_ns);

/* Lets time pass while no packet comes. The next packet may still be a little older than `time_ns`. */
void watch_wait_until(watch_t *watch, int64_t time_ns);

/* A flow must be named with watch_name_flow() before its first record is added. Until then the flow has no
 * path, and watch_path_of() returns NULL. */
const path_t *watch_path_of(const watch_t *watch, uint64_t flow);
void watch_name_flow(watch_t *watch, uint64_t flow, const flow_name_t *name);

/* Adds a CAT007 record. Call this once for each record, in capture order. */
placement_t watch_add(watch_t *watch, const arrival_t *arrival);

/* Call this for each block of another category. CAT034 and CAT048 show that a sensor's radar is running. */
void watch_note_block(watch_t *watch, span_t block, int64_t time_ns);

/* Finds the SAC/SIC of a block of CAT034 or CAT048. Returns false for any other block. */
bool radar_of_block(span_t block, uint16_t *station);

usual_pauses_t watch_usual_pauses(const watch_t *watch, uint16_t station);

/* Call this at the end of the capture. It brings the incidents and the pauses that still last up to date. */
void watch_end(watch_t *watch);

/* Returns the new events, as event_t in the order of time. The caller empties the array. */
GArray *watch_events(watch_t *watch);

/* Returns the incidents so far, as incident_t. */
const GPtrArray *watch_incidents(const watch_t *watch);

const dialogue_t *watch_dialogue(const watch_t *watch);
const paths_t *watch_paths(const watch_t *watch);

#endif
