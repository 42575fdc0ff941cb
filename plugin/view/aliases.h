/* Adds hidden fields, such as asterix007.sensor, that let a user filter on a value as the Info column prints
 * it. Such a field matches whichever item or direction the value comes from.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_ALIASES_H
#define ASTERIX007_ALIASES_H

#include "plugin/view/view.h"

void register_aliases(void);
void show_aliases(const view_t *view, proto_tree *record_tree);

#endif
