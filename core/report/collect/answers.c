/* Keeps, for each dialogue, the aircraft that its target reports named.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/report/collect/answers.h"

#include "core/wire/reading.h"

/* A report is compared with at most this many earlier reports of its dialogue. append_answers() removes the
 * duplicates that remain. */
#define MOST_COMPARED 256

typedef struct {
    uint32_t aircraft; /* The index of the aircraft in `names`. */
    uint32_t earlier;  /* The number of the answer before this one in the same dialogue, or 0. */
} listed_aircraft_t;

struct answers {
    GPtrArray *names;    /* The name of each aircraft, as it is printed. */
    GHashTable *indexes; /* Maps a name to its index in `names`. */
    GArray *list;        /* The answers of all dialogues, as listed_aircraft_t, numbered from 1. */
    GArray *latest;      /* For each response, the number of its latest answer, as uint32_t. */
};

answers_t *answers_new(void)
{
    answers_t *answers = g_new(answers_t, 1);
    *answers = (answers_t){g_ptr_array_new_with_free_func(g_free), g_hash_table_new(g_str_hash, g_str_equal),
                           g_array_set_size(g_array_new(false, true, sizeof(listed_aircraft_t)), 1),
                           g_array_new(false, true, sizeof(uint32_t))};
    return answers;
}

void answers_free(answers_t *answers)
{
    g_hash_table_unref(answers->indexes);
    g_ptr_array_unref(answers->names);
    g_array_unref(answers->list);
    g_array_unref(answers->latest);
    g_free(answers);
}

static const listed_aircraft_t *answer_at(const answers_t *answers, uint32_t index)
{
    return &g_array_index(answers->list, listed_aircraft_t, index);
}

static uint32_t index_of(answers_t *answers, const aircraft_t *aircraft)
{
    char name[sizeof aircraft->address + sizeof aircraft->callsign];
    void *index;
    g_stpcpy(
        g_stpcpy(g_stpcpy(name, aircraft->address), aircraft->address[0] && aircraft->callsign[0] ? " " : ""),
        aircraft->callsign);
    if (!g_hash_table_lookup_extended(answers->indexes, name, NULL, &index)) {
        index = GUINT_TO_POINTER(answers->names->len);
        g_ptr_array_add(answers->names, g_strdup(name));
        g_hash_table_insert(answers->indexes, answers->names->pdata[answers->names->len - 1], index);
    }
    return GPOINTER_TO_UINT(index);
}

void note_answer(answers_t *answers, uint32_t response, const record_t *report)
{
    const aircraft_t aircraft = aircraft_of(report);
    if (!is_detection(report) || (!aircraft.address[0] && !aircraft.callsign[0]))
        return;
    if (response >= answers->latest->len)
        g_array_set_size(answers->latest, response + 1);
    uint32_t *latest = &g_array_index(answers->latest, uint32_t, response);
    const listed_aircraft_t answer = {index_of(answers, &aircraft), *latest};
    for (uint32_t index = *latest, count = 0; index && count < MOST_COMPARED;
         index = answer_at(answers, index)->earlier, count++) {
        if (answer_at(answers, index)->aircraft == answer.aircraft)
            return;
    }
    *latest = answers->list->len;
    g_array_append_val(answers->list, answer);
}

void append_answers(GString *out, const answers_t *answers, uint32_t response)
{
    GSList *names = NULL;
    for (uint32_t index = response < answers->latest->len ? g_array_index(answers->latest, uint32_t, response)
                                                          : 0;
         index; index = answer_at(answers, index)->earlier)
        names = g_slist_prepend(names, answers->names->pdata[answer_at(answers, index)->aircraft]);
    GHashTable *listed = names && names->next ? g_hash_table_new(NULL, NULL) : NULL;
    for (const GSList *name = names; name; name = name->next) {
        if (!listed || g_hash_table_add(listed, name->data))
            g_string_append(g_string_append(out, name == names ? "" : ";"), name->data);
    }
    g_clear_pointer(&listed, g_hash_table_unref);
    g_slist_free(names);
}
