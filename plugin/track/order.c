/* What a request ordered, and whether the reports match it.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/track/order.h"

#include "core/words/item_words.h"

#include <epan/wmem_scopes.h>

/* Orders differ in size, so they lie packed in one array of octets, and an order is its offset plus 1:
 * this header, I007/420 and I007/220 as sent if the request had them, then the registers. */
typedef struct {
    uint8_t window_octets, address_octets, register_count;
    uint8_t rest[];
} order_t;

typedef struct {
    uint8_t address, is_delivered;
} ordered_register_t;

static wmem_array_t *orders;

void forget_orders(void)
{
    orders = NULL;
}

static order_t *order_at(uint32_t order)
{
    return wmem_array_index(orders, order - 1);
}

static ordered_register_t *registers_of(order_t *order)
{
    return (ordered_register_t *)(order->rest + order->window_octets + order->address_octets);
}

uint32_t keep_order(const record_t *request)
{
    const part_t *window = record_item(request, &item_420);
    const part_t *aircraft = record_item(request, &item_220);
    const part_t *registers = record_item(request, &item_440);
    if (!window && !aircraft && !registers)
        return 0;
    if (!orders)
        orders = wmem_array_new(wmem_file_scope(), 1);

    uint32_t order = wmem_array_get_count(orders) + 1;
    const order_t header = {window ? item_420.octets : 0, aircraft ? item_220.octets : 0,
                            registers ? (uint8_t)(registers->length - 1) : 0};
    wmem_array_append(orders, &header, sizeof header);
    if (window)
        wmem_array_append(orders, window->base, header.window_octets);
    if (aircraft)
        wmem_array_append(orders, aircraft->base, header.address_octets);
    for (size_t i = 1; registers && i < registers->length; i++)
        wmem_array_append(orders, &(ordered_register_t){registers->base[i], false},
                          sizeof(ordered_register_t));
    return order;
}

static bool is_other_aircraft(const order_t *order, const record_t *report, uint32_t *wanted,
                              uint32_t *reported)
{
    if (!order->address_octets || !record_value(report, &item_220, reported))
        return false;
    *wanted = (uint32_t)raw_value(&item_220, order->rest + order->window_octets);
    return *wanted != *reported;
}

void note_delivered_registers(uint32_t order, const record_t *report)
{
    order_t *kept = order ? order_at(order) : NULL;
    uint32_t wanted;
    uint32_t reported;
    if (!kept || !kept->register_count || is_other_aircraft(kept, report, &wanted, &reported))
        return;

    bool delivered[UINT8_MAX + 1] = {false};
    delivered[REGISTER_IDENTIFICATION] = record_item(report, &item_240);
    delivered[REGISTER_ADVISORY] = record_item(report, &item_260);
    const part_t *entries = record_item(report, &item_250);
    if (entries) {
        part_t entry;
        for (parts_t parts = parts_of(entries); next_part(&parts, &entry);) {
            if (entry.field->spec.carries)
                delivered[carried_register(report, &entry).address] = true;
        }
    }
    /* A report that could not be read to its end may have held any of them. */
    ordered_register_t *registers = registers_of(kept);
    for (size_t i = 0; i < kept->register_count; i++)
        registers[i].is_delivered |= delivered[registers[i].address] || report->fault.kind;
}

static void add_measure(text_t *text, const char *prefix, const field_t *quantity, const uint8_t *base)
{
    text_add(text, prefix);
    add_raw_value(text, quantity, raw_value(quantity, base));
}

/* The specification does not say what a range that ends before its start means, nor whether a sector that
 * ends where it starts is nothing or everything. Neither is held against a target. */
static bool is_outside(const uint8_t *window, const uint8_t *position)
{
    uint64_t rho = raw_value(known.rho, position);
    uint64_t near_edge = raw_value(known.rho_start, window);
    uint64_t far_edge = raw_value(known.rho_end, window);
    if (near_edge <= far_edge && (rho < near_edge || rho > far_edge))
        return true;
    /* Clockwise from the start, modulo the full circle: a window may span north. */
    uint64_t start = raw_value(known.theta_start, window);
    uint64_t width = (raw_value(known.theta_end, window) - start) & known.theta->mask;
    return width && ((raw_value(known.theta, position) - start) & known.theta->mask) > width;
}

bool explain_outside_window(text_t *text, uint32_t order, const record_t *report)
{
    const part_t *position = record_item(report, &item_040);
    if (!order || !position || !order_at(order)->window_octets)
        return false;
    const uint8_t *window = order_at(order)->rest;
    if (!is_outside(window, position->base))
        return false;
    text_start(text);
    add_measure(text, "The target at ", known.rho, position->base);
    add_measure(text, ", ", known.theta, position->base);
    add_measure(text, " is outside the requested window, ", known.rho_start, window);
    add_measure(text, " to ", known.rho_end, window);
    add_measure(text, " by ", known.theta_start, window);
    add_measure(text, " to ", known.theta_end, window);
    return true;
}

bool explain_wrong_address(text_t *text, uint32_t order, const record_t *report)
{
    uint32_t wanted;
    uint32_t reported;
    if (!order || !is_other_aircraft(order_at(order), report, &wanted, &reported))
        return false;
    text_start(text);
    text_add(text, "I007/220 is ");
    add_raw_value(text, &item_220, reported);
    text_add(text, "; the request was for ");
    add_raw_value(text, &item_220, wanted);
    return true;
}

bool explain_missing_registers(text_t *text, uint32_t order)
{
    if (!order)
        return false;
    order_t *kept = order_at(order);
    const ordered_register_t *registers = registers_of(kept);
    text_start(text);
    for (size_t i = 0; i < kept->register_count; i++) {
        if (registers[i].is_delivered)
            continue;
        text_add(text, text->length ? " " : "No report delivered the requested BDS ");
        add_register_address(text, registers[i].address);
    }
    return text->length > 0;
}
