/* Writes the text of an event.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/event_text.h"

#include "core/format/format.h"
#include "core/format/record_words.h"
#include "core/format/value_words.h"

#define EVENT_NAME(kind, name, ...) name,
const char *const event_names[EVENT_KINDS] = {EACH_EVENT_KIND(EVENT_NAME)};

void add_clock_step(text_t *text, int64_t step_ns)
{
    text_add_formatted(text, "jumped %s s %s, compared with the capture's clock",
                       fixed_seconds(ABS(step_ns), 1).chars, step_ns > 0 ? "ahead" : "back");
    if (step_ns < 0 && step_ns > -LONGEST_DELAY_NS)
        text_add(text, ", or its packets now take that much longer to arrive");
}

void add_event_party(text_t *text, const event_t *event)
{
    if (is_about_lan(event))
        text_add(text, (event->lan->whole ? event->lan->whole : event->lan)->name);
    else
        add_station(text, event->sensor);
}

void add_lan(text_t *text, const lan_t *lan)
{
    if (lan->whole)
        text_add_formatted(text, "%s at ", lan->whole->name);
    text_add(text, lan->name);
}

static void add_subject_of(text_t *text, const event_t *event)
{
    if (is_about_lan(event))
        add_lan(text, event->lan);
    else
        add_station(text, event->sensor);
}

/* Each of the next functions continues a sentence that begins with the sensor or the LAN. */

static void add_verb_and_request(text_t *text, const char *verb, const dialogue_state_t *state,
                                 const event_t *event)
{
    const request_t *request = request_at(state, event->request);
    text_add(text, verb);
    text_add(text, request->is_retry ? " a retry of request #" : " request #");
    text_add_number(text, request->number);
    text_add(text, " from ");
    add_station(text, link_at(state, request->link)->client);
}

static void add_span_after(text_t *text, const char *words, const event_t *event)
{
    text_add(text, words);
    text_add(text, duration(event->span_ns).chars);
}

/* Where packets are timed by the stations' own clocks, the time since a request is not known. */
static void add_time_since_request(text_t *text, const char *words, const dialogue_state_t *state,
                                   const event_t *event)
{
    if (!request_at(state, event->request)->lacks_capture_time)
        add_span_after(text, words, event);
}

static void add_rejected(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    add_verb_and_request(text, " rejected", state, event);
    text_add(text, ": ");
    add_reject_code(text, event->reject_code, event->is_reason_unreadable);
}

static void add_not_executed(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    add_verb_and_request(text, " did not execute", state, event);
}

static void add_no_response(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    add_verb_and_request(text, " was not seen to answer", state, event);
    add_time_since_request(text, " within ", state, event);
}

static void add_never_completed(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    add_verb_and_request(text, " accepted", state, event);
    text_add(text, ", but no Completed was seen");
    add_time_since_request(text, " within ", state, event);
}

static void add_answered_late(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    add_verb_and_request(text, " sent a late reply to", state, event);
    add_time_since_request(text, ", after ", state, event);
}

static text_t start_of_span(const event_t *event)
{
    return time_of_day(event->time_ns - event->span_ns);
}

static void add_sensor_silent(text_t *text, const dialogue_state_t *state G_GNUC_UNUSED, const event_t *event)
{
    text_add_formatted(text, " has been silent since %s UTC, and leaves requests unanswered%s",
                       start_of_span(event).chars, event->has_radar_run ? "; the radar keeps running" : "");
}

static void add_no_traffic(text_t *text, const dialogue_state_t *state G_GNUC_UNUSED, const event_t *event)
{
    text_add_formatted(text, " has sent no CAT007 since %s UTC", start_of_span(event).chars);
    if (event->has_radar_stopped)
        text_add(text, ", and its CAT034 has stopped too");
    else if (event->waiting_requests)
        text_add_formatted(text, ", and has not answered %s request%s",
                           grouped(event->waiting_requests).chars,
                           by_count(event->waiting_requests, "", "s"));
    else
        text_add(text,
                 ". No request was seen either: the client may have stopped asking, or the link may be down");
}

static void add_traffic_resumed(text_t *text, const dialogue_state_t *state G_GNUC_UNUSED,
                                const event_t *event)
{
    add_span_after(text, " sends CAT007 again after ", event);
}

static void add_lan_down(text_t *text, const dialogue_state_t *state G_GNUC_UNUSED, const event_t *event)
{
    text_add_formatted(text, " has delivered nothing since %s UTC, while another LAN goes on",
                       start_of_span(event).chars);
}

static void add_back(text_t *text, const dialogue_state_t *state G_GNUC_UNUSED, const event_t *event)
{
    add_span_after(text, " is back after ", event);
}

static void add_clock_jumped(text_t *text, const dialogue_state_t *state G_GNUC_UNUSED, const event_t *event)
{
    text_add(text, "'s clock ");
    add_clock_step(text, event->step_ns);
}

#define EVENT_WORDS(kind, name, subject, add_sentence, brief, summary) {add_sentence, brief},
static const struct {
    void (*add_sentence)(text_t *text, const dialogue_state_t *state, const event_t *event);
    const char *brief;
} event_words[EVENT_KINDS] = {EACH_EVENT_KIND(EVENT_WORDS)};

void add_event(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    add_subject_of(text, event);
    event_words[event->kind].add_sentence(text, state, event);
}

void add_event_briefly(text_t *text, const dialogue_state_t *state, const event_t *event)
{
    if (is_about_request(event)) {
        text_add(text, "#");
        text_add_number(text, request_at(state, event->request)->number);
        text_add(text, " to ");
    }
    add_subject_of(text, event);
    text_add(text, event_words[event->kind].brief);
}
