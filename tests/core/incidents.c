/* Compares the incidents of random links with the truth. Each cut must be one incident, and a healthy link
 * must have none.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/link_stats.h"
#include "core/watch/time_span.h"
#include "tests/core/links.h"
#include "tests/core/suites.h"

#define DRAWS 400

static bool overlaps(const incident_t *incident, stretch_t stretch)
{
    return in_seconds(incident->start_ns - NOON_NS) < stretch.to &&
           in_seconds(incident->end_ns - NOON_NS) > stretch.from;
}

static void test_each_cut_is_one_incident(void)
{
    unsigned cuts = 0;
    for (unsigned seed = 0; seed < DRAWS; seed++) {
        GRand *random = g_rand_new_with_seed(seed);
        drawn_link_t link = draw_link(random);
        collector_t *collector = collect_link(&link, FAULT_NONE, random);
        link_stats_t *stats = link_stats_new(collector);
        unsigned on_lans = 0;
        unsigned on_sensors = 0;
        unsigned invented = 0;
        for (unsigned i = 0; i < stats->incidents->len; i++) {
            const incident_t *incident = incident_at(stats, i);
            /* The capture goes on after the last request, and a few dialogues end very late. */
            bool is_idle = incident->kind == INCIDENT_NO_TRAFFIC &&
                           (overlaps(incident, link.idle) ||
                            overlaps(incident, (stretch_t){link.last_asked + 15, INFINITY}));
            if (incident->lan && overlaps(incident, link.lan_outage))
                on_lans++;
            else if (is_outage(incident) && incident->sensor == 0x19c9 && overlaps(incident, link.silence))
                on_sensors++;
            else
                invented += is_outage(incident) && !is_idle;
        }
        bool has_cut = link.lan_outage.to > 0 && !link.is_sparse;
        bool has_sure_silence =
            link.silence.to > 0 && !link.is_sparse && (!link.stops_asking || link.radar_stops);
        if (invented || on_lans > 1 || on_sensors > 1 || on_lans < has_cut || on_sensors < has_sure_silence) {
            g_test_message("seed %u: %u on LANs, %u on the sensor, %u invented", seed, on_lans, on_sensors,
                           invented);
            g_test_fail();
        }
        cuts += has_cut;
        link_stats_free(stats);
        collector_free(collector);
        clear_link(&link);
        g_rand_free(random);
    }
    g_assert_cmpuint(cuts, >, DRAWS / 10);
}

/* Returns the incidents of a sensor that answers at random moments, with this mean pause between them. */
static unsigned incidents_of_random_traffic(GRand *random, double mean_s)
{
    watch_t *watch = watch_new(&(rules_t){5 * NS_PER_S, 2 * NS_PER_S, 60 * NS_PER_S});
    watch_name_flow(watch, 0, &(flow_name_t){.source = "10.1.25.201", .destination = "10.1.1.10"});
    int64_t time_ns = NOON_NS;
    for (uint32_t frame = 1; frame <= 200; frame++) {
        const uint8_t reject[] = {0xe8, 25, 201, 1, 10, TYPE_REJECT, 0, (uint8_t)frame};
        const span_t octets = whole_span(reject, sizeof reject);
        record_t record;
        scan_record(octets, &record);
        time_ns -= (int64_t)(mean_s * log(1 - g_rand_double(random)) * NS_PER_S);
        watch_see_time(watch, time_ns);
        watch_add(watch, &(arrival_t){&record, octets, time_ns, 0, frame, false});
    }
    unsigned count = watch_incidents(watch)->len;
    watch_see_time(watch, time_ns + (int64_t)((20 + 50 * mean_s) * NS_PER_S));
    g_assert_cmpuint(watch_incidents(watch)->len, ==, count + 1);
    watch_free(watch);
    return count;
}

/* Random pauses have no upper limit, so any rule mistakes a few. */
static void test_random_pauses_are_seldom_unusual(void)
{
    GRand *random = g_rand_new_with_seed(1);
    unsigned count = 0;
    for (unsigned draw = 0; draw < 1000; draw++)
        count += incidents_of_random_traffic(random, pow(10, g_rand_double_range(random, -0.5, 3)));
    g_test_message("%u of 200,000 pauses were unusual", count);
    g_assert_cmpuint(count, <=, 10);
    g_rand_free(random);
}

static void add_record_at(watch_t *watch, int64_t time_ns, uint8_t sic, message_type_t type, uint8_t number)
{
    const uint8_t request[] = {0xe8, 1, 10, 25, sic, (uint8_t)type, 0, number};
    const uint8_t reply[] = {0xe8, 25, sic, 1, 10, (uint8_t)type, 0, number};
    const span_t octets = whole_span(is_request(type) ? request : reply, sizeof reply);
    record_t record;
    scan_record(octets, &record);
    watch_see_time(watch, time_ns);
    watch_add(watch, &(arrival_t){&record, octets, time_ns, 0, number, false});
}

static void assert_saved_with(watch_t *watch, event_kind_t kind, uint8_t sic, const char *expected)
{
    const GArray *events = watch_events(watch);
    const event_t *event = (const event_t *)events->data;
    for (; event->kind != kind || event->sensor != (25 << 8 | sic); event++)
        g_assert_true(event < &g_array_index(events, event_t, events->len - 1));
    char *filter = evidence_filter(&dialogue_state(watch_dialogue(watch))->rules,
                                   time_span_of_events(watch, event->time_ns, event, 1));
    g_assert_cmpstr(filter, ==, expected);
    g_free(filter);
}

/* Two sensors are asked once a second. The first is silent from second 1050 until 1200, and the second from
 * 1040 until the capture ends. The margin is 80 s. */
static void test_the_time_span_to_save_holds_the_whole_outage(void)
{
    watch_t *watch = watch_new(&(rules_t){5 * NS_PER_S, 2 * NS_PER_S, 60 * NS_PER_S});
    watch_name_flow(watch, 0, &(flow_name_t){.source = "10.1.25.201", .destination = "10.1.1.10"});
    for (int second = 1001; second < 1250; second++) {
        uint8_t number = (uint8_t)(second - 1000);
        add_record_at(watch, second * NS_PER_S, 1, TYPE_REQUEST_A, number);
        add_record_at(watch, second * NS_PER_S, 2, TYPE_REQUEST_A, number);
        if (second <= 1050 || second >= 1200)
            add_record_at(watch, second * NS_PER_S, 1, TYPE_REJECT, number);
        if (second <= 1040)
            add_record_at(watch, second * NS_PER_S, 2, TYPE_REJECT, number);
    }
    const char *whole_outage = "frame.time_epoch >= 970.000 && frame.time_epoch <= 1280.000";
    assert_saved_with(watch, EVENT_SENSOR_SILENT, 1, whole_outage);
    assert_saved_with(watch, EVENT_SENSOR_BACK, 1, whole_outage);
    assert_saved_with(watch, EVENT_SENSOR_SILENT, 2, "frame.time_epoch >= 960.000");
    assert_saved_with(watch, EVENT_NO_RESPONSE, 1,
                      "frame.time_epoch >= 971.000 && frame.time_epoch <= 1133.000");
    watch_free(watch);
}

void add_incident_tests(void)
{
    g_test_add_func("/incidents/time-span-to-save", test_the_time_span_to_save_holds_the_whole_outage);
    g_test_add_func("/incidents/each-cut-is-one", test_each_cut_is_one_incident);
    g_test_add_func("/incidents/random-pauses", test_random_pauses_are_seldom_unusual);
}
