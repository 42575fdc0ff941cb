/* Decides which request each response answers. A request number may be used several times, and packets may be
 * lost, copied or reordered, so the number alone does not tell. The last few requests and responses with one
 * number are therefore paired again whenever a new one comes. pairing.c lists the rules.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PAIRING_H
#define ASTERIX007_PAIRING_H

#include "core/dialogue/state.h"

/* Pairs the last few requests and responses of a history again. `now_ns` is the wire time of the record that
 * has just come. */
void pair_up(dialogue_state_t *state, const number_history_t *history, const link_t *link, int64_t now_ns);

/* For this long after a sensor's first reply, a later record can change which request that reply answers. */
static inline int64_t longest_correction_ns(const rules_t *rules)
{
    return rules->copy_window_ns + 2 * rules->ack_timeout_ns;
}

#endif
