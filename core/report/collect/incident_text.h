/* Describes an incident in sentences, and gives the display filters that find its packets. The filters select
 * by time and not by frame number, so they also work on each file of a ring.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_INCIDENT_TEXT_H
#define ASTERIX007_INCIDENT_TEXT_H

#include "core/report/collect/collector.h"

/* The name of each kind of incident, as the JSON has it. These names are released and must not change. */
extern const char *const incident_names[INCIDENT_KINDS];

/* Returns what the incident is about: the sensor's SAC/SIC, the LAN's name, or "the capture". */
text_t incident_party(const incident_t *incident);

/* Returns the same as incident_party(), but adds the sender's address if only one sender's cable to a LAN was
 * down. */
text_t incident_subject(const incident_t *incident);

/* Returns a time of day as text. It includes the date if the capture lasts a day or more. */
text_t moment(const collector_t *collector, int64_t time_ns);

/* Both functions set the incident's `text`, `filter` and `evidence_filter`, which the caller frees. */
void describe_incident(incident_t *incident, const collector_t *collector);
void describe_capture_loss(incident_t *incident, const collector_t *collector, loss_kind_t kind,
                           const capture_loss_t *loss);

#endif
