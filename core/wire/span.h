/* A range of octets, of which a capture may hold only the beginning.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_SPAN_H
#define ASTERIX007_SPAN_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const uint8_t *data;
    size_t captured; /* The count of octets that were captured. Only these may be read. */
    size_t length;   /* The count of octets that were sent. */
} span_t;

static inline span_t whole_span(const uint8_t *data, size_t length)
{
    return (span_t){data, length, length};
}

/* This function returns the first `count` octets, and the next returns the rest. `count` is at most
 * `span.length`. */
static inline span_t span_first(span_t span, size_t count)
{
    return (span_t){span.data, span.captured < count ? span.captured : count, count};
}

static inline span_t span_after(span_t span, size_t count)
{
    size_t skipped = span.captured < count ? span.captured : count;
    return (span_t){span.data + skipped, span.captured - skipped, span.length - count};
}

#endif
