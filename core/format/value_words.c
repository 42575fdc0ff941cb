/* Writes the name of a field and the value of an element as text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/value_words.h"

text_t filter_name_of(const field_t *field)
{
    text_t name;
    text_start(&name);
    if (field->parent) {
        name = filter_name_of(is_entry(field->parent) ? field->parent->parent : field->parent);
        text_add(&name, ".");
    }
    for (const char *next = field->spec.name; *next; next++)
        text_add_chars(&name, &(char){g_ascii_tolower(*next)}, 1);
    return name;
}

void add_station(text_t *text, uint32_t sac_sic)
{
    text_add_number(text, sac_sic >> 8);
    text_add(text, "/");
    text_add_number(text, sac_sic & 0xff);
}

void add_time_of_day(text_t *text, double seconds)
{
    text_add_clock(text, ((uint64_t)(seconds * 2000) + 1) / 2);
}

void add_register_address(text_t *text, uint8_t address)
{
    text_add_digits(text, address >> 4, 16, 1);
    text_add(text, ",");
    text_add_digits(text, address & 0xf, 16, 1);
}

void add_register_name(text_t *text, uint8_t address)
{
    const field_t *layout = register_layouts[address];
    add_register_address(text, address);
    if (layout || address == REGISTER_BROADCAST) {
        text_add(text, " (");
        text_add(text, layout ? layout->spec.title : "Comm-B broadcast");
        text_add(text, ")");
    }
}

void add_path(text_t *text, const field_t *field)
{
    if (field->parent) {
        add_path(text, field->parent);
        if (!is_entry(field)) {
            text_add(text, is_in_register(field) ? " " : "/");
            text_add(text, field->spec.name);
        }
    } else if (is_in_register(field)) {
        const char *digits = field->spec.name + strlen("bds");
        text_add_formatted(text, "BDS %c,%c", digits[0], digits[1]);
    } else {
        text_add(text, "I007/");
        text_add(text, field->spec.name);
    }
}

static void add_integer(text_t *text, const field_t *element, uint64_t raw)
{
    const char *label = label_of(element, raw);
    if (label) {
        text_add(text, label);
        return;
    }
    if (element->spec.labels)
        text_add(text, "undefined value ");
    text_add_number(text, raw);
}

void add_value(text_t *text, const field_t *element, const reading_t *reading, unsigned decimals)
{
    uint64_t raw = reading->raw;
    char characters[ICAO_CHARACTERS + 1];
    switch (element->spec.content) {
    case CONTENT_QUANTITY:
    case CONTENT_ALTITUDE:
        text_add_decimal(text, reading->number, decimals);
        text_add(text, element->spec.unit);
        if (element->spec.saturates && (raw == element->mask / 2 || raw == element->mask / 2 + 1))
            text_add(text, reading->number > 0 ? " or more" : " or less");
        if (element->spec.is_time_of_day) {
            text_add(text, " (");
            add_time_of_day(text, reading->number);
            text_add(text, " UTC)");
        }
        break;
    case CONTENT_HEX:
    case CONTENT_BYTES:
        text_add_digits(text, raw, 16, (element->spec.bits + 3U) / 4);
        break;
    case CONTENT_OCTAL:
        text_add_digits(text, raw, 8, element->spec.bits / 3U);
        break;
    case CONTENT_MODE1: /* A Mode 1 code has the bits A4 A2 A1, and then only B2 B1. */
        text_add_digits(text, (raw >> 2) << 3 | (raw & 3), 8, 2);
        break;
    case CONTENT_ICAO:
        icao_text(element, raw, characters);
        text_add(text, characters);
        break;
    case CONTENT_SAC_SIC:
        add_station(text, (uint32_t)raw);
        break;
    case CONTENT_REGISTER_ADDRESS:
        add_register_name(text, (uint8_t)raw);
        break;
    default:
        add_integer(text, element, raw);
    }
}

void add_raw_value(text_t *text, const field_t *element, uint64_t raw)
{
    const reading_t reading = {.raw = raw, .number = scaled_value(element, raw)};
    add_value(text, element, &reading, element->brief_decimals);
}

void add_doubts(text_t *text, const record_t *record, const field_t *code, const uint8_t *base)
{
    doubts_t doubts = doubts_about(record, code, base);
    bool is_smoothed = code == known.mode1 || code == known.mode2;
    const char *words[] = {
        within_limits(code, raw_value(code, base)) ? NULL : "impossible",
        doubts.is_garbled ? "garbled" : NULL,
        doubts.is_not_validated && !doubts.is_garbled ? "not validated" : NULL,
        doubts.is_corrected ? "error correction attempted" : NULL,
        doubts.is_old && is_smoothed ? "smoothed" : NULL,
        doubts.is_old && !is_smoothed ? "not from the last scan" : NULL,
    };
    size_t before = text->length;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (words[i]) {
            text_add(text, text->length > before ? ", " : " (");
            text_add(text, words[i]);
        }
    }
    if (text->length > before)
        text_add(text, ")");
}

static void add_rounded(text_t *text, const field_t *quantity, const uint8_t *base, const char *after)
{
    text_add_decimal(text, quantity_of(quantity, base), 1);
    text_add(text, after);
}

void add_polar(text_t *text, const uint8_t *position)
{
    add_rounded(text, known.rho, position, " NM ");
    add_rounded(text, known.theta, position, DEGREES);
}

void add_cartesian(text_t *text, const uint8_t *position)
{
    text_add(text, "X ");
    add_rounded(text, known.x, position, " Y ");
    add_rounded(text, known.y, position, " NM");
}

void add_window(text_t *text, const uint8_t *window)
{
    add_rounded(text, known.rho_start, window, "-");
    add_rounded(text, known.rho_end, window, " NM ");
    add_rounded(text, known.theta_start, window, "-");
    add_rounded(text, known.theta_end, window, DEGREES);
}
