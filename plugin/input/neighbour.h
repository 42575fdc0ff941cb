/* Living beside Wireshark's own ASTERIX dissector: its ports get CAT007, and its filters keep matching.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_NEIGHBOUR_H
#define ASTERIX007_NEIGHBOUR_H

#include "core/wire/framing.h"
#include "plugin/dissection.h"

/* Gives `ours` the port preference of the dissector table, and the ports of the built-in dissector. */
void share_ports(const char *table_name, dissector_handle_t ours);

/* Hidden fields for what the built-in dissector would have shown of a CAT007 block. */
void add_built_in_fields(const dissection_t *dissection, proto_tree *block_tree, const block_t *block);

#endif
