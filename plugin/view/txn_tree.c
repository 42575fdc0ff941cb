/* Registers the fields of a transaction, and adds them to the tree of a record.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "plugin/view/txn_tree.h"

#include "core/format/format.h"
#include "core/format/outcome_words.h"
#include "plugin/tracker.h"
#include "plugin/view/label.h"
#include "plugin/view/txn_findings.h"

static value_string outcome_strings[OUTCOME_COUNT + 1];

enum {
    TXN,
    ID,
    COPY_OF,
    RETRY_OF,
    REQUEST_IN,
    TIME,
    TIME_MS,
    /* On a request, the fields from here on depend on later packets. */
    FIRST_SECOND_PASS_FIELD,
    OUTCOME = FIRST_SECOND_PASS_FIELD,
    OUTCOMES,
    FAILED,
    REASON,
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

static void show_as_seconds(char *label, uint32_t milliseconds)
{
    g_strlcpy(label, fixed_seconds((int32_t)milliseconds * NS_PER_MS, 3).chars, ITEM_LABEL_LENGTH);
}

// clang-format off
#define FIELD(ordinal, title, name, type, base, strings, blurb) \
    {&hf[ordinal], {title, PROTOCOL_NAME ".txn" name, type, base, strings, 0, blurb, HFILL}}
#define LINK(ordinal, title, name, kind, blurb) \
    FIELD(ordinal, title, name, FT_FRAMENUM, BASE_NONE, FRAMENUM_TYPE(FT_FRAMENUM_##kind), blurb)

static hf_register_info fields[TXN_FIELDS] = {
    FIELD(TXN, "Transaction", "", FT_NONE, BASE_NONE, NULL, NULL),
    FIELD(ID, "Transaction ID", ".id", FT_UINT32, BASE_DEC, NULL, "The same for a request and all its replies"),
    LINK(COPY_OF, "Copy of", ".copy_of", RETRANS_PREV, "The frame that delivered this record first"),
    LINK(RETRY_OF, "Retry of", ".retry_of", RETRANS_PREV, "The unanswered request that this one repeats"),
    LINK(REQUEST_IN, "Request in", ".request_in", REQUEST, NULL),
    FIELD(TIME, "Time Since Request", ".time", FT_RELATIVE_TIME, BASE_NONE, NULL, NULL),
    FIELD(TIME_MS, "Since Request", ".time_ms", FT_INT32, BASE_CUSTOM, CF_FUNC(show_as_seconds),
          "In milliseconds; a column shows it in seconds"),
    FIELD(OUTCOME, "Outcome", ".outcome", FT_UINT8, BASE_DEC, VALS(outcome_strings), "What became of the request"),
    FIELD(OUTCOMES, "Outcomes", ".outcomes", FT_STRING, BASE_NONE, NULL, "For a column: each outcome in the packet once, with failures first"),
    FIELD(FAILED, "Failed", ".failed", FT_NONE, BASE_NONE, NULL, "On a request that is known to have failed"),
    FIELD(REASON, "Reason", ".reason", FT_STRING, BASE_NONE, NULL, "Why the request failed"),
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
    for (outcome_t outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        outcome_strings[outcome] = (value_string){outcome, outcome_names[outcome]};
    proto_register_field_array(proto_asterix007, fields, TXN_FIELDS);
    proto_register_subtree_array(&subtree, 1);
    define_field_group(GROUP_TRANSACTION, fields, TXN_FIELDS);
}

bool is_second_pass_field(const char *filter_name)
{
    for (size_t i = FIRST_SECOND_PASS_FIELD; i < TXN_FIELDS; i++) {
        if (strcmp(fields[i].hfinfo.abbrev, filter_name) == 0)
            return true;
    }
    return is_second_pass_finding(filter_name);
}

static proto_item *add_number(const txn_t *txn, int field, uint32_t number)
{
    proto_item *item = proto_tree_add_uint(txn->tree, hf[field], txn->view->dissection->tvb, 0, 0, number);
    mark_generated(item, txn->tree);
    return item;
}

static void show_outcome(const txn_t *txn)
{
    static cached_label_t labels[OUTCOME_COUNT];
    proto_item *item = add_number(txn, OUTCOME, txn->transaction.outcome);
    if (txn->view->dissection->is_visible)
        use_cached_label(item, &labels[txn->transaction.outcome]);
}

static uint32_t add_link(const txn_t *txn, int field, uint32_t serial)
{
    uint32_t frame = (txn->is_first_pass ? first_pass_frame_of : frame_of)(txn->frames, serial);
    if (frame)
        add_number(txn, field, frame);
    return frame;
}

static void show_replies(const txn_t *txn)
{
    const response_t *response = txn->transaction.accepted;
    uint32_t serials[MOST_REPORT_LINKS];
    size_t count = response ? report_serials(txn->frames, response, serials) : 0;
    if (response) {
        add_link(txn, ACK_IN, response->serials[STEP_ACKNOWLEDGE]);
        add_link(txn, FINISHED_IN, response->serials[STEP_FINISHED]);
    }
    add_number(txn, REPORTS, response ? response->reports : 0);
    for (size_t i = 0; i < count; i++)
        add_link(txn, REPORT_IN, serials[i]);
    if (response)
        add_link(txn, COMPLETED_IN, response->serials[STEP_END]);
    if (txn->transaction.reject)
        add_link(txn, REJECT_IN, txn->transaction.reject->serials[STEP_END]);
}

static void show_request(const txn_t *txn)
{
    const dissection_t *dissection = txn->view->dissection;
    const request_t *request = txn->transaction.request;
    /* A copy that stands in for the reply may have come by a slower flow than the request. */
    if (!add_link(txn, REQUEST_IN, request->serial) && txn->entry->serial != txn->entry->original_serial)
        return;
    if (is_time_missing(packet_time_ns(dissection->pinfo), request->time_ns))
        return;
    int64_t elapsed_ns = packet_time_ns(dissection->pinfo) - shown_time_of(txn->frames, request);
    int64_t elapsed_ms = (elapsed_ns + (elapsed_ns < 0 ? -NS_PER_MS : NS_PER_MS) / 2) / NS_PER_MS;
    nstime_t elapsed = time_from_ns(elapsed_ns);
    proto_item *rounded = proto_tree_add_int(txn->tree, hf[TIME_MS], dissection->tvb, 0, 0,
                                             (int32_t)CLAMP(elapsed_ms, INT32_MIN, INT32_MAX));
    mark_generated(rounded, txn->tree);
    mark_hidden(rounded, txn->tree);
    mark_generated(proto_tree_add_time(txn->tree, hf[TIME], dissection->tvb, 0, 0, &elapsed), txn->tree);
}

static void show_failure(const txn_t *txn, const text_t *reason)
{
    tvbuff_t *tvb = txn->view->dissection->tvb;
    proto_item *failed = proto_tree_add_item(txn->tree, hf[FAILED], tvb, 0, 0, ENC_NA);
    mark_generated(failed, txn->tree);
    mark_hidden(failed, txn->tree);
    mark_generated(proto_tree_add_string(txn->tree, hf[REASON], tvb, 0, 0, reason->chars), txn->tree);
}

static void label_transaction(const txn_t *txn, const text_t *reason)
{
    text_t label;
    text_start(&label);
    text_add(&label, "Transaction ");
    text_add_number(&label, txn->transaction.id);
    text_add(&label, ": ");
    text_add(&label, outcome_names[txn->transaction.outcome]);
    if (reason->length) {
        text_add(&label, ": ");
        text_add(&label, reason->chars);
    }
    if (txn->response && txn->response->rejects_copy)
        text_add(&label, "; this rejects only a copy of the request");
    set_label(txn->tree, &label);
}

static void show_fields(txn_t *txn)
{
    const dissection_t *dissection = txn->view->dissection;
    bool is_the_request = txn->entry->role == ROLE_REQUEST && !txn->entry->is_copy;
    text_t reason;
    text_start(&reason);
    if (is_the_request && is_failure(txn->transaction.outcome))
        add_failure_reason(&reason, frame_index_state(txn->frames), &txn->transaction);

    proto_item *item = proto_tree_add_item(txn->tree, hf[TXN], dissection->tvb, 0, 0, ENC_NA);
    mark_generated(item, txn->tree);
    txn->tree = proto_item_add_subtree(item, ett_txn);
    if (is_label_read(dissection, hf[TXN]))
        label_transaction(txn, &reason);
    add_number(txn, ID, txn->transaction.id);
    show_outcome(txn);
    if (reason.length)
        show_failure(txn, &reason);
    if (is_the_request && txn->transaction.request->is_retry)
        add_link(txn, RETRY_OF,
                 request_at(frame_index_state(txn->frames), txn->transaction.request->earlier)->serial);
    if (txn->entry->is_copy)
        add_link(txn, COPY_OF, txn->entry->original_serial);
    else if (is_the_request && !txn->is_first_pass)
        show_replies(txn);
    else if (!is_the_request && txn->transaction.request)
        show_request(txn);
}

remarks_t show_transaction(const view_t *view, proto_tree *record_tree, const record_entry_t *entry,
                           packet_t *packet)
{
    txn_t txn = {.view = view,
                 .tree = record_tree,
                 .frames = tracked_capture(),
                 .entry = entry,
                 .is_first_pass = !PINFO_FD_VISITED(view->dissection->pinfo)};
    remarks_t remarks = {.is_copy = entry->is_copy};
    if (!entry->owner) {
        if (entry->is_copy)
            add_link(&txn, COPY_OF, entry->original_serial);
        return remarks;
    }
    txn.transaction = transaction_of_entry(txn.frames, entry);
    /* On the first pass a request is shown without replies, because those that came before it may turn out to
     * belong to another request. */
    if (entry->role != ROLE_REQUEST)
        txn.response = response_at(frame_index_state(txn.frames), entry->owner);
    else if (txn.is_first_pass && !entry->is_copy)
        txn.transaction =
            (transaction_t){.id = txn.transaction.request->id, .request = txn.transaction.request};
    packet->outcomes |= 1U << txn.transaction.outcome;
    if (is_wanted(view->wanted, GROUP_TRANSACTION))
        show_fields(&txn);
    if (entry->is_copy)
        return remarks;
    raise_transaction_findings(&txn);
    remarks.is_retry = !txn.response && txn.transaction.request->is_retry;
    remarks.failure =
        !txn.response && is_failure(txn.transaction.outcome) ? outcome_names[txn.transaction.outcome] : NULL;
    return remarks;
}

void show_outcomes(const dissection_t *dissection, const packet_t *packet)
{
    if (!packet->outcomes || !proto_field_is_referenced(dissection->root, hf[OUTCOMES]))
        return;
    text_t names;
    text_start(&names);
    for (int failures = 1; failures >= 0; failures--) {
        for (outcome_t outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
            if (packet->outcomes >> outcome & 1 && is_failure(outcome) == failures) {
                text_add(&names, names.length ? ", " : "");
                text_add(&names, outcome_names[outcome]);
            }
        }
    }
    proto_tree *tree = below_latest_protocol(dissection->root);
    proto_item *item = proto_tree_add_string(tree, hf[OUTCOMES], dissection->tvb, 0, 0, names.chars);
    mark_generated(item, tree);
    mark_hidden(item, tree);
}
