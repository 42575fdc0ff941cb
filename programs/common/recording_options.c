/* Checks the options for recordings, and converts their values.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/recording_options.h"

#include "programs/common/console.h"

#include <string.h>

static char *format, *skip_before, *skip_after, *time_format, *pattern;
static char **dates;

/* The values are declared as file names, so that GLib does not convert them from the locale's encoding. */
const GOptionEntry recording_option_entries[] = {
    {"format", 0, 0, G_OPTION_ARG_FILENAME, &format, "Read recordings as " FORMAT_NAMES, "FORMAT"},
    {"date", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &dates,
     "The UTC day on which the recordings begin, or on which FILE begins (default: 1970-01-01)",
     "[FILE=]YYYY-MM-DD"},
    {"skip-before", 0, 0, G_OPTION_ARG_FILENAME, &skip_before, "Octets to skip before each block", "COUNT"},
    {"skip-after", 0, 0, G_OPTION_ARG_FILENAME, &skip_after, "Octets to skip after each block", "COUNT"},
    {"time-format", 0, 0, G_OPTION_ARG_FILENAME, &time_format,
     "The format of the times in a text, such as %d/%m/%y %H:%M:%S.%f", "FORMAT"},
    {"pattern", 0, 0, G_OPTION_ARG_FILENAME, &pattern,
     "A pattern that finds the hex in a line of text, such as data=(?<hex>\\w+)", "REGEX"},
    {0},
};

static format_t format_named(const char *name)
{
    for (format_t each = 0; each < FORMAT_UNKNOWN; each++) {
        if (g_ascii_strcasecmp(name, wrappers[each].name) == 0)
            return each;
    }
    refuse_command_line("--format takes " FORMAT_NAMES ", not %s", name);
}

static size_t count_named(const char *option, const char *text)
{
    guint64 count = 0;
    if (text && !g_ascii_string_to_unsigned(text, 10, 0, MAX_SKIPPED_OCTETS, &count, NULL))
        refuse_command_line("--%s takes a count from 0 to %d, not %s", option, MAX_SKIPPED_OCTETS, text);
    return (size_t)count;
}

static void take_date(recording_options_t *options, const char *text)
{
    const char *sign = strrchr(text, '=');
    named_day_t named = {.name = sign ? g_strndup(text, (size_t)(sign - text)) : NULL};
    if (!parse_date(sign ? sign + 1 : text, &named.day))
        refuse_command_line("--date takes a day from 1970 to 2499 as YYYY-MM-DD or FILE=YYYY-MM-DD, not %s",
                            text);
    if (sign)
        g_array_append_val(options->named_days, named);
    else
        options->first_day = named.day;
}

recording_options_t *parsed_recording_options(void)
{
    static recording_options_t options;
    if (options.named_days)
        return &options;
    options = (recording_options_t){.format = format ? format_named(format) : FORMAT_UNKNOWN,
                                    .text = {.wrapper = raw_wrapper(count_named("skip-before", skip_before),
                                                                    count_named("skip-after", skip_after)),
                                             .time_format = time_format},
                                    .first_day = NO_DAY,
                                    .named_days = g_array_new(false, false, sizeof(named_day_t))};
    for (char **date = dates; date && *date; date++)
        take_date(&options, *date);
    if ((skip_before || skip_after) && format && options.format != FORMAT_RAW &&
        options.format != FORMAT_TEXT)
        refuse_command_line("--skip-before and --skip-after work only with raw blocks or text, not with %s",
                            format);
    const char *fault = time_format ? fault_in_time_format(time_format) : NULL;
    if (fault)
        refuse_command_line("--time-format %s: %s", fault, time_format);
    GError *error = NULL;
    if (pattern && !(options.text.pattern = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_OPTIMIZE, 0, &error)))
        refuse_command_line("--pattern: %s", error->message);
    return &options;
}

int64_t day_named_for(recording_options_t *options, const char *name)
{
    for (unsigned i = 0; i < options->named_days->len; i++) {
        named_day_t *named = &g_array_index(options->named_days, named_day_t, i);
        if (!g_str_has_suffix(name, named->name))
            continue;
        const char *end = name + strlen(name) - strlen(named->name);
        if (end == name || end[-1] == '/' || (end - name >= 2 && strncmp(end - 2, ": ", 2) == 0)) {
            named->is_used = true;
            return named->day;
        }
    }
    return NO_DAY;
}

int64_t day_given_for(recording_options_t *options, const char *name)
{
    int64_t day = day_named_for(options, name);
    return day == NO_DAY ? options->first_day : day;
}
