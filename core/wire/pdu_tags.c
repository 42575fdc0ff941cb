/* Writes and reads the header of Wireshark's "upper PDU" packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/wire/pdu_tags.h"

#include "core/wire/value.h"

#include <string.h>

uint8_t *put_number_tag(uint8_t *buffer, uint16_t tag, uint64_t value, size_t octets)
{
    return put_big_endian(put_big_endian(put_big_endian(buffer, tag, 2), octets, 2), value, octets);
}

/* The recorder's line is written as the source port, so that the same record on two lines is recognised as a
 * copy. */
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

static bool find_tag(span_t packet, uint16_t tag, span_t *value)
{
    while (packet.captured >= TAG_HEADER) {
        uint64_t found = big_endian(packet.data, 2);
        size_t octets = (size_t)big_endian(packet.data + 2, 2);
        if (!found || TAG_HEADER + octets > packet.captured)
            break;
        if (found == tag) {
            *value = whole_span(packet.data + TAG_HEADER, octets);
            return true;
        }
        packet =
            span_after(packet, TAG_HEADER + (found == TAG_DISSECTOR_NAME && octets > PADDED_NAME ? PADDED_NAME
                                                                                                 : octets));
    }
    return false;
}

bool find_number_tag(span_t packet, uint16_t tag, uint64_t *value)
{
    span_t octets;
    if (!find_tag(packet, tag, &octets) || octets.length > sizeof *value)
        return false;
    *value = big_endian(octets.data, octets.length);
    return true;
}

void put_route_tag(uint8_t *buffer, const route_t *route)
{
    uint8_t *next = put_big_endian(put_big_endian(buffer, TAG_ROUTE, 2), ROUTE_OCTETS, 2);
    next = put_big_endian(next, route->source_mac, 6);
    next = put_big_endian(next, route->destination_mac, 6);
    next = put_big_endian(next, route->interface, 4);
    next = put_big_endian(next, route->link.interface_index, 4);
    next = put_big_endian(next, route->link.vlan, 2);
    next = put_big_endian(next, route->link.inner_vlan, 2);
    next = put_big_endian(next, route->link.lane, 2);
    next = put_big_endian(next, route->link.is_outgoing, 2);
    next = put_big_endian(next, route->ttl, 2);
    put_big_endian(next, route->port, 2);
}

static uint64_t take_number(span_t *rest, size_t octets)
{
    const uint64_t number = big_endian(rest->data, octets);
    *rest = span_after(*rest, octets);
    return number;
}

bool find_route_tag(span_t packet, route_t *route)
{
    span_t rest;
    if (!find_tag(packet, TAG_ROUTE, &rest) || rest.length < ROUTE_OCTETS)
        return false;
    route->source_mac = take_number(&rest, 6);
    route->destination_mac = take_number(&rest, 6);
    route->interface = (uint32_t)take_number(&rest, 4);
    route->link.interface_index = (uint32_t)take_number(&rest, 4);
    route->link.vlan = (uint16_t)take_number(&rest, 2);
    route->link.inner_vlan = (uint16_t)take_number(&rest, 2);
    route->link.lane = (uint8_t)take_number(&rest, 2);
    route->link.is_outgoing = take_number(&rest, 2);
    route->ttl = (uint16_t)take_number(&rest, 2);
    route->port = (uint16_t)take_number(&rest, 2);
    return true;
}
