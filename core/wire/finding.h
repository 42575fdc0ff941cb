/* A finding is something wrong or remarkable in a packet. This header lists all kinds, and holds the facts of
 * one finding. core/format/finding_words.h turns a record's finding into text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FINDING_H
#define ASTERIX007_FINDING_H

#include "core/wire/field.h"

typedef enum {
    NO_FINDING,
    /* The capture ends within the record. This stops parsing as a fault does, but is no fault. */
    NOT_CAPTURED,

    /* These are errors, which the code also calls faults. core/format/finding_words.h describes each. */
    FINDING_HALF_HEADER,
    FINDING_LEN_SHORT,
    FINDING_LEN_OVERRUN,
    FINDING_SHORT_DATAGRAM,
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

    /* These are warnings. plugin/view/expert.c describes them and all the following kinds. */
    FINDING_OUT_OF_RANGE,
    FINDING_REQUEST_ZERO,
    FINDING_CODE_ZERO,
    FINDING_REP_ZERO,
    FINDING_EMPTY_RECORD,
    FINDING_EMPTY_BLOCK,
    FINDING_TYPE_MISSING,
    FINDING_TYPE_UNKNOWN,
    FINDING_ERR_WITHOUT_REF,
    FINDING_ERR_WITHOUT_040,
    FINDING_MISSING_230,
    FINDING_MISSING_XPP,
    FINDING_OUT_OF_STEP, /* Octets of a TCP stream were skipped to reach the start of a block. */
    FINDING_DAMAGED_RECORDING,

    /* These are notes. */
    FINDING_PADDING,
    FINDING_SPARE_BITS,
    FINDING_LATER_EXTENT,
    FINDING_UNDEFINED_VALUE,
    FINDING_CALLSIGN,
    FINDING_SPI_MISMATCH,
    FINDING_MISPLACED_CODE,
    FINDING_CANCELLED_POSITION,
    FINDING_ALTITUDE_CODE,
    FINDING_REGISTER_MISMATCH,
    FINDING_ACAS_X,
    FINDING_EMERGENCY,
    FINDING_ADVISORY,

    /* These come from comparing a record with the rest of its dialogue. */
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
    FINDING_TRUNCATED, /* The sensor truncated the all-call interrogation. The packet itself is whole. */
    FINDING_NO_TARGET,
    FINDING_WRONG_TRACK,
    FINDING_OUT_OF_ORDER,
    FINDING_OTHER_DESTINATION,

    FINDING_KINDS,
    FIRST_FINDING = FINDING_HALF_HEADER
} finding_kind_t;

typedef struct {
    finding_kind_t kind;
    const field_t *field; /* It is NULL if the finding is about the whole record or its FSPEC. */
    const uint8_t *at;    /* It points to the first of the field's octets. */
    uint64_t value;       /* The number that is wrong: a raw value, a count, a length or an FRN. */
    size_t remaining;     /* For an overrun, the count of octets that are left in the block. */
    const char *reason;   /* Further words for the message, or NULL. */
} finding_t;

#endif
