/* The differences between the versions of wiretap.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_PROGRAMS_COMPAT_H
#define ASTERIX007_PROGRAMS_COMPAT_H

#include <stdbool.h>
#include <wiretap/wtap.h>
#include <ws_version.h>

#define USUAL_PACKET 1514 /* The initial size of a packet buffer, in octets. */

/* tshark 4.0 leaks 10 MB each time that -M begins a new session. */
#define CAN_RESET_TSHARK (WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= 404)

/* A packet as wiretap reads it. From Wireshark 4.6, the wtap_rec holds the packet's octets itself, and
 * `octets` is not read. */
typedef struct {
    wtap_rec record;
    Buffer octets;
} wiretap_packet_t;

#if WIRESHARK_VERSION_MAJOR * 100 + WIRESHARK_VERSION_MINOR >= 405
#define INIT_RECORD(packet) wtap_rec_init(&(packet)->record, USUAL_PACKET)
#define READ_RECORD(file, packet, ...) wtap_read(file, &(packet)->record, __VA_ARGS__)
#define DUMP_RECORD(dumper, packet, ...) wtap_dump(dumper, &(packet)->record, __VA_ARGS__)
#define OCTETS_OF(packet) ws_buffer_start_ptr(&(packet)->record.data)
#else
#define INIT_RECORD(packet) wtap_rec_init(&(packet)->record)
#define READ_RECORD(file, packet, ...) wtap_read(file, &(packet)->record, &(packet)->octets, __VA_ARGS__)
#define DUMP_RECORD(dumper, packet, ...) wtap_dump(dumper, &(packet)->record, OCTETS_OF(packet), __VA_ARGS__)
#define OCTETS_OF(packet) ws_buffer_start_ptr(&(packet)->octets)
#endif

#endif
