/* The command line of asterix007-report.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/report/arguments.h"

#include "core/records/aircraft.h"
#include "programs/common/console.h"
#include "programs/common/overwrite_check.h"
#include "programs/common/recording_options.h"

static arguments_t arguments;

/* The options that need checking, as the user typed them. */
static struct {
    char *duration, *every, *from, *to;
    char **sensors, **fields, **decodings, **preferences;
    char *limits[LIMIT_COUNT];
} typed;

// clang-format off
static const GOptionEntry own_options[] = {
    {"interface", 'i', 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments.interfaces, "Monitor this interface live; may be repeated", "INTERFACE"},
    {"capture-filter", 'f', 0, G_OPTION_ARG_FILENAME, &arguments.capture_filter, "With -i, as tshark's -f", "FILTER"},
    {"duration", 0, 0, G_OPTION_ARG_STRING, &typed.duration, "With -i, stop after this long", "SECONDS"},
    {"every", 0, 0, G_OPTION_ARG_STRING, &typed.every, "With -i, print a line of status and rewrite the files this often", "SECONDS"},
    {"csv", 0, 0, G_OPTION_ARG_FILENAME, &arguments.outputs[OUTPUT_CSV], "Write a row for each request", "FILE"},
    {"json", 0, 0, G_OPTION_ARG_FILENAME, &arguments.outputs[OUTPUT_JSON], "Write the figures as JSON", "FILE"},
    {"html", 0, 0, G_OPTION_ARG_FILENAME, &arguments.outputs[OUTPUT_HTML], "Write the report as a web page", "FILE"},
    {"events", 0, 0, G_OPTION_ARG_FILENAME, &arguments.outputs[OUTPUT_EVENTS], "Write each event at once, as JSON Lines", "FILE"},
    {"append", 0, 0, G_OPTION_ARG_NONE, &arguments.appends, "Add to the files of --events and --records, instead of replacing them", NULL},
    {"records", 0, 0, G_OPTION_ARG_FILENAME, &arguments.outputs[OUTPUT_RECORDS], "Write a row for each record, as CSV", "FILE"},
    {"records-json", 0, 0, G_OPTION_ARG_FILENAME, &arguments.outputs[OUTPUT_RECORDS_JSON], "Write each record as a line of JSON", "FILE"},
    {"fields", 0, 0, G_OPTION_ARG_STRING_ARRAY, &typed.fields, "The fields of those rows, such as 240,090.fl,bds40; or all", "NAMES"},
    {"aircraft", 0, 0, G_OPTION_ARG_STRING_ARRAY, &arguments.aircraft, "Keep only the rows with this address or callsign; may be repeated", "ID"},
    {"from", 0, 0, G_OPTION_ARG_STRING, &typed.from, "Count what was sent from then on: 12:07:56 or ISO 8601, in UTC", "TIME"},
    {"to", 0, 0, G_OPTION_ARG_STRING, &typed.to, "Count what was sent before then", "TIME"},
    {"sensor", 0, 0, G_OPTION_ARG_STRING_ARRAY, &typed.sensors, "Count only this sensor; may be repeated", "SAC/SIC"},
    {"decode-as", 'd', 0, G_OPTION_ARG_STRING_ARRAY, &typed.decodings, "As tshark's -d: tcp.port==4001,asterix007", "RULE"},
    {"preference", 'o', 0, G_OPTION_ARG_STRING_ARRAY, &typed.preferences, "As tshark's -o: asterix007.ack_timeout:5", "SETTING"},
};
// clang-format on

static double number_from(const char *option, const char *kind, const char *text)
{
    char *end;
    double number = g_ascii_strtod(text, &end);
    bool is_percent = strcmp(kind, "PERCENT") == 0;
    const char *unit = is_percent ? "%" : strcmp(kind, "SECONDS") == 0 ? "s" : "";
    if (end == text || (*end && strcmp(end, unit) != 0) ||
        !(number >= 0 && number <= (is_percent ? 100 : 1e9)))
        refuse_command_line("--%s takes a number of at least 0%s, such as %s, not %s", option,
                            is_percent ? " and at most 100" : "", unit[0] ? "0.5" : "3", text);
    return number;
}

static void read_bound(const char *option, const char *text, bound_t *bound)
{
    if (text && !parse_bound(text, bound))
        refuse_command_line("--%s takes a time such as 12:07:56 or 2026-01-01T12:07:56, not %s", option,
                            text);
}

static void read_selection(selection_t *selection)
{
    read_bound("from", typed.from, &selection->from);
    read_bound("to", typed.to, &selection->to);
    if (is_reversed(selection))
        refuse_command_line("--to %s is not after --from %s; for another day, give the dates", typed.to,
                            typed.from);
    selection->sensor_count = typed.sensors ? g_strv_length(typed.sensors) : 0;
    uint16_t *sensors = g_new(uint16_t, selection->sensor_count);
    selection->sensors = sensors;
    for (size_t i = 0; i < selection->sensor_count; i++) {
        if (!parse_station(typed.sensors[i], &sensors[i]))
            refuse_command_line("--sensor takes one SAC/SIC in decimal, such as 25/201, not %s",
                                typed.sensors[i]);
    }
}

/* Returns 0 if the option is not given. */
static int64_t interval_from(const char *option, const char *text)
{
    const int64_t interval_ns = text ? (int64_t)(number_from(option, "SECONDS", text) * NS_PER_S) : 0;
    if (text && !interval_ns)
        refuse_command_line("--%s must be more than 0", option);
    return interval_ns;
}

static void read_source(void)
{
    if (arguments.interfaces && arguments.inputs[0])
        refuse_command_line(
            "reads files or an interface, not both; a capture filter goes in quotes after -f");
    if (!arguments.interfaces && (arguments.capture_filter || typed.duration || typed.every))
        refuse_command_line("-f, --duration and --every need -i; --from and --to narrow a file");
    if (!arguments.interfaces && !arguments.inputs[0])
        refuse_command_line("needs a FILE, or -i INTERFACE");
    arguments.duration_ns = interval_from("duration", typed.duration);
    arguments.every_ns = interval_from("every", typed.every);
}

static void read_row_options(void)
{
    const bool has_rows = arguments.outputs[OUTPUT_RECORDS] || arguments.outputs[OUTPUT_RECORDS_JSON];
    if (!has_rows && (typed.fields || arguments.aircraft))
        refuse_command_line("--fields and --aircraft need --records FILE or --records-json FILE");
    char *names = typed.fields ? g_strjoinv(",", typed.fields) : NULL;
    for (row_format_t format = 0; has_rows && format < COUNT_OF(arguments.columns); format++) {
        const char *usual = format == ROWS_AS_CSV ? DEFAULT_FIELDS : "all," MALFORMED_COLUMN;
        const char *message = choose_columns(&arguments.columns[format], names ? names : usual);
        if (message)
            refuse_command_line("--fields: %s", message);
    }
    g_free(names);
    for (char **aircraft = arguments.aircraft; aircraft && *aircraft; aircraft++) {
        char *name = parse_aircraft_name(*aircraft);
        if (!name)
            refuse_command_line(
                "--aircraft takes one address such as 3C660C, or one callsign such as DLH65A, not \"%s\"",
                *aircraft);
        g_free(*aircraft);
        *aircraft = name;
    }
}

static void pass_to_tshark(GPtrArray *options, const char *flag, char **values)
{
    for (; values && *values; values++) {
        g_ptr_array_add(options, (char *)flag);
        g_ptr_array_add(options, *values);
    }
}

/* The converter skips the octets of --skip-before and --skip-after in recordings. In captures, the plugin
 * does. */
static void pass_skipped_octets(GPtrArray *options)
{
    const wrapper_t *skipped = &parsed_recording_options()->text.wrapper;
    if (skipped->header)
        pass_to_tshark(options, "-o",
                       (char *[]){g_strdup_printf("asterix007.skip_before:%zu", skipped->header), NULL});
    if (skipped->trailer)
        pass_to_tshark(options, "-o",
                       (char *[]){g_strdup_printf("asterix007.skip_after:%zu", skipped->trailer), NULL});
}

static void check_outputs(void)
{
    if (arguments.appends && !arguments.outputs[OUTPUT_EVENTS] && !arguments.outputs[OUTPUT_RECORDS] &&
        !arguments.outputs[OUTPUT_RECORDS_JSON])
        refuse_command_line("--append needs --events, --records or --records-json");
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++) {
        const char *path = arguments.outputs[kind];
        const char *objection = path ? why_not_overwrite(path, arguments.inputs, MAY_REPLACE_TEXT) : NULL;
        if (objection)
            refuse_command_line("%s %s, and is not overwritten", path, objection);
        for (output_kind_t earlier = 0; path && earlier < kind; earlier++) {
            if (g_strcmp0(path, arguments.outputs[earlier]) == 0)
                refuse_command_line("%s is named for two outputs", path);
        }
    }
}

const arguments_t *parse_arguments(char **argv)
{
    GOptionEntry options[COUNT_OF(own_options) + LIMIT_COUNT + 1] = {{0}};
    memcpy(options, own_options, sizeof own_options);
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++) {
        const limit_t *limit = &known_limits[id];
        options[COUNT_OF(own_options) + id] = (GOptionEntry){
            limit->option, 0, 0, G_OPTION_ARG_STRING, &typed.limits[id], limit->help, limit->argument};
    }
    arguments.inputs = parse_command_line(
        argv, "FILE... | FOLDER | -i INTERFACE",
        "Reports on an ASTERIX CAT007 link. All captures and recordings are read as one link.\n"
        "Exit status: 0 for PASS or without limits, 1 for FAIL, 2 for NOT JUDGED or an error.",
        options, recording_option_entries);
    read_source();
    read_selection(&arguments.selection);
    read_row_options();
    for (limit_id_t id = 0; id < LIMIT_COUNT; id++)
        arguments.limits[id] = typed.limits[id] ? number_from(known_limits[id].option,
                                                              known_limits[id].argument, typed.limits[id])
                                                : NO_LIMIT;
    GPtrArray *for_tshark = g_ptr_array_new();
    pass_skipped_octets(for_tshark);
    pass_to_tshark(for_tshark, "-o", typed.preferences);
    pass_to_tshark(for_tshark, "-d", typed.decodings);
    g_ptr_array_add(for_tshark, NULL);
    arguments.tshark_options = (char **)g_ptr_array_free(for_tshark, false);
    check_outputs();
    return &arguments;
}

bool writes_to_standard_output(const arguments_t *parsed)
{
    for (output_kind_t kind = 0; kind < OUTPUT_COUNT; kind++) {
        if (g_strcmp0(parsed->outputs[kind], "-") == 0)
            return true;
    }
    return false;
}
