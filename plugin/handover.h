/* Passes octets to other dissectors. Blocks of other categories go to Wireshark's built-in ASTERIX dissector.
 * The Special Purpose Field (SPF) and the Reserved Expansion Field (REF) go to a dissector that a site has
 * registered for the sender's SAC/SIC.
 *
 * Each of the three has a dissector table. Exceptions from the other dissector are caught, so that the rest
 * of the packet is still decoded.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_HANDOVER_H
#define ASTERIX007_HANDOVER_H

#include "core/wire/framing.h"
#include "core/wire/scan.h"
#include "plugin/dissection.h"

/* The filter name of Wireshark's built-in ASTERIX dissector. */
#define BUILT_IN_NAME "asterix"

/* The result of calling another dissector. */
typedef enum {
    HANDOVER_REFUSED, /* There is no dissector for the octets, or it did not accept them. */
    HANDOVER_DONE,
    HANDOVER_OVERRAN, /* The other dissector tried to read past the end of the octets. */
} handover_t;

void register_handover_tables(void);
void attach_built_in_dissector(void);

/* Passes a block of another category to the dissector of that category. */
handover_t hand_over_block(const dissection_t *dissection, const block_t *block);
/* Passes the content of an SPF or REF, without its length octet, to the dissector for the record's sender. */
handover_t hand_over_explicit(const dissection_t *dissection, proto_tree *tree, const record_t *record,
                              const part_t *explicit_item);

/* Adds the built-in dissector's protocol, category and length to a CAT007 block as hidden fields, so that
 * filters on them still match. */
void add_built_in_fields(const dissection_t *dissection, proto_tree *block_tree, const block_t *block);

#endif
