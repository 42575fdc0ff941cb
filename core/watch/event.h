/* An event is something that becomes known at one moment, such as a timeout or a LAN that is down.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_EVENT_H
#define ASTERIX007_EVENT_H

#include "core/dialogue/state.h"
#include "core/watch/paths.h"

#define NEVER_NS INT64_MAX

/* What an event is about. This decides which members of event_t are valid. */
typedef enum {
    ABOUT_REPLY,   /* A request failed, and the reply that raises the event says so itself. */
    ABOUT_TIMEOUT, /* A request's time ran out, or a reply came after that. */
    ABOUT_SENSOR,
    ABOUT_LAN,
} event_topic_t;

/* All kinds of event. The columns are the constant, the name in filters and JSON, the event_topic_t, the
 * function in event_text.c that writes the sentence, the words for the Info column, and the summary of the
 * expert item.
 */
// clang-format off
#define EACH_EVENT_KIND(DO) \
    DO(REJECTED, "rejected", ABOUT_REPLY, add_rejected, " rejected", "a request was rejected") \
    DO(NOT_EXECUTED, "not_executed", ABOUT_REPLY, add_not_executed, " not executed", "a request was not executed") \
    DO(NO_RESPONSE, "no_response", ABOUT_TIMEOUT, add_no_response, " unanswered", "an earlier request got no reply in time") \
    DO(NEVER_COMPLETED, "never_completed", ABOUT_TIMEOUT, add_never_completed, " never completed", "an earlier request got no Completed in time") \
    DO(ANSWERED_LATE, "answered_late", ABOUT_TIMEOUT, add_answered_late, " answered late", "a reply came after its request had timed out") \
    DO(SENSOR_SILENT, "sensor_silent", ABOUT_SENSOR, add_sensor_silent, " is silent", "a sensor has fallen silent") \
    DO(SENSOR_BACK, "sensor_back", ABOUT_SENSOR, add_back, " is back", "a silent sensor sends again") \
    DO(NO_TRAFFIC, "no_traffic", ABOUT_SENSOR, add_no_traffic, " sends nothing", "a sensor has sent no CAT007 for unusually long") \
    DO(TRAFFIC_RESUMED, "traffic_resumed", ABOUT_SENSOR, add_traffic_resumed, " sends again", "a sensor sends CAT007 again after an unusual pause") \
    DO(CLOCK_STEP, "clock_step", ABOUT_SENSOR, add_clock_jumped, "'s clock jumped", "a sensor's clock jumped") \
    DO(LAN_DOWN, "lan_down", ABOUT_LAN, add_lan_down, " is down", "a LAN delivers none of the records that another LAN delivers") \
    DO(LAN_BACK, "lan_back", ABOUT_LAN, add_back, " is back", "a LAN delivers again")
// clang-format on

#define EVENT_CONSTANT(kind, ...) EVENT_##kind,
typedef enum {
    EACH_EVENT_KIND(EVENT_CONSTANT) EVENT_KINDS
} event_kind_t;

/* An event holds its own copy of every fact that can change later, so that its text is the same on every
 * pass. */
typedef struct {
    int64_t time_ns; /* The moment of the event, which may lie between two packets. */
    int64_t span_ns; /* The time since the request or since the outage began; 0 for other events. */
    union {
        struct {
            uint32_t request;          /* The request's index in the dialogue state. */
            uint8_t reject_code;       /* The reason in the Reject's I007/030; 0 if there is none. */
            bool is_reason_unreadable; /* The Reject could not be decoded to its end. */
        };
        struct {
            uint32_t waiting_requests; /* The count of requests since the sensor's last record. */
            bool has_radar_run;        /* The sensor went on sending CAT034 or CAT048. */
            bool has_radar_stopped;    /* The sensor's CAT034 has stopped too. */
        };
        const lan_t *lan; /* For ABOUT_LAN, the LAN or one sender's cable to it. */
        int64_t step_ns;  /* How far the sensor's clock jumped; negative for a jump back. */
    };
    /* The frame that shows the event. The code that takes the event from the watch sets it. */
    uint32_t frame;
    uint16_t sensor; /* The sensor's SAC/SIC, except for ABOUT_LAN. */
    uint8_t kind;    /* It holds an event_kind_t, which announce() sets. */
} event_t;

static inline event_topic_t topic_of_event(const event_t *event)
{
#define EVENT_TOPIC(kind, name, topic, ...) topic,
    static const event_topic_t topics[] = {EACH_EVENT_KIND(EVENT_TOPIC)};
    return topics[event->kind];
}

static inline bool is_about_request(const event_t *event)
{
    return topic_of_event(event) == ABOUT_REPLY || topic_of_event(event) == ABOUT_TIMEOUT;
}

static inline bool is_about_lan(const event_t *event)
{
    return topic_of_event(event) == ABOUT_LAN;
}

#endif
