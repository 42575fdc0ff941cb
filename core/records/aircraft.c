/* Which aircraft a record names.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/records/aircraft.h"

#include "core/format/text.h"
#include "core/wire/reading.h"

static void read_callsign(const field_t *element, const uint8_t *base, aircraft_t *aircraft)
{
    char callsign[sizeof aircraft->callsign];
    icao_text(element, raw_value(element, base), callsign);
    const char *start = callsign + strspn(callsign, " ");
    memcpy(aircraft->callsign, start, strlen(start) + 1);
}

static void read_callsign_of_register(const part_t *entries, aircraft_t *aircraft)
{
    part_t entry;
    for (parts_t parts = parts_of(entries); !aircraft->callsign[0] && next_part(&parts, &entry);) {
        const field_t *layout = entry.field->spec.carries ? carried_register(&entry).content.field : NULL;
        /* A register with only zeros in place of its characters holds no callsign. */
        if (layout && layout == register_layouts[REGISTER_IDENTIFICATION] &&
            raw_value(&layout->children[0], entry.base))
            read_callsign(&layout->children[0], entry.base, aircraft);
    }
}

aircraft_t aircraft_of(const record_t *record)
{
    aircraft_t aircraft = {0};
    uint32_t address;
    if (record_value(record, &item_220, &address)) {
        text_t digits;
        text_start(&digits);
        text_add_digits(&digits, address, 16, sizeof aircraft.address - 1);
        memcpy(aircraft.address, digits.chars, sizeof aircraft.address);
    }
    const part_t *callsign = record_item(record, &item_240);
    const part_t *registers = record_item(record, &item_250);
    if (callsign)
        read_callsign(&item_240, callsign->base, &aircraft);
    if (registers && !aircraft.callsign[0])
        read_callsign_of_register(registers, &aircraft);
    return aircraft;
}

char *parse_aircraft_name(const char *typed)
{
    char *name = g_strstrip(g_ascii_strup(typed, -1));
    if (g_regex_match_simple("^0X[0-9A-F]{6}$", name, G_REGEX_RAW, 0))
        memmove(name, name + 2, strlen(name + 2) + 1);
    if (!g_regex_match_simple("^[A-Z0-9 ?]{1,8}$", name, G_REGEX_RAW, 0))
        g_free(g_steal_pointer(&name));
    return name;
}

bool has_name(const aircraft_t *aircraft, const char *name)
{
    return strcmp(aircraft->address, name) == 0 || strcmp(aircraft->callsign, name) == 0;
}
