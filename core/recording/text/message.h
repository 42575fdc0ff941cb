/* Checks the octets of one message from a text. A line end does not always end a message, so these checks
 * decide where one is complete. In each function, `wrapper` is the raw format with any octets that the user
 * wants skipped.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MESSAGE_H
#define ASTERIX007_MESSAGE_H

#include "core/recording/formats.h"

/* Returns whether the octets are complete blocks and nothing else. The blocks may be in ORADIS units, or
 * between the octets to skip. */
bool is_whole_message(const wrapper_t *wrapper, span_t octets);

/* Returns the UDP payload if the octets are a network frame, and otherwise all the octets. */
span_t without_headers(const wrapper_t *wrapper, span_t octets);

/* What can be said about a message that is not complete blocks. */
typedef struct {
    /* A valid CAT007 block is somewhere in the message. */
    bool has_cat007;
    /* The blocks seem to be in an unknown wrapper. */
    bool is_wrapped;
    /* The octets of that wrapper before and after the blocks. */
    size_t before, after;
    /* The message begins like a block, so it is written anyway and Wireshark can show the fault. */
    bool is_kept;
} broken_message_t;

broken_message_t examine_broken_message(const wrapper_t *wrapper, span_t octets);

#endif
