/* Checks the octets of one message from a text.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/text/message.h"

#include "core/recording/unit_checks.h"
#include "core/wire/layers.h"
#include "core/wire/recognise.h"
#include "core/wire/value.h"

bool is_whole_message(const wrapper_t *wrapper, span_t octets)
{
    const size_t skipped = wrapper->header + wrapper->trailer;
    if (octets.length <= skipped + BLOCK_HEADER)
        return false;
    span_t inner = whole_span(octets.data + wrapper->header, octets.length - skipped);
    if (inner.data[0] && blocks_fit(inner) == FIT_EXACT)
        return true;
    for (unit_t unit; octets.length; octets = span_after(octets, unit.length)) {
        unit = read_unit(skipped ? wrapper : &wrappers[FORMAT_ORADIS], octets);
        if (unit.status != UNIT_WHOLE)
            return false;
    }
    return true;
}

span_t without_headers(const wrapper_t *wrapper, span_t octets)
{
    const size_t longest_link_header = 48;
    if (is_whole_message(wrapper, octets))
        return octets;
    /* A dump does not state its link type, so each length of link header is tried. The headers are accepted
     * if the IP and UDP lengths agree. */
    ip_packet_t ip;
    span_t payload;
    for (size_t offset = 0; find_ip(octets, &offset, longest_link_header, &ip); offset++) {
        if (read_udp(&ip, &payload) && payload.length)
            return payload;
    }
    return octets;
}

broken_message_t examine_broken_message(const wrapper_t *wrapper, span_t octets)
{
    const size_t before = find_cat007_block(octets);
    span_t rest = span_after(octets, before);
    size_t after = rest.length;
    while (rest.length && rest.data[0] && take_block(&rest).status == BLOCK_FRAMED)
        after = rest.length;
    const bool has_cat007 = before < octets.length;
    const bool is_wrapped = has_cat007 && (before || after) && before + after <= LONGEST_WRAPPER;
    const bool begins_like_block = octets.length > BLOCK_HEADER && octets.length <= UINT16_MAX &&
                                   octets.data[0] && big_endian(octets.data + 1, 2) < USUAL_LONGEST_BLOCK &&
                                   big_endian(octets.data + 1, 2) >= BLOCK_HEADER;
    return (broken_message_t){has_cat007, is_wrapped, before, after,
                              .is_kept = begins_like_block && !(is_wrapped && before) && !wrapper->header};
}
