/* Collects what the figures of a whole capture are made from.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/collector.h"

#include "core/format/value_words.h"
#include "core/wire/framing.h"
#include "core/wire/reading.h"

#include <math.h>

#define SMALLEST_STEP_NS (50 * NS_PER_MS)
#define SHORTEST_RECORD 8 /* that can be followed */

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
    path_losses_settle(survey->path_losses, original,
                       !survey->clock_epoch && original->time_ns - survey->start_ns <= window_ns,
                       survey->has_ended);
}

survey_t *survey_new(const rules_t *rules, const survey_options_t *options)
{
    survey_t *survey = g_new(survey_t, 1);
    *survey = (survey_t){.options = options ? *options : (survey_options_t){.on_event = NULL},
                         .watch = watch_new(rules),
                         .sensors = g_ptr_array_new_with_free_func(free_sensor),
                         .holes = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free),
                         .by_station = g_hash_table_new(NULL, NULL),
                         .malformed = g_tree_new_full(compare_malformed, NULL, free_malformed, NULL)};
    survey->path_losses = path_losses_new(watch_paths(survey->watch));
    on_expiry(dialogue_copies(watch_dialogue(survey->watch)), settle_original, survey);
    return survey;
}

void survey_free(survey_t *survey)
{
    clear_capture_losses(&survey->capture_losses);
    g_hash_table_unref(survey->holes);
    path_losses_free(survey->path_losses);
    watch_free(survey->watch);
    g_ptr_array_unref(survey->sensors);
    g_hash_table_unref(survey->by_station);
    g_tree_unref(survey->malformed);
    g_free(survey);
}

/* An event about a request belongs to the time at which the request was sent. */
static bool is_selected_event(const selection_t *selection, const event_t *event)
{
    return selects_time(selection, event->time_ns - (is_about_request(event) ? event->span_ns : 0)) &&
           (is_about_lan(event) || selects_sensor(selection, event->sensor));
}

static void pass_on_events(const survey_t *survey, uint32_t frame)
{
    const survey_options_t *options = &survey->options;
    GArray *events = watch_events(survey->watch);
    for (unsigned i = 0; options->on_event && i < events->len; i++) {
        event_t *event = &g_array_index(events, event_t, i);
        event->frame = frame;
        if (is_selected_event(&options->selection, event))
            options->on_event(survey_state(survey), event, options->user_data);
    }
    if (events->len)
        g_array_set_size(events, 0);
}

static double most_records_in(double octets)
{
    return floor(octets / SHORTEST_RECORD) + 1;
}

static void end_packet_if_whole(survey_t *survey)
{
    const surveyed_packet_t *packet = &survey->packet;
    if (survey->pieces_due)
        return;
    if (packet->is_asterix)
        pass_on_events(survey, packet->frame);
    if (packet->snapped_octets) {
        double records = most_records_in(packet->snapped_octets);
        add_capture_loss(&survey->capture_losses, LOSS_SNAP_LENGTH,
                         (capture_loss_t){packet->time_ns, packet->time_ns, 1, records,
                                          .requests = survey->is_from_sensor ? 0 : records});
    }
}

/* Interfaces overtake each other, but one interface's times fall only with its clock. Times that come from
 * the stations' own clocks go back and forth. */
static void see_time(survey_t *survey)
{
    const state_t *state = survey_state(survey);
    const surveyed_packet_t *packet = &survey->packet;
    int64_t *own_ns = &survey->latest_ns[MIN(packet->interface, MOST_INTERFACES - 1)];
    const capture_loss_t step = {state->latest_packet_ns,
                                 state->latest_packet_ns,
                                 1,
                                 ANY_NUMBER,
                                 .first_serial = state->last_serial,
                                 .last_serial = state->last_serial,
                                 .step_ns = state->latest_packet_ns - packet->time_ns};
    bool is_steady =
        watch_see_time(survey->watch, packet->time_ns) && *own_ns - packet->time_ns <= SMALLEST_STEP_NS;
    if (!is_steady && !packet->is_time_borrowed) {
        memset(survey->latest_ns, 0, sizeof survey->latest_ns);
        survey->clock_epoch++;
        add_capture_loss(&survey->capture_losses, LOSS_CLOCK_SET_BACK, step);
    }
    *own_ns = packet->is_time_borrowed ? 0 : packet->time_ns;
}

static void extend(extent_t *extent, int64_t time_ns)
{
    extent->first_ns = extent->packets++ ? MIN(extent->first_ns, time_ns) : time_ns;
    extent->last_ns = MAX(extent->last_ns, time_ns);
}

void survey_begin_packet(survey_t *survey, const surveyed_packet_t *packet)
{
    /* tshark -M begins to count again. */
    if (survey->frames_before_reset + packet->frame <= survey->packet.frame)
        survey->frames_before_reset = survey->packet.frame;
    if (!survey->whole.packets)
        date_selection(&survey->options.selection, packet->time_ns);
    survey->packet = *packet;
    survey->packet.frame += survey->frames_before_reset;
    survey->packet.is_selected &= selects_time(&survey->options.selection, packet->time_ns);
    survey->pieces_due = packet->piece_count;
    survey->most_pieces = MAX(survey->most_pieces, packet->piece_count);
    survey->is_block_counted = survey->is_from_sensor = false;
    extend(&survey->whole, packet->time_ns);
    if (survey->packet.is_selected)
        extend(&survey->selected, packet->time_ns);
    see_time(survey);
    if (!survey->clock_epoch)
        survey->start_ns = survey->whole.first_ns;
    end_packet_if_whole(survey);
}

void survey_wait_until(survey_t *survey, int64_t time_ns)
{
    if (!survey->whole.packets || survey->pieces_due)
        return;
    survey->whole.last_ns = MAX(survey->whole.last_ns, time_ns);
    if (survey->selected.packets && selects_time(&survey->options.selection, time_ns))
        survey->selected.last_ns = survey->whole.last_ns;
    watch_wait_until(survey->watch, time_ns);
    pass_on_events(survey, 0);
}

static gboolean give_up_hole(void *id G_GNUC_UNUSED, void *value, void *capture_losses)
{
    const stream_hole_t *hole = value;
    double records = most_records_in((double)hole->octets) + 1; /* and one that it cuts */
    add_capture_loss(capture_losses, LOSS_TCP_HOLE,
                     (capture_loss_t){hole->since_ns, hole->until_ns, 1, records, .requests = records});
    return true;
}

void survey_end(survey_t *survey)
{
    survey->has_ended = true;
    g_hash_table_foreach_remove(survey->holes, give_up_hole, &survey->capture_losses);
    pass_on_events(survey, 0);
    expire_all(dialogue_copies(watch_dialogue(survey->watch)));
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

bool next_last_try(const state_t *state, uint32_t *number)
{
    while (++*number <= request_count(state)) {
        for (uint32_t each = *number; each && !request_numbered(state, *number)->is_retried;
             each = try_before(state, each)) {
            if (request_numbered(state, each)->is_counted)
                return true;
        }
    }
    return false;
}

static void count_malformed(survey_t *survey, const record_t *record, uint16_t flow, finding_kind_t kind)
{
    const char *address = path_of_flow(watch_paths(survey->watch), flow)->name.source;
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

/* `run` is NULL for a copy, or if the reply is not tracked. */
static void note_clock(const survey_t *survey, sensor_tally_t *sensor, const run_t *run,
                       const arrival_t *arrival, const recognition_t *recognition)
{
    bool is_report = arrival->record->type == TYPE_REPORT;
    clock_sample_t sample;
    if (!sample_clock(arrival, recognition, &sample))
        return;
    offer_sample(is_report ? &sensor->report_clock : &sensor->reply_clock, &sample, sizeof sample);
    const request_t *request = run ? request_numbered(survey_state(survey), run->request) : NULL;
    int64_t asked_ns = request ? asked_at(request) : sample.time_ns - LONGEST_TURN_NS;
    note_clock_sample(&sensor->clock, survey->clock_epoch, sample, recognition,
                      step_of(arrival->record->type), asked_ns);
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

static void count_record(survey_t *survey, uint32_t station, const arrival_t *arrival,
                         const placement_t *placement)
{
    const record_t *record = arrival->record;
    const recognition_t *recognition = &placement->recognition;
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
    survey->has_station_times |= arrival->is_time_borrowed;
    if (is_request(record->type)) {
        sensor->untracked_requests += !recognition->original->request;
        return;
    }
    run_t *run = run_numbered(survey_state(survey), placement->owner);
    if (run)
        run->is_counted = true;
    sensor->untracked_replies +=
        !run && !recognition->is_copy && !record->fault.kind && record->type != TYPE_UNKNOWN;
    note_clock(survey, sensor, run, arrival, recognition);
}

/* Of a block whose LEN overruns, the first record may still name its sender. */
static void scan_broken_block(span_t span, record_t *record)
{
    const block_t block = take_block(&span);
    if (block.status == BLOCK_LEN_OVERRUN && block.category == CATEGORY)
        scan_record(block_records(&block), record);
}

static void add_arrival(survey_t *survey, const surveyed_piece_t *piece)
{
    const surveyed_packet_t *packet = &survey->packet;
    bool is_record = piece->kind == SURVEYED_RECORD;
    record_t record;
    scan_record(is_record ? piece->span : span_first(piece->span, 0), &record);
    const arrival_t arrival = {&record,      piece->span,   packet->time_ns,
                               packet->flow, packet->frame, packet->is_time_borrowed};
    const placement_t placement = watch_add(survey->watch, &arrival);
    const recognition_t recognition = placement.recognition;
    survey->is_from_sensor |= record.type != TYPE_UNKNOWN && !is_request(record.type);
    if (!is_record)
        scan_broken_block(piece->span, &record);
    uint32_t station = UNKNOWN_STATION;
    record_sensor(&record, &station);
    /* What names no sensor may be any sensor's. */
    if (!packet->is_selected ||
        (station != UNKNOWN_STATION && !selects_sensor(&survey->options.selection, station)))
        return;
    path_losses_note_selected(survey->path_losses, recognition.flow);
    if (recognition.original->is_counted)
        return;
    recognition.original->is_counted = true;
    if (!is_record || (record.fault.kind > NOT_CAPTURED && !survey->is_block_counted))
        count_malformed(survey, &record, recognition.flow,
                        is_record ? record.fault.kind : piece->framing_fault);
    survey->is_block_counted |= !is_record;
    if (is_record)
        count_record(survey, station, &arrival, &placement);
}

static void note_hole(const survey_t *survey, span_t octets)
{
    stream_hole_t news = {0};
    memcpy(&news, octets.data, MIN(octets.captured, sizeof news));
    stream_hole_t *hole = g_hash_table_lookup(survey->holes, &news.id);
    if (hole) {
        hole->octets += news.octets;
    } else {
        *(hole = g_new(stream_hole_t, 1)) = news;
        g_hash_table_insert(survey->holes, &hole->id, hole);
    }
    if (hole->octets <= 0)
        g_hash_table_remove(survey->holes, &news.id);
}

void survey_add(survey_t *survey, const surveyed_piece_t *piece)
{
    survey->is_from_sensor |= piece->kind == SURVEYED_OTHER_BLOCK;
    if (piece->kind == SURVEYED_HOLE)
        note_hole(survey, piece->span);
    else if (piece->kind == SURVEYED_OTHER_BLOCK)
        watch_note_block(survey->watch, piece->span, survey->packet.time_ns);
    else
        add_arrival(survey, piece);
    survey->pieces_due--;
    end_packet_if_whole(survey);
}
