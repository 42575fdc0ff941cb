/* Adds a record's FSPEC, items and elements to the tree, with their labels and findings.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/item_tree.h"

#include "core/format/item_words.h"
#include "plugin/handover.h"
#include "plugin/view/registry.h"

static void raise_waiting(const view_t *view, proto_item *item, const field_t *field, const uint8_t *at)
{
    if (view->findings->waiting)
        raise_waiting_at(view->findings, item, field, at);
}

static proto_item *add_octets(const view_t *view, proto_tree *tree, int hf, const uint8_t *start,
                              size_t count)
{
    return proto_tree_add_item(tree, hf, view->dissection->tvb, offset_of(view->dissection, start),
                               (int)count, ENC_NA);
}

static proto_item *show_fspec(const view_t *view, proto_tree *tree, fspec_fields_t *fields,
                              const uint8_t *fspec, size_t length, size_t octets_in_detail)
{
    proto_item *item = add_octets(view, tree, fields->hf, fspec, length);
    proto_tree *bits = proto_item_add_subtree(item, fields->ett);
    int offset = offset_of(view->dissection, fspec);
    for (size_t octet = 0; octet < MIN(octets_in_detail, fields->octets); octet++, offset++) {
        for (size_t bit = 0; bit < 8; bit++) {
            fspec_bit_t *own = &fields->bits[octet * 8 + bit];
            proto_item *flag =
                proto_tree_add_uint(bits, own->hf, view->dissection->tvb, offset, 1, fspec[octet]);
            bool is_set = fspec[octet] >> (7 - bit) & 1;
            if (!is_set || bit == FSPEC_BITS || !view->shows_fspec_bits)
                mark_hidden(flag, bits);
            if (view->dissection->is_visible)
                use_cached_label(flag, &own->labels[is_set]);
        }
    }
    return item;
}

/* Adds a bit pattern such as "..00 0101 0010 1000 = ". Wireshark draws one itself only for integers. */
static void add_bit_pattern(text_t *text, const field_t *element, uint64_t raw)
{
    char pattern[] = ".... .... .... .... .... .... .... .... .... .... .... .... .... .... .... .... ";
    /* Bits are counted from the left. The count starts just after the element. */
    unsigned bit = element->octets * 8U - element->shift;
    for (unsigned count = element->spec.bits; count; count--, raw >>= 1) {
        bit--;
        pattern[bit + bit / 4] = (char)('0' + (raw & 1));
    }
    text_add_chars(text, pattern, element->octets * strlen(".... .... "));
    text_add(text, "= ");
}

static bool shares_its_octets(const field_t *element)
{
    return !element->spec.derived && element->spec.content != CONTENT_ICAO &&
           element->spec.bits != element->octets * 8;
}

static void label_element(const view_t *view, proto_item *item, const part_t *part, const reading_t *reading)
{
    const field_t *element = part->field;
    text_t label;
    text_start(&label);
    if (shares_its_octets(element))
        add_bit_pattern(&label, element, raw_value(element, part->base));
    text_add(&label, registered[element->id].name);
    text_add(&label, ": ");
    const char *meaning = other_meaning(view->record, element, reading->raw);
    /* A register's address is shown without the register's name, which the parent item has. */
    if (meaning)
        text_add(&label, meaning);
    else if (element->spec.content == CONTENT_REGISTER_ADDRESS)
        add_register_address(&label, (uint8_t)reading->raw);
    else
        add_value(&label, element, reading, element->exact_decimals);
    if (element->spec.labels) {
        text_add(&label, " (");
        text_add_number(&label, reading->raw);
        text_add(&label, ")");
    }
    set_label(item, &label);
}

/* Returns whether this file formats the label of an integer. The addresses of aircraft and registers are
 * written as in the Info column. A wide integer is written as Wireshark would write it, but faster. */
static bool has_custom_label(const field_t *element)
{
    return (element->spec.content == CONTENT_HEX && element->spec.bits == item_220.spec.bits) ||
           (element->spec.content == CONTENT_INTEGER && element->spec.bits > 8) ||
           element->spec.content == CONTENT_REGISTER_ADDRESS || element->spec.is_reversed;
}

static proto_item *add_element(const view_t *view, proto_tree *tree, const part_t *part,
                               const reading_t *reading)
{
    const field_t *element = part->field;
    tvbuff_t *tvb = view->dissection->tvb;
    const registered_t *own = &registered[element->id];
    int hf = own->hf;
    int offset = offset_of(view->dissection, part_start(part));
    bool is_read = is_label_read(view->dissection, hf);
    proto_item *item;
    text_t string;
    switch (element->spec.content) {
    case CONTENT_QUANTITY:
    case CONTENT_ALTITUDE:
        item = proto_tree_add_double(tree, hf, tvb, offset, element->octets, reading->number);
        /* Wireshark 4.0 leaves the unit off a floating-point field. */
        if (is_read)
            label_element(view, item, part, reading);
        return item;
    case CONTENT_OCTAL:
    case CONTENT_ICAO:
    case CONTENT_SAC_SIC:
    case CONTENT_MODE1:
        text_start(&string);
        add_value(&string, element, reading, 0);
        item = proto_tree_add_string(tree, hf, tvb, offset, element->octets, string.chars);
        if (is_read)
            label_element(view, item, part, reading);
        return item;
    case CONTENT_BYTES:
        return add_octets(view, tree, hf, part_start(part), element->octets);
    default:
        item = proto_tree_add_uint(
            tree, hf, tvb, offset, element->octets,
            (uint32_t)(element->spec.is_reversed ? reading->raw : reading->raw << element->shift));
        if (element->spec.content == CONTENT_FX || (element->spec.content == CONTENT_SPARE && !reading->raw))
            mark_hidden(item, tree);
        if (is_read && (has_custom_label(element) || other_meaning(view->record, element, reading->raw)))
            label_element(view, item, part, reading);
        else if (is_read && own->labels)
            use_cached_label(item, &own->labels[reading->raw]);
        return item;
    }
}

static void label_with_summary(const view_t *view, proto_item *item, const part_t *part)
{
    text_t label;
    text_start(&label);
    text_add(&label, registered[part->field->id].name);
    text_add(&label, is_entry(part->field) && part->field->spec.carries ? " " : ": ");
    add_summary(&label, view->record, part);
    set_label(item, &label);
}

static void show_part(const view_t *view, proto_tree *tree, const part_t *part);

static void show_children(const view_t *view, proto_tree *tree, const part_t *whole)
{
    part_t part;
    for (parts_t parts = parts_of(whole); next_part(&parts, &part);)
        show_part(view, tree, &part);
}

static void show_register(const view_t *view, proto_tree *tree, const part_t *carrier)
{
    part_t content = carried_register(carrier).content;
    if (!content.field || !is_wanted(view->wanted, content.field->slot))
        return;
    const registered_t *own = &registered[content.field->id];
    proto_item *item = add_octets(view, tree, own->hf, content.base, content.length);
    if (is_label_read(view->dissection, own->hf)) {
        text_t label;
        text_start(&label);
        /* In a visible tree, the parent item already shows the title and the summary. */
        if (view->dissection->is_visible)
            text_add(&label, "Content");
        else
            add_summary(&label, view->record, carrier);
        set_label(item, &label);
    }
    show_children(view, proto_item_add_subtree(item, own->ett), &content);
    raise_waiting(view, item, content.field, content.base);
}

static void show_element(const view_t *view, proto_tree *tree, const part_t *part)
{
    const field_t *element = part->field;
    reading_t reading;
    proto_item *item = tree; /* If the element has no value, its finding goes on the parent. */
    bool is_needed = view->findings->waiting || element->spec.carries ||
                     proto_field_is_referenced(tree, registered[element->id].hf);
    if (is_needed && read_element(view->record, part, &reading)) {
        item = add_element(view, tree, part, &reading);
        if (element->spec.derived)
            mark_generated(item, tree);
    }
    if (element->spec.carries) {
        if (is_label_read(view->dissection, registered[element->id].hf))
            label_with_summary(view, item, part);
        show_register(view, proto_item_add_subtree(item, registered[element->id].ett), part);
    }
    raise_waiting(view, item, element, part_start(part));
}

static void show_structure(const view_t *view, proto_tree *parent, const part_t *part)
{
    const field_t *field = part->field;
    const registered_t *own = &registered[field->id];
    bool is_needed = view->dissection->is_visible || proto_field_is_referenced(parent, own->hf);
    proto_item *item =
        is_needed ? add_octets(view, parent, own->hf, part_start(part), part_octets(part)) : parent;
    proto_tree *tree = is_needed ? proto_item_add_subtree(item, own->ett) : parent;
    proto_item *finding_item = item;
    if (is_label_read(view->dissection, own->hf))
        label_with_summary(view, item, part);

    if (field->spec.form == FORM_COMPOUND) {
        size_t length = compound_fspec_length(part);
        finding_item = show_fspec(view, tree, own->fspec, part->base, length, length);
    }
    show_children(view, tree, part);
    if (field->spec.form == FORM_EXTENDED && part->length > defined_extents(field))
        finding_item = add_octets(view, tree, own->hf_extra, part->base + defined_extents(field),
                                  part->length - defined_extents(field));
    if (field->spec.carries)
        show_register(view, tree, part);
    raise_waiting(view, finding_item, field, part_start(part));
}

static void show_part(const view_t *view, proto_tree *tree, const part_t *part)
{
    if (part->field->spec.form == FORM_ELEMENT)
        show_element(view, tree, part);
    else
        show_structure(view, tree, part);
}

static void show_explicit(const view_t *view, proto_tree *tree, const part_t *part)
{
    const registered_t *own = &registered[part->field->id];
    proto_item *item = add_octets(view, tree, own->hf, part->base + 1, part->length - 1);
    proto_tree *content = proto_item_add_subtree(item, own->ett);
    add_octets(view, content, own->hf_extra, part->base, 1);
    if (hand_over_explicit(view->dissection, content, view->record, part) == HANDOVER_OVERRAN)
        raise_finding(view->findings, item, FINDING_DECODER_OVERRUN,
                      "The site's decoder ran past the %zu octets of I007/%s", part->length - 1,
                      part->field->spec.name);
}

static bool is_item_wanted(const view_t *view, const field_t *item)
{
    if (is_wanted(view->wanted, item->slot))
        return true;
    const uint8_t *entry = NULL;
    for (uint8_t bds; item == &item_250 && next_listed_register(view->record, &entry, &bds);) {
        if (is_wanted(view->wanted, register_slot(bds)))
            return true;
    }
    return item == &item_260 && is_wanted(view->wanted, register_slot(REGISTER_ADVISORY));
}

void show_items(const view_t *view, proto_tree *tree)
{
    const record_t *record = view->record;
    unsigned uap = uap_for(record->type);
    if (record->fspec_length && is_wanted(view->wanted, GROUP_FSPEC + uap)) {
        /* An empty record gets no FSPEC bits. Eight lines for each zero octet of a block would exceed
         * Wireshark's limit on the size of a tree. */
        bool is_empty = !record->item_count && !record->fault.kind;
        proto_item *item = show_fspec(view, tree, &record_fspecs[uap], record->data, record->fspec_length,
                                      is_empty ? 0 : record->fspec_length);
        raise_waiting(view, item, NULL, record->data);
    }
    for (const part_t *item = record->items; item < record->items + record->item_count; item++) {
        if (item->field->spec.form == FORM_EXPLICIT)
            show_explicit(view, tree, item);
        else if (is_item_wanted(view, item->field))
            show_part(view, tree, item);
    }
}
