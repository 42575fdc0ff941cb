/* The types and macros in which the tables of this folder are written. Each item is a tree of spec_t that
 * follows the specification's description. core/wire/layout.c works out the positions, so a table only lists
 * the elements in order, with their widths.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SCHEMA_H
#define ASTERIX007_SCHEMA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* How a field is built. The forms are those of the ASTERIX standard. */
typedef enum {
    FORM_ELEMENT,        /* A single value, without children. */
    FORM_GROUP,          /* A fixed sequence of children. */
    FORM_EXTENDED,       /* The children are the elements of all extents. Each extent ends with FX. */
    FORM_REPETITIVE,     /* The children are REP and the entry. */
    FORM_REPETITIVE_FX,  /* The children are one element of seven bits, and FX. */
    FORM_COMPOUND,       /* There is one child for each bit of the item's FSPEC. */
    FORM_EXPLICIT,       /* The first octet gives the length, as in SPF and REF. */
    FORM_SPARE_SUBFIELD, /* A bit of a compound item's FSPEC that has no subfield. */
} form_t;

/* What an element's bits stand for, which decides how they are shown. */
typedef enum {
    CONTENT_INTEGER, /* A plain number, or a value from a table if the element has labels. */
    CONTENT_HEX,
    CONTENT_QUANTITY, /* A number with a scale and a unit. */
    CONTENT_OCTAL,
    CONTENT_ICAO, /* Text in ICAO's six-bit characters. */
    CONTENT_BYTES,
    CONTENT_SPARE,
    CONTENT_FX,
    CONTENT_SAC_SIC,
    CONTENT_MODE1,
    CONTENT_ALTITUDE, /* A Mode C or Mode S altitude code. */
    CONTENT_REGISTER_ADDRESS,
} content_t;

/* Whether a field begins with the 56 bits of a Mode S register, and how to tell which. */
typedef enum {
    CARRIES_NOTHING,
    CARRIES_ADDRESSED_REGISTER, /* The octet after the register is its address. */
    CARRIES_ADVISORY,           /* The register is always 3,0. */
} carries_t;

/* The condition that the `bits` bits from `first_bit` on have this value. It always holds if `bits` is 0.
 * Bits are numbered from 1, most significant first, within the enclosing item, subfield, entry or
 * register. */
typedef struct {
    uint8_t first_bit, bits, value;
} condition_t;

/* The valid range of an element, in its unit. With `max_excluded`, `max` itself is not valid. */
typedef struct {
    bool has_min, has_max, max_excluded;
    double min, max;
} limits_t;

/* The description of an item, a subfield, an entry, a register or an element. */
typedef struct spec {
    const char *name;  /* The name in the standard. In lower case, it is a part of the filter name. */
    const char *title; /* The name for people, which Wireshark's tree shows. */
    form_t form;
    const struct spec *children;
    size_t child_count;
    carries_t carries;

    content_t content;
    uint8_t bits;
    uint8_t first_bit; /* The number of the element's first bit; 0 if it follows the previous element. */
    bool is_reversed;  /* The element's two bits are sent with the low bit first. */
    bool derived;      /* The element is a second view of bits that other elements show as they were sent. */
    const char *const *labels; /* The index is the raw value. A value without a label is NULL. */
    size_t label_count;
    uint16_t unassigned; /* One bit for each value whose label only says that the value must not be sent. */
    const char *mode_s_label; /* If the target is Mode S, this text replaces the label of a set flag. */

    /* A quantity's value is (raw + bias) * lsb_numerator / lsb_denominator. The division comes last, so that
     * 1013.2 is the same double as the one that a user types into a filter. */
    bool is_signed;
    double bias, lsb_numerator, lsb_denominator;
    const char *unit; /* The unit as it is written after the number, with any space before it. */
    bool is_time_of_day;
    bool saturates; /* The highest and the lowest value also stand for all values beyond them. */
    limits_t limits;

    condition_t only_if, and_if; /* The element has a value only if both conditions hold. */
    bool zero_is_unknown;        /* The raw value 0 means that there is no value. */
    uint8_t highest_defined;     /* The highest raw value that is defined; 0 if all are defined. */

    /* The remaining members say how a one-line summary mentions the field. */
    const char *brief;   /* This text stands before a number, or replaces a flag's label. */
    const char *nothing; /* This text stands for a group if none of its children is mentioned. */
    /* The element is left out if it has the value `usual`. An element of one bit is always treated so. */
    bool only_if_unusual;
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
