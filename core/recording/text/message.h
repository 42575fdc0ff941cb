/* What the octets of one message in a text are. The wrapper is raw, perhaps between octets to skip.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_MESSAGE_H
#define ASTERIX007_MESSAGE_H

#include "core/recording/formats.h"

/* Whether they are blocks, plain, in ORADIS units or between the octets to skip, and nothing else. */
bool is_whole_message(const wrapper_t *wrapper, span_t octets);

/* The payload of the UDP datagram in a dumped frame; the octets themselves if there is none. */
span_t without_headers(const wrapper_t *wrapper, span_t octets);

typedef struct {
    bool has_cat007;
    bool is_wrapped; /* in these octets, it seems */
    size_t before, after;
    bool is_kept; /* it begins as a block does, so Wireshark can show its fault */
} broken_message_t;

broken_message_t examine_broken_message(const wrapper_t *wrapper, span_t octets);

#endif
