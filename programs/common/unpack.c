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
    bool has_begun, is_exhausted, is_between_streams, has_failed;
    const char *failure;
};

static bool begins_with(span_t window, const packing_t *packing)
{
    return window.length >= packing->offset + packing->length &&
           memcmp(window.data + packing->offset, packing->magic, packing->length) == 0;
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
    if (package->packed->failure)
        return package->packed->failure;
    if (!details || strstr(details, "runcated"))
        return lasting(g_strdup_printf("the %s data is cut short", package->packing->name));
    return lasting(g_strdup_printf("the %s data is damaged (%s)", package->packing->name, details));
}

static la_ssize_t lend_window(struct archive *archive G_GNUC_UNUSED, void *data, const void **buffer)
{
    package_t *package = data;
    consume(package->packed, package->lent);
    has_octets(package->packed, true);
    *buffer = package->packed->window.data;
    package->lent = package->packed->window.length;
    return (la_ssize_t)package->lent;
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
    } else if (packing->offset) {
        archive_read_set_options(package->archive, "tar:read_concatenated_archives");
    }
    if (archive_read_open(package->archive, package, NULL, lend_window, NULL) != ARCHIVE_OK)
        package->failure = describe_failure(package, archive_error_string(package->archive));
    return package;
}

bool next_member(package_t *package, const char **name)
{
    bool is_first = !package->has_begun;
    package->has_begun = true;
    *name = NULL;
    if (package->failure || (!package->packing->has_members && !is_first))
        return false;
    for (struct archive_entry *entry; package->archive;) {
        int status = archive_read_next_header(package->archive, &entry);
        if (status < ARCHIVE_WARN && !package->has_failed)
            package->failure = describe_failure(package, archive_error_string(package->archive));
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return false;
        if (!package->packing->has_members)
            break;
        *name = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "(a member)";
        /* What macOS adds to its archives holds no recording. */
        bool is_metadata = g_str_has_prefix(*name, "._") || strstr(*name, "/._");
        if (archive_entry_filetype(entry) == AE_IFREG && !is_metadata)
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
            has_octets(packed, true);
        else if (status == Z_BUF_ERROR && !packed->is_at_end)
            break;
        else if (status != Z_OK && status != Z_STREAM_END)
            supply->failure = describe_failure(package, status == Z_BUF_ERROR ? NULL : gzip->msg);
    }
    return room - gzip->avail_out;
}

size_t read_member(supply_t *supply, uint8_t *buffer, size_t room, bool must_wait)
{
    const size_t longest_read = 1U << 14; /* libarchive drops what a failing call had gathered */
    package_t *package = supply->source;
    if (!package->archive)
        return read_gzip(supply, package, buffer, room, must_wait);
    la_ssize_t count = archive_read_data(package->archive, buffer, MIN(room, longest_read));
    if (count < 0)
        supply->failure = describe_failure(package, archive_error_string(package->archive));
    supply->is_at_end = package->is_exhausted = count <= 0;
    return (size_t)MAX(count, 0);
}

/* Zeros after the data are padding. Reading to the end also lets an outer layer check its checksum. */
static const char *examine_rest(const package_t *package, uint64_t offset)
{
    supply_t *packed = package->packed;
    bool has_content = false;
    consume(packed, (size_t)MIN(MAX(offset, packed->offset) - packed->offset, packed->window.length));
    while (has_octets(packed, true)) {
        for (size_t i = 0; i < packed->window.length; i++)
            has_content |= packed->window.data[i] != 0;
        consume(packed, packed->window.length);
    }
    if (!has_content || package->packing->has_members)
        return packed->failure;
    return lasting(g_strdup_printf("%" PRIu64 " bytes at offset %" PRIu64 " follow the %s data; skipped",
                                   packed->offset - offset, offset, package->packing->name));
}

const char *close_package(package_t *package)
{
    const char *failure = package->failure;
    bool is_read = package->packing->has_members || package->is_exhausted;
    if (!failure && !package->has_failed && is_read)
        failure = examine_rest(
            package, package->archive ? package->start + (uint64_t)archive_filter_bytes(package->archive, -1)
                                      : package->packed->offset);
    if (package->archive)
        archive_read_free(package->archive);
    else
        inflateEnd(&package->gzip);
    g_free(package);
    return failure;
}
