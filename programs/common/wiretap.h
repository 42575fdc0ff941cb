/* What both programs ask of Wireshark's library of capture formats.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_WIRETAP_H
#define ASTERIX007_WIRETAP_H

#include "core/wire/span.h"

#include <stdbool.h>

/* Call before anything else of wiretap's. It loads no plugin. */
void start_wiretap(void);

/* Wiretap knows the file's magic, even if it cannot read the rest; or it guesses a capture of a network. */
bool is_capture_file(const char *path, span_t start);

/* The same for what has no path, by its first octets. */
bool begins_a_capture(span_t octets);

bool has_pcap_magic(span_t octets);

#endif
