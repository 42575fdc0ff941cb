/* Collects what the figures of a whole capture are made from.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/survey.h"

#include "core/wire/framing.h"
#include "core/wire/reading.h"
#include "core/words/value_words.h"

#include <math.h>

static void free_sensor(void *data)
{
    sensor_tally_t *sensor = data;
    clear_samples(&sensor->reply_clock);
    clear_samples(&sensor->report_clock);
    clear_samples(&sensor->targets);
    g_free(sensor);
}

static int compare_malformed(const void *first, const void *second, void *user_data G_GNUC_UNUSED)
{
    const malformed_t *one = first;
    const malformed_t *other = second;
    int order = strcmp(one->sender, other->sender);
    return order ? order : (int)one->kind - (int)other->kind;
}

static void free_malformed(void *malformed)
{
    g_free((char *)((malformed_t *)malformed)->sender);
    g_free(malformed);
}

static void settle_original(const original_t *original, void *data)
{
    survey_t *survey = data;
    int64_t window_ns = survey_state(survey)->rules.copy_window_ns;
    paths_settle(survey->paths, original,
                 survey->has_ended || original->time_ns - survey->first_ns <= window_ns);
}

survey_t *survey_new(const rules_t *rules)
{
    survey_t *survey = g_new(survey_t, 1);
    *survey = (survey_t){.dialogue = dialogue_new(rules),
                         .paths = paths_new(),
                         .sensors = g_ptr_array_new_with_free_func(free_sensor),
                         .by_station = g_hash_table_new(NULL, NULL),
                         .malformed = g_tree_new_full(compare_malformed, NULL, free_malformed, NULL)};
    on_expiry(dialogue_copies(survey->dialogue), settle_original, survey);
    return survey;
}

void survey_free(survey_t *survey)
{
    dialogue_free(survey->dialogue);
    paths_free(survey->paths);
    g_ptr_array_unref(survey->sensors);
    g_hash_table_unref(survey->by_station);
    g_tree_unref(survey->malformed);
    g_free(survey);
}

bool survey_knows_way(const survey_t *survey, uint64_t way)
{
    return paths_know_way(survey->paths, way);
}

void survey_name_way(survey_t *survey, uint64_t way, path_name_t name)
{
    paths_name_way(survey->paths, way, name);
}

void survey_begin_packet(survey_t *survey, const surveyed_packet_t *packet)
{
    /* tshark -M begins to count again. */
    if (survey->frames_before_reset + packet->frame <= survey->packet.frame)
        survey->frames_before_reset = survey->packet.frame;
    survey->packet = *packet;
    survey->packet.frame += survey->frames_before_reset;
    survey->first_ns = survey->packets++ ? MIN(survey->first_ns, packet->time_ns) : packet->time_ns;
    survey->last_ns = MAX(survey->last_ns, packet->time_ns);
    survey->is_block_counted = false;
    dialogue_see_time(survey->dialogue, packet->time_ns);
}

void survey_end(survey_t *survey)
{
    survey->has_ended = true;
    expire_all(dialogue_copies(survey->dialogue));
}

static sensor_tally_t *sensor_at(survey_t *survey, uint32_t station)
{
    sensor_tally_t *sensor = g_hash_table_lookup(survey->by_station, GUINT_TO_POINTER(station));
    if (!sensor) {
        sensor = g_new0(sensor_tally_t, 1);
        sensor->station = station;
        sensor->place = survey->sensors->len;
        g_ptr_array_add(survey->sensors, sensor);
        g_hash_table_insert(survey->by_station, GUINT_TO_POINTER(station), sensor);
    }
    return sensor;
}

const sensor_tally_t *sensor_of_request(const survey_t *survey, const request_t *request)
{
    return g_hash_table_lookup(survey->by_station,
                               GUINT_TO_POINTER(link_numbered(survey_state(survey), request->link)->sensor));
}

bool next_counted_request(const state_t *state, uint32_t *number)
{
    while (++*number <= request_count(state)) {
        if (request_numbered(state, *number)->is_counted)
            return true;
    }
    return false;
}

static void count_malformed(survey_t *survey, const record_t *record, const char *address,
                            finding_kind_t kind)
{
    text_t sender;
    uint32_t station;
    text_start(&sender);
    if (record_value(record, known.source, &station))
        add_station(&sender, station);
    else
        text_add(&sender, address[0] ? address : "unknown");
    malformed_t key = {.sender = sender.chars, .kind = kind};
    malformed_t *entry = g_tree_lookup(survey->malformed, &key);
    if (!entry) {
        entry = g_new(malformed_t, 1);
        *entry = (malformed_t){g_strdup(sender.chars), kind, 0, survey->packet.frame};
        g_tree_insert(survey->malformed, entry, entry);
    }
    entry->count++;
}

static void sample_clock(survey_t *survey, sensor_tally_t *sensor, const record_t *record, int64_t lag_ns)
{
    uint32_t raw;
    survey->has_station_times |= !survey->packet.has_capture_time;
    if (!survey->packet.has_capture_time || is_request(record->type) ||
        !record_value(record, &item_140, &raw) || !within_limits(&item_140, raw))
        return;
    clock_sample_t sample = {.time_ns = survey->packet.time_ns - lag_ns};
    sample.offset_ns =
        within_half_a_day((int64_t)(scaled_value(&item_140, raw) * (double)NS_PER_S) - sample.time_ns);
    offer_sample(record->type == TYPE_REPORT ? &sensor->report_clock : &sensor->reply_clock, &sample,
                 sizeof sample);
}

bool locate(const uint8_t *polar, const uint8_t *cartesian, target_t *target)
{
    if (polar) {
        double azimuth = measure_of(known.theta, polar) * G_PI / 180;
        *target = (target_t){(float)(measure_of(known.rho, polar) * sin(azimuth)),
                             (float)(measure_of(known.rho, polar) * cos(azimuth))};
    } else if (cartesian) {
        *target = (target_t){(float)measure_of(known.x, cartesian), (float)measure_of(known.y, cartesian)};
    }
    return polar || cartesian;
}

static void sample_target(sensor_tally_t *sensor, const record_t *report)
{
    const part_t *polar = record_item(report, &item_040);
    const part_t *cartesian = record_item(report, &item_042);
    target_t target = {0};
    if (!is_detection(report) || record_value_or_zero(report, known.extended_range) || (!polar && !cartesian))
        return;
    if (is_next_kept(&sensor->targets))
        locate(polar ? polar->base : NULL, cartesian ? cartesian->base : NULL, &target);
    offer_sample(&sensor->targets, &target, sizeof target);
}

static void count_record(survey_t *survey, const record_t *record, const recognition_t *recognition)
{
    uint32_t station = UNKNOWN_STATION;
    record_sensor(record, &station);
    sensor_tally_t *sensor = sensor_at(survey, station);
    survey->records++;
    sensor->records++;
    sensor->messages[record->type]++;
    if (recognition->original->request)
        request_numbered(survey_state(survey), recognition->original->request)->is_counted = true;
    if (record->type == TYPE_REJECT)
        sensor
            ->rejects[!reject_code(record) && record->fault.kind ? UNREADABLE_REASON : reject_code(record)]++;
    if (record->type == TYPE_REPORT)
        sample_target(sensor, record);
    sample_clock(survey, sensor, record, recognition->lag_ns);
}

void survey_add(survey_t *survey, span_t octets, finding_kind_t framing_fault)
{
    const surveyed_packet_t *packet = &survey->packet;
    record_t record;
    scan_record(framing_fault ? span_first(octets, 0) : octets, &record);
    const delivery_t delivery = {&record,     octets,        packet->time_ns,
                                 packet->way, packet->frame, !packet->has_capture_time};
    const recognition_t recognition = dialogue_add(survey->dialogue, &delivery).recognition;
    const path_name_t *path =
        paths_note_delivery(survey->paths, packet->way, &recognition, packet->is_selected);
    if (!packet->is_selected || recognition.original->is_counted)
        return;
    recognition.original->is_counted = true;
    if (framing_fault) {
        const block_t block = take_block(&octets);
        if (block.status == BLOCK_LEN_OVERRUN && block.category == CATEGORY)
            scan_record(block_records(&block), &record);
        count_malformed(survey, &record, path->source, framing_fault);
        survey->is_block_counted = true;
        return;
    }
    if (record.fault.kind > NOT_CAPTURED && !survey->is_block_counted)
        count_malformed(survey, &record, path->source, record.fault.kind);
    count_record(survey, &record, &recognition);
}
