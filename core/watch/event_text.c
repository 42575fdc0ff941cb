/* An event in words.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/event_text.h"

#include "core/format/format.h"
#include "core/format/record_words.h"
#include "core/format/value_words.h"

#define LONGEST_DETOUR_NS (5 * NS_PER_S) /* that a network might add to a packet's journey */

const char *const event_names[EVENT_KINDS] = {
    [EVENT_REJECTED] = "rejected",           [EVENT_NOT_EXECUTED] = "not_executed",
    [EVENT_NO_RESPONSE] = "no_response",     [EVENT_NEVER_COMPLETED] = "never_completed",
    [EVENT_ANSWERED_LATE] = "answered_late", [EVENT_SENSOR_SILENT] = "sensor_silent",
    [EVENT_SENSOR_BACK] = "sensor_back",     [EVENT_CLOCK_STEP] = "clock_step",
    [EVENT_LAN_DOWN] = "lan_down",           [EVENT_LAN_BACK] = "lan_back",
};

void add_clock_step(text_t *text, int64_t step_ns)
{
    text_add_formatted(text, "jumped %s s %s against the capture's", fixed_seconds(ABS(step_ns), 1).chars,
                       step_ns > 0 ? "ahead" : "back");
    if (step_ns < 0 && step_ns > -LONGEST_DETOUR_NS)
        text_add(text, ", or its packets now take that much longer");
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

static void add_request_event(text_t *text, const state_t *state, const event_t *event)
{
    static const char *const verbs[] = {[EVENT_REJECTED] = " rejected",
                                        [EVENT_NOT_EXECUTED] = " did not execute",
                                        [EVENT_NO_RESPONSE] = " was not seen to answer",
                                        [EVENT_NEVER_COMPLETED] = " was not seen to complete",
                                        [EVENT_ANSWERED_LATE] = " did answer"};
    const request_t *request = request_numbered(state, event->request);
    text_add(text, verbs[event->kind]);
    text_add(text, request->is_retry ? " a retry of request #" : " request #");
    text_add_number(text, request->number);
    text_add(text, " from ");
    add_station(text, link_numbered(state, request->link)->client);
    if (event->kind == EVENT_REJECTED) {
        text_add(text, ": ");
        add_reject_code(text, event->reject_code, event->is_reason_unreadable);
    } else if (event->kind != EVENT_NOT_EXECUTED) {
        text_add(text, event->kind == EVENT_ANSWERED_LATE ? ", after " : " within ");
        text_add(text, duration(event->span_ns).chars);
    }
}

void add_event(text_t *text, const state_t *state, const event_t *event)
{
    int64_t since_ns = event->time_ns - event->span_ns;
    add_subject_of(text, event);
    switch (event->kind) {
    case EVENT_SENSOR_SILENT:
        text_add_formatted(text, " has been silent since %s UTC, and leaves requests unanswered%s",
                           time_of_day(since_ns).chars,
                           event->has_radar_run ? "; the radar keeps running" : "");
        break;
    case EVENT_LAN_DOWN:
        text_add_formatted(text, " has delivered nothing since %s UTC, while another LAN goes on",
                           time_of_day(since_ns).chars);
        break;
    case EVENT_SENSOR_BACK:
    case EVENT_LAN_BACK:
        text_add_formatted(text, " is back after %s%s", duration(event->span_ns).chars,
                           event->is_span_least ? " or more" : "");
        break;
    case EVENT_CLOCK_STEP:
        text_add(text, "'s clock ");
        add_clock_step(text, event->span_ns);
        break;
    default:
        add_request_event(text, state, event);
    }
}

void add_event_briefly(text_t *text, const state_t *state, const event_t *event)
{
    static const char *const words[EVENT_KINDS] = {
        [EVENT_REJECTED] = " rejected",
        [EVENT_NOT_EXECUTED] = " not executed",
        [EVENT_NO_RESPONSE] = " unanswered",
        [EVENT_NEVER_COMPLETED] = " never completed",
        [EVENT_ANSWERED_LATE] = " answered late",
        [EVENT_SENSOR_SILENT] = " is silent",
        [EVENT_SENSOR_BACK] = " is back",
        [EVENT_CLOCK_STEP] = "'s clock jumped",
        [EVENT_LAN_DOWN] = " is down",
        [EVENT_LAN_BACK] = " is back",
    };
    if (is_about_request(event)) {
        text_add(text, "#");
        text_add_number(text, request_numbered(state, event->request)->number);
        text_add(text, " to ");
    }
    add_subject_of(text, event);
    text_add(text, words[event->kind]);
}
