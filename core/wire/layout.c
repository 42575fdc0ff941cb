/* Works out the layout of all fields from the tables in fields/.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/layout.h"

#include "core/wire/value.h"

#include <glib.h>

known_elements_t known;
const field_t *items[ITEM_COUNT];
uap_t uaps[UAP_COUNT];
const field_t *register_layouts[UINT8_MAX + 1];
const field_t *advisory_layouts[ADVISORY_FORMATS];
unsigned field_count;

#define DEFINE_ITEM(name) field_t item_##name;
EACH_ITEM(DEFINE_ITEM)

const field_t *child_named(const field_t *parent, const char *name)
{
    for (size_t i = 0; i < parent->child_count; i++) {
        if (g_strcmp0(parent->children[i].spec.name, name) == 0)
            return &parent->children[i];
    }
    g_critical("%s has no %s", parent->spec.name, name);
    return NULL;
}

static void cover_bits(field_t *field, unsigned start, unsigned end)
{
    field->first_octet = (uint8_t)(start / 8);
    field->octets = (uint8_t)((end + 7) / 8 - start / 8);
    field->shift = (uint8_t)((8 - end % 8) % 8);
}

static void count_decimals(field_t *quantity)
{
    const uint8_t most = 14; /* A double holds no more decimals beside the whole part. */
    uint64_t denominator = (uint64_t)quantity->spec.lsb_denominator;
    uint64_t step = (uint64_t)quantity->spec.lsb_numerator;
    for (; step % denominator && quantity->exact_decimals < most; step *= 10) {
        if (step < denominator || quantity->exact_decimals < 2)
            quantity->brief_decimals++;
        quantity->exact_decimals++;
    }
}

static bool can_leave_limits(const field_t *element)
{
    uint64_t lowest = element->spec.is_signed ? element->mask / 2 + 1 : 0;
    uint64_t highest = element->spec.is_signed ? element->mask / 2 : element->mask;
    return !within_limits(element, lowest) || !within_limits(element, highest);
}

static bool has_undefined_values(const field_t *element)
{
    for (uint64_t raw = 0; element->spec.labels && raw <= element->mask; raw++) {
        if (is_unassigned(element, raw))
            return true;
    }
    return element->spec.highest_defined != 0;
}

static bool element_can_be_faulty(const field_t *element)
{
    return element->spec.content == CONTENT_SPARE ||
           (element->spec.content == CONTENT_ICAO && element->spec.bits == CALLSIGN_BITS) ||
           element->spec.content == CONTENT_ALTITUDE || can_leave_limits(element) ||
           has_undefined_values(element);
}

static bool is_valid_value(const field_t *element, uint64_t raw)
{
    return within_limits(element, raw) && !is_unassigned(element, raw) &&
           (!element->spec.highest_defined || raw <= element->spec.highest_defined);
}

/* Finds the range of valid values that begins at 0 or 1. Nearly all values that are sent lie in it. */
static void find_valid_range(field_t *element)
{
    const spec_t *spec = &element->spec;
    if (spec->content == CONTENT_ICAO || spec->content == CONTENT_ALTITUDE || spec->is_reversed ||
        spec->carries)
        return;
    uint64_t highest = spec->content == CONTENT_SPARE ? 0 : element->mask >> spec->is_signed;
    uint64_t first = !is_valid_value(element, 0);
    uint64_t end = first;
    /* A table may have gaps, so each of its values is tried. Limits have no gaps, so a binary search is
     * enough. */
    for (uint64_t step = spec->labels ? 1 : highest + 1; step && is_valid_value(element, first);) {
        if (end + step - 1 <= highest && is_valid_value(element, end + step - 1))
            end += step;
        else
            step /= 2;
    }
    element->first_valid = (uint32_t)first;
    element->valid_count = (uint32_t)MIN(end - first, UINT32_MAX);
}

static bool is_plain(const field_t *element)
{
    return !element->spec.is_reversed && !element->spec.only_if.bits && !element->spec.zero_is_unknown &&
           !element->spec.highest_defined && element->spec.content != CONTENT_QUANTITY &&
           element->spec.content != CONTENT_ALTITUDE;
}

static void link_children_to_check(field_t *whole, field_t *children)
{
    const field_t **link = &whole->first_to_check;
    for (size_t i = 0; i < whole->child_count; i++) {
        field_t *child = &children[i];
        if (child->can_be_faulty) {
            *link = child;
            link = &child->next_to_check;
        }
    }
}

/* Fills in a field and its children. `start` is the count of bits before the field, and the result is the
 * count up to its end. */
static unsigned lay_out(field_t *field, const spec_t *spec, const field_t *parent, unsigned slot,
                        unsigned start)
{
    field_t *children = g_new(field_t, spec->child_count);
    *field = (field_t){.spec = *spec,
                       .parent = parent,
                       .children = children,
                       .child_count = spec->child_count,
                       .slot = slot,
                       .id = field_count++};
    unsigned end = start;

    if (field->spec.form == FORM_ELEMENT) {
        unsigned first = field->spec.first_bit ? field->spec.first_bit - 1U : start;
        cover_bits(field, first, first + field->spec.bits);
        field->mask = (UINT64_C(1) << field->spec.bits) - 1;
        field->is_plain = is_plain(field);
        field->can_be_faulty = element_can_be_faulty(field);
        if (field->can_be_faulty)
            find_valid_range(field);
        if (field->spec.content == CONTENT_QUANTITY)
            count_decimals(field);
        if (!field->spec.derived)
            end = first + field->spec.bits;
    }

    bool children_stand_alone = field->spec.form == FORM_COMPOUND || field->spec.form == FORM_REPETITIVE;
    for (size_t i = 0; i < field->child_count; i++)
        end = lay_out(&children[i], &spec->children[i], field, slot, children_stand_alone ? 0 : end);
    link_children_to_check(field, children);
    if (field->spec.form == FORM_GROUP)
        cover_bits(field, start, end);
    field->can_be_faulty |= field->first_to_check || field->spec.form == FORM_REPETITIVE ||
                            field->spec.form == FORM_EXTENDED || field->spec.carries;
    return end;
}

static void lay_out_items(void)
{
    unsigned slot = 0;
#define LAY_OUT_ITEM(name) \
    items[slot] = &item_##name; \
    lay_out(&item_##name, &spec_##name, NULL, slot++, 0);
    EACH_ITEM(LAY_OUT_ITEM)
}

/* Returns the item that was laid out from `spec`, or NULL if `spec` is NULL. */
static const field_t *item_of(const spec_t *spec)
{
    for (size_t slot = 0; spec && slot < ITEM_COUNT; slot++) {
        if (items[slot]->spec.name == spec->name)
            return items[slot];
    }
    return NULL;
}

static fspec_step_t fspec_step(const uap_t *uap, size_t octet, unsigned flags)
{
    fspec_step_t step = {0};
    size_t ordinal = octet * FSPEC_BITS;
    for (unsigned flag = 1 << (FSPEC_BITS - 1); flag && !step.variable_item; flag >>= 1, ordinal++) {
        if (!(flags & flag))
            continue;
        const field_t *item = ordinal < uap->count ? uap->items[ordinal] : NULL;
        if (!item)
            return (fspec_step_t){.has_spare_frn = true};
        step.variable_item = item->octets ? NULL : item;
        step.fixed_octets += item->octets;
        step.later_flags = (uint8_t)(flags & (flag - 1));
    }
    return step;
}

static void lay_out_uaps(void)
{
    for (size_t id = 0; id < UAP_COUNT; id++) {
        uaps[id].count = uap_specs[id].count;
        for (size_t frn = 0; frn < uaps[id].count; frn++)
            uaps[id].items[frn] = item_of(uap_specs[id].items[frn]);
        for (size_t octet = 0; octet < MAX_FSPEC_OCTETS; octet++) {
            for (unsigned flags = 0; flags < 1 << FSPEC_BITS; flags++)
                uaps[id].steps[octet][flags] = fspec_step(&uaps[id], octet, flags);
        }
    }
}

static const field_t *lay_out_register(const spec_t *spec, unsigned address)
{
    if (!spec)
        return NULL;
    field_t *layout = g_new(field_t, 1);
    lay_out(layout, spec, NULL, register_slot(address), 0);
    return layout;
}

static void find_known_elements(void)
{
    const field_t *acas_x = child_named(&item_020, "ACASVX");
    const field_t *advisory = register_layouts[REGISTER_ADVISORY];
    const field_t *result = child_named(&item_450, "TR");
    const field_t *mode5 = child_named(&item_085, "SUM");
    known = (known_elements_t){
        .source = child_named(&item_010, "sacsic"),
        .destination = child_named(&item_025, "sacsic"),
        .request_number = child_named(&item_400, "RN"),
        .detection_type = child_named(&item_020, "TYP"),
        .simulated = child_named(&item_020, "SIM"),
        .test_target = child_named(&item_020, "TST"),
        .extended_range = child_named(&item_020, "ERR"),
        .military_emergency = child_named(&item_020, "ME"),
        .spi = child_named(&item_020, "SPI"),
        .x_pulse = child_named(&item_020, "XPP"),
        .x_pulses = child_named(&item_085, "XP"),
        .flight_status = child_named(&item_230, "STAT"),
        .track_end = child_named(&item_170, "TRE"),
        .acas_x_populated = child_named(acas_x, "EP"),
        .acas_x_version = child_named(acas_x, "VAL"),
        .condition = child_named(&item_030, "CODE"),
        .rho = child_named(&item_040, "RHO"),
        .theta = child_named(&item_040, "THETA"),
        .rho_start = child_named(&item_420, "RS"),
        .rho_end = child_named(&item_420, "RE"),
        .theta_start = child_named(&item_420, "TS"),
        .theta_end = child_named(&item_420, "TE"),
        .not_executed = child_named(result, "N"),
        .truncated = child_named(result, "T"),
        .x = child_named(&item_042, "X"),
        .y = child_named(&item_042, "Y"),
        .mode3a = child_named(&item_070, "MODE3A"),
        .flight_level = child_named(&item_090, "FL"),
        .track_number = child_named(&item_161, "TN"),
        .priority = child_named(&item_400, "PRI"),
        .mode1 = child_named(&item_055, "mode1_octal"),
        .mode2 = child_named(&item_050, "MODE2"),
        .mode4 = child_named(&item_020, "FOEFRI"),
        .extended_mode1 = child_named(child_named(&item_085, "EM1"), "EM1"),
        .mode5_interrogated = child_named(mode5, "M5"),
        .mode5_id = child_named(mode5, "ID"),
        .mode5_data = child_named(mode5, "DA"),
        .required_modes = child_named(&item_415, "RIM"),
        .mip_table = child_named(&item_415, "MIPT"),
        .advisory_format = child_named(advisory, "format"),
        .strength = child_named(advisory_layouts[ADVISORY_ACAS_X], "strength"),
        .advisory_bits = child_named(advisory, "ara"),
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
    lay_out_uaps();
    for (unsigned address = 0; address < COUNT_OF(register_layouts); address++)
        register_layouts[address] = lay_out_register(mode_s_registers[address].layout, address);
    advisory_layouts[ADVISORY_TCAS] = register_layouts[REGISTER_ADVISORY];
    for (size_t format = ADVISORY_ACAS_X; format < ADVISORY_FORMATS; format++)
        advisory_layouts[format] = lay_out_register(other_advisory_layouts[format - 1], REGISTER_ADVISORY);
    find_known_elements();
}
