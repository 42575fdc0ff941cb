/* Copies a recording's units to packets, and reports on standard error.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CONVERT_H
#define ASTERIX007_CONVERT_H

#include "programs/asterix2pcap/input.h"
#include "programs/asterix2pcap/output.h"

extern const char *const format_names[FORMAT_UNKNOWN];

void tell_user(const char *file, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Closes the output. False if anything was wrong with the input, or writing failed. */
bool convert(input_t *input, format_t format, int64_t first_midnight_s, output_t *output);

#endif
