/* What the octets of one message in a text are.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/message.h"

#include "core/recording/evidence.h"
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
    for (size_t start = 0; start <= longest_link_header && start + 28 <= octets.length; start++) {
        const uint8_t *ip = octets.data + start;
        size_t header = ip[0] == 0x45 && ip[9] == 17 ? 20 : ip[0] >> 4 == 6 && ip[6] == 17 ? 40 : 0;
        if (!header || start + header + 8 > octets.length)
            continue;
        size_t length = (size_t)big_endian(ip + header + 4, 2);
        bool agrees = length == (header == 20 ? big_endian(ip + 2, 2) - header : big_endian(ip + 4, 2));
        if (agrees && length > 8 && start + header + length <= octets.length)
            return whole_span(ip + header + 8, length - 8);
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
