/* Reads one capture file through wiretap.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_H
#define ASTERIX007_CAPTURE_H

#include "core/recording/facts.h"
#include "programs/common/compat.h"

typedef struct {
    wtap *file;
    wiretap_packet_t packet;
    int error; /* wiretap's, or errno */
} capture_t;

/* Both return false if there is nothing more, and set `error` unless the file has simply ended. */
bool open_capture(capture_t *capture, const char *path);
bool read_capture(capture_t *capture);
void close_capture(capture_t *capture);

int64_t time_of(const capture_t *capture);

typedef struct {
    uint32_t id;
    int encapsulation;
} interface_t;

/* Of the packet that was read. */
interface_t interface_of(const capture_t *capture);

/* What has to be known of a file before it is merged with others. */
typedef struct {
    uint64_t records;
    int64_t first_ns;          /* The first time in the file, which may not be the earliest. */
    uint64_t untimed_at_start; /* How many records at the start have no time. */
    GArray *interfaces;        /* of interface_t */
    GString *description;      /* of the interfaces; equal for files of the same capture */
} outline_t;

/* Reads the file, or a pipe, to its end. Adds to the facts, and says on standard error what ended it early.
 */
outline_t outline_capture(const char *path, file_facts_t *facts);
void clear_outline(outline_t *outline);

/* The place of an interface in the outline; the count of them if it is not there. */
unsigned place_of_interface(const outline_t *outline, interface_t interface);

#endif
