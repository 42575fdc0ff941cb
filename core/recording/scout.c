/* The plain reading of a recording.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/recording/scout.h"

#include "core/recording/chains.h"
#include "core/recording/filler.h"
#include "core/recording/starts.h"
#include "core/recording/swallowing.h"
#include "fields/cat007.h"

#include <glib.h>

static answer_t reads_plainly(const evidence_t *evidence, span_t rest, const unit_t *unit, bool is_vouched)
{
    if (unit->status == UNIT_CUT) {
        bool may_end_here = evidence->beyond == BEYOND_AWAITED || begins_like_a_unit(evidence, rest);
        return may_end_here && !find_swallowed(evidence, rest, unit, DOUBT_NONE) ? ANSWER_AWAITED : ANSWER_NO;
    }
    if (unit->status != UNIT_WHOLE || holds_malformed_cat007(unit->blocks))
        return ANSWER_NO;
    if (!is_vouched)
        return goes_on_from(evidence, rest);
    /* Nothing else checks the LEN of a category that cannot be scanned. */
    return evidence->wrapper.read_length || unit->blocks.data[0] == CATEGORY ||
           unit->blocks.length <= 2 * evidence->census.longest_block ||
           !find_swallowed(evidence, rest, unit, DOUBT_NONE);
}

/* Tried only where the plain reading would pass over something, or fail, for the first time. */
static bool follow_exact_chain(scout_t *scout, const evidence_t *evidence, span_t rest)
{
    size_t length = scout->failures || scout->has_passed_filler ? 0 : exact_chain_length(evidence, rest);
    if (length)
        scout->exact_end = scout->offset + length;
    return length;
}

void scout_plainly(scout_t *scout, evidence_t *evidence, span_t rest, size_t reach)
{
    const uint64_t goal = scout->offset + MIN(reach, rest.length);
    while (scout->offset < goal) {
        unit_t unit = read_unit(&evidence->wrapper, rest);
        const bool is_exact = scout->offset < scout->exact_end;
        filler_t filler = is_exact ? (filler_t){0} : filler_at(evidence, rest, &unit);
        if (filler.is_awaited)
            return;
        if (filler.length && follow_exact_chain(scout, evidence, rest))
            continue;
        if (!filler.length) {
            bool is_vouched = is_vouched_for(evidence, &unit);
            answer_t answer = is_exact ? ANSWER_YES : reads_plainly(evidence, rest, &unit, is_vouched);
            if (answer == ANSWER_NO && follow_exact_chain(scout, evidence, rest))
                continue;
            if (answer == ANSWER_NO) {
                scout->is_lost = true;
                scout->follows_zeros = false;
                scout->failures++;
                scout->last_failure = scout->offset;
            }
            if (answer != ANSWER_YES)
                return;
            count_blocks(&evidence->census, unit.blocks);
            evidence->census.fills += scout->follows_zeros;
            scout->units++;
            scout->vouched_units += is_vouched;
        }
        size_t length = filler.length ? filler.length : unit.length;
        scout->follows_zeros = filler.length && filler.kind == FILLER_ZEROS;
        scout->has_passed_filler |= filler.length > 0;
        scout->offset += length;
        rest = span_after(rest, length);
    }
}

void scout_past_failures(scout_t *scout, evidence_t *evidence, span_t rest, size_t reach)
{
    const uint64_t start = scout->offset;
    reach = MIN(reach, rest.length);
    for (size_t done = 0; done < reach; done = (size_t)(scout->offset - start)) {
        if (scout->is_lost) {
            done = find_start(evidence, rest, done + (scout->offset == scout->last_failure), reach);
            if (done == rest.length && evidence->beyond == BEYOND_AWAITED)
                return;
            scout->offset = start + done;
            scout->last_failure = scout->offset - 1;
            if (done == reach)
                return;
            scout->is_lost = false;
        }
        scout_plainly(scout, evidence, span_after(rest, done), reach - done);
        if (!scout->is_lost)
            return;
    }
}
