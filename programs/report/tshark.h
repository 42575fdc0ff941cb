/* Has tshark read the captures, and surveys what the plugin passes on.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_TSHARK_H
#define ASTERIX007_TSHARK_H

#include "core/report/survey.h"
#include "programs/report/inputs.h"

typedef struct {
    survey_t *survey; /* NULL if nothing could be read; the user has been told why */
    char *trouble; /* what kept tshark from getting all the packets that the inputs' facts count, or NULL */
} reading_result_t;

/* `options` go to tshark, and end in NULL. */
reading_result_t survey_inputs(inputs_t *inputs, char **options);

#endif
