/* The header of Wireshark's "upper PDU" packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/pdu_tags.h"

#include "core/wire/value.h"

#include <string.h>

uint8_t *put_number_tag(uint8_t *buffer, uint16_t tag, uint64_t value, size_t octets)
{
    return put_big_endian(put_big_endian(put_big_endian(buffer, tag, 2), octets, 2), value, octets);
}

/* The line goes in the source port, so that what two lines recorded is recognised as copies. */
size_t put_pdu_header(uint8_t *header, uint16_t line, bool has_recorder_time, uint64_t skipped_before,
                      uint64_t skipped_after)
{
    static const char name[PADDED_NAME] = "asterix007";
    uint8_t *name_tag = put_number_tag(header, TAG_SOURCE_PORT, line, 4);
    uint8_t *next = (uint8_t *)memcpy(name_tag + TAG_HEADER, name, sizeof name) + sizeof name;
    if (has_recorder_time != (line != 0))
        next = put_number_tag(next, TAG_RECORDER_TIME, has_recorder_time, 4);
    if (skipped_before)
        next = put_number_tag(next, TAG_SKIPPED_BEFORE, skipped_before, 8);
    if (skipped_after)
        next = put_number_tag(next, TAG_SKIPPED_AFTER, skipped_after, 8);
    put_big_endian(put_big_endian(name_tag, TAG_DISSECTOR_NAME, 2), (uint64_t)(next - name_tag) - TAG_HEADER,
                   2);
    return (size_t)(put_number_tag(next, 0, 0, 0) - header);
}

bool find_number_tag(span_t packet, uint16_t tag, uint64_t *value)
{
    while (packet.captured >= TAG_HEADER) {
        uint64_t found = big_endian(packet.data, 2);
        size_t octets = (size_t)big_endian(packet.data + 2, 2);
        if (!found || TAG_HEADER + octets > packet.captured)
            break;
        if (found == tag && octets <= sizeof *value) {
            *value = big_endian(packet.data + TAG_HEADER, octets);
            return true;
        }
        packet =
            span_after(packet, TAG_HEADER + (found == TAG_DISSECTOR_NAME && octets > PADDED_NAME ? PADDED_NAME
                                                                                                 : octets));
    }
    return false;
}
