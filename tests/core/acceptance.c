/* Checks verdicts against the truth. Each case draws a random link with its faults, captures it with a fault
 * of the capture, and sets limits on both sides of each true value. A verdict may never be wrong, and must be
 * given where the capture shows enough.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/verdict.h"

#include "tests/core/links.h"
#include "tests/core/suites.h"

#define DRAWS 1200
#define PARTS 4
#define MOST_PATHS (2 * MOST_SENSORS * MOST_CLIENTS)

/* Says which part of a link is judged: everything up to the end of the capture, except a gap between files.
 */
typedef struct {
    const drawn_link_t *link;
    bool has_gap;
    bool has_one_direction; /* Only the sensor's direction was captured, so only its paths are measured. */
} judged_link_t;

static bool is_covered(const judged_link_t *truth, double time)
{
    return time < truth->link->end &&
           !(truth->has_gap && time > truth->link->spare.from && time < truth->link->spare.to);
}

static double seen_until(const judged_link_t *truth, double time)
{
    return truth->has_gap && time < truth->link->spare.to ? truth->link->spare.from : truth->link->end;
}

/* Returns Completed for a success, Rejected for any failure, and Pending for a request that counts as
 * neither. Sets `is_close` if only rounding decides whether the request counts. */
static outcome_t true_outcome(const judged_link_t *truth, const true_request_t *request, bool *is_close)
{
    double until = seen_until(truth, request->asked);
    bool is_in_time = request->completed - request->acknowledged < 60;
    double known = request->is_rejected || is_in_time ? request->last_heard
                   : isinf(request->last_heard)       ? request->asked + 2
                                                      : request->last_heard + 60;
    *is_close |=
        is_covered(truth, request->asked) && fabs(known - until) < (until < truth->link->end ? 1.2 : 0.35);
    if (!is_covered(truth, request->asked) || known > until)
        return OUTCOME_PENDING;
    return is_in_time && !request->is_not_executed ? OUTCOME_COMPLETED : OUTCOME_REJECTED;
}

/* Returns the true percentage of failures, or NAN if there is none or if it depends on rounding. */
static double true_share(const judged_link_t *truth, bool joins_retries)
{
    const GArray *requests = truth->link->requests;
    unsigned counts[2] = {0};
    bool is_close = false;
    bool is_open = false;
    for (unsigned i = 0; i < requests->len; i++) {
        const true_request_t *request = &g_array_index(requests, true_request_t, i);
        outcome_t outcome = true_outcome(truth, request, &is_close);
        bool is_last =
            !joins_retries || i + 1 == requests->len || request[1].retry_chain != request->retry_chain;
        is_open |= outcome == OUTCOME_PENDING;
        if (is_last && (outcome == OUTCOME_COMPLETED || !is_open))
            counts[outcome != OUTCOME_COMPLETED]++;
        is_open &= !is_last;
    }
    return is_close ? NAN : 100.0 * counts[1] / (counts[0] + counts[1]);
}

static int by_size(const void *first, const void *second)
{
    double difference = *(const double *)first - *(const double *)second;
    return (difference > 0) - (difference < 0);
}

/* Returns the highest 95th percentile among the sensors. A request that is not completed counts with its age,
 * if that age exceeds the limit. */
static double true_p95(const judged_link_t *truth, bool is_to_completion, double limit)
{
    double highest = NAN;
    for (unsigned sensor = 0; sensor < truth->link->sensor_count; sensor++) {
        GArray *times = g_array_new(false, false, sizeof(double));
        for (unsigned i = 0; i < truth->link->requests->len; i++) {
            const true_request_t *request = &g_array_index(truth->link->requests, true_request_t, i);
            double until = seen_until(truth, request->asked);
            double reply = is_to_completion ? request->completed : request->acknowledged;
            double time = MIN(reply, until) - request->asked;
            if (request->sensor == sensor && is_covered(truth, request->asked) &&
                request->acknowledged < until && (reply < until || time > limit))
                g_array_append_val(times, time);
        }
        g_array_sort(times, by_size);
        if (times->len)
            highest = fmax(highest, g_array_index(times, double, (times->len * 95 + 99) / 100 - 1));
        g_array_unref(times);
    }
    return highest;
}

static unsigned path_of(const sent_packet_t *packet)
{
    return 2 * (packet->client * MOST_SENSORS + packet->sensor) + packet->is_uplink;
}

static double true_lan_loss(const judged_link_t *truth)
{
    const drawn_link_t *link = truth->link;
    double due[MOST_PATHS][MOST_LANS] = {0};
    double lost[MOST_PATHS][MOST_LANS] = {0};
    double highest = NAN;
    for (unsigned i = 0; i < link->packets->len; i++) {
        const sent_packet_t *packet = &g_array_index(link->packets, sent_packet_t, i);
        unsigned path = path_of(packet);
        for (unsigned lan = 0; lan < link->lan_count; lan++) {
            double records =
                is_covered(truth, packet->sent + link->lags[lan]) ? (double)packet->record_count : 0;
            due[path][lan] += records;
            lost[path][lan] += packet->comes_by[lan] ? 0 : records;
        }
    }
    for (unsigned path = 0; link->lan_count > 1 && path < MOST_PATHS; path += 1 + truth->has_one_direction) {
        for (unsigned lan = 0; lan < link->lan_count; lan++)
            highest = fmax(highest, 100 * lost[path][lan] / due[path][lan]);
    }
    return highest;
}

static double true_malformed(const judged_link_t *truth)
{
    double count = 0;
    for (unsigned i = 0; i < truth->link->packets->len; i++) {
        const sent_packet_t *packet = &g_array_index(truth->link->packets, sent_packet_t, i);
        count += packet->is_malformed && is_covered(truth, packet->sent);
    }
    return count;
}

/* Returns the longest time between two packets of a sender on one LAN that have a lost packet between them.
 * If `lan` is MOST_LANS, returns the longest time between two packets on any LAN. `last` gets the time of the
 * last packet. */
static double true_pause(const drawn_link_t *link, bool is_uplink, unsigned sender, unsigned lan,
                         double *last)
{
    double longest = 0;
    bool has_lost = lan == MOST_LANS;
    *last = 0;
    for (unsigned i = 0; i < link->packets->len; i++) {
        const sent_packet_t *packet = &g_array_index(link->packets, sent_packet_t, i);
        if (packet->is_uplink != is_uplink || (is_uplink ? packet->client : packet->sensor) != sender ||
            packet->sent + 0.4 > link->end)
            continue;
        bool is_lost = lan < MOST_LANS && !packet->comes_by[lan];
        longest = has_lost ? MAX(longest, packet->sent - *last) : longest;
        *last = is_lost ? *last : packet->sent;
        has_lost = is_lost || lan == MOST_LANS;
    }
    return has_lost && lan < MOST_LANS ? MAX(longest, link->end - *last) : longest;
}

/* A path is known only from its first packet, so its LAN may have been down until then. */
static double longest_wait_for_path(const drawn_link_t *link, unsigned lan)
{
    double first_due[MOST_PATHS] = {0};
    bool has_come[MOST_PATHS] = {false};
    double longest = 0;
    for (unsigned i = 0; i < link->packets->len; i++) {
        const sent_packet_t *packet = &g_array_index(link->packets, sent_packet_t, i);
        unsigned path = path_of(packet);
        first_due[path] = first_due[path] ? first_due[path] : packet->sent;
        longest = has_come[path] ? longest : MAX(longest, packet->sent - first_due[path]);
        has_come[path] |= packet->comes_by[lan] && packet->sent + 0.4 < link->end;
    }
    for (unsigned path = 0; link->lan_count > 1 && path < MOST_PATHS; path++)
        longest = first_due[path] && !has_come[path] ? INFINITY : longest;
    return longest;
}

/* A stop is surely orderly if all dialogues of the last 90 s have ended. */
static bool stops_orderly(const drawn_link_t *link, unsigned sensor, double last)
{
    for (unsigned i = 0; i < link->requests->len; i++) {
        const true_request_t *request = &g_array_index(link->requests, true_request_t, i);
        if (request->sensor == sensor && request->asked > last - 90 && !request->is_rejected &&
            !(request->completed - request->asked < 60 && request->completed < link->end))
            return false;
    }
    return link->end - last < 119 && !(link->radar_stops && link->silence.to > last - 1);
}

/* Returns the longest pause that the packets allow. --max-outage must pass any limit above it. */
static double true_longest_pause(const drawn_link_t *link)
{
    double longest = 0;
    double last;
    for (unsigned sensor = 0; sensor < link->sensor_count; sensor++) {
        longest = fmax(longest, true_pause(link, false, sensor, MOST_LANS, &last));
        if (!stops_orderly(link, sensor, last))
            longest = fmax(longest, link->end - last > 20 ? INFINITY : link->end - last);
    }
    for (unsigned lan = 0; lan < link->lan_count; lan++) {
        longest = fmax(longest, longest_wait_for_path(link, lan));
        for (unsigned sender = 0; sender < link->sensor_count + link->client_count; sender++) {
            bool is_client = sender >= link->sensor_count;
            longest = fmax(longest, true_pause(link, is_client,
                                               is_client ? sender - link->sensor_count : sender, lan, &last));
        }
    }
    return longest;
}

/* Returns how far from the true value a limit must be for the capture to decide it. Only traffic shows where
 * an outage begins and ends, and the network's delay looks like an error of the clock. */
static double uncertainty_of(const drawn_link_t *link, limit_id_t id)
{
    return id == LIMIT_OUTAGE ? 8 : id == LIMIT_CLOCK_OFFSET ? link->round_trip + 0.01 : 0;
}

/* A silence can fail only by unanswered requests or by CAT034. */
static bool must_judge_outage(const drawn_link_t *link, double limit)
{
    double silence = link->stops_asking && !link->radar_stops ? 0 : link->silence.to - link->silence.from;
    return limit > true_longest_pause(link) + 0.5 ||
           (!link->is_sparse && limit < MAX(silence, link->lan_outage.to - link->lan_outage.from) -
                                            uncertainty_of(link, LIMIT_OUTAGE));
}

/* This switch and the next have no default, so that the compiler names a limit that they lack. */
static double true_value(const judged_link_t *truth, limit_id_t id, double limit)
{
    const drawn_link_t *link = truth->link;
    switch (id) {
    case LIMIT_FAILED:
    case LIMIT_UNSERVED:
        return true_share(truth, id == LIMIT_UNSERVED);
    case LIMIT_OUTAGE:
        return MAX(link->silence.to - link->silence.from, link->lan_outage.to - link->lan_outage.from);
    case LIMIT_ACK_P95:
    case LIMIT_COMPLETED_P95:
        return true_p95(truth, id == LIMIT_COMPLETED_P95, limit);
    case LIMIT_CLOCK_OFFSET:
        return link->clock_error;
    case LIMIT_LAN_LOSS:
        return true_lan_loss(truth);
    case LIMIT_MALFORMED:
        return true_malformed(truth);
    case LIMIT_COUNT:
        break;
    }
    g_assert_not_reached();
}

/* Returns how near to its true value a limit is set. */
static double margin_of(limit_id_t id)
{
    switch (id) {
    case LIMIT_FAILED:
    case LIMIT_UNSERVED:
    case LIMIT_LAN_LOSS:
        return 0.01;
    case LIMIT_OUTAGE:
        return 0.1;
    case LIMIT_ACK_P95:
        return 0.0001;
    case LIMIT_COMPLETED_P95:
        return 0.001;
    case LIMIT_CLOCK_OFFSET:
        return 0.02; /* I007/140 counts in steps of 8 ms. */
    case LIMIT_MALFORMED:
        return 0.5;
    case LIMIT_COUNT:
        break;
    }
    g_assert_not_reached();
}

typedef struct {
    unsigned results[FAULT_KINDS][RESULT_FAIL + 1];
    unsigned due_outages[RESULT_FAIL + 1]; /* The verdicts on outages that had to be given. */
    unsigned wrong;
} score_t;

static void check_verdicts(score_t *score, const link_stats_t *stats, const judged_link_t *truth,
                           capture_fault_t fault, unsigned seed, double side)
{
    double limits[LIMIT_COUNT];
    bool is_far = fabs(side) > 1;
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        double value = true_value(truth, id, 0);
        double margin =
            is_far ? MAX(uncertainty_of(truth->link, id) + margin_of(id), value / 2) : margin_of(id);
        limits[id] = isnan(value)
                         ? 100
                         : MAX(value + copysign(margin, side), id == LIMIT_CLOCK_OFFSET ? margin_of(id) : 0);
    }
    verdict_t verdict = judge_link(stats, limits);
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        double value = true_value(truth, id, limits[id]);
        const check_t *check = &verdict.checks[id];
        if (isnan(value))
            continue;
        /* A request that is overdue when the capture ends may still fail, so no verdict is required. */
        bool must_judge =
            fault <= FAULT_SEEN_TWICE &&
            (id == LIMIT_OUTAGE
                 ? must_judge_outage(truth->link, limits[id])
                 : !truth->link->is_sparse && fabs(limits[id] - value) >= uncertainty_of(truth->link, id) &&
                       !strstr(check->explanation, "overdue"));
        score->due_outages[check->result] += id == LIMIT_OUTAGE && must_judge;
        score->results[fault][check->result]++;
        if (check->result == RESULT_UNKNOWN ? !must_judge
                                            : (check->result == RESULT_FAIL) == (value > limits[id]))
            continue;
        g_test_message("seed %u, fault %d: --%s %.4f is %s, and the truth %.4f: %s", seed, fault,
                       known_limits[id].option, limits[id], result_word(check->result), value,
                       check->explanation);
        score->wrong++;
    }
    clear_verdict(&verdict);
}

static void test_no_false_verdict(const void *part)
{
    score_t score = {0};
    unsigned draws = g_test_thorough() ? 10 * DRAWS : DRAWS;
    for (unsigned seed = GPOINTER_TO_UINT(part); seed < draws; seed += PARTS) {
        GRand *random = g_rand_new_with_seed(seed);
        drawn_link_t link = draw_link(random);
        capture_fault_t fault =
            g_rand_int_range(random, 0, 5) ? g_rand_int_range(random, 0, FAULT_KINDS) : FAULT_NONE;
        collector_t *collector = collect_link(&link, fault, random);
        link_stats_t *stats = link_stats_new(collector);
        const double sides[] = {-2, -1, 1, 2};
        for (size_t i = 0; i < COUNT_OF(sides); i++)
            check_verdicts(&score, stats,
                           &(judged_link_t){&link, fault == FAULT_GAP,
                                            fault == FAULT_NO_UPLINK && link.sensor_count == 1},
                           fault, seed, sides[i]);
        link_stats_free(stats);
        collector_free(collector);
        clear_link(&link);
        g_rand_free(random);
    }
    g_assert_cmpuint(score.wrong, ==, 0);
    g_assert_cmpuint(MIN(score.due_outages[RESULT_PASS], score.due_outages[RESULT_FAIL]), >,
                     draws / PARTS / 20);
    /* A report that answered NOT JUDGED to everything would never be wrong, so enough cases must pass and
     * fail. */
    for (capture_fault_t fault = 0; fault < FAULT_KINDS; fault++) {
        const unsigned *results = score.results[fault];
        g_test_message("fault %d: %u pass, %u fail, %u not judged", fault, results[RESULT_PASS],
                       results[RESULT_FAIL], results[RESULT_UNKNOWN]);
        g_assert_cmpuint(results[RESULT_FAIL], >, results[RESULT_UNKNOWN] / 20);
        g_assert_true(fault == FAULT_FILE_ENDS_EARLY || results[RESULT_PASS] > results[RESULT_UNKNOWN] / 20);
    }
}

void add_acceptance_tests(void)
{
    for (unsigned part = 0; part < PARTS; part++) {
        char *name = g_strdup_printf("/acceptance/no-false-verdict-%u", part + 1);
        g_test_add_data_func(name, GUINT_TO_POINTER(part), test_no_false_verdict);
        g_free(name);
    }
}
