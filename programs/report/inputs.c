/* The report's input files.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/inputs.h"

#include "programs/common/console.h"
#include "programs/common/convert.h"
#include "programs/common/wiretap.h"
#include "programs/report/capture_points.h"
#include "programs/report/consecutive_files.h"
#include "programs/report/folders.h"
#include "programs/report/merge.h"
#include "programs/report/rings.h"

#include <glib/gstdio.h>
#include <unistd.h>

struct inputs {
    conversion_t *conversion;
    GArray *files; /* It holds merged_file_t, in the order of the arguments. */
    GArray *facts;
    GPtrArray *interface_files;
    bool is_one_undamaged_file;
    GThread *merger;
    int merged; /* The descriptor that the merging thread writes to. */
};

static bool has_temporary_space(const conversion_t *conversion)
{
    if (conversion->output.failure)
        tell_user(NULL, "cannot write a temporary file in %s: %s", g_get_tmp_dir(),
                  conversion->output.failure);
    return !conversion->output.failure;
}

/* A folder is read as an archive is: documents in it are passed over, and a file that cannot be read is a
 * problem in the report. */
static bool read_folder(conversion_t *conversion, const char *folder, const arguments_t *arguments)
{
    GPtrArray *files = list_folder(folder, arguments->outputs, OUTPUT_COUNT);
    if (!files)
        return false;
    for (unsigned i = 0; i < files->len && !conversion->output.failure; i++)
        convert_file_of_folder(conversion, files->pdata[i]);
    g_ptr_array_unref(files);
    return true;
}

static bool is_folder(const char *path)
{
    return strcmp(path, "-") != 0 && g_file_test(path, G_FILE_TEST_IS_DIR);
}

/* Returns false if the file or folder is of no use. */
static bool read_input(conversion_t *conversion, const char *path, const arguments_t *arguments)
{
    const unsigned known = conversion->sources->len;
    const uint64_t errors = conversion->errors;
    if (!is_folder(path))
        convert_file(conversion, path);
    else if (!read_folder(conversion, path, arguments))
        return false;
    if (!has_temporary_space(conversion))
        return false;
    for (unsigned i = known; i < conversion->sources->len; i++) {
        if (((const source_t *)conversion->sources->pdata[i])->path)
            return true;
    }
    return conversion->errors == errors;
}

static int by_first_time(const void *one, const void *other)
{
    const file_facts_t *first = one;
    const file_facts_t *second = other;
    return first->first_ns != second->first_ns ? (first->first_ns < second->first_ns ? -1 : 1)
                                               : strcmp(first->name, second->name);
}

static bool summarise_sources(inputs_t *inputs)
{
    GPtrArray *as_named = g_ptr_array_new();
    g_ptr_array_extend(as_named, inputs->conversion->sources, NULL, NULL);
    for (unsigned i = 0; i < as_named->len; i++) {
        source_t *source = as_named->pdata[i];
        file_facts_t of_copy = {.name = source->facts.name};
        merged_file_t file = {.path = source->path, .name = source->facts.name};
        if (source->path) {
            file.summary =
                summarise_capture(source->path, source->facts.is_capture ? &source->facts : &of_copy);
            g_array_append_val(inputs->files, file);
        }
    }
    bool is_settled = settle_days(inputs->conversion);
    merged_file_t *file = (merged_file_t *)inputs->files->data;
    for (unsigned i = 0; i < as_named->len; i++) {
        const source_t *source = as_named->pdata[i];
        g_array_append_val(inputs->facts, source->facts);
        if (!source->path)
            continue;
        file->shift_ns = source->dating.shift_ns;
        file->first_ns = source->facts.first_ns;
        file->last_ns = source->facts.last_ns;
        inputs->is_one_undamaged_file = inputs->files->len == 1 && !file->shift_ns &&
                                        !file->summary.untimed_at_start &&
                                        (!source->facts.is_capture || source->facts.ending == ENDING_WHOLE);
        file++;
    }
    find_consecutive_files((merged_file_t *)inputs->files->data, inputs->files->len);
    inputs->interface_files = find_capture_points((merged_file_t *)inputs->files->data, inputs->files->len);
    place_empty_ring_files(inputs->facts);
    g_array_sort(inputs->facts, by_first_time);
    g_ptr_array_unref(as_named);
    return is_settled;
}

inputs_t *open_inputs(const arguments_t *arguments)
{
    char *const *paths = arguments->inputs;
    inputs_t *inputs = g_new(inputs_t, 1);
    *inputs = (inputs_t){conversion_new((output_t){0}, !paths[1] && !is_folder(paths[0])),
                         g_array_new(false, false, sizeof(merged_file_t)),
                         .facts = g_array_new(false, false, sizeof(file_facts_t))};
    bool is_usable = true;
    for (; *paths && is_usable; paths++)
        is_usable = read_input(inputs->conversion, *paths, arguments);
    if (is_usable && summarise_sources(inputs))
        return inputs;
    close_inputs(inputs);
    return NULL;
}

void close_inputs(inputs_t *inputs)
{
    for (unsigned i = 0; i < inputs->files->len; i++)
        clear_file_summary(&g_array_index(inputs->files, merged_file_t, i).summary);
    g_array_unref(inputs->files);
    g_array_unref(inputs->facts);
    g_clear_pointer(&inputs->interface_files, g_ptr_array_unref);
    conversion_free(inputs->conversion);
    g_free(inputs);
}

const GArray *facts_of(const inputs_t *inputs)
{
    return inputs->facts;
}

const GPtrArray *files_of_interfaces(const inputs_t *inputs)
{
    return inputs->interface_files;
}

static void *merge_inputs(void *data)
{
    const inputs_t *inputs = data;
    return (void *)merge_captures((const merged_file_t *)inputs->files->data, inputs->files->len,
                                  inputs->merged);
}

merged_capture_t start_merging(inputs_t *inputs)
{
    const merged_file_t *files = (const merged_file_t *)inputs->files->data;
    merged_capture_t capture = {.descriptor = -1};
    GStatBuf status;
    for (unsigned i = 0; i < inputs->files->len; i++)
        capture.size += g_stat(files[i].path, &status) == 0 ? (uint64_t)status.st_size : 0;
    int ends[2];
    /* A path such as /dev/stdin would mean something else in tshark. */
    if (inputs->is_one_undamaged_file && !g_str_has_prefix(files->path, "/dev/std") &&
        !strstr(files->path, "/fd/")) {
        capture.path = files->path;
    } else if (pipe(ends) == 0) {
        start_wiretap();
        capture.path = "-";
        capture.descriptor = ends[0];
        inputs->merged = ends[1];
        inputs->merger = g_thread_new("merge", merge_inputs, inputs);
    }
    return capture;
}

const char *finish_merging(inputs_t *inputs)
{
    return inputs->merger ? g_thread_join(g_steal_pointer(&inputs->merger)) : NULL;
}
