/* Hands bytes to other dissectors: other categories to Wireshark's own, SPF and REF to a site's.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HANDOVER_H
#define ASTERIX007_HANDOVER_H

#include "core/wire/framing.h"
#include "core/wire/scan.h"
#include "plugin/dissection.h"

#define BUILT_IN_NAME "asterix"

typedef enum {
    HANDOVER_REFUSED,
    HANDOVER_DONE,
    HANDOVER_OVERRAN,
} handover_t;

void register_handover_tables(void);
void attach_built_in_dissector(void);

handover_t hand_over_block(const dissection_t *dissection, const block_t *block);
handover_t hand_over_explicit(const dissection_t *dissection, proto_tree *tree, const record_t *record,
                              const part_t *explicit_item);

/* Hidden fields for what the built-in dissector would have shown of a CAT007 block. */
void add_built_in_fields(const dissection_t *dissection, proto_tree *block_tree, const block_t *block);

#endif
