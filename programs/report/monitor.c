/* Watches a link while it is being captured. dumpcap writes into a pipe that tshark reads, so nothing is
 * stored.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/monitor.h"

#include "core/report/collect/coverage.h"
#include "programs/common/console.h"
#include "programs/report/discovery.h"
#include "programs/report/dumpcap.h"

#include <signal.h>
#include <unistd.h>

/* A packet may wait in dumpcap's buffer for a quarter of a second. */
#define GRACE_NS (750 * NS_PER_MS)
#define FASTEST_DRIFT 1000 /* one part in so many */

static volatile sig_atomic_t is_asked_to_stop;

static void ask_to_stop(int number G_GNUC_UNUSED)
{
    is_asked_to_stop = true;
}

/* The same signal a second time ends the program at once. */
static void catch_signals(void)
{
    const struct sigaction once = {.sa_handler = ask_to_stop, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    struct sigaction hangup;
    sigaction(SIGINT, &once, NULL);
    sigaction(SIGTERM, &once, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &once, NULL);
}

static int64_t monotonic_ns(void)
{
    return g_get_monotonic_time() * NS_PER_US;
}

/* The capture's clock, carried on by this machine's while no packet comes. It is set by the packet that came
 * soonest. */
typedef struct {
    int64_t offset_ns, read_ns;
    uint64_t packets;
    uint32_t epoch;
} wall_clock_t;

static void set_by_packet(wall_clock_t *clock, const collector_t *collector)
{
    if (!collector || collector->whole.packets == clock->packets)
        return;
    int64_t now_ns = monotonic_ns();
    int64_t offset_ns = collector->packet.time_ns - now_ns;
    if (clock->packets && clock->epoch == collector->clock_epoch)
        offset_ns = MAX(offset_ns, clock->offset_ns - (now_ns - clock->read_ns) / FASTEST_DRIFT);
    *clock = (wall_clock_t){offset_ns, now_ns, collector->whole.packets, collector->clock_epoch};
}

static void pass_time(const wall_clock_t *clock, collector_t *collector, int64_t now_ns)
{
    if (clock->packets)
        collector_wait_until(collector, now_ns + clock->offset_ns - GRACE_NS);
}

/* Returns the time at which it stopped dumpcap, or at which tshark ended by itself. */
static int64_t follow(tshark_t *tshark, const child_t *dumpcap, wall_clock_t *clock,
                      const arguments_t *arguments, const event_log_t *log, bool *has_ended_by_itself)
{
    int64_t end_ns = arguments->duration_s
                         ? monotonic_ns() + (int64_t)(arguments->duration_s * (double)NS_PER_S)
                         : INT64_MAX;
    int64_t stopped_ns = 0;
    discovery_t discovery = {.interfaces = arguments->interfaces, .started_ns = monotonic_ns()};
    for (bool is_open = true; is_open;) {
        bool has_news = wait_for_output(&tshark->child);
        is_open = !has_news || read_tshark(tshark);
        set_by_packet(clock, tshark->reader.collector);
        int64_t now_ns = monotonic_ns();
        if (!stopped_ns && (!is_open || is_asked_to_stop || log->error || now_ns >= end_ns)) {
            kill(dumpcap->pid, SIGTERM);
            stopped_ns = now_ns;
            *has_ended_by_itself = !is_open && !is_asked_to_stop;
        }
        announce_discoveries(&discovery, tshark->reader.collector, now_ns);
        /* While packets keep coming, more may be queued, so only they say how late it is. */
        if (has_news && clock->packets)
            collector_wait_until(tshark->reader.collector, tshark->reader.collector->packet.time_ns);
        else if (!stopped_ns)
            pass_time(clock, tshark->reader.collector, now_ns);
    }
    return stopped_ns;
}

reading_result_t monitor_link(const arguments_t *arguments, const collector_options_t *options,
                              event_log_t *log)
{
    child_t dumpcap;
    tshark_t tshark = {.reader.options = *options};
    wall_clock_t clock = {0};
    if (arguments->limits[LIMIT_OUTAGE] != NO_LIMIT)
        tshark.reader.options.longest_pause_ns =
            MAX((int64_t)(arguments->limits[LIMIT_OUTAGE] * NS_PER_S), 1);
    catch_signals();
    if (!start_dumpcap(&dumpcap, arguments, &is_asked_to_stop))
        return (reading_result_t){0};
    const int64_t started_ns = monotonic_ns();
    if (!open_event_log(log, arguments) ||
        !start_tshark(&tshark, (stream_t){"-", dumpcap.output, 0}, arguments->tshark_options, true)) {
        kill(dumpcap.pid, SIGTERM);
        return (reading_result_t){0};
    }
    tell_user(NULL, "capturing; times are UTC. Ctrl-C gives the report");
    bool has_ended_by_itself = false;
    int64_t stopped_ns = follow(&tshark, &dumpcap, &clock, arguments, log, &has_ended_by_itself);
    collector_t *collector = tshark.reader.collector;
    const capture_end_t end = finish_dumpcap(&dumpcap, arguments->interfaces, !has_ended_by_itself);
    if (collector && end.dropped)
        collector_note_loss(collector, &(file_loss_t){FILE_DROPPED_PACKETS, end.dropped, 0, 0});
    if (clock.packets && !collector->clock_epoch)
        collector_began_at(collector, started_ns + clock.offset_ns);
    if (!end.has_failed)
        pass_time(&clock, collector, stopped_ns);
    reading_result_t result = finish_tshark(&tshark, collector ? end.early_end : NULL);
    result.are_drops_unknown = !end.early_end && !end.are_drops_known;
    g_free(end.early_end);
    return result;
}
