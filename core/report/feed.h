/* How the plugin inside tshark passes what it taps to asterix007-report: messages in the machine's own
 * layout, each followed by `length` octets. Both ends come from one build, which the greeting makes sure of.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FEED_H
#define ASTERIX007_FEED_H

#include "core/report/survey.h"

#include <stdio.h>

#define FEED_STATISTIC "asterix007,feed"

void feed_greeting(FILE *file, const rules_t *rules);
void feed_way(FILE *file, uint64_t way, path_name_t name);
void feed_packet(FILE *file, const surveyed_packet_t *packet, int64_t file_offset);
void feed_record(FILE *file, span_t octets, finding_kind_t framing_fault);

typedef void (*feed_progress_t)(int64_t file_offset, void *user_data);

/* Reads to the end. NULL if there is no greeting, or it is that of another release. */
survey_t *read_feed(FILE *file, feed_progress_t progress, void *user_data);

#endif
