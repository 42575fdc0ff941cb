/* Sorts the input files by where they were captured.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/capture_points.h"

#include "core/wire/nanoseconds.h"

static int by_first_packet(const void *one, const void *other)
{
    return compare_times(&(*(const merged_file_t *const *)one)->first_ns,
                         &(*(const merged_file_t *const *)other)->first_ns);
}

static bool holds_middle_of(const merged_file_t *file, const merged_file_t *other)
{
    int64_t middle_ns = other->first_ns + (other->last_ns - other->first_ns) / 2;
    return other->last_ns - other->first_ns > NS_PER_S && file->first_ns <= middle_ns &&
           middle_ns <= file->last_ns;
}

/* The files of a ring may overlap a little, but not up to their middles. A file may also be given twice. */
static bool can_follow(const merged_file_t *earlier, const merged_file_t *file)
{
    bool is_same = earlier->first_ns == file->first_ns && earlier->last_ns == file->last_ns &&
                   earlier->summary.records == file->summary.records;
    return is_same || earlier->next_file == file || file->next_file == earlier ||
           !(holds_middle_of(earlier, file) || holds_middle_of(file, earlier));
}

static size_t common_beginning(const char *one, const char *other)
{
    size_t length = 0;
    while (one[length] && one[length] == other[length])
        length++;
    return length;
}

/* Files share their interfaces if they come from one capture point, and describe them alike. */
static GPtrArray *number_interfaces(merged_file_t *files, size_t count)
{
    GPtrArray *names = g_ptr_array_new();
    GHashTable *alike_files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t place = 0; place < count; place++) {
        merged_file_t *file = &files[place];
        char *key = g_strdup_printf("%u %s", file->capture_point, file->summary.description->str);
        const merged_file_t *alike = g_hash_table_lookup(alike_files, key);
        file->first_interface = alike ? alike->first_interface : names->len;
        for (unsigned i = 0; !alike && i < file->summary.interfaces->len; i++)
            g_ptr_array_add(names, (char *)file->name);
        g_hash_table_insert(alike_files, key, file);
    }
    g_hash_table_unref(alike_files);
    return names;
}

/* Where two rings change their files at the same moment, only the names show which file follows which. */
GPtrArray *find_capture_points(merged_file_t *files, size_t count)
{
    GPtrArray *by_time = g_ptr_array_new();
    GPtrArray *latest = g_ptr_array_new(); /* The latest file of each capture point. */
    for (size_t i = 0; i < count; i++) {
        if (files[i].summary.records)
            g_ptr_array_add(by_time, &files[i]);
    }
    g_ptr_array_sort(by_time, by_first_packet);
    for (unsigned i = 0; i < by_time->len; i++) {
        merged_file_t *file = by_time->pdata[i];
        size_t most_in_common = 0;
        file->capture_point = latest->len;
        for (unsigned point = 0; point < latest->len; point++) {
            const merged_file_t *earlier = latest->pdata[point];
            size_t in_common = 1 + common_beginning(earlier->name, file->name);
            if (in_common > most_in_common && can_follow(earlier, file)) {
                most_in_common = in_common;
                file->capture_point = point;
            }
        }
        if (file->capture_point == latest->len)
            g_ptr_array_add(latest, file);
        else if (file->last_ns >= ((const merged_file_t *)latest->pdata[file->capture_point])->last_ns)
            latest->pdata[file->capture_point] = file;
    }
    GPtrArray *names = number_interfaces(files, count);
    if (latest->len < 2)
        g_ptr_array_set_size(names, 0);
    g_ptr_array_unref(latest);
    g_ptr_array_unref(by_time);
    return names;
}
