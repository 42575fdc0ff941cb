/* What a request ordered, and whether the reports match it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ORDER_H
#define ASTERIX007_ORDER_H

#include "core/wire/scan.h"
#include "core/words/text.h"

/* Keeps the request's window, address and registers. Returns 0 if it has none of them. */
uint32_t keep_order(const record_t *request);
/* The memory is in file scope; call this when that ends. */
void forget_orders(void);

void note_delivered_registers(uint32_t order, const record_t *report);

/* Each writes the discrepancy, if there is one, and says whether it did. */
bool explain_outside_window(text_t *text, uint32_t order, const record_t *report);
bool explain_wrong_address(text_t *text, uint32_t order, const record_t *report);
bool explain_missing_registers(text_t *text, uint32_t order);

#endif
