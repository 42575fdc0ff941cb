/* What a request ordered, and whether a report matches it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ORDER_H
#define ASTERIX007_ORDER_H

#include "core/wire/scan.h"

#include <glib.h>

typedef struct {
    uint8_t address, is_delivered;
} ordered_register_t;

/* Each item is as it was sent, or NULL. */
typedef struct {
    const uint8_t *window, *polar, *cartesian, *aircraft, *track; /* I007/420, 040, 042, 220 and 161 */
    ordered_register_t *registers;
    size_t register_count;
} order_t;

/* Orders differ in size, so they lie packed in one array. Returns the number for order_numbered(). */
uint32_t keep_order(GByteArray *orders, const record_t *request);

/* Valid until the next keep_order(). */
order_t order_numbered(const GByteArray *orders, uint32_t number);

void note_delivered_registers(const order_t *order, const record_t *report);
size_t missing_register_count(const order_t *order);

bool is_outside_window(const order_t *order, const record_t *report);
bool is_other_aircraft(const order_t *order, const record_t *report);
bool is_other_track(const order_t *order, const record_t *report);

/* Whether two orders can be what an Acknowledge with this I007/030 code calls ambiguous. */
bool may_overlap(const order_t *one, const order_t *other, unsigned code);

#endif
