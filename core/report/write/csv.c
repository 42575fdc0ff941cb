/* Writes the CSV of requests.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/write/csv.h"

#include "core/format/format.h"
#include "core/format/outcome_words.h"
#include "core/format/record_words.h"
#include "core/format/value_words.h"
#include "core/report/collect/certainty.h"

text_t request_cell(const dialogue_state_t *state, const transaction_t *transaction, column_t column)
{
    const request_t *request = transaction->request;
    const link_t *link = link_at(state, request->link);
    int64_t delay_ns;
    text_t text;
    text_start(&text);
    switch (column) {
    case COLUMN_FRAME:
        return fixed(request->frame, 0);
    case COLUMN_TIME:
        return iso_time(request->time_ns);
    case COLUMN_CLIENT:
    case COLUMN_SENSOR:
        add_station(&text, column == COLUMN_CLIENT ? link->client : link->sensor);
        break;
    case COLUMN_NUMBER:
        return fixed(request->number, 0);
    case COLUMN_TYPE:
        text_add(&text, message_name(request->type));
        break;
    case COLUMN_SUBJECT:
        add_subject(&text, &transaction->subject);
        break;
    case COLUMN_OUTCOME:
        text_add(&text, outcome_names[transaction->outcome]);
        break;
    case COLUMN_REASON:
        add_failure_reason(&text, state, transaction);
        break;
    case COLUMN_REPORTS:
        return fixed(transaction->accepted ? transaction->accepted->reports : 0, 0);
    case COLUMN_ID:
        return fixed(transaction->id, 0);
    case COLUMN_RETRY_OF:
        return request->is_retry ? fixed(request_at(state, request->earlier)->frame, 0) : text;
    default: /* The columns of response times are in the order of step_t. */
        if (delay_of(transaction, (step_t)(column - COLUMN_ACK), &delay_ns))
            return fixed_seconds(delay_ns, 6);
    }
    return text;
}

void append_aircraft_cell(GString *out, const collector_t *collector, const transaction_t *transaction)
{
    if (transaction->accepted)
        append_answers(out, collector->answers,
                       index_of_response(collector_state(collector), transaction->accepted));
}

/* No cell holds a quotation mark, and only numbers begin with a sign, so a spreadsheet cannot take a cell for
 * a formula. */
void write_csv(FILE *file, const collector_t *collector)
{
    const dialogue_state_t *state = collector_state(collector);
    GString *line = g_string_new(NULL);
    fputs("frame,time,client,sensor,number,type,subject,outcome,reason,ack_s,finished_s,first_report_s,"
          "completed_s,reports,id,retry_of,aircraft\n",
          file);
    for (uint32_t index = 0; next_counted_request(state, &index);) {
        const transaction_t transaction = certainty_of(collector, index).transaction;
        g_string_truncate(line, 0);
        for (column_t column = 0; column < COLUMN_COUNT; column++) {
            const text_t cell = request_cell(state, &transaction, column);
            if (strchr(cell.chars, ','))
                g_string_append_printf(line, "\"%s\"", cell.chars);
            else
                g_string_append_len(line, cell.chars, (gssize)cell.length);
            g_string_append_c(line, ',');
        }
        append_aircraft_cell(line, collector, &transaction);
        g_string_append_c(line, '\n');
        fputs(line->str, file);
    }
    g_string_free(line, true);
}
