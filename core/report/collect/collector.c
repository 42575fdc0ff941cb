/* Reads a capture packet by packet, and collects what its statistics are made from.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/collector.h"

#include "core/dialogue/pairing.h"
#include "core/dialogue/transaction.h"
#include "core/format/value_words.h"
#include "core/wire/framing.h"
#include "core/wire/reading.h"

#include <math.h>

#define SMALLEST_STEP_NS (50 * NS_PER_MS)

/* The queue must not grow without end where the packets' times stand still. */
#define MOST_WAITING 200000

typedef struct {
    GList link; /* Its data is this structure. */
    int64_t time_ns;
    uint32_t frame, request, response;
    uint32_t captured, length;
    bool has_time;
    uint8_t octets[];
} waiting_record_t;

/* Copies the record into the queue. `has_time` is false if its packet had no time of its own. */
static void queue_record(GQueue *queue, const arrival_t *arrival, const original_t *original, bool has_time)
{
    const span_t octets = arrival->octets;
    waiting_record_t *waiting = g_malloc(sizeof *waiting + octets.captured);
    *waiting = (waiting_record_t){
        {.data = waiting},  arrival->time_ns,          arrival->frame,          original->request,
        original->response, (uint32_t)octets.captured, (uint32_t)octets.length, has_time};
    memcpy(waiting->octets, octets.data, octets.captured);
    g_queue_push_tail_link(queue, &waiting->link);
}

static void pass_on_row(const collector_t *collector, const waiting_record_t *waiting)
{
    const dialogue_state_t *state = collector_state(collector);
    record_t record;
    scan_record((span_t){waiting->octets, waiting->captured, waiting->length}, &record);
    const uint32_t id = waiting->request    ? transaction_of_request(state, waiting->request).id
                        : waiting->response ? transaction_of_response(state, waiting->response).id
                                            : 0;
    collector->options.on_row(
        &(record_row_t){&record, waiting->frame, waiting->time_ns, waiting->has_time, id},
        collector->options.row_data);
}

/* A record waits until it is certain which request it belongs to, because for a few seconds a later packet
 * can correct the pairing. This passes on the records that have waited long enough, or all of them if the
 * capture has ended, in the order in which they came. */
static void release_records(collector_t *collector, bool has_ended)
{
    const dialogue_state_t *state = collector_state(collector);
    GQueue *queue = &collector->waiting_records;
    for (const waiting_record_t *oldest; (oldest = g_queue_peek_head(queue));) {
        /* The difference is negative after the capture's clock was set back. */
        if (!has_ended && queue->length <= MOST_WAITING &&
            ABS(state->now_ns - oldest->time_ns) <= longest_correction_ns(&state->rules))
            return;
        pass_on_row(collector, oldest);
        g_free(g_queue_pop_head_link(queue));
    }
}

static void clear_record_queue(GQueue *queue)
{
    while (queue->length)
        g_free(g_queue_pop_head_link(queue));
}

static void free_sensor(void *data)
{
    sensor_counts_t *sensor = data;
    clear_clock_series(&sensor->clock);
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

static void count_expired_record(const original_t *original, void *data)
{
    collector_t *collector = data;
    int64_t window_ns = collector_state(collector)->rules.copy_window_ns;
    bool is_near_start = !collector->clock_epoch && original->time_ns - collector->start_ns <= window_ns;
    path_losses_count_record(collector->path_losses, original, is_near_start, collector->has_ended);
    if (original->response && original->is_counted && !is_near_start &&
        (!collector->has_ended || collector->span.last_ns - original->time_ns > window_ns))
        path_losses_count_reply(collector->path_losses, original);
}

collector_t *collector_new(const rules_t *rules, const collector_options_t *options)
{
    collector_t *collector = g_new(collector_t, 1);
    *collector = (collector_t){.options = options ? *options : (collector_options_t){.on_event = NULL},
                               .watch = watch_new(rules),
                               .sensors = g_ptr_array_new_with_free_func(free_sensor),
                               .missing = missing_new(&collector->capture_losses),
                               .answers = answers_new(),
                               .request_flows = g_array_new(false, true, sizeof(uint16_t)),
                               .by_station = g_hash_table_new(NULL, NULL),
                               .settings = g_ptr_array_new_with_free_func(g_free),
                               .malformed = g_tree_new_full(compare_malformed, NULL, free_malformed, NULL)};
    collector->path_losses = path_losses_new(watch_paths(collector->watch));
    collector->pauses = pauses_new(&collector->options.selection);
    watch_lan_pauses(collector->watch, pauses_note_lan, collector->pauses);
    if (collector->options.longest_pause_ns)
        watch_limit_pauses(collector->watch, collector->options.longest_pause_ns);
    on_expiry(dialogue_copies(watch_dialogue(collector->watch)), count_expired_record, collector);
    return collector;
}

void collector_free(collector_t *collector)
{
    clear_capture_losses(&collector->capture_losses);
    clear_record_queue(&collector->waiting_records);
    answers_free(collector->answers);
    missing_free(collector->missing);
    g_array_unref(collector->request_flows);
    path_losses_free(collector->path_losses);
    pauses_free(collector->pauses);
    watch_free(collector->watch);
    g_ptr_array_unref(collector->sensors);
    g_hash_table_unref(collector->by_station);
    g_tree_unref(collector->malformed);
    g_ptr_array_unref(collector->settings);
    g_free(collector);
}

void collector_note_setting(collector_t *collector, const char *setting, size_t length)
{
    g_ptr_array_add(collector->settings, g_utf8_make_valid(setting, (gssize)length));
}

/* An event about a request belongs to the time at which the request was sent. */
static bool is_selected_event(const selection_t *selection, const event_t *event)
{
    return selects_time(selection, event->time_ns - (is_about_request(event) ? event->span_ns : 0)) &&
           (is_about_lan(event) || selects_sensor(selection, event->sensor));
}

static void pass_on_events(const collector_t *collector, uint32_t frame)
{
    const collector_options_t *options = &collector->options;
    GArray *events = watch_events(collector->watch);
    for (unsigned i = 0; options->on_event && i < events->len; i++) {
        event_t *event = &g_array_index(events, event_t, i);
        event->frame = frame;
        if (is_selected_event(&options->selection, event))
            options->on_event(collector_state(collector), event, options->user_data);
    }
    if (events->len)
        g_array_set_size(events, 0);
}

static void end_packet_if_whole(collector_t *collector)
{
    const packet_facts_t *packet = &collector->packet;
    if (collector->pieces_due)
        return;
    if (packet->is_asterix)
        pass_on_events(collector, packet->frame);
    if (packet->snapped_octets) {
        double records = most_records_in(packet->snapped_octets);
        add_capture_loss(&collector->capture_losses, LOSS_SNAP_LENGTH,
                         (capture_loss_t){packet->time_ns, packet->time_ns, 1, records,
                                          .requests = collector->is_from_sensor ? 0 : records});
    }
}

/* Notes the current packet's time, and detects that the capture's clock was set back. Packets of different
 * interfaces may be out of order, but the times of one interface go back only if the clock does. Times that
 * were taken from I007/140 go back and forth, and are ignored here. */
static void see_time(collector_t *collector)
{
    const dialogue_state_t *state = collector_state(collector);
    const packet_facts_t *packet = &collector->packet;
    int64_t *own_ns = &collector->latest_ns[MIN(packet->interface, MOST_INTERFACES - 1)];
    const capture_loss_t step = {state->latest_packet_ns,
                                 state->latest_packet_ns,
                                 1,
                                 ANY_NUMBER,
                                 .first_serial = state->last_serial,
                                 .last_serial = state->last_serial,
                                 .step_ns = state->latest_packet_ns - packet->time_ns};
    bool is_steady =
        watch_see_time(collector->watch, packet->time_ns) && *own_ns - packet->time_ns <= SMALLEST_STEP_NS;
    if (!is_steady && !packet->lacks_capture_time) {
        memset(collector->latest_ns, 0, sizeof collector->latest_ns);
        collector->clock_epoch++;
        add_capture_loss(&collector->capture_losses, LOSS_CLOCK_SET_BACK, step);
    }
    *own_ns = packet->lacks_capture_time ? 0 : packet->time_ns;
}

static void extend(extent_t *extent, int64_t time_ns)
{
    extent->first_ns = extent->packets++ ? MIN(extent->first_ns, time_ns) : time_ns;
    extent->last_ns = MAX(extent->last_ns, time_ns);
}

static bool lacks_all_times(const collector_t *collector)
{
    return collector->whole.packets && !collector->whole.last_ns;
}

void collector_begin_packet(collector_t *collector, const packet_facts_t *packet)
{
    /* With -M, tshark restarts its frame numbers from time to time. */
    if (collector->frames_before_reset + packet->frame <= collector->packet.frame)
        collector->frames_before_reset = collector->packet.frame;
    if (!collector->whole.packets)
        date_selection(&collector->options.selection, packet->time_ns);
    collector->packet = *packet;
    collector->is_time_missing =
        is_time_missing(packet->time_ns, collector_state(collector)->latest_packet_ns) ||
        (!packet->time_ns && lacks_all_times(collector));
    collector->packet.time_ns = time_or_latest(collector_state(collector), packet->time_ns);
    packet = &collector->packet;
    collector->packet.frame += collector->frames_before_reset;
    collector->packet.is_selected &= selects_time(&collector->options.selection, packet->time_ns);
    collector->pieces_due = packet->piece_count;
    collector->most_pieces = MAX(collector->most_pieces, packet->piece_count);
    collector->is_block_counted = collector->is_from_sensor = false;
    extend(&collector->whole, packet->time_ns);
    if (collector->packet.is_selected)
        extend(&collector->selected, packet->time_ns);
    see_time(collector);
    release_records(collector, false);
    period_t *interface = &collector->span.interfaces[MIN(packet->interface, MOST_INTERFACES - 1)];
    interface->start_ns = interface->end_ns ? MIN(interface->start_ns, packet->time_ns) : packet->time_ns;
    interface->end_ns = MAX(interface->end_ns, packet->time_ns);
    if (!collector->clock_epoch)
        collector->start_ns = collector->whole.first_ns;
    end_packet_if_whole(collector);
}

void collector_began_at(collector_t *collector, int64_t time_ns)
{
    collector->lead_ns = collector->whole.first_ns - MIN(time_ns, collector->whole.first_ns);
}

void collector_wait_until(collector_t *collector, int64_t time_ns)
{
    if (!collector->whole.packets || collector->pieces_due)
        return;
    collector->whole.last_ns = MAX(collector->whole.last_ns, time_ns);
    if (collector->selected.packets && selects_time(&collector->options.selection, time_ns))
        collector->selected.last_ns = collector->whole.last_ns;
    watch_wait_until(collector->watch, time_ns);
    release_records(collector, false);
    pass_on_events(collector, 0);
}

void collector_send_rows(collector_t *collector, row_sink_t on_row, void *row_data)
{
    collector->options.on_row = on_row;
    collector->options.row_data = row_data;
}

void collector_make_interim(collector_t *collector)
{
    clear_record_queue(&collector->waiting_records);
    collector->options.on_row = NULL;
    collector->is_interim = true;
    collector->options.on_event = NULL;
}

void collector_end(collector_t *collector)
{
    collector->has_ended = true;
    collector->has_station_times |= lacks_all_times(collector);
    collector->span.first_ns = collector->start_ns - collector->lead_ns;
    collector->span.last_ns = collector_state(collector)->now_ns;
    watch_end(collector->watch);
    release_records(collector, true);
    finish_missing(collector->missing, watch_paths(collector->watch));
    pass_on_events(collector, 0);
    expire_all(dialogue_copies(watch_dialogue(collector->watch)));
}

static sensor_counts_t *sensor_at(collector_t *collector, uint32_t station)
{
    sensor_counts_t *sensor = g_hash_table_lookup(collector->by_station, GUINT_TO_POINTER(station));
    if (!sensor) {
        sensor = g_new0(sensor_counts_t, 1);
        sensor->station = station;
        sensor->index = collector->sensors->len;
        g_ptr_array_add(collector->sensors, sensor);
        g_hash_table_insert(collector->by_station, GUINT_TO_POINTER(station), sensor);
    }
    return sensor;
}

const sensor_counts_t *sensor_of_request(const collector_t *collector, const request_t *request)
{
    return g_hash_table_lookup(collector->by_station,
                               GUINT_TO_POINTER(link_at(collector_state(collector), request->link)->sensor));
}

bool next_counted_request(const dialogue_state_t *state, uint32_t *index)
{
    while (++*index <= request_count(state)) {
        if (request_at(state, *index)->is_counted)
            return true;
    }
    return false;
}

bool next_last_try(const dialogue_state_t *state, uint32_t *index)
{
    while (++*index <= request_count(state)) {
        for (uint32_t each = *index; each && !request_at(state, *index)->is_retried;
             each = try_before(state, each)) {
            if (request_at(state, each)->is_counted)
                return true;
        }
    }
    return false;
}

static void count_malformed(collector_t *collector, const record_t *record, uint16_t flow,
                            finding_kind_t kind)
{
    const char *address = path_of_flow(watch_paths(collector->watch), flow)->name.source;
    text_t sender;
    uint32_t station;
    text_start(&sender);
    if (record_value(record, known.source, &station))
        add_station(&sender, station);
    else
        text_add(&sender, address[0] ? address : "unknown");
    malformed_t key = {.sender = sender.chars, .kind = kind};
    malformed_t *entry = g_tree_lookup(collector->malformed, &key);
    if (!entry) {
        entry = g_new(malformed_t, 1);
        *entry = (malformed_t){g_strdup(sender.chars), kind, 0, collector->packet.frame};
        g_tree_insert(collector->malformed, entry, entry);
    }
    entry->count++;
}

bool locate(const uint8_t *polar, const uint8_t *cartesian, target_t *target)
{
    if (polar) {
        double azimuth = quantity_of(known.theta, polar) * G_PI / 180;
        *target = (target_t){(float)(quantity_of(known.rho, polar) * sin(azimuth)),
                             (float)(quantity_of(known.rho, polar) * cos(azimuth))};
    } else if (cartesian) {
        *target = (target_t){(float)quantity_of(known.x, cartesian), (float)quantity_of(known.y, cartesian)};
    }
    return polar || cartesian;
}

static void sample_target(sensor_counts_t *sensor, const record_t *report)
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

static void count_record(collector_t *collector, uint32_t station, const arrival_t *arrival,
                         const placement_t *placement)
{
    const record_t *record = arrival->record;
    const recognition_t *recognition = &placement->recognition;
    sensor_counts_t *sensor = sensor_at(collector, station);
    collector->records++;
    collector->last_record_ns = arrival->time_ns;
    sensor->records++;
    sensor->messages[record->type]++;
    if (recognition->original->request)
        request_at(collector_state(collector), recognition->original->request)->is_counted = true;
    if (record->type == TYPE_REJECT)
        sensor
            ->rejects[!reject_code(record) && record->fault.kind ? UNREADABLE_REASON : reject_code(record)]++;
    if (record->type == TYPE_REPORT)
        sample_target(sensor, record);
    collector->has_cut_headers |= record->fault.kind == NOT_CAPTURED && !record_item(record, &item_400);
    collector->has_station_times |= collector->packet.lacks_capture_time;
    if (is_request(record->type)) {
        sensor->untracked_requests += !recognition->original->request;
        return;
    }
    response_t *response = response_at(collector_state(collector), placement->owner);
    if (response)
        response->is_counted = true;
    sensor->untracked_replies +=
        !response && !recognition->is_copy && !record->fault.kind && record->type != TYPE_UNKNOWN;
    add_to_clock_series(&sensor->clock, collector->clock_epoch, arrival, recognition, response,
                        response ? request_at(collector_state(collector), response->request) : NULL);
}

/* Parses the first record of a block whose LEN is too large, because that record may still name its sender.
 */
static void scan_broken_block(span_t span, record_t *record)
{
    const block_t block = take_block(&span);
    if (block.status == BLOCK_LEN_OVERRUN && block.category == CATEGORY)
        scan_record(block_records(&block), record);
}

/* Where a link is captured at both ends, a request is first seen at one end and its reply at the other. The
 * reply is then timed by its copy at the request's end. */
static void time_at_one_point(const collector_t *collector, const arrival_t *arrival,
                              const placement_t *placement)
{
    const original_t *original = placement->recognition.original;
    if (placement->role == ROLE_REQUEST) {
        g_array_set_size(collector->request_flows, placement->owner + 1);
        g_array_index(collector->request_flows, uint16_t, placement->owner) = placement->recognition.flow;
    }
    response_t *response =
        placement->recognition.is_copy ? response_at(collector_state(collector), original->response) : NULL;
    if (!response || !response->request || !placement->recognition.is_new_on_flow)
        return;
    const paths_t *paths = watch_paths(collector->watch);
    step_t step = step_of(arrival->record->type);
    const flow_name_t *request =
        name_of_flow(paths, g_array_index(collector->request_flows, uint16_t, response->request));
    const flow_name_t *first = name_of_flow(paths, original->flows[0]);
    const flow_name_t *copy = name_of_flow(paths, placement->recognition.flow);
    int64_t step_us = (arrival->time_ns - response->first_ns) / NS_PER_US;
    if (response->serials[step] == original->serial && copy->interface == request->interface &&
        first->interface != request->interface && strcmp(copy->source, first->source) == 0 &&
        strcmp(copy->destination, first->destination) == 0 && ABS(step_us) < STEP_TOO_LATE)
        response->step_us[step] = (int32_t)step_us;
}

static void add_arrival(collector_t *collector, const packet_piece_t *piece)
{
    const packet_facts_t *packet = &collector->packet;
    bool is_record = piece->kind == HOLDS_RECORD;
    record_t record;
    scan_record(is_record ? piece->span : span_first(piece->span, 0), &record);
    const arrival_t arrival = {&record,         piece->span,
                               packet->time_ns, packet->flow,
                               packet->frame,   packet->lacks_capture_time || collector->is_time_missing};
    const placement_t placement = watch_add(collector->watch, &arrival);
    const recognition_t recognition = placement.recognition;
    time_at_one_point(collector, &arrival, &placement);
    /* A selected request is followed beyond the selected time. */
    if (record.type == TYPE_REPORT && placement.owner && !collector->options.ignores_aircraft)
        note_answer(collector->answers, placement.owner, &record);
    const unsigned interface = MIN(packet->interface, MOST_INTERFACES - 1);
    if (is_record && !collector->first_flows[interface].is_known) {
        collector->first_flows[interface].is_known = true;
        collector->first_flows[interface].number = recognition.flow;
    }
    collector->is_from_sensor |= record.type != TYPE_UNKNOWN && !is_request(record.type);
    if (!is_record)
        scan_broken_block(piece->span, &record);
    uint32_t station = UNKNOWN_STATION;
    record_sensor(&record, &station);
    if (is_record && !collector->is_time_missing && station != UNKNOWN_STATION &&
        selects_sensor(&collector->options.selection, station))
        pauses_note_record(collector->pauses, (uint16_t)station, &arrival, &placement,
                           watch_paths(collector->watch));
    /* A record that names no sensor may belong to any of the selected sensors. */
    if (!packet->is_selected ||
        (station != UNKNOWN_STATION && !selects_sensor(&collector->options.selection, station)))
        return;
    path_losses_note_selected(collector->path_losses, recognition.flow);
    if (recognition.original->is_counted)
        return;
    recognition.original->is_counted = true;
    if (!is_record || (record.fault.kind > NOT_CAPTURED && !collector->is_block_counted))
        count_malformed(collector, &record, recognition.flow,
                        is_record ? record.fault.kind : piece->framing_fault);
    collector->is_block_counted |= !is_record;
    if (is_record)
        count_record(collector, station, &arrival, &placement);
    if (is_record && collector->options.on_row &&
        (station != UNKNOWN_STATION || !collector->options.selection.sensor_count))
        queue_record(&collector->waiting_records, &arrival, recognition.original,
                     !collector->is_time_missing && packet->time_ns);
}

static void note_missing(const collector_t *collector, span_t octets)
{
    missing_octets_t update = {0};
    memcpy(&update, octets.data, MIN(octets.captured, sizeof update));
    note_missing_octets(collector->missing, &update);
}

static void note_tcp_copy(const collector_t *collector, span_t octets)
{
    tcp_copy_t copy = {0};
    memcpy(&copy, octets.data, MIN(octets.captured, sizeof copy));
    pauses_note_tcp_copy(collector->pauses, (uint16_t)copy.sensor, collector->packet.time_ns, copy.lag_ns);
}

static void note_other_block(const collector_t *collector, span_t block)
{
    uint16_t station;
    watch_note_block(collector->watch, block, collector->packet.time_ns);
    if (radar_of_block(block, &station) && block.data[0] == 34)
        pauses_note_cat034(collector->pauses, station, collector->packet.time_ns);
}

void collector_add(collector_t *collector, const packet_piece_t *piece)
{
    collector->is_from_sensor |= piece->kind == HOLDS_OTHER_BLOCK;
    if (piece->kind == HOLDS_MISSING_OCTETS)
        note_missing(collector, piece->span);
    else if (piece->kind == HOLDS_TCP_COPY)
        note_tcp_copy(collector, piece->span);
    else if (piece->kind == HOLDS_OTHER_BLOCK)
        note_other_block(collector, piece->span);
    else
        add_arrival(collector, piece);
    collector->pieces_due--;
    end_packet_if_whole(collector);
}
