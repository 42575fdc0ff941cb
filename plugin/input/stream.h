/* Cuts a TCP stream into blocks.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_STREAM_H
#define ASTERIX007_STREAM_H

#include "plugin/compat.h"

/* `data` is TCP's struct tcpinfo, or NULL. */
int dissect_stream(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data);

#endif
