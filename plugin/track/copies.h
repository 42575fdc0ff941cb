/* Recognises a record that a doubled network delivers again.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_COPIES_H
#define ASTERIX007_COPIES_H

#include <epan/packet_info.h>
#include <stdint.h>

/* Identifies the interface, VLAN, addresses and ports that a packet came over. Never 0. */
uint32_t path_hash(const packet_info *pinfo);

/* If the same octets came over another path within a second, returns the `tag` that they were given then.
 * If not, remembers them under `tag` and returns it. */
uint32_t find_original(const uint8_t *data, size_t length, uint32_t path, int64_t now_ns, uint32_t tag);

/* The memory is in file scope; call this when that ends. */
void forget_originals(void);

#endif
