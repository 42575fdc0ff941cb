/* How long the plugin keeps what it knows about a capture.
 *
 * Wireshark may dissect any frame again, so the plugin normally keeps something for each frame until the file
 * is closed. The tshark that asterix007-report starts reads each frame once, and may run for weeks. In that
 * single pass, nothing is kept about a frame. The monitor also has tshark forget its own state now and then
 * (tshark -M). Wireshark calls that a new session. The capture is still the same, so the plugin's TCP
 * streams, IP fragments and ports are kept.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SINGLE_PASS_H
#define ASTERIX007_SINGLE_PASS_H

#include "plugin/compat.h"

void register_single_pass(void);

/* Call this before the first packet. It also turns off the analyses of UDP and TCP that keep data for each
 * packet. */
void begin_single_pass(void);
bool is_single_pass(void);

/* Returns the memory for facts about the whole capture. What is stored there must not grow with the number of
 * packets. */
wmem_allocator_t *capture_scope(void);

/* The memory for what a later pass needs to show this frame again. */
wmem_allocator_t *frame_scope(const packet_info *pinfo);

#endif
