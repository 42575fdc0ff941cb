/* The incidents of a capture as the report tells them: what happened when, what it cost, and where to look.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENTS_H
#define ASTERIX007_INCIDENTS_H

#include "core/report/collect/collector.h"

typedef struct {
    const char *kind;
    int64_t start_ns, end_ns;
    text_t party;           /* a sensor, a LAN or the capture */
    const char *party_kind; /* "sensor", "lan" or NULL */
    uint32_t requests;      /* that it cost, or hides */
    int64_t step_ns;        /* of a clock */
    char *text, *filter;
} episode_t;

typedef struct {
    const incident_t *incident;
    text_t party;
    unsigned loss_kinds;   /* the kinds for which it may be shorter than it seems, or none at all */
    int64_t seen_until_ns; /* when a gap begins or a tap stops during it; else NEVER_NS */
    uint32_t unanswered, lost_by_capture;
} outage_t;

typedef struct {
    GArray *episodes; /* in the order of time */
    GArray *outages;  /* also those that may be chance or only the capture's, which are no episodes */
} story_t;

/* The collector is closed, and its network measured. */
story_t tell_story(const collector_t *collector);
void clear_story(story_t *story);

#endif
