/* A pcapng file whose packets name the dissector that reads them (Wireshark's "upper PDU" link type).
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_OUTPUT_H
#define ASTERIX007_OUTPUT_H

#include "core/recording/clock.h"

#include <wiretap/wtap.h>

typedef struct {
    const char *name;
    wtap_dumper *dumper;
    uint8_t *packet;
    const char *failure;
} output_t;

/* "-" is standard output. On failure, each of these sets `failure`. */
bool open_output(output_t *output, const char *path);
bool write_packet(output_t *output, const unit_t *unit, instant_t time);
bool close_output(output_t *output);

#endif
