/* Reads compressed files and archives with libarchive. gzip is read with zlib instead, because libarchive
 * does not verify its checksum and cannot pause for a live feed.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/unpack.h"

#include "fields/schema.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <glib.h>
#include <inttypes.h>
#include <string.h>
#include <zlib.h>

/* This many octets stay in the window after libarchive was given them, because it may not have used them
 * all. */
#define KEPT_BEHIND 64

typedef struct {
    const char *name, *magic;
    size_t offset, length; /* Where in the file the magic number lies, and how many octets it has. */
    int (*support)(struct archive *); /* It enables the format in libarchive, and is NULL for gzip. */
    bool has_members;
} container_format_t;

static const container_format_t container_formats[] = {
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

struct container {
    const container_format_t *format;
    input_buffer_t *packed;
    uint64_t start; /* The offset at which the container begins in the input. */
    size_t lent;    /* The number of octets in the window that libarchive has been given. */
    struct archive *archive;
    z_stream gzip;
    uint64_t entries; /* The number of archive entries so far, including folders and links. */
    /* next_member() has been called. */
    bool has_begun;
    /* The current member has been read to its end. */
    bool is_exhausted;
    /* One gzip stream has ended, and another may follow. */
    bool is_between_streams;
    /* An error has been described, so no further one is reported. */
    bool has_failed;
    /* That error is that the container is truncated. */
    bool is_cut;
    /* libarchive is searching a tar for the next valid header. */
    bool is_in_damage;
    /* The current member needs a password. */
    bool is_encrypted;
    /* The error that close_container() will return, or NULL. */
    const char *failure;
};

/* Checks the magic number. One wrong octet is allowed for tar, because its later members can still be
 * read. */
static bool begins_with(span_t window, const container_format_t *format)
{
    size_t wrong = 0;
    if (window.length < format->offset + format->length)
        return false;
    for (size_t i = 0; i < format->length; i++)
        wrong += window.data[format->offset + i] != (uint8_t)format->magic[i];
    return !wrong || (wrong == 1 && format->offset && !window.data[format->offset - 1]);
}

bool is_gzip(const container_t *container)
{
    return !container->format->support;
}

static bool is_tar(const container_t *container)
{
    return container->format->support == archive_read_support_format_tar;
}

/* Frees the text, and returns a copy that is never freed. */
static const char *interned(char *text)
{
    const char *kept = g_intern_string(text);
    g_free(text);
    return kept;
}

static const char *describe_failure(container_t *container, const char *details)
{
    container->has_failed = true;
    container->is_cut =
        container->packed->failure ? container->packed->is_cut : !details || strstr(details, "runcated");
    if (container->packed->failure)
        return container->packed->failure;
    if (container->is_cut)
        return interned(g_strdup_printf("the %s data is cut short", container->format->name));
    return interned(g_strdup_printf("the %s data is damaged (%s)", container->format->name, details));
}

static la_ssize_t lend_window(struct archive *archive G_GNUC_UNUSED, void *data, const void **buffer)
{
    container_t *container = data;
    input_buffer_t *packed = container->packed;
    const size_t kept = MIN(container->lent, KEPT_BEHIND);
    consume(packed, container->lent - kept);
    if (packed->window.length == kept)
        wait_for_more(packed);
    *buffer = packed->window.data + kept;
    container->lent = packed->window.length;
    return (la_ssize_t)(container->lent - kept);
}

container_t *open_container(input_buffer_t *packed)
{
    const container_format_t *format = container_formats;
    while (format < container_formats + COUNT_OF(container_formats) && !begins_with(packed->window, format))
        format++;
    if (format == container_formats + COUNT_OF(container_formats))
        return NULL;
    container_t *container = g_new0(container_t, 1);
    *container = (container_t){.format = format, .packed = packed, .start = packed->offset};
    if (!format->support) {
        if (inflateInit2(&container->gzip, 16 + MAX_WBITS) != Z_OK)
            container->failure = g_strerror(ENOMEM);
        return container;
    }
    container->archive = archive_read_new();
    format->support(container->archive);
    if (!format->has_members) {
        archive_read_support_format_raw(container->archive);
        archive_read_support_format_empty(container->archive);
    } else if (is_tar(container)) {
        archive_read_set_options(container->archive, "tar:read_concatenated_archives");
        archive_read_set_format(container->archive,
                                /* This makes libarchive read a tar whose first header is damaged. */
                                ARCHIVE_FORMAT_TAR);
    }
    if (archive_read_open(container->archive, container, NULL, lend_window, NULL) != ARCHIVE_OK)
        container->failure = describe_failure(container, archive_error_string(container->archive));
    return container;
}

/* Checks for the files that file managers add to a folder, which hold no recording. */
static bool is_metadata(const char *path)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    return strncmp(name, "._", 2) == 0 || strcmp(name, ".DS_Store") == 0 || strcmp(name, "Thumbs.db") == 0;
}

static uint64_t position_of(const container_t *container)
{
    return container->start + (uint64_t)archive_filter_bytes(container->archive, -1);
}

bool next_member(container_t *container, member_t *member)
{
    bool is_first = !container->has_begun;
    container->has_begun = true;
    *member = (member_t){0};
    if (container->failure || (!container->format->has_members && !is_first))
        return false;
    for (struct archive_entry *entry; container->archive;) {
        const bool is_after_tar_member = is_tar(container) && container->entries && !container->has_failed &&
                                         !container->is_in_damage &&
                                         archive_read_data_skip(container->archive) == ARCHIVE_OK;
        const uint64_t offset = position_of(container);
        int status = archive_read_next_header(container->archive, &entry);
        if (status == ARCHIVE_RETRY && container->is_in_damage)
            continue;
        if (status == ARCHIVE_EOF && is_after_tar_member && position_of(container) == offset)
            /* A complete tar ends with zeros, so this one is cut short. */
            container->failure = describe_failure(container, NULL);
        container->is_in_damage = status == ARCHIVE_RETRY;
        if (container->is_in_damage) {
            member->damage = interned(g_strdup_printf(
                "the tar data is damaged, or something else follows it: no header is at offset %" PRIu64
                ", so the data up to the next header is skipped",
                offset));
            return true;
        }
        if (status < ARCHIVE_WARN && !container->has_failed)
            container->failure = describe_failure(container, archive_error_string(container->archive));
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return false;
        if (!container->format->has_members)
            break;
        container->entries++;
        container->is_encrypted = archive_entry_is_encrypted(entry);
        member->name = archive_entry_pathname(entry) ? archive_entry_pathname(entry) : "(a member)";
        if ((archive_entry_filetype(entry) == AE_IFREG || archive_entry_size(entry) > 0) &&
            !is_metadata(member->name))
            break;
    }
    return true;
}

/* Decompresses gzip, including several streams in a row. The octets before an error are kept. */
static size_t read_gzip(input_buffer_t *input, container_t *container, uint8_t *buffer, size_t room,
                        bool must_wait)
{
    input_buffer_t *packed = container->packed;
    z_stream *gzip = &container->gzip;
    gzip->next_out = buffer;
    gzip->avail_out = (unsigned)room;
    while (gzip->avail_out == room && !input->is_at_end && !input->failure) {
        if (container->is_between_streams) {
            if (packed->window.length < container_formats[0].length && !packed->is_at_end) {
                if (!must_wait)
                    break;
                wait_for_more(packed);
                continue;
            }
            if (!begins_with(packed->window, container->format)) {
                container->is_exhausted = true;
                inherit_end(input, packed);
                break;
            }
            inflateReset(gzip);
        }
        gzip->next_in = (uint8_t *)packed->window.data;
        gzip->avail_in = (unsigned)packed->window.length;
        int status = inflate(gzip, Z_SYNC_FLUSH);
        consume(packed, packed->window.length - gzip->avail_in);
        container->is_between_streams = status == Z_STREAM_END;
        if (status == Z_BUF_ERROR && !packed->is_at_end && must_wait)
            await_octets(packed, true);
        else if (status == Z_BUF_ERROR && !packed->is_at_end)
            break;
        else if (status != Z_OK && status != Z_STREAM_END)
            input->failure = describe_failure(container, status == Z_BUF_ERROR ? NULL : gzip->msg);
    }
    input->is_cut |= container->is_cut;
    return room - gzip->avail_out;
}

size_t read_member(input_buffer_t *input, uint8_t *buffer, size_t room, bool must_wait)
{
    /* Reads are small, because libarchive loses all octets of a failing read. */
    const size_t longest_read = 1U << 14;
    container_t *container = input->source;
    if (!container->archive)
        return read_gzip(input, container, buffer, room, must_wait);
    if (container->is_encrypted) {
        input->failure = "it is encrypted; unpack it with its password first";
        return 0;
    }
    la_ssize_t count = archive_read_data(container->archive, buffer, MIN(room, longest_read));
    if (count < 0)
        input->failure = describe_failure(container, archive_error_string(container->archive));
    input->is_cut = count < 0 && container->is_cut;
    input->is_at_end = container->is_exhausted = count <= 0;
    return (size_t)MAX(count, 0);
}

static size_t little_endian(const uint8_t *data)
{
    return (size_t)(data[1] << 8 | data[0]);
}

/* Steps past the directory at the end of a zip, and returns its number of entries, or -1 if it has no end.
 * libarchive silently skips a member whose header is damaged, and only this number reveals that. */
static int64_t pass_zip_directory(input_buffer_t *packed)
{
    for (int64_t entries = 0;;) {
        while (packed->window.length < WINDOW_SIZE && !packed->is_at_end)
            wait_for_more(packed);
        const uint8_t *record = packed->window.data;
        const size_t there = packed->window.length;
        const size_t kind = there >= 20 && memcmp(record, "PK", 2) == 0 ? little_endian(record + 2) : 0;
        const bool is_entry = kind == 0x0201 && there >= 46;
        const bool is_end = kind == 0x0605 && there >= 22;
        size_t length = is_entry ? 46 + little_endian(record + 28) + little_endian(record + 30) +
                                       little_endian(record + 32)
                        : is_end ? 22 + little_endian(record + 20)
                        /* This record and the next belong to Zip64. */
                        : kind == 0x0606 ? 12 + little_endian(record + 4)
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

/* Checks what follows the container. Zeros are padding, and anything else is an error. Reading to the end
 * also lets an outer container verify its checksum. */
static const char *examine_rest(const container_t *container)
{
    input_buffer_t *packed = container->packed;
    const char *name = container->format->name;
    uint64_t offset = container->archive ? position_of(container) : packed->offset;
    consume(packed, (size_t)MIN(MAX(offset, packed->offset) - packed->offset, packed->window.length));
    if (container->format->has_members && !is_tar(container)) {
        int64_t listed = pass_zip_directory(packed);
        if (listed < 0 && !packed->failure)
            return "the zip data is damaged or cut short in its directory, so members may be missing";
        if (listed > (int64_t)container->entries)
            return interned(g_strdup_printf("the zip data is damaged: it lists %" PRId64
                                            " members, and only %" PRIu64 " were found",
                                            listed, container->entries));
        offset = packed->offset;
    }
    bool has_content = false;
    for (; await_octets(packed, true); consume(packed, packed->window.length)) {
        for (size_t i = 0; i < packed->window.length; i++)
            has_content |= packed->window.data[i] != 0;
    }
    if (!has_content)
        return packed->failure;
    return interned(g_strdup_printf("%" PRIu64 " bytes at offset %" PRIu64 " follow the %s data; skipped",
                                    packed->offset - offset, offset, name));
}

const char *close_container(container_t *container, bool *is_cut)
{
    const char *failure = container->failure;
    bool is_read = container->format->has_members || container->is_exhausted;
    if (!failure && !container->has_failed && is_read)
        failure = examine_rest(container);
    *is_cut = container->is_cut;
    if (container->archive)
        archive_read_free(container->archive);
    else
        inflateEnd(&container->gzip);
    g_free(container);
    return failure;
}

const other_file_t *identify_other_file(span_t window)
{
    static const struct {
        const char *magic;
        other_file_t kind;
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
