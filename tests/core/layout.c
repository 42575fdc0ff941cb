/* Checks what layout_init() derives from the tables in fields/ against the tables themselves.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/layout.h"
#include "core/wire/value.h"
#include "tests/core/suites.h"

#include <glib.h>

/* Returns how many values it has tried. */
static uint64_t try_sound_values(const field_t *field)
{
    const spec_t *spec = &field->spec;
    uint64_t end = (uint64_t)field->first_sound + field->sound_count;
    for (uint64_t raw = field->first_sound; raw < end; raw++) {
        if (!within_limits(field, raw) || (spec->labels && !label_of(field, raw)) ||
            (spec->highest_defined && raw > spec->highest_defined) || (spec->content == CONTENT_SPARE && raw))
            g_error("%s: %" G_GUINT64_FORMAT " would escape the check", spec->title, raw);
    }
    uint64_t count = field->sound_count;
    for (size_t i = 0; i < field->child_count; i++)
        count += try_sound_values(&field->children[i]);
    return count;
}

static void test_no_faulty_value_counts_as_sound(void)
{
    for (size_t slot = 0; slot < ITEM_COUNT; slot++)
        try_sound_values(items[slot]);
    for (size_t address = 0; address < COUNT_OF(register_layouts); address++) {
        if (register_layouts[address])
            try_sound_values(register_layouts[address]);
    }
    for (size_t format = 0; format < ADVISORY_FORMATS; format++)
        try_sound_values(advisory_layouts[format]);
    g_assert_cmpuint(try_sound_values(&item_140), ==, UINT64_C(86400) * 128);
    g_assert_cmpuint(try_sound_values(known.request_number), ==, 32767);
}

void add_layout_tests(void)
{
    g_test_add_func("/layout/no-faulty-value-counts-as-sound", test_no_faulty_value_counts_as_sound);
}
