/* Follows the requests of a capture and their replies. Add each record once, in capture order. The functions
 * of transaction.h give the outcome of any request at any time.
 *
 * Each record is first checked for being a copy (copies.h). A reply is then put into a response
 * (responses.h), and the responses are paired with the requests (pairing.h). state.h defines these words.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DIALOGUE_H
#define ASTERIX007_DIALOGUE_H

#include "core/dialogue/copies.h"
#include "core/dialogue/responses.h"

typedef struct dialogue dialogue_t;

/* Where dialogue_add() has placed a record. */
typedef struct {
    uint32_t serial;           /* The record's number in the capture, from 1. */
    recognition_t recognition; /* It tells whether the record is a copy. */
    role_t role;               /* A copy has ROLE_NONE. */
    uint32_t owner;            /* The index of the request, or for a reply the index of its response. */
    /* If this reply accepts a request number again, the earlier response with that number; else 0. */
    uint32_t superseded;
} placement_t;

dialogue_t *dialogue_new(const rules_t *rules);
void dialogue_free(dialogue_t *dialogue);

placement_t dialogue_add(dialogue_t *dialogue, const arrival_t *arrival);

/* Call this for every packet of any protocol, before its records are added, because requests time out only as
 * the capture's time goes on. Returns by how many nanoseconds the capture's clock was set back, or 0. */
int64_t dialogue_see_time(dialogue_t *dialogue, int64_t time_ns);
/* Lets time pass without a packet, as on a quiet link in a live capture. */
void dialogue_wait_until(dialogue_t *dialogue, int64_t time_ns);

const dialogue_state_t *dialogue_state(const dialogue_t *dialogue);
copies_t *dialogue_copies(const dialogue_t *dialogue);

#endif
