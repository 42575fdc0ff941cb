/* Derives the layout from the tables.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/wire/layout.h"

#include "fields/registers.h"
#include "plugin/wire/value.h"

#include <glib.h>

known_elements_t known;
const field_t *items[ITEM_COUNT];
unsigned field_count;

const field_t *child_named(const field_t *parent, const char *name)
{
    for (size_t i = 0; i < parent->child_count; i++) {
        if (g_strcmp0(parent->children[i].name, name) == 0)
            return &parent->children[i];
    }
    g_error("%s has no %s", parent->name, name);
}

static void cover_bits(field_t *field, unsigned start, unsigned end)
{
    field->first_octet = (uint8_t)(start / 8);
    field->octets = (uint8_t)((end + 7) / 8 - start / 8);
    field->shift = (uint8_t)((8 - end % 8) % 8);
}

static void count_decimals(field_t *quantity)
{
    const uint8_t most = 14; /* a double holds no more beside the whole part */
    uint64_t denominator = (uint64_t)quantity->lsb_denominator;
    uint64_t step = (uint64_t)quantity->lsb_numerator;
    for (; step % denominator && quantity->exact_decimals < most; step *= 10) {
        if (step < denominator || quantity->exact_decimals < 2)
            quantity->brief_decimals++;
        quantity->exact_decimals++;
    }
}

static bool can_leave_limits(const field_t *element)
{
    uint64_t lowest = element->is_signed ? element->mask / 2 + 1 : 0;
    uint64_t highest = element->is_signed ? element->mask / 2 : element->mask;
    return !within_limits(element, lowest) || !within_limits(element, highest);
}

static bool has_undefined_values(const field_t *element)
{
    for (uint64_t raw = 0; element->labels && raw <= element->mask; raw++) {
        if (!label_of(element, raw))
            return true;
    }
    return element->highest_defined != 0;
}

static bool element_can_be_faulty(const field_t *element)
{
    return element->content == CONTENT_SPARE || element->content == CONTENT_ICAO ||
           element->content == CONTENT_ALTITUDE || can_leave_limits(element) || has_undefined_values(element);
}

static bool is_plain(const field_t *element)
{
    return !element->only_if.bits && !element->zero_is_unknown && !element->highest_defined &&
           element->content != CONTENT_QUANTITY && element->content != CONTENT_ALTITUDE;
}

static void chain_suspects(field_t *whole)
{
    const field_t **link = &whole->first_suspect;
    for (size_t i = 0; i < whole->child_count; i++) {
        field_t *child = &whole->children[i];
        if (child->can_be_faulty) {
            *link = child;
            link = &child->next_suspect;
        }
    }
}

/* `start` counts the bits before the field; returns the count after it. */
static unsigned lay_out(field_t *field, const field_t *parent, unsigned slot, unsigned start)
{
    field->parent = parent;
    field->slot = slot;
    field->id = field_count++;
    unsigned end = start;

    if (field->form == FORM_ELEMENT) {
        unsigned first = field->first_bit ? field->first_bit - 1U : start;
        cover_bits(field, first, first + field->bits);
        field->mask = (UINT64_C(1) << field->bits) - 1;
        field->is_plain = is_plain(field);
        field->can_be_faulty = element_can_be_faulty(field);
        if (field->content == CONTENT_QUANTITY)
            count_decimals(field);
        if (!field->derived)
            end = first + field->bits;
    }

    bool children_stand_alone = field->form == FORM_COMPOUND || field->form == FORM_REPETITIVE;
    for (size_t i = 0; i < field->child_count; i++) {
        end = lay_out(&field->children[i], field, slot, children_stand_alone ? 0 : end);
    }
    chain_suspects(field);
    if (field->form == FORM_GROUP)
        cover_bits(field, start, end);
    field->can_be_faulty |= field->first_suspect || field->form == FORM_REPETITIVE ||
                            field->form == FORM_EXTENDED || field->carries;
    return end;
}

static void lay_out_items(void)
{
    unsigned count = 0;
    for (const uap_t *uap = uaps; uap < uaps + UAP_COUNT; uap++) {
        for (size_t frn = 0; frn < uap->count; frn++) {
            field_t *item = uap->items[frn];
            if (!item || items[item->slot] == item)
                continue;
            g_assert(count < ITEM_COUNT);
            items[count] = item;
            lay_out(item, NULL, count++, 0);
        }
    }
    g_assert(count == ITEM_COUNT);
}

static void find_known_elements(void)
{
    const field_t *acas_x = child_named(&item_020, "ACASVX");
    const field_t *advisory = mode_s_registers[REGISTER_ADVISORY].layout;
    known = (known_elements_t){
        .source = child_named(&item_010, "sacsic"),
        .destination = child_named(&item_025, "sacsic"),
        .request_number = child_named(&item_400, "RN"),
        .detection_type = child_named(&item_020, "TYP"),
        .simulated = child_named(&item_020, "SIM"),
        .test_target = child_named(&item_020, "TST"),
        .extended_range = child_named(&item_020, "ERR"),
        .military_emergency = child_named(&item_020, "ME"),
        .acas_x_populated = child_named(acas_x, "EP"),
        .acas_x_version = child_named(acas_x, "VAL"),
        .condition = child_named(&item_030, "CODE"),
        .rho = child_named(&item_040, "RHO"),
        .theta = child_named(&item_040, "THETA"),
        .rho_start = child_named(&item_420, "RS"),
        .rho_end = child_named(&item_420, "RE"),
        .theta_start = child_named(&item_420, "TS"),
        .theta_end = child_named(&item_420, "TE"),
        .mode3a = child_named(&item_070, "MODE3A"),
        .flight_level = child_named(&item_090, "FL"),
        .track_number = child_named(&item_161, "TN"),
        .single_sense = child_named(advisory, "single_sense"),
        .corrective = child_named(advisory, "corrective"),
        .downward = child_named(advisory, "downward"),
        .positive = child_named(advisory, "positive"),
        .terminated = child_named(advisory, "terminated"),
        .multiple_threats = child_named(advisory, "multiple_threats"),
    };
}

void layout_init(void)
{
    lay_out_items();
    for (size_t address = 0; address < COUNT_OF(mode_s_registers); address++) {
        if (mode_s_registers[address].layout)
            lay_out(mode_s_registers[address].layout, NULL, ITEM_COUNT, 0);
    }
    find_known_elements();
}
