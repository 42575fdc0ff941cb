/* Which aircraft a record names, by its Mode S address or its callsign.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef ASTERIX007_AIRCRAFT_H
#define ASTERIX007_AIRCRAFT_H

#include "core/wire/scan.h"

/* Both strings are empty if the record names no aircraft. */
typedef struct {
    char address[sizeof "3C660C"];      /* I007/220 in hexadecimal, or empty. */
    char callsign[ICAO_CHARACTERS + 1]; /* I007/240, or else the callsign of register 2,0, or empty. */
} aircraft_t;

aircraft_t aircraft_of(const record_t *record);

/* Turns what a user typed into the spelling of aircraft_t. Returns NULL if it can be neither an address nor a
 * callsign. The caller frees the result. */
char *parse_aircraft_name(const char *typed);

/* `name` comes from parse_aircraft_name(). Six hexadecimal digits may be an address or a callsign. */
bool has_name(const aircraft_t *aircraft, const char *name);

#endif
