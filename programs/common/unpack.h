/* Takes off one layer of compression, or opens one archive.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_UNPACK_H
#define ASTERIX007_UNPACK_H

#include "core/recording/supply.h"

typedef struct package package_t;

/* NULL if the supply begins with neither. */
package_t *open_package(supply_t *packed);

bool is_gzip(const package_t *package);

typedef struct {
    const char *name;   /* compressed data has one member, without a name */
    const char *damage; /* if it is set, there is no member here, but there may be more */
} member_t;

/* False after the last. */
bool next_member(package_t *package, member_t *member);

/* For a supply whose source is the package_t. */
size_t read_member(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait);

/* What went wrong after or between the members, or NULL. It lasts for ever. */
const char *close_package(package_t *package, bool *is_cut);

/* What is often found in the place of a recording, or beside one. */
typedef struct {
    const char *name;
    bool is_document;
} foreign_t;

/* NULL if it is none of them. */
const foreign_t *foreign_kind(span_t window);

#endif
