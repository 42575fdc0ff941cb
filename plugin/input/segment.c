/* Finds the TCP header of a packet by its addresses and ports.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/input/segment.h"

#include "core/wire/value.h"

#include <epan/dissectors/packet-tcp.h>

#define SHORTEST_HEADER 20
#define LONGEST_HEADER 60
#define IPV6_HEADER 40
/* For link layers and tunnels; and again for IP's options and extension headers. */
#define FURTHEST_HEADER 256

/* Returns its length; 0 if the packet's TCP header is not at this offset. */
static unsigned read_header(const packet_info *pinfo, tvbuff_t *tvb, unsigned offset, segment_t *segment)
{
    if (offset + SHORTEST_HEADER > tvb_captured_length(tvb))
        return 0;
    const uint8_t *header = tvb_get_ptr(tvb, (int)offset, SHORTEST_HEADER);
    unsigned length = (header[12] >> 4) * 4U;
    if (big_endian(header, 2) != pinfo->srcport || big_endian(header + 2, 2) != pinfo->destport ||
        length < SHORTEST_HEADER)
        return 0;
    segment->flags = header[13];
    segment->sequence = (uint32_t)big_endian(header + 4, 4) + (segment->flags & TH_SYN ? 1 : 0);
    segment->acknowledged = (uint32_t)big_endian(header + 8, 4);
    return length;
}

bool read_header_before(const packet_info *pinfo, tvbuff_t *payload, segment_t *segment)
{
    unsigned start = (unsigned)tvb_raw_offset(payload);
    segment->payload = payload;
    for (unsigned length = SHORTEST_HEADER; length <= MIN(start, LONGEST_HEADER); length += 4) {
        if (read_header(pinfo, tvb_get_ds_tvb(payload), start - length, segment) == length)
            return true;
    }
    return false;
}

static bool read_segment(const packet_info *pinfo, tvbuff_t *tvb, unsigned offset, unsigned end,
                         segment_t *segment)
{
    unsigned length = read_header(pinfo, tvb, offset, segment);
    unsigned start = offset + length;
    if (!length || start > MIN(end, tvb_captured_length(tvb)))
        return false;
    segment->payload = tvb_new_subset_length(tvb, (int)start, (int)(end - start));
    return true;
}

static bool find_behind_ip(const packet_info *pinfo, tvbuff_t *tvb, segment_t *segment)
{
    bool is_ipv4 = pinfo->net_src.type == AT_IPv4;
    unsigned size = (unsigned)pinfo->net_src.len, before = is_ipv4 ? 12 : 8;
    unsigned captured = tvb_captured_length(tvb), reported = tvb_reported_length(tvb);
    const uint8_t *data = tvb_get_ptr(tvb, 0, (int)captured);
    for (unsigned start = 0; start <= FURTHEST_HEADER && start + before + 2 * size <= captured; start++) {
        const uint8_t *header = data + start;
        if (header[0] >> 4 != (is_ipv4 ? 4 : 6) || memcmp(header + before, pinfo->net_src.data, size) != 0 ||
            memcmp(header + before + size, pinfo->net_dst.data, size) != 0)
            continue;
        /* With segmentation offload, the length is 0. */
        unsigned length = (unsigned)big_endian(header + (is_ipv4 ? 2 : 4), 2);
        unsigned end = length ? MIN(start + length + (is_ipv4 ? 0 : IPV6_HEADER), reported) : reported;
        for (unsigned offset = before + 2 * size; offset <= FURTHEST_HEADER; offset += 4) {
            if (read_segment(pinfo, tvb, start + offset, end, segment))
                return true;
        }
    }
    return false;
}

bool find_segment(const packet_info *pinfo, segment_t *segment)
{
    if ((pinfo->net_src.type != AT_IPv4 && pinfo->net_src.type != AT_IPv6) ||
        pinfo->net_dst.type != pinfo->net_src.type)
        return false;
    /* Reassembled IP fragments are a data source that begins with the segment. They come after the frame,
     * which holds only one of them, so the last find counts. */
    bool is_found = false;
    for (const GSList *source = pinfo->data_src; source; source = source->next) {
        tvbuff_t *tvb = get_data_source_tvb(source->data);
        segment_t found;
        if ((source != pinfo->data_src && read_segment(pinfo, tvb, 0, tvb_reported_length(tvb), &found)) ||
            find_behind_ip(pinfo, tvb, &found)) {
            *segment = found;
            is_found = true;
        }
    }
    return is_found;
}
