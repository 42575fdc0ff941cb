/* Turns the tables in fields/ into a tree of field_t, with positions, masks and numbers. This is done once,
 * at the start. The header also names the elements that the code reads directly.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_LAYOUT_H
#define ASTERIX007_LAYOUT_H

#include "core/wire/field.h"
#include "fields/cat007.h"
#include "fields/registers.h"

#define COUNT_ITEM(name) +1
#define ITEM_COUNT (0 EACH_ITEM(COUNT_ITEM))

#define DECLARE_ITEM(name) extern field_t item_##name;
EACH_ITEM(DECLARE_ITEM)

#define FSPEC_BITS 7
#define MAX_FSPEC_OCTETS ((MAX_FRN + FSPEC_BITS - 1) / FSPEC_BITS)

/* How to step over the items that one FSPEC octet flags, up to and including the first of variable size. */
typedef struct {
    const field_t *variable_item; /* It is NULL if all flagged items have a fixed size. */
    uint16_t fixed_octets;        /* The total size of the flagged items before the variable one. */
    uint8_t later_flags;          /* The flags of the items after the variable one. */
    bool has_spare_frn;           /* A flag stands for no item, so the record is faulty. */
} fspec_step_t;

typedef struct {
    const field_t *items[MAX_FRN]; /* The index is the FRN minus 1. A spare FRN is NULL. */
    size_t count;
    /* The indexes are the position of an FSPEC octet, and its seven flags without the FX bit. */
    fspec_step_t steps[MAX_FSPEC_OCTETS][1 << FSPEC_BITS];
} uap_t;

/* The elements whose meaning the code depends on. */
typedef struct {
    const field_t *source, *destination, *request_number;
    const field_t *detection_type, *simulated, *test_target, *extended_range, *military_emergency;
    const field_t *acas_x_populated, *acas_x_version;
    const field_t *spi, *x_pulse, *x_pulses, *flight_status, *track_end;
    /* `condition` is a code in I007/030. `rho` and `theta` are in I007/040, and their starts and ends in
     * I007/420. */
    const field_t *condition, *rho, *theta, *rho_start, *rho_end, *theta_start, *theta_end;
    /* The first two are the flags N and T of I007/450/TR. `x` and `y` are in I007/042. */
    const field_t *not_executed, *truncated, *x, *y;
    const field_t *mode3a, *flight_level, *track_number;
    const field_t *single_sense, *corrective, *downward, *positive, *terminated, *multiple_threats,
        *advisory_bits;
    const field_t *advisory_format;
    /* `strength` is in register 3,0 as ACAS X lays it out. `downward` and `terminated` serve for ACAS X too,
     * because their bits are the same as in TCAS II. */
    const field_t *strength;
    /* `mode4` is I007/020/FOEFRI. The last two are the subfields RIM and MIPT of I007/415. */
    const field_t *priority, *mode1, *mode2, *mode4, *extended_mode1, *required_modes, *mip_table;
    const field_t *mode5_interrogated, *mode5_id, *mode5_data;
} known_elements_t;

extern known_elements_t known;
extern const field_t *items[ITEM_COUNT]; /* The index is the item's slot. */
extern uap_t uaps[UAP_COUNT];
/* The index is the register's address. A register that is shown as bytes is NULL. */
extern const field_t *register_layouts[UINT8_MAX + 1];
extern const field_t *advisory_layouts[ADVISORY_FORMATS];
extern unsigned field_count;

/* Call this once, before anything else in this folder. */
void layout_init(void);

/* Each item has a slot, which is its place in EACH_ITEM. After those comes one slot for each register
 * address. */
#define SLOT_COUNT (ITEM_COUNT + UINT8_MAX + 1)

static inline unsigned register_slot(unsigned address)
{
    return ITEM_COUNT + address;
}

static inline bool is_in_register(const field_t *field)
{
    return field->slot >= ITEM_COUNT;
}

/* Returns whether the field is an entry of a repetitive item. The standard gives an entry no name, so the
 * names of its elements leave it out. */
static inline bool is_entry(const field_t *field)
{
    return field->parent && field->parent->spec.form == FORM_REPETITIVE && field->spec.form == FORM_GROUP;
}

/* Finds a child by its name. A wrong name is a mistake in the program: it is logged as critical, and the
 * result is NULL. */
const field_t *child_named(const field_t *parent, const char *name);

#endif
