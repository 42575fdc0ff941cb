/* A libFuzzer target for everything that reads untrusted bytes outside Wireshark: framing, the scanner, the
 * checks, the heuristic and the converter's readers.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/clock.h"
#include "core/wire/check.h"
#include "core/wire/reading.h"
#include "core/wire/recognise.h"

#include <glib.h>

static void require_inside(span_t span, const uint8_t *start, size_t length)
{
    g_assert_true(start >= span.data && start + length <= span.data + span.captured);
}

static void on_finding(const finding_t *finding, void *span)
{
    g_assert_true(finding->kind >= FIRST_FINDING && finding->kind < FINDING_KINDS);
    require_inside(*(span_t *)span, finding->at, 0);
}

/* Reads all that the tree would. */
static void walk(const record_t *record, const part_t *part)
{
    reading_t reading;
    part_t child;
    require_inside(whole_span(record->data, record->length), part_start(part), part_octets(part));
    if (part->field->spec.form == FORM_ELEMENT)
        read_element(record, part, &reading);
    if (part->field->spec.carries) {
        child = carried_register(record, part).content;
        if (child.field)
            walk(record, &child);
    }
    for (parts_t parts = parts_of(part); next_part(&parts, &child);)
        walk(record, &child);
}

static void read_records(span_t rest)
{
    record_t record;
    for (; rest.captured; rest = span_after(rest, record.length)) {
        scan_record(rest, &record);
        size_t length = record.fspec_length;
        for (size_t i = 0; i < record.item_count; i++) {
            g_assert_true(record.items[i].base == record.data + length);
            length += record.items[i].length;
            walk(&record, &record.items[i]);
        }
        g_assert_true(length == record.length && length <= rest.captured);
        const part_t *time = record_item(&record, &item_140);
        g_assert_true(peek_shared_item(rest, &item_140) == (time ? time->base : NULL));
        check_record(&record, on_finding, &rest);
        record_advisory(&record);
        if (record.fault.kind) {
            g_assert_true(record.fault.kind != NOT_CAPTURED || rest.captured < rest.length);
            return;
        }
        g_assert_true(record.length > 0);
    }
}

static void read_blocks(span_t rest)
{
    while (rest.captured) {
        block_t block = take_block(&rest);
        g_assert_true(block.span.length > 0);
        if (block.span.captured >= BLOCK_HEADER)
            read_records(block_records(&block));
    }
}

static void read_datagram(span_t datagram)
{
    oradis_unit_t unit;
    is_cat007_datagram(datagram);
    size_t found = find_cat007_block(datagram);
    g_assert_true(found <= datagram.length);
    if (found < datagram.length) {
        span_t rest = span_after(datagram, found);
        block_t block = take_block(&rest);
        g_assert_true(is_clean_cat007(&block) && block.span.captured == block.len);
    }
    read_blocks(datagram);
    while (take_oradis_unit(&datagram, &unit))
        read_blocks(unit.blocks);
}

static void read_recording(span_t file, format_t format)
{
    recording_clock_t clock = {.time_of_day_ns = first_time_of_day(format, file)};
    while (file.length) {
        unit_t unit = read_unit(format, file);
        if (unit.blocks.length)
            require_inside(file, unit.blocks.data, unit.blocks.length);
        g_assert_true(time_unit(&clock, &unit).seconds >= 0);
        size_t step = unit.status == UNIT_WHOLE || unit.status == UNIT_MISFIT ? unit.length : file.length;
        if (format == FORMAT_FINAL && (unit.status == UNIT_DAMAGED || unit.status == UNIT_CUT))
            step = find_final_frame(file);
        g_assert_true(step > 0 && step <= file.length);
        file = span_after(file, step);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!field_count)
        layout_init();
    span_t input = whole_span(data, size);
    read_records(input);
    read_datagram(input);
    read_datagram((span_t){data, size, size + 9});
    read_datagram((span_t){data, size, size + UINT16_MAX});
    is_capture_file(input);
    detect_format(input, size % 2);
    for (format_t format = 0; format < FORMAT_UNKNOWN; format++)
        read_recording(input, format);
    return 0;
}
