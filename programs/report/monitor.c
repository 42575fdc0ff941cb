/* Watches a link while it is being captured. dumpcap writes into a pipe that tshark reads, so nothing is
 * stored.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/monitor.h"

#include "core/report/collect/coverage.h"
#include "programs/common/console.h"
#include "programs/report/discovery.h"
#include "programs/report/dumpcap.h"
#include "programs/report/outputs.h"

#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

/* A packet may wait in dumpcap's buffer for a quarter of a second. */
#define GRACE_NS (750 * NS_PER_MS)
#define FASTEST_DRIFT 1000 /* Two clocks are taken to drift apart by at most one part in this many. */

static volatile sig_atomic_t is_asked_to_stop;

static void ask_to_stop(int number G_GNUC_UNUSED)
{
    is_asked_to_stop = true;
}

/* If the same signal comes a second time, it ends the program at once. */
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

/* Estimates the capture's clock from this machine's clock, so that time passes while no packet comes. The
 * packet that reached this program fastest gives the offset between the two. */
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

typedef struct {
    const arguments_t *arguments;
    const event_log_t *log;
    record_files_t *rows;
    child_t dumpcap;
    tshark_t tshark;
    wall_clock_t clock;
    int64_t started_ns;
    int64_t stopped_ns; /* When dumpcap was asked to stop, or the capture ended by itself; 0 until then. */
    bool has_ended_by_itself;
    int64_t next_interim_ns; /* When the next interim report is due. */
    GPid interim_writer;     /* The process that writes an interim report, or 0. */
} monitor_t;

static void note_start_of_capture(const monitor_t *monitor)
{
    collector_t *collector = monitor->tshark.reader.collector;
    if (monitor->clock.packets && !collector->clock_epoch)
        collector_began_at(collector, monitor->started_ns + monitor->clock.offset_ns);
}

/* Judging ends a collector, and takes seconds after a long run. So a copy of this process does it, while this
 * one goes on reading. A report that is due while the previous one is still being written waits for that one.
 */
static void write_interim_if_due(monitor_t *monitor, int64_t now_ns)
{
    collector_t *collector = monitor->tshark.reader.collector;
    const int64_t every_ns = monitor->arguments->every_ns;
    if (monitor->interim_writer && waitpid(monitor->interim_writer, NULL, WNOHANG) != 0)
        monitor->interim_writer = 0;
    if (!every_ns || now_ns < monitor->next_interim_ns || monitor->interim_writer ||
        (collector && collector->pieces_due))
        return;
    monitor->next_interim_ns = now_ns + every_ns - (now_ns - monitor->started_ns) % every_ns;
    const pid_t writer = fork();
    if (writer == 0) {
        close(monitor->dumpcap.guard_pipe);
        close(monitor->tshark.child.guard_pipe);
        note_start_of_capture(monitor);
        const rules_t rules = default_rules();
        if (!collector) /* tshark starts the plugin only when the first packet has come. */
            collector = collector_new(&rules, &monitor->tshark.reader.options);
        collector_make_interim(collector);
        write_interim_report(monitor->arguments, collector);
        _exit(0);
    }
    if (writer < 0)
        tell_user(NULL, "cannot write an interim report: %s", g_strerror(errno));
    monitor->interim_writer = MAX(writer, 0);
}

static bool should_stop(const monitor_t *monitor, int64_t now_ns)
{
    const int64_t duration_ns = monitor->arguments->duration_ns;
    return is_asked_to_stop || monitor->log->error ||
           (duration_ns && now_ns - monitor->started_ns >= duration_ns);
}

/* Returns when tshark has passed on its last packet. */
static void follow_capture(monitor_t *monitor)
{
    discovery_t discovery = {.interfaces = monitor->arguments->interfaces, .started_ns = monitor->started_ns};
    for (bool is_open = true; is_open;) {
        const bool has_news = wait_for_output(&monitor->tshark.child);
        is_open = !has_news || read_tshark(&monitor->tshark);
        collector_t *collector = monitor->tshark.reader.collector;
        set_by_packet(&monitor->clock, collector);
        const int64_t now_ns = monotonic_ns();
        const bool are_rows_written = flush_record_files(monitor->rows);
        if (!monitor->stopped_ns && (!is_open || !are_rows_written || should_stop(monitor, now_ns))) {
            kill(monitor->dumpcap.pid, SIGTERM);
            monitor->stopped_ns = now_ns;
            monitor->has_ended_by_itself = !is_open && !is_asked_to_stop;
        }
        announce_discoveries(&discovery, collector, now_ns);
        /* While packets keep coming, more may be queued, so only they say how late it is. */
        if (has_news && monitor->clock.packets)
            collector_wait_until(collector, collector->packet.time_ns);
        else if (!monitor->stopped_ns)
            pass_time(&monitor->clock, collector, now_ns);
        if (!monitor->stopped_ns)
            write_interim_if_due(monitor, now_ns);
    }
}

static reading_result_t finish_monitor(monitor_t *monitor)
{
    collector_t *collector = monitor->tshark.reader.collector;
    if (monitor->interim_writer)
        wait_for_process(monitor->interim_writer);
    const capture_end_t end =
        finish_dumpcap(&monitor->dumpcap, monitor->arguments->interfaces, !monitor->has_ended_by_itself);
    if (collector && end.dropped)
        collector_note_loss(collector, &(file_loss_t){FILE_DROPPED_PACKETS, end.dropped, 0, 0});
    note_start_of_capture(monitor);
    if (!end.has_failed)
        pass_time(&monitor->clock, collector, monitor->stopped_ns);
    reading_result_t result = finish_tshark(&monitor->tshark, collector ? end.early_end : NULL);
    result.are_drops_unknown = !end.early_end && !end.are_drops_known;
    g_free(end.early_end);
    return result;
}

reading_result_t monitor_link(const arguments_t *arguments, const collector_options_t *options,
                              event_log_t *log, record_files_t *rows)
{
    monitor_t monitor = {.arguments = arguments, .log = log, .rows = rows, .tshark.reader.options = *options};
    if (arguments->limits[LIMIT_OUTAGE] != NO_LIMIT)
        monitor.tshark.reader.options.longest_pause_ns =
            MAX((int64_t)(arguments->limits[LIMIT_OUTAGE] * NS_PER_S), 1);
    catch_signals();
    if (!start_dumpcap(&monitor.dumpcap, arguments, &is_asked_to_stop))
        return (reading_result_t){0};
    monitor.started_ns = monotonic_ns();
    monitor.next_interim_ns = monitor.started_ns + arguments->every_ns;
    if (!open_event_log(log, arguments) || !open_record_files(rows, arguments) ||
        !start_tshark(&monitor.tshark, (merged_capture_t){"-", monitor.dumpcap.output, 0},
                      arguments->tshark_options, true)) {
        kill(monitor.dumpcap.pid, SIGTERM);
        return (reading_result_t){0};
    }
    tell_user(NULL, "capturing; times are UTC. Ctrl-C gives the report");
    follow_capture(&monitor);
    return finish_monitor(&monitor);
}
