/* Reads a capture file through Wireshark's library wiretap. The report reads each file once by itself, before
 * tshark does, to learn its times, its interfaces, and what it says about dropped packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_CAPTURE_H
#define ASTERIX007_CAPTURE_H

#include "core/recording/facts.h"
#include "programs/common/compat.h"

typedef struct {
    wtap *file;
    wiretap_packet_t packet;
    int error; /* One of wiretap's error codes, or an errno. */
} capture_t;

/* open_capture() returns false if the file cannot be opened, and reads no packet. read_capture() returns
 * false if there is no further packet. Both then set `error`, unless the file has simply ended. */
bool open_capture(capture_t *capture, const char *path);
bool read_capture(capture_t *capture);
void close_capture(capture_t *capture);

/* Returns the time of the packet that was read last, in nanoseconds since 1970, or 0 if it has none. */
int64_t time_of(const capture_t *capture);

typedef struct {
    uint32_t id;
    int encapsulation;
} interface_t;

/* Returns the interface of the packet that was read last. */
interface_t interface_of(const capture_t *capture);

/* What has to be known of a file before it is merged with others. */
typedef struct {
    uint64_t
        records; /* The count of wiretap's records, which are mostly packets, and not of ASTERIX records. */
    int64_t first_ns;          /* The first time in the file, which may not be the earliest. */
    uint64_t untimed_at_start; /* How many of wiretap's records at the start have no time. */
    GArray *interfaces;        /* It holds interface_t. */
    GString
        *description; /* A text that describes the interfaces. It is equal for all files of one capture. */
} file_summary_t;

/* Reads the file or pipe to its end, and adds to `facts`. If the file ends early, the user is told why. */
file_summary_t summarise_capture(const char *path, file_facts_t *facts);
void clear_file_summary(file_summary_t *summary);

/* Returns the index of an interface in the summary, or the number of interfaces if it is not there. */
unsigned place_of_interface(const file_summary_t *summary, interface_t interface);

#endif
