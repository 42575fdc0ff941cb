/* How ASTERIX reaches the dissector: UDP by port or by content, and TCP.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TRANSPORT_H
#define ASTERIX007_TRANSPORT_H

void register_transports(void);

/* Call this after the protocol's preference module has been registered. */
void register_margin_preferences(void);

void attach_transports(void);

#endif
