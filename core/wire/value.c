/* Converts an element's bits to its value.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/value.h"

double scaled_value(const field_t *element, uint64_t raw)
{
    int64_t count = (int64_t)raw;
    if (element->spec.is_signed && raw > element->mask / 2)
        count -= (int64_t)element->mask + 1;
    if (element->spec.content != CONTENT_QUANTITY)
        return (double)count;
    return ((double)count + element->spec.bias) * element->spec.lsb_numerator / element->spec.lsb_denominator;
}

bool within_limits(const field_t *element, uint64_t raw)
{
    const limits_t *limits = &element->spec.limits;
    if (!limits->has_min && !limits->has_max)
        return true;
    double value = scaled_value(element, raw);
    if (limits->has_min && value < limits->min)
        return false;
    return !limits->has_max || value < limits->max || (value == limits->max && !limits->max_excluded);
}

static bool holds(condition_t condition, const uint8_t *base)
{
    unsigned value = 0;
    for (unsigned bit = condition.first_bit - 1U; bit < condition.first_bit - 1U + condition.bits; bit++)
        value = value << 1 | (base[bit / 8] >> (7 - bit % 8) & 1);
    return value == condition.value;
}

bool meets_condition(const field_t *element, const uint8_t *base)
{
    return holds(element->spec.only_if, base) && holds(element->spec.and_if, base);
}

unsigned icao_text(const field_t *element, uint64_t raw, char text[ICAO_CHARACTERS + 1])
{
    static const char alphabet[] = "?ABCDEFGHIJKLMNOPQRSTUVWXYZ????? ???????????????0123456789??????";
    unsigned unassigned = 0;
    size_t length = element->spec.bits / 6;
    for (int i = (int)length - 1; i >= 0; i--, raw >>= 6) {
        text[i] = alphabet[raw & 0x3f];
        unassigned += text[i] == '?';
    }
    while (length > 0 && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
    return unassigned;
}

/* The pulses' places in the 12-bit code, from its least significant bit. */
enum {
    D4,
    B4,
    D2,
    B2,
    D1,
    B1,
    A4,
    C4,
    A2,
    C2,
    A1,
    C1
};

static int from_gray(unsigned code, const uint8_t *pulses, size_t count)
{
    unsigned binary = 0;
    for (size_t i = 0; i < count; i++)
        binary = binary << 1 | ((binary ^ code >> pulses[i]) & 1);
    return (int)binary;
}

static const char *decode_gillham(unsigned code, int *feet)
{
    static const uint8_t coarse[] = {D2, D4, A1, A2, A4, B1, B2, B4};
    static const uint8_t fine[] = {C1, C2, C4};
    int five_hundreds = from_gray(code, coarse, COUNT_OF(coarse));
    int hundreds = from_gray(code, fine, COUNT_OF(fine));
    if (hundreds == 0 || hundreds == 5 || hundreds == 6)
        return "C1, C2 and C4 are not a valid Gillham code";
    if (hundreds == 7)
        hundreds = 5;
    if (five_hundreds % 2)
        hundreds = 6 - hundreds;
    *feet = 500 * five_hundreds + 100 * hundreds - 1300;
    return NULL;
}

static unsigned without_bit(unsigned code, unsigned bit)
{
    return (code >> (bit + 1) << bit) | (code & ((1U << bit) - 1));
}

const char *decode_altitude(const field_t *element, uint64_t raw, bool is_mode_s, int *feet)
{
    unsigned code = (unsigned)raw;
    if (element->spec.bits == 13) {
        const unsigned metric_bit = B1 + 1;
        if (code >> metric_bit & 1)
            return "the M bit marks it as metric, which is not decoded";
        code = without_bit(code, metric_bit);
        is_mode_s = true;
    }
    if (!(code >> D1 & 1))
        return decode_gillham(code, feet);
    if (!is_mode_s)
        return "D1 is set, and I007/020 does not say that the target is Mode S";
    *feet = 25 * (int)without_bit(code, D1) + LOWEST_FINE_ALTITUDE;
    return NULL;
}
