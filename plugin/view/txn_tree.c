/* The generated fields and the findings below asterix007.txn.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/txn_tree.h"

#include "core/words/record_words.h"
#include "plugin/track/order.h"
#include "plugin/view/expert.h"
#include "plugin/view/label.h"
#include "plugin/view/wanted.h"

#include <epan/plugin_if.h>

const value_string outcome_names[] = {
    {OUTCOME_PENDING, "Pending"},
    {OUTCOME_COMPLETED, "Completed"},
    {OUTCOME_REJECTED, "Rejected"},
    {OUTCOME_NO_RESPONSE, "No response"},
    {OUTCOME_NEVER_COMPLETED, "Never completed"},
    {OUTCOME_DUPLICATE, "Duplicate"},
    {0, NULL},
};

enum {
    TXN,
    ID,
    OUTCOME,
    COPY_OF,
    REQUEST_IN,
    TIME,
    ACK_IN,
    REJECT_IN,
    FINISHED_IN,
    REPORTS,
    REPORT_IN,
    COMPLETED_IN,
    TXN_FIELDS
};

static int hf[TXN_FIELDS];
static int ett_txn = -1;

// clang-format off
#define FIELD(ordinal, title, name, type, base, strings, blurb) \
    {&hf[ordinal], {title, PROTOCOL_NAME ".txn" name, type, base, strings, 0, blurb, HFILL}}
#define LINK(ordinal, title, name, kind, blurb) \
    FIELD(ordinal, title, name, FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_##kind), blurb)

static hf_register_info fields[TXN_FIELDS] = {
    FIELD(TXN, "Transaction", "", FT_NONE, BASE_NONE, NULL, NULL),
    FIELD(ID, "Transaction ID", ".id", FT_UINT32, BASE_DEC, NULL, "The same for a request and all its replies"),
    FIELD(OUTCOME, "Outcome", ".outcome", FT_UINT8, BASE_DEC, VALS(outcome_names), "What became of the request"),
    LINK(COPY_OF, "Copy of", ".copy_of", RETRANS_PREV, "The frame that delivered this record first"),
    LINK(REQUEST_IN, "Request in", ".request_in", REQUEST, NULL),
    FIELD(TIME, "Time Since Request", ".time", FT_RELATIVE_TIME, BASE_NONE, NULL, NULL),
    LINK(ACK_IN, "Acknowledge in", ".ack_in", RESPONSE, NULL),
    LINK(REJECT_IN, "Reject in", ".reject_in", RESPONSE, NULL),
    LINK(FINISHED_IN, "Interrogation Finished in", ".finished_in", RESPONSE, NULL),
    FIELD(REPORTS, "Target Reports", ".reports", FT_UINT32, BASE_DEC, NULL, "How many answered the request"),
    LINK(REPORT_IN, "Target Report in", ".report_in", RESPONSE,
         "One for each of the first " G_STRINGIFY(MOST_REPORT_LINKS) " reports"),
    LINK(COMPLETED_IN, "Interrogation Completed in", ".completed_in", RESPONSE, NULL),
};
// clang-format on

void register_transaction_fields(void)
{
    int *subtree = &ett_txn;
    for (size_t i = 0; i < TXN_FIELDS; i++)
        hf[i] = -1;
    proto_register_field_array(proto_asterix007, fields, TXN_FIELDS);
    proto_register_subtree_array(&subtree, 1);
    define_field_group(GROUP_TRANSACTION, fields, TXN_FIELDS);
}

typedef struct {
    const dissection_t *dissection;
    findings_t *findings;
    proto_tree *tree;
    const record_t *record;
    const exchange_t *exchange;
    role_t role;
    outcome_t outcome; /* as far as this pass knows */
} txn_view_t;

/* Only a packet that is seen again comes after everything that could answer it. */
static bool knows_the_future(const txn_view_t *view)
{
    return PINFO_FD_VISITED(view->dissection->pinfo);
}

/* Only the GUI answers, and only it revisits packets while more are coming. */
static bool is_capture_running(void)
{
    ws_info_t *state = NULL;
    plugin_if_get_ws_info(&state);
    return state && state->ws_info_supported && state->cf_state == FILE_READ_IN_PROGRESS;
}

static outcome_t known_outcome(const txn_view_t *view)
{
    const exchange_t *exchange = view->exchange;
    if (exchange->ending != OUTCOME_PENDING || !knows_the_future(view))
        return (outcome_t)exchange->ending;
    return has_fallen_silent(exchange) || !is_capture_running() ? final_outcome(exchange) : OUTCOME_PENDING;
}

static bool has_request(const txn_view_t *view)
{
    return view->exchange->request_type != TYPE_UNKNOWN && view->role != ROLE_REJECT_OF_UNSEEN_DUPLICATE;
}

static void add_number(const txn_view_t *view, int field, uint32_t number)
{
    mark_generated(proto_tree_add_uint(view->tree, hf[field], view->dissection->tvb, 0, 0, number),
                   view->tree);
}

static void add_link(const txn_view_t *view, int field, uint32_t frame)
{
    if (frame)
        add_number(view, field, frame);
}

static void show_replies(const txn_view_t *view)
{
    const exchange_t *exchange = view->exchange;
    uint32_t frames[MOST_REPORT_LINKS];
    size_t count = report_frames(exchange, frames);
    add_link(view, ACK_IN, exchange->ack_frame);
    add_link(view, FINISHED_IN, exchange->finished_frame);
    add_number(view, REPORTS, exchange->reports);
    for (size_t i = 0; i < count; i++)
        add_link(view, REPORT_IN, frames[i]);
    add_link(view, exchange->ending == OUTCOME_REJECTED ? REJECT_IN : COMPLETED_IN, exchange->end_frame);
}

static void show_request(const txn_view_t *view)
{
    nstime_t elapsed = time_from_ns(packet_time_ns(view->dissection->pinfo) - view->exchange->start_ns);
    add_link(view, REQUEST_IN, view->exchange->first_frame);
    mark_generated(proto_tree_add_time(view->tree, hf[TIME], view->dissection->tvb, 0, 0, &elapsed),
                   view->tree);
}

static void label_transaction(const txn_view_t *view)
{
    text_t label;
    text_start(&label);
    text_add(&label, "Transaction ");
    text_add_number(&label, view->exchange->id);
    text_add(&label, ": ");
    text_add(&label, outcome_names[view->outcome].strptr);
    set_label(view->tree, &label);
}

static void show_fields(txn_view_t *view, uint32_t copy_of)
{
    proto_item *item = proto_tree_add_item(view->tree, hf[TXN], view->dissection->tvb, 0, 0, ENC_NA);
    mark_generated(item, view->tree);
    view->tree = proto_item_add_subtree(item, ett_txn);
    if (view->dissection->is_visible)
        label_transaction(view);
    add_number(view, ID, view->exchange->id);
    add_number(view, OUTCOME, view->outcome);
    if (copy_of)
        add_link(view, COPY_OF, copy_of);
    else if (view->role == ROLE_REQUEST && knows_the_future(view))
        show_replies(view);
    else if (view->role != ROLE_REQUEST && has_request(view))
        show_request(view);
}

#define RAISE(view, kind, ...) raise_finding((view)->findings, (view)->tree, FINDING_##kind, __VA_ARGS__)

static void judge_request(const txn_view_t *view)
{
    unsigned number = view->exchange->number;
    text_t message;
    if (view->exchange->is_duplicate)
        RAISE(view, DUPLICATE, "Duplicate request: #%u is still in use", number);
    if (view->outcome == OUTCOME_NO_RESPONSE)
        RAISE(view, NO_RESPONSE, "No response to request #%u was seen in time", number);
    if (view->outcome != OUTCOME_NEVER_COMPLETED)
        return;
    RAISE(view, NEVER_COMPLETED, "Request #%u was answered, but no Interrogation Completed was seen in time",
          number);
    if (explain_missing_registers(&message, view->exchange->order))
        RAISE(view, MISSING_REGISTERS, "%s", message.chars);
}

static void judge_timing(const txn_view_t *view)
{
    const exchange_t *exchange = view->exchange;
    const char *name = message_name(view->record->type);
    if (!has_request(view))
        raise_plain_finding(view->findings, view->tree, FINDING_NO_REQUEST);
    if (view->role != ROLE_AFTER_END)
        return;
    if (exchange->end_frame)
        RAISE(view, AFTER_END, "%s after request #%u was %s in frame %u", name, exchange->number,
              exchange->ending == OUTCOME_REJECTED ? "rejected" : "completed", exchange->end_frame);
    else
        RAISE(view, AFTER_END, "%s after request #%u had ended in %u s of silence", name, exchange->number,
              request_timeout_s);
}

static void judge_content(const txn_view_t *view)
{
    const record_t *reply = view->record;
    uint32_t order = view->exchange->order;
    text_t message;
    text_start(&message);
    if (reply->type == TYPE_REJECT) {
        add_reject_reason(&message, reply);
        RAISE(view, REJECTED, "Request #%u was rejected: %s", view->exchange->number, message.chars);
    } else if (reply->type == TYPE_ACKNOWLEDGE) {
        if (add_ambiguity(&message, "", reply))
            RAISE(view, AMBIGUOUS, "Request #%u was acknowledged as ambiguous: %s", view->exchange->number,
                  message.chars);
    } else if (reply->type == TYPE_REPORT) {
        if (explain_outside_window(&message, order, reply))
            RAISE(view, OUTSIDE_WINDOW, "%s", message.chars);
        if (explain_wrong_address(&message, order, reply))
            RAISE(view, WRONG_ADDRESS, "%s", message.chars);
    } else if (reply->type == TYPE_COMPLETED && view->role != ROLE_AFTER_END) {
        if (explain_missing_registers(&message, order))
            RAISE(view, MISSING_REGISTERS, "%s", message.chars);
    }
}

void show_transaction(const view_t *shared, proto_tree *record_tree, const tracked_t *tracked)
{
    if (!tracked->exchange) { /* it can still be a copy */
        add_link(&(txn_view_t){.dissection = shared->dissection, .tree = record_tree}, COPY_OF,
                 tracked->copy_of);
        return;
    }
    txn_view_t view = {shared->dissection,
                       shared->findings,
                       record_tree,
                       shared->record,
                       exchange_numbered(tracked->exchange),
                       tracked->role,
                       OUTCOME_PENDING};
    view.outcome = known_outcome(&view);
    if (is_wanted(shared->wanted, GROUP_TRANSACTION))
        show_fields(&view, tracked->copy_of);
    if (tracked->copy_of)
        return;
    if (view.role == ROLE_REQUEST) {
        judge_request(&view);
    } else {
        judge_timing(&view);
        judge_content(&view);
    }
}
