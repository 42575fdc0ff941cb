/* The subject of a request is what it asks for: a window, a position, a track, an aircraft or registers. This
 * module stores subjects, and checks whether a report matches one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SUBJECT_H
#define ASTERIX007_SUBJECT_H

#include "core/wire/scan.h"

#include <glib.h>

/* A Mode S register that a request asks for in I007/440. */
typedef struct {
    uint8_t address, is_delivered; /* The BDS address, and whether a report has delivered the register. */
} asked_register_t;

/* Each item points to the octets as they were sent, or is NULL if the request lacks the item. */
typedef struct {
    /* These are I007/420, 040, 042, 220 and 161. */
    const uint8_t *window, *polar, *cartesian, *aircraft, *track;
    asked_register_t *registers;
    size_t register_count;
} subject_t;

/* Stores the subject of a request, and returns the number to pass to subject_at(). Subjects differ in
 * size, so they are packed into one byte array. */
uint32_t keep_subject(GByteArray *subjects, const record_t *request);

/* The pointers in the result are valid until the next call of keep_subject(). */
subject_t subject_at(const GByteArray *subjects, uint32_t index);

bool is_same_subject(const subject_t *one, const subject_t *other);

/* Marks the requested registers that the report holds. The marks are written to the stored subject. */
void note_delivered_registers(const subject_t *subject, const record_t *report);
size_t missing_register_count(const subject_t *subject);

/* These three return true only if both the subject and the report have the item, and the two disagree. */
bool is_outside_window(const subject_t *subject, const record_t *report);
bool is_other_aircraft(const subject_t *subject, const record_t *report);
bool is_other_track(const subject_t *subject, const record_t *report);

/* An Acknowledge may warn, by a code in I007/030, that its request overlaps another. Returns whether these
 * two subjects can be those of the two requests. Only the codes for the same address and the same track can
 * rule that out. */
bool may_overlap(const subject_t *one, const subject_t *other, unsigned code);

#endif
