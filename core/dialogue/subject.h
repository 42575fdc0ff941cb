/* The subject of a request: what it asks for, and whether a report matches it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUBJECT_H
#define ASTERIX007_SUBJECT_H

#include "core/wire/scan.h"

#include <glib.h>

typedef struct {
    uint8_t address, is_delivered;
} asked_register_t;

/* Each item is as it was sent, or NULL. */
typedef struct {
    const uint8_t *window, *polar, *cartesian, *aircraft, *track; /* I007/420, 040, 042, 220 and 161 */
    asked_register_t *registers;
    size_t register_count;
} subject_t;

/* Subjects differ in size, so they lie packed in one array. Returns the number for subject_numbered(). */
uint32_t keep_subject(GByteArray *subjects, const record_t *request);

/* Valid until the next keep_subject(). */
subject_t subject_numbered(const GByteArray *subjects, uint32_t number);

bool is_same_subject(const subject_t *one, const subject_t *other);

void note_delivered_registers(const subject_t *subject, const record_t *report);
size_t missing_register_count(const subject_t *subject);

bool is_outside_window(const subject_t *subject, const record_t *report);
bool is_other_aircraft(const subject_t *subject, const record_t *report);
bool is_other_track(const subject_t *subject, const record_t *report);

/* Whether two subjects can be what an Acknowledge with this I007/030 code calls ambiguous. */
bool may_overlap(const subject_t *one, const subject_t *other, unsigned code);

#endif
