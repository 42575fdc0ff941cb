/* The vocabulary that the tables in this folder are written in.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SCHEMA_H
#define ASTERIX007_SCHEMA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    FORM_ELEMENT,
    FORM_GROUP,
    FORM_EXTENDED,      /* children: the elements of all extents, each extent ending in FX */
    FORM_REPETITIVE,    /* children: REP, then the entry */
    FORM_REPETITIVE_FX, /* children: one seven-bit element, then FX */
    FORM_COMPOUND,      /* children: one for each bit of the item's FSPEC */
    FORM_EXPLICIT,
    FORM_SPARE_SUBFIELD,
} form_t;

typedef enum {
    CONTENT_INTEGER, /* a table, if it has labels */
    CONTENT_HEX,
    CONTENT_QUANTITY,
    CONTENT_OCTAL,
    CONTENT_ICAO,
    CONTENT_BYTES,
    CONTENT_SPARE,
    CONTENT_FX,
    CONTENT_SAC_SIC,
    CONTENT_MODE1,
    CONTENT_ALTITUDE,
    CONTENT_REGISTER_ADDRESS,
} content_t;

/* Whether a field begins with the 56 bits of a Mode S register, and how to tell which. */
typedef enum {
    CARRIES_NOTHING,
    CARRIES_ADDRESSED_REGISTER, /* the octet after them is the address */
    CARRIES_ADVISORY,           /* always 3,0 */
} carries_t;

/* Bits are numbered from 1, most significant first, within the enclosing item, subfield, entry or register.
 */
typedef struct {
    uint8_t first_bit, bits, value;
} condition_t;

typedef struct {
    bool has_min, has_max, max_excluded;
    double min, max;
} limits_t;

typedef struct spec {
    const char *name; /* the standard's; in lower case it is part of the filter name */
    const char *title;
    form_t form;
    const struct spec *children;
    size_t child_count;
    carries_t carries;

    content_t content;
    uint8_t bits;
    uint8_t first_bit; /* 0: it follows the element before it */
    bool is_reversed;  /* its two bits are sent low bit first */
    bool derived;      /* another reading of bits that other elements show as sent */
    const char *const *labels;
    size_t label_count;
    uint16_t unassigned;      /* a bit for each value whose label only says that it is not to be sent */
    const char *mode_s_label; /* of a set flag, in place of its label, if the target is Mode S */

    /* value = (raw + bias) * lsb_numerator / lsb_denominator. Dividing last makes 1013.2 the same
     * double as the one that a user types into a filter. */
    bool is_signed;
    double bias, lsb_numerator, lsb_denominator;
    const char *unit; /* as it follows the number */
    bool is_time_of_day;
    bool saturates; /* its highest and lowest values stand for all beyond them */
    limits_t limits;

    condition_t only_if, and_if; /* without them there is no value */
    bool zero_is_unknown;
    uint8_t highest_defined; /* 0: every raw value is defined */

    /* How a one-line summary mentions it. */
    const char *brief;    /* before a number, or instead of a flag's label */
    const char *nothing;  /* what a group says when none of its children has anything to say */
    bool only_if_unusual; /* always so for one bit */
    uint8_t usual;
    bool never_summarised;
} spec_t;

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// clang-format off
#define CHILDREN(...) .children = (const spec_t[]){__VA_ARGS__}, .child_count = COUNT_OF(((const spec_t[]){__VA_ARGS__}))
#define LABELS(...) \
    .labels = (const char *const[]){__VA_ARGS__}, .label_count = COUNT_OF(((const char *const[]){__VA_ARGS__}))

#define GROUP(...)             .form = FORM_GROUP, CHILDREN(__VA_ARGS__)
#define EXTENDED(...)          .form = FORM_EXTENDED, CHILDREN(__VA_ARGS__)
#define COMPOUND(...)          .form = FORM_COMPOUND, CHILDREN(__VA_ARGS__)
#define REPETITIVE_FX(...)     .form = FORM_REPETITIVE_FX, CHILDREN(__VA_ARGS__, FX)
#define REPETITIVE(title, ...) .form = FORM_REPETITIVE, \
    CHILDREN({"REP", "Repetition Factor", INTEGER(8), .never_summarised = true}, \
             {"entry", title, __VA_ARGS__})
#define EXPLICIT               .form = FORM_EXPLICIT
#define NO_SUBFIELD            {.form = FORM_SPARE_SUBFIELD}

#define ELEMENT(kind, width) .content = CONTENT_##kind, .bits = (width)
#define INTEGER(width)       ELEMENT(INTEGER, width)
#define TABLE(width, ...)    INTEGER(width), LABELS(__VA_ARGS__)
#define UNSIGNED(width, numerator, denominator, text) \
    ELEMENT(QUANTITY, width), .lsb_numerator = (numerator), .lsb_denominator = (denominator), .unit = (text)
#define SIGNED(...)          UNSIGNED(__VA_ARGS__), .is_signed = true
#define SPARE(width)         {"spare", "Spare", ELEMENT(SPARE, width), .never_summarised = true}
#define FX                   {"fx", "FX", ELEMENT(FX, 1), LABELS("Last octet", "Another octet follows"), \
                              .never_summarised = true}

#define AT(bit)              .first_bit = (bit)
#define DERIVED_FROM(bit)    AT(bit), .derived = true
#define STATUS(bit)          .only_if = {(bit), 1, 1}
#define AT_LEAST(value)      .limits.has_min = true, .limits.min = (value)
#define AT_MOST(value)       .limits.has_max = true, .limits.max = (value)
#define BELOW(value)         AT_MOST(value), .limits.max_excluded = true

/* Elements that recur in several items. */
#define PULSE_QUALITY(pulse) \
    {"Q" pulse, "Quality", TABLE(1, "High quality pulse " pulse, "Low quality pulse " pulse), \
     .brief = pulse " low"}
#define VALIDATED {"V", "Validation", TABLE(1, "Code validated", "Code not validated")}
#define GARBLING  "G", "Garbling", TABLE(1, "Default", "Garbled code")
#define GARBLED   {GARBLING}
#define GARBLED_OR_CORRECTED {GARBLING, .mode_s_label = "Error correction attempted"}
#define ACAS_VERSION \
    .is_reversed = true, .never_summarised = true, TABLE(2, "DO-185", "DO-185A", "DO-185B", "A later version")
#define REGISTER_ADDRESS(bit) \
    {"BDS1", "First Digit", INTEGER(4), .never_summarised = true}, \
    {"BDS2", "Second Digit", INTEGER(4), .never_summarised = true}, \
    {"bds", "Register Address", DERIVED_FROM(bit), ELEMENT(REGISTER_ADDRESS, 8), .brief = ""}
// clang-format on

#define DEGREES "\xc2\xb0"

enum {
    REPETITIVE_REP,
    REPETITIVE_ENTRY
};

#endif
