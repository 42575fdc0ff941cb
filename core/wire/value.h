/* From an element's bits to its value.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_VALUE_H
#define ASTERIX007_VALUE_H

#include "core/wire/field.h"

/* In feet: what the code with steps of 25 ft covers. Beyond, there is only Gillham's, with steps of 100. */
#define LOWEST_FINE_ALTITUDE (-1000)
#define HIGHEST_FINE_ALTITUDE (LOWEST_FINE_ALTITUDE + 25 * 2047)

#define CALLSIGN_BITS 48
#define ICAO_CHARACTERS 9 /* in the longest element */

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
    uint64_t octets = element->octets == 1   ? big_endian(first, 1) /* the common sizes, without a loop */
                      : element->octets == 2 ? big_endian(first, 2)
                                             : big_endian(first, element->octets);
    return octets >> element->shift & element->mask;
}

/* NULL if the element has no table, or the table lacks the value. */
static inline const char *label_of(const field_t *element, uint64_t raw)
{
    return raw < element->spec.label_count ? element->spec.labels[raw] : NULL;
}

/* The element has a table, which lacks the value or calls it not assigned, reserved or invalid. */
static inline bool is_unassigned(const field_t *element, uint64_t raw)
{
    return element->spec.labels &&
           (!label_of(element, raw) || (raw < 16 && element->spec.unassigned >> raw & 1));
}

/* In the element's unit. */
double scaled_value(const field_t *element, uint64_t raw);

static inline double measure_of(const field_t *quantity, const uint8_t *base)
{
    return scaled_value(quantity, raw_value(quantity, base));
}

bool within_limits(const field_t *element, uint64_t raw);

/* False if other bits, such as a status bit, say that the element has no value. */
bool meets_condition(const field_t *element, const uint8_t *base);

/* Without trailing spaces. Returns how many codes are not assigned; each shows as '?'. */
unsigned icao_text(const field_t *element, uint64_t raw, char text[ICAO_CHARACTERS + 1]);

/* Reads the 12 bits of I007/100/MODEC, or a 13-bit Mode S altitude code.
 * Returns NULL, or why there is no altitude. */
const char *decode_altitude(const field_t *element, uint64_t raw, bool is_mode_s, int *feet);

#endif
