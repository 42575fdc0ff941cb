/* The header of Wireshark's "upper PDU" packets.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/pdu_tags.h"

#include "core/wire/value.h"

uint8_t *put_number_tag(uint8_t *buffer, uint16_t tag, uint64_t value, size_t octets)
{
    return put_big_endian(put_big_endian(put_big_endian(buffer, tag, 2), octets, 2), value, octets);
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
        packet = span_after(packet, TAG_HEADER + octets);
    }
    return false;
}
