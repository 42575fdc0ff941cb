/* Hidden fields that match what the Info column prints, whichever item or direction it comes from.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ALIASES_H
#define ASTERIX007_ALIASES_H

#include "plugin/view/view.h"

void register_aliases(void);
void show_aliases(const view_t *view, proto_tree *record_tree);

#endif
