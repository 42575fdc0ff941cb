/* What a record says, in one line.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORD_WORDS_H
#define ASTERIX007_RECORD_WORDS_H

#include "core/format/text.h"
#include "core/wire/scan.h"

/* Request B */
const char *message_name(message_type_t type);
/* Request B (window) */
void add_message_kind(text_t *text, const record_t *record);
/* What follows the number: the subject, the target, the reason or the result. */
void add_particulars(text_t *text, const record_t *record);
/* The number and a word or two, for a list of records. Begins with a space. */
void add_mention(text_t *text, const record_t *record);
/* The address and the callsign, or else the Mode 3/A code. Begins with a space, unless the record has none.
 */
void add_aircraft(text_t *text, const record_t *record);

/* Emergencies and active advisories, each in brackets and followed by a space. */
void add_alerts(text_t *text, const record_t *record);

/* The kind, the number, the particulars and the stations. */
void add_headline(text_t *text, const record_t *record);

/* From I007/030. The last adds nothing, not even the prefix, unless an acknowledge is ambiguous. */
void add_reject_code(text_t *text, unsigned code, bool is_unreadable);
void add_reject_reason(text_t *text, const record_t *record);
bool add_ambiguity(text_t *text, const char *prefix, const record_t *record);

#endif
