/* Chooses the packets to save as evidence.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/time_span.h"

#include <inttypes.h>

static void widen(period_t *span, int64_t start_ns, int64_t end_ns)
{
    span->start_ns = MIN(span->start_ns, start_ns);
    span->end_ns = MAX(span->end_ns, end_ns);
}

static const lan_t *whole_lan(const lan_t *lan)
{
    return lan && lan->whole ? lan->whole : lan;
}

static bool announces(const event_t *event, const incident_t *outage)
{
    bool is_same_subject = is_about_lan(event) ? whole_lan(outage->lan) == whole_lan(event->lan)
                                               : !outage->lan && outage->sensor == event->sensor;
    return is_same_subject && outage->start_ns <= event->time_ns && event->time_ns <= outage->end_ns;
}

period_t time_span_of_events(const watch_t *watch, int64_t time_ns, const event_t *events, size_t count)
{
    const GPtrArray *incidents = watch_incidents(watch);
    period_t span = {time_ns, time_ns};
    for (size_t i = 0; i < count; i++) {
        const event_t *event = &events[i];
        widen(&span, event->time_ns - event->span_ns, event->time_ns);
        for (unsigned k = 0; !is_about_request(event) && k < incidents->len; k++) {
            const incident_t *incident = incidents->pdata[k];
            if (announces(event, incident))
                widen(&span, incident->start_ns, incident->end_ns);
        }
    }
    return span;
}

static void add_comparison(GString *filter, const char *comparison, int64_t time_ms)
{
    g_string_append_printf(filter, "frame.time_epoch %s %" PRId64 ".%03d", comparison, time_ms / 1000,
                           (int)(time_ms % 1000));
}

void add_time_filter(GString *filter, period_t span)
{
    add_comparison(filter, ">=", MAX(span.start_ns, 0) / NS_PER_MS);
    if (span.end_ns != NEVER_NS)
        add_comparison(g_string_append(filter, " && "),
                       "<=", (MAX(span.end_ns, 0) + NS_PER_MS - 1) / NS_PER_MS);
}

char *evidence_filter(const rules_t *rules, period_t span)
{
    /* A dialogue may take a turn of the antenna, and is known to have failed only after the timeout. */
    int64_t margin_ns = LONGEST_TURN_NS + rules->request_timeout_ns;
    GString *filter = g_string_new(NULL);
    add_time_filter(filter, (period_t){span.start_ns - margin_ns,
                                       span.end_ns == NEVER_NS ? NEVER_NS : span.end_ns + margin_ns});
    return g_string_free(filter, false);
}
