/* Checks what layout_init() derives from the tables in fields/ against the tables themselves.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/layout.h"
#include "core/wire/value.h"
#include "tests/core/suites.h"

#include <glib.h>

/* Checks each value in the valid range of a field and of its children. Returns how many values were
 * checked. */
static uint64_t try_valid_values(const field_t *field)
{
    const spec_t *spec = &field->spec;
    uint64_t end = (uint64_t)field->first_valid + field->valid_count;
    for (uint64_t raw = field->first_valid; raw < end; raw++) {
        if (!within_limits(field, raw) || (spec->labels && !label_of(field, raw)) ||
            (spec->highest_defined && raw > spec->highest_defined) || (spec->content == CONTENT_SPARE && raw))
            g_error("%s: %" G_GUINT64_FORMAT " would escape the check", spec->title, raw);
    }
    uint64_t count = field->valid_count;
    for (size_t i = 0; i < field->child_count; i++)
        count += try_valid_values(&field->children[i]);
    return count;
}

static void test_no_faulty_value_counts_as_valid(void)
{
    for (size_t slot = 0; slot < ITEM_COUNT; slot++)
        try_valid_values(items[slot]);
    for (size_t address = 0; address < COUNT_OF(register_layouts); address++) {
        if (register_layouts[address])
            try_valid_values(register_layouts[address]);
    }
    for (size_t format = 0; format < ADVISORY_FORMATS; format++)
        try_valid_values(advisory_layouts[format]);
    g_assert_cmpuint(try_valid_values(&item_140), ==, UINT64_C(86400) * 128);
    g_assert_cmpuint(try_valid_values(known.request_number), ==, 32767);
}

void add_layout_tests(void)
{
    g_test_add_func("/layout/no-faulty-value-counts-as-valid", test_no_faulty_value_counts_as_valid);
}
