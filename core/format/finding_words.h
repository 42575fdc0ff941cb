/* Writes the message for a finding in a record. The message names the item and gives the numbers.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_FINDING_WORDS_H
#define ASTERIX007_FINDING_WORDS_H

#include "core/format/text.h"
#include "core/wire/scan.h"

/* The findings that are errors. Each entry gives the kind, the name in filters and reports, and a summary. */
// clang-format off
#define EACH_FAULT(DO) \
    DO(HALF_HEADER, "half_header", "One or two octets are left where a block header needs three") \
    DO(LEN_SHORT, "len_short", "LEN is below 3") \
    DO(LEN_OVERRUN, "len_overrun", "LEN runs past the datagram") \
    DO(SHORT_DATAGRAM, "short_datagram", "The datagram is shorter than the octets that the preferences say to skip") \
    DO(DECODER_OVERRUN, "decoder_overrun", "Another dissector ran past the block, SPF or REF handed to it") \
    DO(FSPEC_OVERRUN, "fspec_overrun", "An FSPEC runs past the block") \
    DO(ITEM_OVERRUN, "item_overrun", "An item runs past the block") \
    DO(FX_OVERRUN, "fx_overrun", "An FX chain runs past the block") \
    DO(REP_OVERRUN, "rep_overrun", "REP announces more entries than the block holds") \
    DO(EXPLICIT_OVERRUN, "explicit_overrun", "The length of SPF or REF runs past the block") \
    DO(EXPLICIT_ZERO, "explicit_zero", "The length of SPF or REF is 0") \
    DO(SPARE_FRN, "spare_frn", "The FSPEC flags an FRN that has no item") \
    DO(SPARE_SUBFIELD, "spare_subfield", "A compound item flags a spare subfield") \
    DO(UAP_TYPE_MISSING, "uap_type_missing", "I007/410 is missing, and the record goes beyond FRN 5") \
    DO(UAP_TYPE_UNKNOWN, "uap_type_unknown", "I007/410 is unknown, and the record goes beyond FRN 5")
// clang-format on

/* The name and the summary of an error, as EACH_FAULT gives them. */
typedef struct {
    const char *name, *summary;
} fault_name_t;

/* The index is a finding's kind. Both strings are NULL for a finding that is not an error. */
extern const fault_name_t fault_names[FINDING_KINDS];

void explain_finding(text_t *text, const record_t *record, const finding_t *finding);

#endif
