/* Describes an incident in a sentence, and gives the display filter that finds its packets.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENT_TEXT_H
#define ASTERIX007_INCIDENT_TEXT_H

#include "core/report/collect/collector.h"

/* The released names of the kinds. */
extern const char *const incident_names[INCIDENT_KINDS];

/* The sensor's SAC/SIC, the LAN's name, or "the capture". */
text_t incident_party(const incident_t *incident);

/* The same, with the sender's address where only one sender's port on a LAN was down. */
text_t incident_subject(const incident_t *incident);

/* A time of day, with its date where the capture is long enough to hold a time of day twice. */
text_t moment(const collector_t *collector, int64_t time_ns);

/* Both set the incident's text and filter, which the caller frees. */
void describe_incident(incident_t *incident, const collector_t *collector);
void describe_capture_loss(incident_t *incident, const collector_t *collector, loss_kind_t kind,
                           const capture_loss_t *loss);

#endif
