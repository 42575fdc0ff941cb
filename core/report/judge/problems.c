/* Lists in sentences what is wrong with a link, apart from its incidents.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/judge/problems.h"

#include "core/format/format.h"
#include "core/format/value_words.h"

#include <math.h>

/* Smaller offsets and delays are shown, but are not listed as problems. */
#define CLOCK_TOLERANCE_NS (500 * NS_PER_MS)
#define DELAY_TOLERANCE_NS (100 * NS_PER_MS)

#define MOST_LANS_NAMED 4
#define FEWEST_IN_OUTAGE 3
/* Two shares of failures that differ by more standard deviations than this do not differ by chance. */
#define BEYOND_CHANCE 4.5

#define SAY(...) g_ptr_array_add(problems, g_strdup_printf(__VA_ARGS__))

static void about_requests(GPtrArray *problems, const sensor_stats_t *sensor)
{
    const request_stats_t *all = &sensor->all;
    uint32_t pending = sensor->outcomes[OUTCOME_PENDING];
    if (!all->failed)
        return;
    const reason_t *reason = &g_array_index(sensor->reasons, reason_t, 0);
    SAY("%s: %s of %s request%s failed (%s%%). %s: %s.", sensor->name, grouped(all->failed).chars,
        grouped(all->requests - pending).chars, by_count(all->requests - pending, "", "s"),
        fixed(failed_percent(all->failed, all->requests, pending), 1).chars,
        sensor->reasons->len == 1 ? "The reason" : "Most often", reason->words);
    uint32_t decided = sensor->served + sensor->unserved;
    if (sensor->retries && decided)
        SAY("%s: %s of %s failed even after their retries (%s%%). Here a request and its retries count once.",
            sensor->name, grouped(sensor->unserved).chars, grouped(decided).chars,
            fixed(100.0 * sensor->unserved / decided, 1).chars);
}

/* Names each client whose requests fail at least twice as often as those of the sensor's other clients,
 * unless chance can explain that. */
static void about_clients(GPtrArray *problems, const sensor_stats_t *sensor)
{
    uint32_t decided = sensor->all.requests - sensor->outcomes[OUTCOME_PENDING];
    for (unsigned i = 0; sensor->clients->len > 1 && i < sensor->clients->len; i++) {
        const client_stats_t *client = &g_array_index(sensor->clients, client_stats_t, i);
        double own = failed_percent(client->failed, client->decided, 0);
        double others = failed_percent(sensor->all.failed - client->failed, decided - client->decided, 0);
        double common = (double)sensor->all.failed / decided;
        double deviation =
            100 * sqrt(common * (1 - common) * (1.0 / client->decided + 1.0 / (decided - client->decided)));
        if (client->failed >= FEWEST_IN_OUTAGE && own >= 2 * others &&
            own - others > BEYOND_CHANCE * deviation)
            SAY("%s: %s of %s requests from client %s failed (%s%%), and %s%% of those from other clients.",
                sensor->name, grouped(client->failed).chars, grouped(client->decided).chars,
                station_name(client->station).chars, fixed(own, 1).chars, fixed(others, 1).chars);
    }
}

static void about_open_and_unseen(GPtrArray *problems, const sensor_stats_t *sensor, bool has_requests)
{
    uint64_t untracked = sensor->counts->untracked_requests;
    if (sensor->overdue)
        SAY("%s: %s request%s accepted more than %s before the capture ends, and not completed.",
            sensor->name, grouped(sensor->overdue).chars, by_count(sensor->overdue, " was", "s were"),
            duration(LONGEST_TURN_NS).chars);
    if (sensor->overdue_answers)
        SAY("%s: %s request%s no reply when the capture ends. With the default asterix007.ack_timeout of %d "
            "s, %s would have failed.",
            sensor->name, grouped(sensor->overdue_answers).chars,
            by_count(sensor->overdue_answers, " has", "s have"), DEFAULT_ACK_TIMEOUT_S,
            by_count(sensor->overdue_answers, "it", "they"));
    if (untracked)
        SAY("%s: %s request%s cannot be matched with replies, because I007/010, 025 or 400 is missing.",
            sensor->name, grouped(untracked).chars, by_count(untracked, "", "s"));
    if (sensor->lacks_requests && has_requests)
        SAY("%s answers a client whose requests were not captured, so those dialogues cannot be judged. "
            "Capture both directions of each client.",
            sensor->name);
    else if (sensor->unrequested && has_requests)
        SAY("%s: the capture lacks the request%s of %s dialogue%s.", sensor->name,
            by_count(sensor->unrequested, "", "s"), grouped(sensor->unrequested).chars,
            by_count(sensor->unrequested, "", "s"));
}

static const char *ahead_or_behind(int64_t offset_ns)
{
    return offset_ns > 0 ? "ahead" : "behind";
}

static void about_clock(GPtrArray *problems, const sensor_stats_t *sensor)
{
    const clock_stats_t *clock = &sensor->clock;
    if (clock->is_stopped) {
        SAY("%s's clock is stopped: I007/140 does not change.", sensor->name);
    } else if (sensor->counts->clock.extremes.has_earlier &&
               sensor->clock.error.proved_ns <= CLOCK_TOLERANCE_NS) {
        /* The capture's own clock explains it, and that is listed as an incident. */
    } else if (clock->jumps) {
        SAY("%s's clock is unsteady: its offset moves between %s s and %s s.", sensor->name,
            fixed_seconds(clock->lowest_ns, 1).chars, fixed_seconds(clock->highest_ns, 1).chars);
    } else if (clock->offset_ns > CLOCK_TOLERANCE_NS ||
               clock->offset_ns + sensor->counts->clock.extremes.fastest_round_trip_ns <
                   -CLOCK_TOLERANCE_NS) {
        SAY("%s's clock is %s s %s%s.", sensor->name, fixed_seconds(ABS(clock->offset_ns), 1).chars,
            ahead_or_behind(clock->offset_ns),
            clock->is_from_reports && clock->offset_ns < 0 ? ", or its reports are that old" : "");
    } else if (!clock->drifts && sensor->clock.error.proved_ns > CLOCK_TOLERANCE_NS) {
        SAY("%s's clock is off by %s s or more during a part of the capture, or in its Target Reports.",
            sensor->name, fixed_seconds(sensor->clock.error.proved_ns, 1).chars);
    }
    if (clock->drifts && !sensor->counts->clock.extremes.has_earlier)
        SAY("%s's clock %s %s s an hour.", sensor->name, clock->drift > 0 ? "gains" : "loses",
            fixed(ABS(clock->drift) * 3600, 1).chars);
    if (has_skewed_times(sensor))
        SAY("%s's Acknowledges have capture times %s before their requests. The two directions were captured "
            "with different clocks, so its response times are too low. Capture both on one machine.",
            sensor->name, duration(-sensor->all.ack.p50).chars);
}

static void about_registers(GPtrArray *problems, const sensor_stats_t *sensor)
{
    if (sensor->registers_delivered < sensor->registers_asked)
        SAY("%s: %s of %s requested registers were not seen in a report.", sensor->name,
            grouped(sensor->registers_asked - sensor->registers_delivered).chars,
            grouped(sensor->registers_asked).chars);
}

static int by_loss_then_delay(const void *first, const void *second)
{
    const loss_stats_t *one = &((const lan_stats_t *)first)->loss;
    const loss_stats_t *other = &((const lan_stats_t *)second)->loss;
    double difference = loss_percent(other) - loss_percent(one);
    return difference ? (difference > 0) - (difference < 0)
                      : (other->delay_ns > one->delay_ns) - (other->delay_ns < one->delay_ns);
}

static text_t percent_lost(const loss_stats_t *loss)
{
    return fixed(loss_percent(loss), loss_percent(loss) < 0.1 ? 3 : 1);
}

/* One cable or interface may account for most of what a LAN loses. */
static void name_worst_path(GString *sentence, const lan_stats_t *lan)
{
    for (unsigned i = 0; i < lan->paths->len; i++) {
        const path_stats_t *path = lan->paths->pdata[i];
        if (path->loss.missing >= FEWEST_IN_OUTAGE && path->loss.missing * 2 > lan->loss.missing &&
            loss_percent(&path->loss) > 2 * loss_percent(&lan->loss))
            g_string_append_printf(sentence, " Most were on %s, which loses %s%%.",
                                   path_title(path->path).chars, percent_lost(&path->loss).chars);
    }
}

static void about_lan(GPtrArray *problems, const lan_stats_t *lan)
{
    const loss_stats_t *loss = &lan->loss;
    GString *sentence = g_string_new(lan->lan->name);
    if (loss->missing)
        g_string_append_printf(sentence, " loses %s%%", percent_lost(loss).chars);
    if (loss->delay_ns >= NS_PER_MS)
        g_string_append_printf(sentence, "%s is %s late", loss->missing ? " and" : "",
                               duration(loss->delay_ns).chars);
    if (loss->missing)
        g_string_append_printf(sentence, ": it missed %s of %s records that another %s delivered",
                               grouped(loss->missing).chars, grouped(loss->records + loss->missing).chars,
                               lan->lan->is_one_path ? "path" : "LAN");
    g_string_append_c(sentence, '.');
    name_worst_path(sentence, lan);
    /* A capture that began late on one LAN looks like a LAN that was down. */
    if (loss->missing_before >= FEWEST_IN_OUTAGE && loss->missing_before * 2 > loss->missing)
        g_string_append_printf(sentence,
                               " It missed %s of them before it delivered its first record. It may have been "
                               "down, or not yet captured.",
                               grouped(loss->missing_before).chars);
    g_ptr_array_add(problems, g_string_free(sentence, false));
}

/* Lists the LANs with loss or delay. If the LANs are not known, each path counts as a LAN, and one bad LAN
 * shows on many paths. So only the worst few are named. */
static void about_network(GPtrArray *problems, const link_stats_t *stats)
{
    GArray *sorted = g_array_copy(stats->network.lans);
    unsigned count = 0;
    g_array_sort(sorted, by_loss_then_delay);
    for (; count < sorted->len; count++) {
        const lan_stats_t *lan = &g_array_index(sorted, lan_stats_t, count);
        if (!lan->loss.missing && lan->loss.delay_ns <= DELAY_TOLERANCE_NS)
            break;
        if (count < MOST_LANS_NAMED)
            about_lan(problems, lan);
    }
    if (count > MOST_LANS_NAMED)
        SAY("The table of LANs and paths shows loss or delay on %s more of them.",
            grouped(count - MOST_LANS_NAMED).chars);
    g_array_unref(sorted);
}

static void about_unnamed_lans(GPtrArray *problems, const link_stats_t *stats)
{
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        if (sensor_stats(stats, i)->pauses && has_unnamed_lans(sensor_stats(stats, i)->pauses)) {
            SAY("Records come twice, but the capture does not show which LAN each one came from. So LAN "
                "outages and LAN loss were not measured. Capture each LAN on a separate interface.");
            return;
        }
    }
}

static double offset_of(const clock_stats_t *clock)
{
    return ABS(clock->offset_ns) > CLOCK_TOLERANCE_NS ? (double)clock->offset_ns : 0;
}

static double drift_of(const clock_stats_t *clock)
{
    return clock->drifts ? clock->drift : 0;
}

static double jump_of(const clock_stats_t *clock)
{
    return clock->jumps ? (double)(clock->highest_ns - clock->lowest_ns) : 0;
}

/* Returns whether several sensors have a clock, and all of those clocks have this fault with the same size,
 * to within a tenth. */
static bool is_common_fault(const link_stats_t *stats, double (*size_of)(const clock_stats_t *))
{
    double lowest = G_MAXDOUBLE;
    double highest = -G_MAXDOUBLE;
    unsigned count = 0;
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        const clock_stats_t *clock = &sensor_stats(stats, i)->clock;
        if (clock->has_offset) {
            lowest = MIN(lowest, size_of(clock));
            highest = MAX(highest, size_of(clock));
            count++;
        }
    }
    return count > 1 && MAX(lowest, -highest) > 10 * (highest - lowest);
}

static void about_capture_clock(GPtrArray *problems, const link_stats_t *stats)
{
    if (!stats->collector->clock_epoch &&
        (is_common_fault(stats, offset_of) || is_common_fault(stats, drift_of) ||
         is_common_fault(stats, jump_of)))
        SAY("The sensors' clocks agree with each other, so the clock of the capturing machine may be wrong.");
}

static void about_malformed(GPtrArray *problems, const link_stats_t *stats)
{
    uint64_t count = 0;
    for (unsigned i = 0; i < stats->malformed->len; i++) {
        const malformed_t *entry = stats->malformed->pdata[i];
        const malformed_t *next = stats->malformed->pdata[MIN(i + 1, stats->malformed->len - 1)];
        count += entry->count;
        if (next != entry && strcmp(next->sender, entry->sender) == 0)
            continue;
        SAY("%s malformed record%s came from %s.", grouped(count).chars, by_count(count, "", "s"),
            entry->sender);
        count = 0;
    }
}

GPtrArray *list_problems(const link_stats_t *stats)
{
    const dialogue_state_t *state = collector_state(stats->collector);
    GPtrArray *problems = g_ptr_array_new_with_free_func(g_free);
    if (!stats->collector->records && !stats->malformed_count)
        SAY("No CAT007 record %s.", state->last_serial ? "is selected" : "was found");
    else if (!request_count(state))
        SAY("No request was seen, so no reply can be judged. Was only one direction captured?");
    else if (!response_count(state) && stats->failed)
        SAY("No reply was seen from any sensor. Was only one direction captured?");
    for (unsigned i = 0; i < stats->sensors->len; i++) {
        about_requests(problems, sensor_stats(stats, i));
        about_clients(problems, sensor_stats(stats, i));
    }
    for (unsigned i = 0; i < stats->sensors->len; i++)
        about_open_and_unseen(problems, sensor_stats(stats, i), request_count(state));
    if (stats->collector->has_station_times)
        SAY("The input does not say when each record arrived, so response times, outages and clocks cannot "
            "be judged. Use a capture, or a recording format with times.");
    for (unsigned i = 0; i < stats->sensors->len; i++)
        about_clock(problems, sensor_stats(stats, i));
    about_capture_clock(problems, stats);
    about_malformed(problems, stats);
    about_network(problems, stats);
    about_unnamed_lans(problems, stats);
    for (unsigned i = 0; i < stats->sensors->len; i++)
        about_registers(problems, sensor_stats(stats, i));
    return problems;
}
