/* Describes a record in one line, for the Info column and for the record's line in the tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RECORD_WORDS_H
#define ASTERIX007_RECORD_WORDS_H

#include "core/format/text.h"
#include "core/wire/scan.h"

/* Returns the short name of a message type, such as "Request B". */
const char *message_name(message_type_t type);
/* Adds the message type, and for a request what it aims at, such as "Request B (window)". */
void add_message_kind(text_t *text, const record_t *record);
/* Adds what follows the request number: the subject, the target, the reason or the result. */
void add_particulars(text_t *text, const record_t *record);
/* Adds the request number and a word or two, for a list of records. The text begins with a space. */
void add_mention(text_t *text, const record_t *record);
/* Adds the Mode 3/A code and any doubt about it, such as " A7000 (garbled)". Adds nothing if there is no
 * code. */
void add_mode3a(text_t *text, const record_t *record);

/* Adds the emergencies and active advisories, each in brackets and followed by a space. */
void add_alerts(text_t *text, const record_t *record);

/* Adds the whole line: the message type, the request number, the particulars and the stations. */
void add_headline(text_t *text, const record_t *record);

/* These three describe the codes of I007/030. add_ambiguity() returns whether an Acknowledge is ambiguous,
 * and otherwise adds nothing, not even the prefix. */
void add_reject_code(text_t *text, unsigned code, bool is_unreadable);
void add_reject_reason(text_t *text, const record_t *record);
bool add_ambiguity(text_t *text, const char *prefix, const record_t *record);

#endif
