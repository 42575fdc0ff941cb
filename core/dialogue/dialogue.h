/* Follows the requests of a capture. Feed it each record once, in order; ask it through transaction.h at any
 * time. SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_DIALOGUE_H
#define ASTERIX007_DIALOGUE_H

#include "core/dialogue/copies.h"
#include "core/dialogue/responses.h"

typedef struct dialogue dialogue_t;

typedef struct {
    uint32_t serial;
    recognition_t recognition;
    role_t role;         /* ROLE_NONE for a copy */
    uint32_t owner;      /* the number of the request, or of a reply's response */
    uint32_t superseded; /* the response whose number the sensor accepts again with this reply */
} placement_t;

dialogue_t *dialogue_new(const rules_t *rules);
void dialogue_free(dialogue_t *dialogue);

placement_t dialogue_add(dialogue_t *dialogue, const arrival_t *arrival);

/* For every packet of any protocol, before its records: time responses out only as the capture goes on.
 * Returns by how much the capture's clock was set back, or 0. */
int64_t dialogue_see_time(dialogue_t *dialogue, int64_t time_ns);
void dialogue_wait_until(dialogue_t *dialogue, int64_t time_ns);

const dialogue_state_t *dialogue_state(const dialogue_t *dialogue);
copies_t *dialogue_copies(const dialogue_t *dialogue);

#endif
