/* Keeps the list of input files, and places them on their days at the end.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/conversion.h"

#include "programs/common/console.h"
#include "programs/common/temporary.h"

#include <inttypes.h>

static void free_source(void *data)
{
    source_t *source = data;
    if (source->is_temporary)
        remove_temporary(source->path);
    else
        g_free(source->path);
    if (source->facts.losses)
        g_array_unref(source->facts.losses);
    g_free(source->facts.name);
    g_free(source);
}

conversion_t *conversion_new(output_t output, bool has_one_input)
{
    conversion_t *conversion = g_new(conversion_t, 1);
    *conversion = (conversion_t){parsed_recording_options(), output, has_one_input,
                                 .sources = g_ptr_array_new_with_free_func(free_source)};
    return conversion;
}

void conversion_free(conversion_t *conversion)
{
    g_ptr_array_unref(conversion->sources);
    g_free(conversion);
}

source_t *add_source(conversion_t *conversion, const char *name)
{
    source_t *source = g_new0(source_t, 1);
    source->dating =
        (dating_t){.name = source->facts.name = g_utf8_make_valid(name, -1), .source = DAY_TIMELESS};
    source->start = source->end = conversion->output.size;
    g_ptr_array_add(conversion->sources, source);
    return source;
}

static void shift_facts(file_facts_t *facts, int64_t shift_ns)
{
    facts->first_ns += shift_ns;
    facts->last_ns += shift_ns;
    for (unsigned i = 0; facts->losses && i < facts->losses->len; i++) {
        g_array_index(facts->losses, file_loss_t, i).from_ns += shift_ns;
        g_array_index(facts->losses, file_loss_t, i).to_ns += shift_ns;
    }
}

static char *moment(int64_t ns)
{
    GDateTime *time = g_date_time_new_from_unix_utc(ns / NS_PER_S);
    char *text = g_date_time_format(time, "%F %T");
    g_date_time_unref(time);
    return text;
}

static void report_time_span(const source_t *source)
{
    char *first = moment(source->facts.first_ns);
    char *last = moment(source->facts.last_ns);
    tell_user(source->facts.name, "from %s to %s%s%s", first, last,
              source->dating.is_guessed ? "; the day is a guess" : "",
              source->steps_back ? "; its time steps back within the file" : "");
    g_free(first);
    g_free(last);
}

/* Prints each file's time span if a day was guessed or time jumps backwards. Files that overlap count as such
 * a jump only for asterix2pcap, which writes them one after another. The report merges them by time. */
static void report_doubtful_days(const conversion_t *conversion)
{
    const int64_t overlap_ns = 5 * NS_PER_S;
    bool is_guessed = false;
    bool steps_back = false;
    int64_t reached_ns = 0;
    for (unsigned i = 0; i < conversion->sources->len; i++) {
        const source_t *source = conversion->sources->pdata[i];
        if (!source->facts.packets)
            continue;
        is_guessed |= source->dating.is_guessed;
        steps_back |= source->steps_back ||
                      (conversion->output.path && source->facts.first_ns < reached_ns - overlap_ns);
        reached_ns = source->facts.last_ns;
    }
    if (!is_guessed && !steps_back)
        return;
    tell_user(NULL,
              "note: %s. Check the times below, which are in UTC. To set the day of a file, use --date "
              "FILE=YYYY-MM-DD",
              is_guessed ? "not every file says on which day it begins" : "time steps back");
    for (unsigned i = 0; i < conversion->sources->len; i++) {
        const source_t *source = conversion->sources->pdata[i];
        if (source->facts.packets)
            report_time_span(source);
    }
}

bool settle_days(conversion_t *conversion)
{
    const recording_options_t *options = conversion->options;
    for (unsigned i = 0; i < conversion->sources->len; i++) {
        source_t *source = conversion->sources->pdata[i];
        source->dating.first_ns = source->facts.first_ns;
        source->dating.last_ns = source->facts.last_ns;
        source->dating.source = source->facts.packets ? source->dating.source : DAY_TIMELESS;
    }
    place_on_days(conversion->sources, options->first_day != NO_DAY);
    for (unsigned i = 0; i < conversion->sources->len; i++) {
        source_t *source = conversion->sources->pdata[i];
        source->facts.is_day_guessed = source->dating.is_guessed;
        if (source->facts.packets)
            shift_facts(&source->facts, source->dating.shift_ns);
    }
    report_doubtful_days(conversion);
    bool are_all_used = true;
    for (unsigned i = 0; i < options->named_days->len; i++) {
        const named_day_t *named = &g_array_index(options->named_days, named_day_t, i);
        if (!named->is_used)
            tell_user(NULL, "--date names %s, but no recording has that name", named->name);
        are_all_used &= named->is_used;
    }
    return are_all_used;
}
