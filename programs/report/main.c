/* asterix007-report: reads captures or monitors a link, and reports on it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "programs/common/console.h"
#include "programs/report/monitor.h"
#include "programs/report/outputs.h"

int main(int argc G_GNUC_UNUSED, char **argv)
{
    start_program("asterix007-report");
    const arguments_t *arguments = parse_arguments(argv);
    event_log_t log = {0};
    bool has_log = arguments->interfaces || arguments->outputs[OUTPUT_EVENTS];
    record_files_t rows = {.arguments = arguments};
    const bool has_rows = arguments->outputs[OUTPUT_RECORDS] || arguments->outputs[OUTPUT_RECORDS_JSON];
    const collector_options_t options = {.selection = arguments->selection,
                                         .on_event = has_log ? log_event : NULL,
                                         .user_data = &log,
                                         .on_row = has_rows ? write_to_record_files : NULL,
                                         .row_data = &rows,
                                         .ignores_aircraft = !arguments->outputs[OUTPUT_CSV] &&
                                                             !arguments->outputs[OUTPUT_HTML]};
    inputs_t *inputs = NULL;
    reading_result_t reading = {0};
    if (arguments->interfaces && can_write_outputs(arguments))
        reading = monitor_link(arguments, &options, &log, &rows);
    else if (!arguments->interfaces && (inputs = open_inputs(arguments)) && open_event_log(&log, arguments) &&
             open_record_files(&rows, arguments))
        reading = collect_from_inputs(inputs, &options, arguments->tshark_options);

    int status = reading.collector ? write_report(arguments, &reading, inputs ? facts_of(inputs) : NULL)
                                   : EXIT_NOT_JUDGED;
    if (!close_record_files(&rows, reading.collector))
        status = EXIT_NOT_JUDGED;
    if (reading.collector)
        collector_free(reading.collector);
    g_free(reading.error_message);
    if (inputs)
        close_inputs(inputs);
    return close_event_log(&log) ? status : EXIT_NOT_JUDGED;
}
