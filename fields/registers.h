/* The Mode S registers whose layout is known.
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
    const spec_t *layout;
    bool begins_with_address;
} mode_s_register_t;

/* By address; layout is NULL for a register that is shown as bytes. */
extern const mode_s_register_t mode_s_registers[UINT8_MAX + 1];

#endif
