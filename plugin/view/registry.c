/* Registers the Wireshark fields that follow from the tables in fields/.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/registry.h"

#include "core/format/item_words.h"
#include "plugin/view/wanted.h"

#include <epan/unit_strings.h>
#include <wsutil/str_util.h>

registered_t *registered;
fspec_fields_t record_fspecs[UAP_COUNT];

static wmem_array_t *definitions; /* This array holds the hf_register_info of all fields. */

#define TABLE_GROUPS (GROUP_FSPEC + UAP_COUNT)
/* Formats a string that lasts until Wireshark exits. */
#define EPAN_PRINTF(...) wmem_strdup_printf(wmem_epan_scope(), __VA_ARGS__)

static void define(int *hf, header_field_info info)
{
    hf_register_info definition = {
        hf, {info.name, info.abbrev, info.type, info.display, info.strings, info.bitmask, info.blurb, HFILL}};
    *hf = -1;
    wmem_array_append_one(definitions, definition);
}

static void define_subtree(int *ett)
{
    *ett = -1;
    proto_register_subtree_array(&ett, 1);
}

static const char *filter_name(const char *prefix, const char *name)
{
    return ascii_strdown_inplace(EPAN_PRINTF("%s.%s", prefix, name));
}

static const char *path_of(const field_t *field)
{
    text_t path;
    text_start(&path);
    add_path(&path, field);
    return EPAN_PRINTF("%s", path.chars);
}

static const char *display_name(const field_t *field)
{
    if (!field->parent)
        return EPAN_PRINTF("%s %s", path_of(field), field->spec.title);
    /* The short name is added only if it is one of the standard's abbreviations, which are in capitals. Other
     * names do not help to find the field in the standard. */
    if (g_ascii_islower(field->spec.name[0]) || field->spec.content == CONTENT_FX)
        return field->spec.title;
    if (g_str_has_prefix(field->parent->spec.title, field->spec.title))
        return field->spec.name;
    return EPAN_PRINTF("%s (%s)", field->spec.title, field->spec.name);
}

/* Only these registers have a title in their value label. The list must not grow, because a saved filter may
 * quote a label. */
static void add_register_label(text_t *text, uint8_t address)
{
    static const uint8_t titled[] = {0x00, 0x10, 0x17, 0x20, 0x30, 0x40, 0x44, 0x45, 0x50, 0x60};
    if (memchr(titled, address, sizeof titled))
        add_register_name(text, address);
    else
        add_register_address(text, address);
}

static const value_string *labels_of(const field_t *element)
{
    if (!element->spec.labels && element->spec.content != CONTENT_REGISTER_ADDRESS)
        return NULL;
    value_string *strings = wmem_alloc0_array(wmem_epan_scope(), value_string, element->mask + 2);
    value_string *next = strings;
    for (uint32_t raw = 0; raw <= element->mask; raw++) {
        const char *label = label_of(element, raw);
        if (element->spec.content == CONTENT_REGISTER_ADDRESS) {
            text_t name;
            text_start(&name);
            add_register_label(&name, (uint8_t)raw);
            label = EPAN_PRINTF("%s", name.chars);
        }
        if (label)
            *next++ = (value_string){raw, label};
    }
    return strings;
}

static void describe_element(const field_t *element, header_field_info *info)
{
    static const enum ftenum integer_types[] = {FT_NONE, FT_UINT8, FT_UINT16, FT_UINT24, FT_UINT32};
    switch (element->spec.content) {
    case CONTENT_QUANTITY:
    case CONTENT_ALTITUDE:
        info->type = FT_DOUBLE;
        if (element->spec.unit[0]) {
            info->blurb = EPAN_PRINTF("%s, in %s", path_of(element),
                                      element->spec.unit + (element->spec.unit[0] == ' '));
            unit_name_string *unit = wmem_new0(wmem_epan_scope(), unit_name_string);
            unit->singular = EPAN_PRINTF("%s", element->spec.unit);
            info->display = BASE_NONE | BASE_UNIT_STRING;
            info->strings = unit;
        }
        break;
    case CONTENT_OCTAL:
    case CONTENT_ICAO:
    case CONTENT_SAC_SIC:
    case CONTENT_MODE1:
        info->type = FT_STRING;
        break;
    case CONTENT_BYTES:
        info->type = FT_BYTES;
        break;
    default:
        info->type = integer_types[element->octets];
        info->display =
            element->spec.content == CONTENT_HEX || element->spec.content == CONTENT_REGISTER_ADDRESS
                ? BASE_HEX
                : BASE_DEC;
        info->strings = labels_of(element);
        info->bitmask = element->spec.bits == element->octets * 8 || element->spec.is_reversed
                            ? 0
                            : element->mask << element->shift;
    }
}

static void define_fspec_bit(fspec_bit_t *own, const char *name, const char *abbrev, const void *labels,
                             unsigned bit)
{
    define(&own->hf, (header_field_info){.name = name,
                                         .abbrev = abbrev,
                                         .type = FT_UINT8,
                                         .display = BASE_DEC,
                                         .strings = labels,
                                         .bitmask = 0x80U >> bit});
}

/* Defines the fields of an FSPEC. `flagged` holds the item that each bit stands for. A bit whose entry is
 * NULL, or that lies beyond `count`, is named after `gap`. */
static void define_fspec(fspec_fields_t *fspec, const char *prefix, const field_t *const *flagged,
                         size_t count, const field_t *gap)
{
    static const value_string presence[] = {{0, "Absent"}, {1, "Present"}, {0, NULL}};
    static const value_string *extension;
    const field_t *fx = child_named(&item_030, "fx");
    if (!extension)
        extension = labels_of(fx);

    const char *abbrev = filter_name(prefix, "fspec");
    define(&fspec->hf, (header_field_info){.name = "FSPEC", .abbrev = abbrev, .type = FT_BYTES});
    define_subtree(&fspec->ett);
    fspec->octets = (count + FSPEC_BITS - 1) / FSPEC_BITS;
    fspec_bit_t *next = fspec->bits;
    for (size_t ordinal = 0; ordinal < fspec->octets * FSPEC_BITS; ordinal++) {
        const field_t *field = ordinal < count ? flagged[ordinal] : NULL;
        unsigned bit = ordinal % FSPEC_BITS;
        if (field)
            define_fspec_bit(next++, field->parent ? field->spec.name : path_of(field),
                             filter_name(abbrev, field->spec.name), presence, bit);
        else
            define_fspec_bit(next++, gap->spec.title, filter_name(abbrev, gap->spec.name), NULL, bit);
        if (bit == FSPEC_BITS - 1)
            define_fspec_bit(next++, fx->spec.title, filter_name(abbrev, fx->spec.name), extension,
                             FSPEC_BITS);
    }
}

static const field_t spare_bit = {.spec = {.name = "spare", .title = "Spare"}};

static void define_compound_fspec(const field_t *compound, const char *abbrev)
{
    const field_t *subfields[MAX_FRN];
    for (size_t i = 0; i < compound->child_count; i++)
        subfields[i] = compound->children[i].spec.form == FORM_SPARE_SUBFIELD ? NULL : &compound->children[i];
    registered[compound->id].fspec = wmem_new0(wmem_epan_scope(), fspec_fields_t);
    define_fspec(registered[compound->id].fspec, abbrev, subfields, compound->child_count, &spare_bit);
}

static void define_field(const field_t *field)
{
    if (field->spec.form == FORM_SPARE_SUBFIELD)
        return;
    registered_t *own = &registered[field->id];
    own->name = display_name(field);
    header_field_info info = {.name = own->name,
                              .abbrev = filter_name(PROTOCOL_NAME, filter_name_of(field).chars),
                              .type = FT_NONE};
    if (field->parent)
        info.blurb = path_of(field);
    if (field->spec.form == FORM_ELEMENT)
        describe_element(field, &info);
    if (field->spec.form == FORM_EXPLICIT) {
        info.type = FT_BYTES;
        info.display = BASE_NONE | BASE_ALLOW_ZERO;
    }
    define(&own->hf, info);
    if (field->spec.form == FORM_ELEMENT && field->spec.bits <= 8)
        own->labels = wmem_alloc0_array(wmem_epan_scope(), cached_label_t, field->mask + 1);
    if (field->spec.form != FORM_ELEMENT || field->spec.carries)
        define_subtree(&own->ett);

    if (field->spec.form == FORM_COMPOUND)
        define_compound_fspec(field, info.abbrev);
    for (size_t i = 0; i < field->child_count; i++)
        define_field(&field->children[i]);
    if (field->spec.form == FORM_EXPLICIT)
        define(&own->hf_extra, (header_field_info){.name = "Length, Counting This Octet",
                                                   .abbrev = filter_name(info.abbrev, "len"),
                                                   .type = FT_UINT8,
                                                   .display = BASE_DEC});
    if (field->spec.form == FORM_EXTENDED)
        define(&own->hf_extra, (header_field_info){.name = "Extents of a Later Edition",
                                                   .abbrev = filter_name(info.abbrev, "later_extents"),
                                                   .type = FT_BYTES});
}

static void define_register(unsigned address)
{
    if (register_layouts[address])
        define_field(register_layouts[address]);
    for (size_t format = ADVISORY_ACAS_X; address == REGISTER_ADVISORY && format < ADVISORY_FORMATS; format++)
        define_field(advisory_layouts[format]);
}

static void define_record_fspec(unsigned uap)
{
    static const field_t unknown_bit = {.spec = {.name = "unknown", .title = "FRN of an Unknown UAP"}};
    define_fspec(&record_fspecs[uap], PROTOCOL_NAME, uaps[uap].items, uaps[uap].count,
                 uap == UAP_SHARED ? &unknown_bit : &spare_bit);
}

static void define_group(unsigned group)
{
    if (group < ITEM_COUNT)
        define_field(items[group]);
    else if (group < SLOT_COUNT)
        define_register(group - ITEM_COUNT);
    else
        define_record_fspec(group - GROUP_FSPEC);
}

void register_table_fields(void)
{
    registered = wmem_alloc0_array(wmem_epan_scope(), registered_t, field_count);
    definitions = wmem_array_new(wmem_epan_scope(), sizeof(hf_register_info));
    unsigned bounds[TABLE_GROUPS + 1] = {0};
    for (unsigned group = 0; group < TABLE_GROUPS; group++) {
        define_group(group);
        bounds[group + 1] = wmem_array_get_count(definitions);
    }

    /* The fields are registered only now, because the array may move while it grows. */
    hf_register_info *all = wmem_array_get_raw(definitions);
    proto_register_field_array(proto_asterix007, all, (int)bounds[TABLE_GROUPS]);
    for (unsigned group = 0; group < TABLE_GROUPS; group++)
        define_field_group(group, all + bounds[group], bounds[group + 1] - bounds[group]);
}
