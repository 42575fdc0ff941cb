/* The Mode S registers whose layout is known.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_REGISTERS_H
#define ASTERIX007_REGISTERS_H

#include "fields/schema.h"

#define REGISTER_OCTETS 7

/* An address is BDS1 in the high four bits and BDS2 in the low four. */
enum {
    REGISTER_BROADCAST = 0x00,
    REGISTER_IDENTIFICATION = 0x20,
    REGISTER_ADVISORY = 0x30,
};

typedef struct {
    const spec_t *layout;     /* It is NULL for a register that is shown as bytes. */
    bool begins_with_address; /* The register's first octet must be its own address. */
} mode_s_register_t;

/* The formats of register 3,0. */
typedef enum {
    ADVISORY_TCAS,
    ADVISORY_ACAS_X,
    ADVISORY_UNASSIGNED,
    ADVISORY_FORMATS
} advisory_format_t;

/* In the format of ACAS X, this strength means a plain climb or descent. */
#define STRENGTH_CLIMB_OR_DESCEND 4

/* The layouts of register 3,0 in the formats after the first. The layout for TCAS II is in
 * mode_s_registers. */
extern const spec_t *const other_advisory_layouts[ADVISORY_FORMATS - 1];

/* The index is the register's address. */
extern const mode_s_register_t mode_s_registers[UINT8_MAX + 1];

/* This mask selects bits 10 to 15 of register 3,0 within its field `ara`. */
#define ARA_MANOEUVRES 0x1f80

#endif
