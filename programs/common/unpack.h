/* Takes off one layer of compression, or opens one archive.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNPACK_H
#define ASTERIX007_UNPACK_H

#include "core/recording/supply.h"

typedef struct package package_t;

/* NULL if the supply begins with neither. */
package_t *open_package(supply_t *packed);

/* Steps to the next member; compressed data has one, without a name. False after the last. */
bool next_member(package_t *package, const char **name);

/* For a supply whose source is the package_t. */
size_t read_member(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait);

/* What went wrong after or between the members, or NULL. It lasts for ever. */
const char *close_package(package_t *package);

#endif
