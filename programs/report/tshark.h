/* Has tshark read the captures, and surveys what the plugin passes on.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TSHARK_H
#define ASTERIX007_TSHARK_H

#include "core/report/survey.h"

typedef struct {
    survey_t *survey;   /* NULL if nothing could be read; the user has been told why */
    char *trouble;      /* what kept tshark or mergecap from reading to the end, or NULL */
    bool hides_traffic; /* more than a last packet that is cut short */
} reading_result_t;

/* Both arrays end in NULL. `options` go to tshark. */
reading_result_t survey_captures(char **captures, char **options);

#endif
