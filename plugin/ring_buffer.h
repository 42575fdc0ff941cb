/* Tells whether the GUI shows one file of a ring buffer. Wireshark closes the capture at each new file, so
 * all that was known of requests and outages is lost, and the user must be told.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_RING_BUFFER_H
#define ASTERIX007_RING_BUFFER_H

#include <stdbool.h>

/* Returns whether the open file is named like one of a ring buffer. This is always false in tshark, which
 * does not tell a plugin the name of its file. */
bool is_file_of_ring_buffer(void);

#endif
