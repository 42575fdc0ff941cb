/* Everything that the dissector can have to say about a packet, as a value.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FINDING_H
#define ASTERIX007_FINDING_H

#include "core/wire/field.h"

typedef enum {
    NO_FINDING,
    NOT_CAPTURED, /* ends a scan as a fault does, but is none */

    FINDING_HALF_HEADER,
    FINDING_LEN_SHORT,
    FINDING_LEN_OVERRUN,
    FINDING_DECODER_OVERRUN,
    FINDING_FSPEC_OVERRUN,
    FINDING_ITEM_OVERRUN,
    FINDING_FX_OVERRUN,
    FINDING_REP_OVERRUN,
    FINDING_EXPLICIT_OVERRUN,
    FINDING_EXPLICIT_ZERO,
    FINDING_SPARE_FRN,
    FINDING_SPARE_SUBFIELD,
    FINDING_UAP_TYPE_MISSING,
    FINDING_UAP_TYPE_UNKNOWN,

    FINDING_OUT_OF_RANGE,
    FINDING_REQUEST_ZERO,
    FINDING_CODE_ZERO,
    FINDING_REP_ZERO,
    FINDING_EMPTY_RECORD,
    FINDING_EMPTY_BLOCK,
    FINDING_TYPE_MISSING,
    FINDING_TYPE_UNKNOWN,
    FINDING_ERR_WITHOUT_REF,
    FINDING_OUT_OF_STEP,
    FINDING_DAMAGED_RECORDING,

    FINDING_PADDING,
    FINDING_SPARE_BITS,
    FINDING_LATER_EXTENT,
    FINDING_UNDEFINED_VALUE,
    FINDING_CALLSIGN,
    FINDING_MISSING_230,
    FINDING_ALTITUDE_CODE,
    FINDING_REGISTER_MISMATCH,
    FINDING_ACAS_X,
    FINDING_EMERGENCY,
    FINDING_ADVISORY,

    FINDING_DUPLICATE,
    FINDING_NO_RESPONSE,
    FINDING_NO_REQUEST,
    FINDING_REJECTED,
    FINDING_AMBIGUOUS,
    FINDING_NEVER_COMPLETED,
    FINDING_AFTER_END,
    FINDING_OUTSIDE_WINDOW,
    FINDING_WRONG_ADDRESS,
    FINDING_MISSING_REGISTERS,
    FINDING_NOT_EXECUTED,
    FINDING_TRUNCATED,
    FINDING_NO_TARGET,
    FINDING_WRONG_TRACK,
    FINDING_OUT_OF_ORDER,
    FINDING_OTHER_DESTINATION,

    FINDING_KINDS,
    FIRST_FINDING = FINDING_HALF_HEADER
} finding_kind_t;

typedef struct {
    finding_kind_t kind;
    const field_t *field; /* NULL: the record, or its FSPEC */
    const uint8_t *at;    /* the first of the field's octets */
    uint64_t value;       /* the offending number: a raw value, a count, a length or an FRN */
    size_t remaining;     /* for an overrun, the octets left in the block */
    const char *reason;
} finding_t;

#endif
