/* Hands bytes to other dissectors: other categories to Wireshark's own, SPF and REF to a site's.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HANDOVER_H
#define ASTERIX007_HANDOVER_H

#include "plugin/dissection.h"
#include "plugin/wire/framing.h"
#include "plugin/wire/scan.h"

void register_site_tables(void);
void find_built_in_dissector(void);

/* NULL if this Wireshark has none. */
extern dissector_handle_t built_in_dissector;

/* False if no dissector took it. */
bool hand_over_block(dissection_t *dissection, const block_t *block);

/* `item` is the tree's for `explicit_item`, if there is a tree. */
void hand_over_explicit(dissection_t *dissection, proto_item *item, const record_t *record,
                        const part_t *explicit_item);

#endif
