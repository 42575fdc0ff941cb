/* Reads an element's bits, and converts them to its value: a quantity, a label, a callsign or an altitude.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VALUE_H
#define ASTERIX007_VALUE_H

#include "core/wire/field.h"

/* The altitude code with steps of 25 ft covers this range, in feet. Outside it there is only the Gillham
 * code, with steps of 100 ft. */
#define LOWEST_FINE_ALTITUDE (-1000)
#define HIGHEST_FINE_ALTITUDE (LOWEST_FINE_ALTITUDE + 25 * 2047)

#define CALLSIGN_BITS 48
#define ICAO_CHARACTERS 9 /* The longest text element has this many characters. */

static inline uint64_t big_endian(const uint8_t *data, size_t octets)
{
    uint64_t value = 0;
    for (size_t i = 0; i < octets; i++)
        value = value << 8 | data[i];
    return value;
}

/* Returns the end of what it wrote. */
static inline uint8_t *put_big_endian(uint8_t *data, uint64_t value, size_t octets)
{
    for (size_t i = octets; i > 0; i--, value >>= 8)
        data[i - 1] = (uint8_t)value;
    return data + octets;
}

/* `base` is the start of the enclosing item, subfield, entry or register. */
static inline uint64_t raw_value(const field_t *element, const uint8_t *base)
{
    const uint8_t *first = base + element->first_octet;
    /* The common sizes are read without a loop. */
    uint64_t octets = element->octets == 1   ? big_endian(first, 1)
                      : element->octets == 2 ? big_endian(first, 2)
                                             : big_endian(first, element->octets);
    return octets >> element->shift & element->mask;
}

/* Returns the label of a value, or NULL if the element has no table or the table lacks the value. */
static inline const char *label_of(const field_t *element, uint64_t raw)
{
    return raw < element->spec.label_count ? element->spec.labels[raw] : NULL;
}

/* Returns whether the element has a table that lacks the value, or calls it not assigned, reserved or
 * invalid. */
static inline bool is_unassigned(const field_t *element, uint64_t raw)
{
    return element->spec.labels &&
           (!label_of(element, raw) || (raw < 16 && element->spec.unassigned >> raw & 1));
}

/* Converts a raw value to the element's unit. */
double scaled_value(const field_t *element, uint64_t raw);

/* Reads a quantity, and returns its value in its unit. */
static inline double quantity_of(const field_t *quantity, const uint8_t *base)
{
    return scaled_value(quantity, raw_value(quantity, base));
}

/* Returns whether the value is in the range that the specification allows. */
bool within_limits(const field_t *element, uint64_t raw);

/* Returns false if other bits, such as a status bit, say that the element has no value. */
bool meets_condition(const field_t *element, const uint8_t *base);

/* Decodes ICAO's six-bit characters, without trailing spaces. Returns how many codes are not assigned; each
 * of those is written as '?'. */
unsigned icao_text(const field_t *element, uint64_t raw, char text[ICAO_CHARACTERS + 1]);

/* Decodes the 12 bits of I007/100/MODEC, or a 13-bit Mode S altitude code. Returns NULL on success, or else
 * the reason why there is no altitude. */
const char *decode_altitude(const field_t *element, uint64_t raw, bool is_mode_s, int *feet);

#endif
