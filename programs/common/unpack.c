/* Takes off one layer of compression, or opens one archive. libarchive does all but gzip, for which it checks
 * no checksum and cannot pause. SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/unpack.h"

#include "fields/schema.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <glib.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

#define KEPT_BEHIND 64 /* octets that libarchive has been lent, and may not have used yet */

typedef struct {
    const char *name, *magic;
    size_t offset, length;
    int (*support)(struct archive *);
    bool has_members;
} packing_t;

static const packing_t packings[] = {
    {"gzip", "\x1f\x8b\x08", 0, 3, NULL, false},
    {"xz",
     "\xfd"
     "7zXZ",
     0, 6, archive_read_support_filter_xz, false},
    {"bzip2", "BZh", 0, 3, archive_read_support_filter_bzip2, false},
    {"zstd", "\x28\xb5\x2f\xfd", 0, 4, archive_read_support_filter_zstd, false},
    {"lz4", "\x04\x22\x4d\x18", 0, 4, archive_read_support_filter_lz4, false},
    {"zip", "PK\x03\x04", 0, 4, archive_read_support_format_zip_streamable, true},
    {"tar", "ustar", 257, 5, archive_read_support_format_tar, true},
};

struct package {
    const packing_t *packing;
    supply_t *packed;
    uint64_t start; /* the offset of the package */
    size_t lent;    /* octets of the window that libarchive is reading */
    struct archive *archive;
    z_stream gzip;
    uint64_t entries; /* of an archive, of any kind */
    bool has_begun, is_exhausted, is_between_streams, has_failed, is_cut, is_in_damage, is_encrypted;
    const char *failure;
};

/* A tar's later headers can be read even if an octet of the first is wrong. */
static bool begins_with(span_t window, const packing_t *packing)
{
    size_t wrong = 0;
    if (window.length < packing->offset + packing->length)
        return false;
    for (size_t i = 0; i < packing->length; i++)
        wrong += window.data[packing->offset + i] != (uint8_t)packing->magic[i];
    return !wrong || (wrong == 1 && packing->offset && !window.data[packing->offset - 1]);
}

bool is_gzip(const package_t *package)
{
    return !package->packing->support;
}

static bool is_tar(const package_t *package)
{
    return package->packing->support == archive_read_support_format_tar;
}

static const char *lasting(char *text)
{
    const char *kept = g_intern_string(text);
    g_free(text);
    return kept;
}

static const char *describe_failure(package_t *package, const char *details)
{
    package->has_failed = true;
    package->is_cut =
        package->packed->failure ? package->packed->is_cut : !details || strstr(details, "runcated");
    if (package->packed->failure)
        return package->packed->failure;
    if (package->is_cut)
        return lasting(g_strdup_printf("the %s data is cut short", package->packing->name));
    return lasting(g_strdup_printf("the %s data is damaged (%s)", package->packing->name, details));
}

static la_ssize_t lend_window(struct archive *archive G_GNUC_UNUSED, void *data, const void **buffer)
{
    package_t *package = data;
    supply_t *packed = package->packed;
    const size_t kept = MIN(package->lent, KEPT_BEHIND);
    consume(packed, package->lent - kept);
    if (packed->window.length == kept)
        wait_for_more(packed);
    *buffer = packed->window.data + kept;
    package->lent = packed->window.length;
    return (la_ssize_t)(package->lent - kept);
}

package_t *open_package(supply_t *packed)
{
    const packing_t *packing = packings;
    while (packing < packings + COUNT_OF(packings) && !begins_with(packed->window, packing))
        packing++;
    if (packing == packings + COUNT_OF(packings))
        return NULL;
    package_t *package = g_new0(package_t, 1);
    *package = (package_t){.packing = packing, .packed = packed, .start = packed->offset};
    if (!packing->support) {
        if (inflateInit2(&package->gzip, 16 + MAX_WBITS) != Z_OK)
            package->failure = g_strerror(ENOMEM);
        return package;
    }
    package->archive = archive_read_new();
    packing->support(package->archive);
    if (!packing->has_members) {
        archive_read_support_format_raw(package->archive);
        archive_read_support_format_empty(package->archive);
    } else if (is_tar(package)) {
        archive_read_set_options(package->archive, "tar:read_concatenated_archives");
        archive_read_set_format(package->archive,
                                ARCHIVE_FORMAT_TAR); /* even if the first header is damaged */
    }
    if (archive_read_open(package->archive, package, NULL, lend_window, NULL) != ARCHIVE_OK)
        package->failure = describe_failure(package, archive_error_string(package->archive));
    return package;
}

/* What file managers add to a folder holds no recording. */
static bool is_metadata(const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return strncmp(name, "._", 2) == 0 || strcmp(name, ".DS_Store") == 0 || strcmp(name, "Thumbs.db") == 0;
}

static uint64_t position_of(const package_t *package)
{
    return package->start + (uint64_t)archive_filter_bytes(package->archive, -1);
}

bool next_member(package_t *package, member_t *member)
{
    bool is_first = !package->has_begun;
    package->has_begun = true;
    *member = (member_t){0};
    if (package->failure || (!package->packing->has_members && !is_first))
        return false;
    for (struct archive_entry *entry; package->archive;) {
        const bool is_after_tar_member = is_tar(package) && package->entries && !package->has_failed &&
                                         !package->is_in_damage &&
                                         archive_read_data_skip(package->archive) == ARCHIVE_OK;
        const uint64_t offset = position_of(package);
        int status = archive_read_next_header(package->archive, &entry);
        if (status == ARCHIVE_RETRY && package->is_in_damage)
            continue;
        if (status == ARCHIVE_EOF && is_after_tar_member && position_of(package) == offset)
            package->failure = describe_failure(package, NULL); /* a tar ends with zeros */
        package->is_in_damage = status == ARCHIVE_RETRY;
        if (package->is_in_damage) {
            member->damage = lasting(g_strdup_printf(
                "the tar data is damaged, or something else follows it: no header is at offset %" PRIu64
                ", and all up to the next is skipped",
                offset));
            return true;
        }
        if (status < ARCHIVE_WARN && !package->has_failed)
            package->failure = describe_failure(package, archive_error_string(package->archive));
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return false;
        if (!package->packing->has_members)
            break;
        package->entries++;
        package->is_encrypted = archive_entry_is_encrypted(entry);
        member->name = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "(a member)";
        if ((archive_entry_filetype(entry) == AE_IFREG || archive_entry_size(entry) > 0) &&
            !is_metadata(member->name))
            break;
    }
    return true;
}

/* All that zlib gave out before an error is kept. */
static size_t read_gzip(supply_t *supply, package_t *package, uint8_t *buffer, size_t room, bool must_wait)
{
    supply_t *packed = package->packed;
    z_stream *gzip = &package->gzip;
    gzip->next_out = buffer;
    gzip->avail_out = (unsigned)room;
    while (gzip->avail_out == room && !supply->is_at_end && !supply->failure) {
        if (package->is_between_streams) {
            if (packed->window.length < packings[0].length && !packed->is_at_end) {
                if (!must_wait)
                    break;
                wait_for_more(packed);
                continue;
            }
            if (!begins_with(packed->window, package->packing)) {
                package->is_exhausted = true;
                end_like(supply, packed);
                break;
            }
            inflateReset(gzip);
        }
        gzip->next_in = (uint8_t *)packed->window.data;
        gzip->avail_in = (unsigned)packed->window.length;
        int status = inflate(gzip, Z_SYNC_FLUSH);
        consume(packed, packed->window.length - gzip->avail_in);
        package->is_between_streams = status == Z_STREAM_END;
        if (status == Z_BUF_ERROR && !packed->is_at_end && must_wait)
            await_octets(packed, true);
        else if (status == Z_BUF_ERROR && !packed->is_at_end)
            break;
        else if (status != Z_OK && status != Z_STREAM_END)
            supply->failure = describe_failure(package, status == Z_BUF_ERROR ? NULL : gzip->msg);
    }
    supply->is_cut |= package->is_cut;
    return room - gzip->avail_out;
}

size_t read_member(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait)
{
    const size_t longest_read = 1U << 14; /* libarchive drops what a failing call had gathered */
    package_t *package = supply->source;
    if (!package->archive)
        return read_gzip(supply, package, buffer, room, must_wait);
    if (package->is_encrypted) {
        supply->failure = "it is encrypted; unpack it with its password first";
        return 0;
    }
    la_ssize_t count = archive_read_data(package->archive, buffer, MIN(room, longest_read));
    if (count < 0)
        supply->failure = describe_failure(package, archive_error_string(package->archive));
    supply->is_cut = count < 0 && package->is_cut;
    supply->is_at_end = package->is_exhausted = count <= 0;
    return (size_t)MAX(count, 0);
}

static size_t little_endian(const uint8_t *data)
{
    return (size_t)(data[1] << 8 | data[0]);
}

/* Where a member's header is damaged, libarchive goes on to the next without a word. The directory at the end
 * of a zip still lists it. Steps past that, and returns the count of its entries; -1 if it has no end. */
static int64_t pass_zip_directory(supply_t *packed)
{
    for (int64_t entries = 0;;) {
        while (packed->window.length < LOOKAHEAD && !packed->is_at_end)
            wait_for_more(packed);
        const uint8_t *record = packed->window.data;
        const size_t there = packed->window.length;
        const size_t kind = there >= 20 && memcmp(record, "PK", 2) == 0 ? little_endian(record + 2) : 0;
        const bool is_entry = kind == 0x0201 && there >= 46;
        const bool is_end = kind == 0x0605 && there >= 22;
        size_t length = is_entry ? 46 + little_endian(record + 28) + little_endian(record + 30) +
                                       little_endian(record + 32)
                        : is_end         ? 22 + little_endian(record + 20)
                        : kind == 0x0606 ? 12 + little_endian(record + 4) /* these two are of Zip64 */
                        : kind == 0x0706 ? 20
                                         : SIZE_MAX;
        if (length > there)
            return -1;
        consume(packed, length);
        entries += is_entry;
        if (is_end)
            return entries;
    }
}

/* Zeros after the data are padding. Reading to the end also lets an outer layer check its checksum. */
static const char *examine_rest(const package_t *package)
{
    supply_t *packed = package->packed;
    const char *name = package->packing->name;
    uint64_t offset = package->archive ? position_of(package) : packed->offset;
    consume(packed, (size_t)MIN(MAX(offset, packed->offset) - packed->offset, packed->window.length));
    if (package->packing->has_members && !is_tar(package)) {
        int64_t listed = pass_zip_directory(packed);
        if (listed < 0 && !packed->failure)
            return "the zip data is damaged or cut short in its directory, so members may be missing";
        if (listed > (int64_t)package->entries)
            return lasting(g_strdup_printf("the zip data is damaged: it lists %" PRId64
                                           " members, and only %" PRIu64 " were found",
                                           listed, package->entries));
        offset = packed->offset;
    }
    bool has_content = false;
    for (; await_octets(packed, true); consume(packed, packed->window.length)) {
        for (size_t i = 0; i < packed->window.length; i++)
            has_content |= packed->window.data[i] != 0;
    }
    if (!has_content)
        return packed->failure;
    return lasting(g_strdup_printf("%" PRIu64 " bytes at offset %" PRIu64 " follow the %s data; skipped",
                                   packed->offset - offset, offset, name));
}

const char *close_package(package_t *package, bool *is_cut)
{
    const char *failure = package->failure;
    bool is_read = package->packing->has_members || package->is_exhausted;
    if (!failure && !package->has_failed && is_read)
        failure = examine_rest(package);
    *is_cut = package->is_cut;
    if (package->archive)
        archive_read_free(package->archive);
    else
        inflateEnd(&package->gzip);
    g_free(package);
    return failure;
}

const foreign_t *foreign_kind(span_t window)
{
    static const struct {
        const char *magic;
        foreign_t kind;
    } kinds[] = {{"%PDF-", {"a PDF document", true}},     {"\x89PNG", {"an image", true}},
                 {"\xff\xd8\xff", {"an image", true}},    {"\xd0\xcf\x11\xe0", {"an office document", true}},
                 {"7z\xbc\xaf", {"a 7z archive", false}}, {"Rar!\x1a", {"a RAR archive", false}}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        size_t length = strlen(kinds[i].magic);
        if (window.length >= length && memcmp(window.data, kinds[i].magic, length) == 0)
            return &kinds[i].kind;
    }
    return NULL;
}
