/* Follows a capture in one pass, and hands each record and the time to the detectors.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/watch.h"

#include "core/watch/clock_steps.h"
#include "core/watch/failures.h"
#include "core/watch/lan_outages.h"
#include "core/wire/framing.h"
#include "core/wire/reading.h"

struct watch {
    dialogue_t *dialogue;
    paths_t *paths;
    watch_log_t log;
    sensor_outages_t *sensor_outages;
    failures_t *failures;
    lan_outages_t *lan_outages;
    clock_steps_t *clock_steps;
};

watch_t *watch_new(const rules_t *rules)
{
    watch_t *watch = g_new(watch_t, 1);
    watch->dialogue = dialogue_new(rules);
    watch->paths = paths_new();
    watch->log = (watch_log_t){.events = g_array_new(false, false, sizeof(event_t)),
                               .incidents = g_ptr_array_new_with_free_func(g_free)};
    watch->sensor_outages = sensor_outages_new(dialogue_state(watch->dialogue), &watch->log);
    watch->failures = failures_new(dialogue_state(watch->dialogue), &watch->log, watch->sensor_outages);
    watch->lan_outages = lan_outages_new(&watch->log);
    watch->clock_steps = clock_steps_new(&watch->log, rules->copy_window_ns);
    return watch;
}

void watch_free(watch_t *watch)
{
    clock_steps_free(watch->clock_steps);
    lan_outages_free(watch->lan_outages);
    failures_free(watch->failures);
    sensor_outages_free(watch->sensor_outages);
    g_array_unref(watch->log.events);
    g_ptr_array_unref(watch->log.incidents);
    paths_free(watch->paths);
    dialogue_free(watch->dialogue);
    g_free(watch);
}

void watch_limit_pauses(watch_t *watch, int64_t longest_ns)
{
    sensor_outages_limit_pauses(watch->sensor_outages, longest_ns);
}

void watch_lan_pauses(watch_t *watch, lan_pause_sink_t sink, void *user_data)
{
    watch->log.on_lan_pause = sink;
    watch->log.user_data = user_data;
}

void watch_end(watch_t *watch)
{
    sensor_outages_end(watch->sensor_outages);
    lan_outages_end(watch->lan_outages, dialogue_state(watch->dialogue)->now_ns);
}

const dialogue_t *watch_dialogue(const watch_t *watch)
{
    return watch->dialogue;
}

const paths_t *watch_paths(const watch_t *watch)
{
    return watch->paths;
}

const GPtrArray *watch_incidents(const watch_t *watch)
{
    return watch->log.incidents;
}

static int by_time(const void *first, const void *second)
{
    int64_t one = ((const event_t *)first)->time_ns;
    int64_t other = ((const event_t *)second)->time_ns;
    return (one > other) - (one < other);
}

GArray *watch_events(watch_t *watch)
{
    if (watch->log.events->len > 1)
        g_array_sort(watch->log.events, by_time);
    return watch->log.events;
}

static void pass_deadlines(const watch_t *watch)
{
    int64_t now_ns = dialogue_state(watch->dialogue)->now_ns;
    failures_see_time(watch->failures, now_ns);
    sensor_outages_see_time(watch->sensor_outages, now_ns);
    lan_outages_see_time(watch->lan_outages, now_ns);
}

/* The deadlines are kept after a small step back of the clock, because it only makes them a little late. */
bool watch_see_time(watch_t *watch, int64_t time_ns)
{
    int64_t step_ns = dialogue_see_time(watch->dialogue, time_ns);
    if (step_ns > LONGEST_TURN_NS)
        failures_forget_deadlines(watch->failures);
    if (step_ns)
        clock_steps_forget(watch->clock_steps);
    pass_deadlines(watch);
    return !step_ns;
}

void watch_wait_until(watch_t *watch, int64_t time_ns)
{
    dialogue_wait_until(watch->dialogue, time_ns);
    pass_deadlines(watch);
}

const path_t *watch_path_of(const watch_t *watch, uint64_t flow)
{
    uint16_t number;
    return find_flow(dialogue_copies(watch->dialogue), flow, &number) ? path_of_flow(watch->paths, number)
                                                                      : NULL;
}

void watch_name_flow(watch_t *watch, uint64_t flow, const flow_name_t *name)
{
    if (watch_path_of(watch, flow))
        return;
    add_flow(dialogue_copies(watch->dialogue), flow);
    paths_add_flow(watch->paths, name);
}

static int64_t round_trip_of(const watch_t *watch, const placement_t *reply)
{
    const dialogue_state_t *state = dialogue_state(watch->dialogue);
    const response_t *response = response_at(state, reply->owner);
    int64_t round_trip_ns = 0;
    if (response)
        find_round_trip(response, request_at(state, response->request), &round_trip_ns);
    return round_trip_ns;
}

placement_t watch_add(watch_t *watch, const arrival_t *arrival)
{
    const record_t *record = arrival->record;
    const placement_t placement = dialogue_add(watch->dialogue, arrival);
    if (record->type == TYPE_UNKNOWN)
        return placement;
    const path_t *path = paths_note_arrival(watch->paths, &placement.recognition);
    if (path && path->redundant)
        lan_outages_note(watch->lan_outages, path, arrival, &placement.recognition);
    if (placement.recognition.is_copy)
        return placement;
    uint32_t sensor;
    if (record_sensor(record, &sensor)) {
        sensor_outages_note_record(watch->sensor_outages, (uint16_t)sensor, arrival);
        if (!is_request(record->type))
            clock_steps_note(watch->clock_steps, (uint16_t)sensor, arrival, &placement.recognition,
                             round_trip_of(watch, &placement));
    }
    if (placement.owner && placement.role != ROLE_REQUEST)
        failures_note_reply(watch->failures, arrival, &placement);
    return placement;
}

/* In both categories the data source is the first item of a record. */
bool radar_of_block(span_t block, uint16_t *station)
{
    if (block.captured <= BLOCK_HEADER || (block.data[0] != 34 && block.data[0] != 48))
        return false;
    const span_t records = span_after(block, BLOCK_HEADER);
    size_t fspec = fx_chain_length(records);
    if (!fspec || !is_flagged(records.data, 0) || fspec + 2 > records.captured)
        return false;
    *station = (uint16_t)big_endian(records.data + fspec, 2);
    return true;
}

void watch_note_block(watch_t *watch, span_t block, int64_t time_ns)
{
    uint16_t station;
    if (radar_of_block(block, &station))
        sensor_outages_note_radar(watch->sensor_outages, station, block.data[0] == 34, time_ns);
}

usual_pauses_t watch_usual_pauses(const watch_t *watch, uint16_t station)
{
    return sensor_outages_usual_pauses(watch->sensor_outages, station);
}
