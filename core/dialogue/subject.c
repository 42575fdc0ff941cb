/* The subject of a request: what it asks for, and whether a report matches it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/dialogue/subject.h"

#include "core/wire/reading.h"

#include <string.h>

/* A stored subject consists of an octet with one bit for each of these items, an octet with the count of
 * registers, the items that are present, and the registers. */
static const field_t *const kept_items[] = {&item_420, &item_040, &item_042, &item_220, &item_161};

uint32_t keep_subject(GByteArray *subjects, const record_t *request)
{
    const part_t *registers = record_item(request, &item_440);
    uint8_t header[] = {0, registers ? (uint8_t)(registers->length - 1) : 0};
    uint32_t index = subjects->len;
    g_byte_array_append(subjects, header, sizeof header);
    for (size_t i = 0; i < COUNT_OF(kept_items); i++) {
        const part_t *item = record_item(request, kept_items[i]);
        if (item) {
            subjects->data[index] |= (uint8_t)(1U << i);
            g_byte_array_append(subjects, item->base, (unsigned)item->length);
        }
    }
    for (size_t i = 1; registers && i < registers->length; i++)
        g_byte_array_append(subjects, (uint8_t[]){registers->base[i], false}, sizeof(asked_register_t));
    return index;
}

subject_t subject_at(const GByteArray *subjects, uint32_t index)
{
    uint8_t *header = subjects->data + index;
    uint8_t *next = header + 2;
    const uint8_t *kept[COUNT_OF(kept_items)];
    for (size_t i = 0; i < COUNT_OF(kept_items); i++) {
        kept[i] = header[0] >> i & 1 ? next : NULL;
        next += kept[i] ? kept_items[i]->octets : 0;
    }
    return (subject_t){kept[0], kept[1], kept[2], kept[3], kept[4], (asked_register_t *)next, header[1]};
}

static bool is_same_item(const field_t *item, const uint8_t *one, const uint8_t *other)
{
    return one && other ? memcmp(one, other, item->octets) == 0 : one == other;
}

bool is_same_subject(const subject_t *one, const subject_t *other)
{
    bool is_same = one->register_count == other->register_count;
    for (size_t i = 0; is_same && i < one->register_count; i++)
        is_same = one->registers[i].address == other->registers[i].address;
    return is_same && is_same_item(&item_420, one->window, other->window) &&
           is_same_item(&item_040, one->polar, other->polar) &&
           is_same_item(&item_042, one->cartesian, other->cartesian) &&
           is_same_item(&item_220, one->aircraft, other->aircraft) &&
           is_same_item(&item_161, one->track, other->track);
}

static bool differ(const field_t *element, const uint8_t *one, const uint8_t *other)
{
    return one && other && raw_value(element, one) != raw_value(element, other);
}

static bool report_differs(const field_t *element, const uint8_t *asked, const record_t *report)
{
    const part_t *item = record_item(report, element);
    return item && differ(element, asked, item->base);
}

bool is_other_aircraft(const subject_t *subject, const record_t *report)
{
    return report_differs(&item_220, subject->aircraft, report);
}

bool is_other_track(const subject_t *subject, const record_t *report)
{
    return report_differs(known.track_number, subject->track, report);
}

bool may_overlap(const subject_t *one, const subject_t *other, unsigned code)
{
    if (code == CODE_SAME_ADDRESS)
        return !differ(&item_220, one->aircraft, other->aircraft);
    return code != CODE_SAME_TRACK || !differ(known.track_number, one->track, other->track);
}

void note_delivered_registers(const subject_t *subject, const record_t *report)
{
    if (!subject->register_count || is_other_aircraft(subject, report))
        return;
    bool delivered[UINT8_MAX + 1] = {false};
    delivered[REGISTER_IDENTIFICATION] = record_item(report, &item_240);
    delivered[REGISTER_ADVISORY] = record_item(report, &item_260);
    const uint8_t *entry = NULL;
    for (uint8_t bds; next_listed_register(report, &entry, &bds);)
        delivered[bds] = true;
    /* A report that could not be decoded to its end may have held any of the registers. */
    for (size_t i = 0; i < subject->register_count; i++)
        subject->registers[i].is_delivered |= delivered[subject->registers[i].address] || report->fault.kind;
}

size_t missing_register_count(const subject_t *subject)
{
    size_t count = 0;
    for (size_t i = 0; i < subject->register_count; i++)
        count += !subject->registers[i].is_delivered;
    return count;
}

/* The specification does not say what a range that ends before its start means, nor whether a sector that
 * ends where it starts is empty or the full circle. In both cases the target counts as inside. A report
 * without a detection is not checked, because its position is extrapolated. A RHO that the REF replaces is
 * not checked either (I007/040, notes 1 and 4). */
bool is_outside_window(const subject_t *subject, const record_t *report)
{
    const part_t *position = record_item(report, &item_040);
    if (!subject->window || !position || !is_detection(report))
        return false;
    uint64_t rho = raw_value(known.rho, position->base);
    uint64_t near_edge = raw_value(known.rho_start, subject->window);
    uint64_t far_edge = raw_value(known.rho_end, subject->window);
    if (near_edge <= far_edge && (rho < near_edge || rho > far_edge) &&
        !record_value_or_zero(report, known.extended_range))
        return true;
    /* Azimuths are measured clockwise from the window's start, modulo the full circle, because a window may
     * span north. */
    uint64_t start = raw_value(known.theta_start, subject->window);
    uint64_t width = (raw_value(known.theta_end, subject->window) - start) & known.theta->mask;
    return width && ((raw_value(known.theta, position->base) - start) & known.theta->mask) > width;
}
