/* Asks wiretap, Wireshark's library of capture formats, whether a file is a capture.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_WIRETAP_H
#define ASTERIX007_WIRETAP_H

#include "core/wire/span.h"

#include <stdbool.h>

/* Call this before any function of wiretap. It loads no plugin, and may be called again. */
void start_wiretap(void);

/* Returns true if wiretap knows the file's magic number, even if the rest is unreadable. It also returns true
 * if wiretap guesses a format and reads network packets with it. `start` holds the file's first octets. */
bool is_capture_file(const char *path, span_t start);

/* Works like is_capture_file() for the first octets of an input that has no path. */
bool begins_a_capture(span_t octets);

/* Returns whether the octets begin with the magic number of pcap or pcapng. */
bool has_pcap_magic(span_t octets);

#endif
