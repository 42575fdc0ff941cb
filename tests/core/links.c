/* Draws a random link: what its stations send, and which LANs deliver it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/core/links.h"

#define BUSY 150.0 /* The clients send requests for this many seconds. */
#define SPARSE 8.0 /* A sparse link, and all that happens to it, lasts this many times as long. */

#define NONE ((stretch_t){-999, -999})

typedef struct {
    double latency, turn;
    /* The share of the requests that end in each of these ways. */
    double rejected, not_executed, ignored, late;
    double hung_from;
    double clock_error, report_error;
    stretch_t wrong_clock;
    double delay; /* The time that a packet takes between the capture point and the sensor. */
} sensor_t;

typedef struct {
    GRand *random;
    drawn_link_t link;
    sensor_t sensors[MOST_SENSORS];
    double losses[MOST_LANS], malformed;
    unsigned retries;
    bool bundles;
    unsigned client; /* The client whose dialogue is being drawn. */
    double near;     /* A loss by chance that is nearer to an outage than this would lengthen it. */
    double
        uplink_cut_at; /* Where a LAN is cut beyond the capture point, requests are still seen until then. */
} draw_t;

static bool chance(const draw_t *draw, double share)
{
    return g_rand_double(draw->random) < share;
}

static double between(const draw_t *draw, double least, double most)
{
    return g_rand_double_range(draw->random, least, most);
}

static double sometimes(const draw_t *draw, double least, double most)
{
    return chance(draw, 0.3) ? between(draw, least, most) : 0;
}

static bool is_within(stretch_t stretch, double time)
{
    return time >= stretch.from && time < stretch.to;
}

static bool is_near_end_of(const draw_t *draw, stretch_t stretch, double time)
{
    return fabs(time - stretch.from) < draw->near || fabs(time - stretch.to) < draw->near;
}

/* Sends a packet, which at least one LAN delivers. Nothing is lost by chance near an end of the capture,
 * where the loss could not be seen, or near an end of an outage, which the loss would lengthen. */
static sent_packet_t *send_packet(draw_t *draw, unsigned sensor, bool is_uplink, double time)
{
    const drawn_link_t *link = &draw->link;
    sent_packet_t packet = {.sent = time, .sensor = sensor, .client = draw->client, .is_uplink = is_uplink};
    bool is_near_edge = is_near_end_of(draw, (stretch_t){0, link->end}, time) ||
                        is_near_end_of(draw, link->spare, time) ||
                        is_near_end_of(draw, link->lan_outage, time);
    bool is_delivered = false;
    for (unsigned lan = link->lan_count; lan-- > 0; is_delivered |= packet.comes_by[lan]) {
        bool is_down =
            lan == 1 && is_within(link->lan_outage, time) && (!is_uplink || time >= draw->uplink_cut_at);
        packet.comes_by[lan] =
            !is_down && (is_near_edge || !chance(draw, draw->losses[lan]) || (!lan && !is_delivered));
    }
    return &g_array_index(g_array_append_val(link->packets, packet), sent_packet_t, link->packets->len - 1);
}

/* Adds a record to the packet, and returns the time at which it is first captured. */
static double add_record(draw_t *draw, sent_packet_t *packet, message_type_t type, unsigned number,
                         uint8_t result)
{
    const sensor_t *sensor = &draw->sensors[packet->sensor];
    double error =
        is_within(sensor->wrong_clock, packet->sent) && !packet->is_uplink ? sensor->clock_error : 0;
    if (type == TYPE_REPORT)
        error += sensor->report_error;
    uint8_t *next = packet->octets + (packet->record_count ? packet->ends[packet->record_count - 1] : 0);
    uint64_t station = 0x19c9 + packet->sensor;
    uint64_t client = 0x010a + packet->client;
    next = result ? put_big_endian(next, 0xf901010140, 5)
                  : put_big_endian(next, packet->is_malformed ? 0xf2 : 0xf8, 1);
    next = put_big_endian(
        put_big_endian(next, packet->is_uplink ? client << 16 | station : station << 16 | client, 4), type,
        1);
    next = put_big_endian(
        put_big_endian(
            next, (uint64_t)((43200 + packet->sent - (packet->is_uplink ? 0 : sensor->delay) + error) * 128),
            3),
        number, 2);
    if (result)
        next = put_big_endian(next, 0x8000 | result, 2);
    packet->ends[packet->record_count++] = (size_t)(next - packet->octets);

    unsigned lan = 0;
    while (!packet->comes_by[lan])
        lan++;
    if (packet->sent + draw->link.lags[lan] < draw->link.end && !is_within(draw->link.spare, packet->sent))
        draw->link.clock_error = MAX(draw->link.clock_error, fabs(error));
    return packet->sent + draw->link.lags[lan];
}

static bool is_silent(const draw_t *draw, unsigned sensor, double from, double to)
{
    return !sensor && from < draw->link.silence.to && to >= draw->link.silence.from;
}

static void serve(draw_t *draw, true_request_t *request, unsigned number, double time)
{
    const sensor_t *sensor = &draw->sensors[request->sensor];
    request->is_rejected = chance(draw, sensor->rejected);
    request->last_heard = add_record(draw, send_packet(draw, request->sensor, false, time),
                                     request->is_rejected ? TYPE_REJECT : TYPE_ACKNOWLEDGE, number, 0);
    request->acknowledged = request->is_rejected ? INFINITY : request->last_heard;
    double done = time + between(draw, 0.4, sensor->turn) + (chance(draw, sensor->late) ? 70 : 0);
    if (request->is_rejected || time > sensor->hung_from ||
        is_silent(draw, request->sensor, time, done + 0.02))
        return;
    request->is_not_executed = done - time < 60 && chance(draw, sensor->not_executed);
    sent_packet_t *packet = send_packet(draw, request->sensor, false, done);
    double finished = add_record(draw, packet, TYPE_FINISHED, number, request->is_not_executed ? 0x08 : 0x03);
    if (!request->is_not_executed)
        add_record(draw, draw->bundles ? packet : send_packet(draw, request->sensor, false, done + 0.01),
                   TYPE_REPORT, number, 0);
    request->completed =
        add_record(draw, draw->bundles ? packet : send_packet(draw, request->sensor, false, done + 0.02),
                   TYPE_COMPLETED, number, 0);
    request->last_heard = done - time < 60 ? MAX(finished, request->completed) : request->last_heard;
}

static void ask(draw_t *draw, unsigned sensor, unsigned number, double time)
{
    for (unsigned attempt = 0; attempt <= draw->retries; attempt++, time++) {
        if (draw->link.stops_asking && is_silent(draw, sensor, time, time) &&
            time > draw->link.silence.from + number % 4)
            return;
        true_request_t request = {sensor, number, .acknowledged = INFINITY, .last_heard = INFINITY,
                                  .completed = INFINITY};
        request.asked = add_record(draw, send_packet(draw, sensor, true, time), TYPE_REQUEST_A, number, 0);
        double answered =
            time + 2 * draw->sensors[sensor].delay + draw->sensors[sensor].latency * between(draw, 0.5, 1.5);
        bool is_served =
            !is_silent(draw, sensor, time, answered) &&
            (is_near_end_of(draw, draw->link.silence, time) || !chance(draw, draw->sensors[sensor].ignored));
        if (is_served)
            serve(draw, &request, number, answered);
        g_array_append_val(draw->link.requests, request);
        draw->link.last_asked = fmax(draw->link.last_asked, time);
        if (is_served && chance(draw, draw->malformed)) {
            sent_packet_t *packet = send_packet(draw, sensor, false, answered);
            packet->is_malformed = true;
            add_record(draw, packet, TYPE_REPORT, number, 0);
        }
        if (is_served)
            return;
    }
}

/* CAT034 comes by the first LAN alone. */
static void send_cat034(draw_t *draw, unsigned sensor, double period)
{
    for (unsigned tick = 0; tick * period < draw->link.end; tick++) {
        sent_packet_t packet = {.sent = tick * period,
                                .sensor = sensor,
                                .is_cat034 = true,
                                .comes_by = {true},
                                .ends = {7},
                                .record_count = 1};
        put_big_endian(packet.octets, UINT64_C(0x220007c019c902) + (sensor << 8), 7);
        if (!draw->link.radar_stops || !is_silent(draw, sensor, packet.sent, packet.sent))
            g_array_append_val(draw->link.cat034, packet);
    }
}

static sensor_t draw_sensor(const draw_t *draw, stretch_t clear)
{
    sensor_t sensor = {
        between(draw, 0.003, 0.2),  between(draw, 1, 12),
        sometimes(draw, 0.01, 0.3), sometimes(draw, 0.01, 0.1),
        sometimes(draw, 0.01, 0.1), .hung_from = chance(draw, 0.08) ? between(draw, 10, BUSY) : INFINITY};
    sensor.late = chance(draw, 0.1) ? between(draw, 0.02, 0.5) : 0;
    sensor.clock_error = sometimes(draw, 0.1, 5) * (chance(draw, 0.5) ? 1 : -1);
    sensor.wrong_clock = chance(draw, 0.5) ? (stretch_t){0, INFINITY} : clear;
    sensor.report_error = !sensor.clock_error && chance(draw, 0.1) ? between(draw, 0.1, 50) : 0;
    sensor.delay = chance(draw, 0.1) ? 0.27 : 0;
    return sensor;
}

static int by_time_sent(const void *first, const void *second)
{
    double difference = ((const sent_packet_t *)first)->sent - ((const sent_packet_t *)second)->sent;
    return (difference > 0) - (difference < 0);
}

drawn_link_t draw_link(GRand *random)
{
    draw_t draw = {random,
                   {(unsigned)g_rand_int_range(random, 1, MOST_SENSORS + 1),
                    (unsigned)g_rand_int_range(random, 1, MOST_LANS + 1),
                    .requests = g_array_new(false, false, sizeof(true_request_t)),
                    .packets = g_array_new(false, false, sizeof(sent_packet_t)),
                    .cat034 = g_array_new(false, false, sizeof(sent_packet_t))},
                   .retries = 0};
    drawn_link_t *link = &draw.link;
    link->client_count = chance(&draw, 0.5) ? 1 : (unsigned)g_rand_int_range(random, 2, MOST_CLIENTS + 1);
    link->is_sparse = chance(&draw, 0.12);
    link->stops_asking = chance(&draw, 0.5);
    double scale = link->is_sparse ? SPARSE : 1;
    draw.near = link->is_sparse ? 75 * link->client_count : 3 * link->client_count;
    unsigned turn = (unsigned)g_rand_int_range(random, 0, 3);
    stretch_t slots[3];
    for (unsigned i = 0; i < COUNT_OF(slots); i++) {
        double from = 14 + 44 * ((i + turn) % 3) + between(&draw, 0, 4);
        slots[i] = (stretch_t){scale * from, scale * (from + between(&draw, 22, 30))};
    }
    link->spare = slots[0];
    link->silence = chance(&draw, 0.3) ? slots[1] : NONE;
    link->lan_outage = link->lan_count > 1 && chance(&draw, 0.3) ? slots[2] : NONE;
    const double uplink_cuts[] = {0, link->lan_outage.from + between(&draw, 3, 15), INFINITY};
    draw.uplink_cut_at = uplink_cuts[g_rand_int_range(random, 0, COUNT_OF(uplink_cuts))];
    link->idle = chance(&draw, 0.15) ? link->spare : NONE;
    link->end = scale * BUSY + (chance(&draw, 0.5) ? between(&draw, -3, 0) : chance(&draw, 0.5) ? 140 : 90);
    for (unsigned lan = 0; lan < link->lan_count; lan++) {
        link->lags[lan] =
            lan ? link->lags[lan - 1] + between(&draw, 0.001, chance(&draw, 0.5) ? 0.01 : 0.15) : 0;
        draw.losses[lan] = sometimes(&draw, 0.01, 0.15);
    }
    for (unsigned sensor = 0; sensor < link->sensor_count; sensor++) {
        draw.sensors[sensor] = draw_sensor(&draw, slots[2]);
        link->round_trip =
            fmax(link->round_trip, 2 * draw.sensors[sensor].delay + 1.5 * draw.sensors[sensor].latency);
    }
    draw.malformed = sometimes(&draw, 0.005, 0.05);
    draw.retries = chance(&draw, 0.5) ? 2 : 0;
    draw.bundles = chance(&draw, 0.5);
    double time = 0.5;
    for (unsigned number = 1; time < scale * BUSY; number++) {
        draw.client = number / MAX(link->sensor_count, 1) % MAX(link->client_count, 1);
        /* Send no request just before the gap ends, because only a slow LAN's copy of it would be captured.
         */
        if (!is_within(link->idle, time) &&
            (fabs(remainder(time - link->spare.to + 0.2, 1)) > 0.2 || fabs(time - link->spare.to + 1) > 1.5))
            ask(&draw, number % MAX(link->sensor_count, 1), number, time);
        time += (link->is_sparse ? between(&draw, 50, 70) : between(&draw, 0.05, 2.5)) / link->sensor_count;
    }
    g_array_sort(link->packets, by_time_sent);
    bool has_cat034 = chance(&draw, 0.3);
    link->radar_stops = has_cat034 && chance(&draw, 0.6);
    for (unsigned sensor = 0; has_cat034 && sensor < link->sensor_count; sensor++)
        send_cat034(&draw, sensor, scale * between(&draw, 0.5, 1.5));
    return draw.link;
}

void clear_link(drawn_link_t *link)
{
    g_array_unref(link->requests);
    g_array_unref(link->packets);
    g_array_unref(link->cat034);
}
