/* Draws where the requests and the targets of a sensor were, north up.
 *
 * A client may ask for the same window thousands of times, so each place is drawn once. The places of one
 * kind form a layer, which the style sheet makes translucent as a whole. However many overlap, they hide
 * nothing else.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/format.h"
#include "core/report/collect/certainty.h"
#include "core/report/write/drawings.h"

#include <math.h>

#define RADIUS 240.0 /* The radius of the outer range ring, in SVG units. */
#define MOST_OF_A_KIND 1500
#define MOST_ON_THE_PAGE 6000 /* All plan views together draw at most this many shapes of one kind. */
#define MOST_UNCROWDED 60     /* A layer with more places than this is drawn fainter. */

typedef struct {
    GString *out;
    double scale; /* The number of SVG units in a nautical mile. */
} plan_t;

typedef struct {
    /* The ranges are in NM, and the angles in degrees clockwise from north. */
    double near, far, start, width;
} sector_t;

/* Counts the requests that name the same window or position. */
typedef struct {
    uint32_t first_request, requests;
} place_t;

typedef struct {
    const char *style; /* The layer's class in the style sheet. */
    const char *noun;  /* What the caption calls the layer's places. */
    GPtrArray *places; /* The layer's places, as place_t, in the order of their first requests. */
    GHashTable *by_coordinates;
    uint32_t requests;
} plan_layer_t;

enum {
    LAYER_WINDOWS,
    LAYER_POSITIONS,
    LAYER_FAILURES,
    LAYERS
};

static sector_t sector_of(const uint8_t *window)
{
    double start = quantity_of(known.theta_start, window);
    return (sector_t){quantity_of(known.rho_start, window), quantity_of(known.rho_end, window), start,
                      fmod(quantity_of(known.theta_end, window) - start + 360, 360)};
}

static void add_point(const plan_t *plan, const char *command, double east, double north)
{
    g_string_append_printf(plan->out, "%s%s %s", command, fixed(east * plan->scale, 1).chars,
                           fixed(-north * plan->scale, 1).chars);
}

static void add_polar_point(const plan_t *plan, const char *command, double range, double azimuth)
{
    add_point(plan, command, range * sin(azimuth * G_PI / 180), range * cos(azimuth * G_PI / 180));
}

/* Draws an arc in two halves, because SVG does not draw an arc whose ends meet. */
static void add_arc(const plan_t *plan, double range, double from, double turn)
{
    for (int half = 1; half <= 2; half++) {
        g_string_append_printf(plan->out, "A%s %s 0 0 %d", fixed(range * plan->scale, 1).chars,
                               fixed(range * plan->scale, 1).chars, turn > 0);
        add_polar_point(plan, " ", range, from + turn * half / 2);
    }
}

static void draw_place(const plan_t *plan, const transaction_t *transaction, uint32_t requests)
{
    bool has_failed = is_failure(transaction->outcome);
    target_t place;
    if (transaction->subject.window) {
        sector_t sector = sector_of(transaction->subject.window);
        g_string_append_printf(plan->out, "<path class='window%s' d='", has_failed ? " failed" : "");
        add_polar_point(plan, "M", sector.far, sector.start);
        add_arc(plan, sector.far, sector.start, sector.width);
        add_polar_point(plan, "L", sector.near, sector.start + sector.width);
        add_arc(plan, sector.near, sector.start + sector.width, -sector.width);
        g_string_append(plan->out, "Z");
        if (has_failed) {
            add_polar_point(plan, "M", (sector.near + sector.far) / 2, sector.start + sector.width / 2);
            g_string_append(plan->out, "m-4-4l8 8m0-8l-8 8");
        }
    } else if (locate(transaction->subject.polar, transaction->subject.cartesian, &place)) {
        g_string_append_printf(plan->out, "<path class='position%s' d='", has_failed ? " failed" : "");
        add_point(plan, "M", place.east, place.north);
        g_string_append(plan->out, has_failed ? "m-4-4l8 8m0-8l-8 8" : "m0-5l5 5l-5 5l-5-5z");
    }
    g_string_append_printf(plan->out, "'><title>Frame %u", transaction->request->frame);
    if (requests > 1)
        g_string_append_printf(plan->out, " and %s more", grouped(requests - 1).chars);
    g_string_append(plan->out, "</title></path>\n");
}

/* Returns the greatest range in NM that the request names, or 0 if it names no place. */
static double reach_of(const subject_t *subject)
{
    target_t place;
    if (subject->window)
        return MAX(MAX(sector_of(subject->window).far, sector_of(subject->window).near), 1);
    return locate(subject->polar, subject->cartesian, &place) ? MAX(hypotf(place.east, place.north), 1) : 0;
}

/* The rings are `step` NM apart. */
static void draw_rings(const plan_t *plan, int rings, double step)
{
    for (int azimuth = 0; azimuth < 360; azimuth += 30) {
        double angle = azimuth * G_PI / 180;
        g_string_append(plan->out, "<path class=grid d='M0 0");
        add_polar_point(plan, "L", rings * step, azimuth);
        g_string_append_printf(plan->out, "'/><text class=mid x=%s y=%s>",
                               fixed((RADIUS + 16) * sin(angle), 0).chars,
                               fixed(4 - (RADIUS + 13) * cos(angle), 0).chars);
        if (azimuth)
            g_string_append_printf(plan->out, "%d" DEGREES "</text>", azimuth);
        else
            g_string_append(plan->out, "N</text>");
    }
    for (int ring = 1; ring <= rings; ring++) {
        text_t radius = fixed(RADIUS * ring / rings, 1);
        g_string_append_printf(plan->out, "<circle class=grid r=%s /><text x=4 y=%s>%s NM</text>\n",
                               radius.chars, fixed(RADIUS * ring / rings - 4, 0).chars,
                               fixed(ring * step, step < 1).chars);
    }
}

static void add_left_out(GString *out, uint64_t drawn, uint64_t all, const char *what)
{
    if (drawn < all)
        g_string_append_printf(out, " Of %s %s, only %s are drawn, spread evenly over the capture.",
                               grouped(all).chars, what, grouped(drawn).chars);
}

static plan_layer_t new_layer(const char *style, const char *noun)
{
    return (plan_layer_t){
        style, noun, g_ptr_array_new_with_free_func(g_free),
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL), 0};
}

static GBytes *coordinates_of(const subject_t *subject)
{
    if (subject->window) {
        const sector_t sector = sector_of(subject->window);
        return g_bytes_new(&sector, sizeof sector);
    }
    target_t position = {0};
    locate(subject->polar, subject->cartesian, &position);
    return g_bytes_new(&position, sizeof position);
}

static void add_to_layer(plan_layer_t *layer, uint32_t request, const subject_t *subject)
{
    GBytes *coordinates = coordinates_of(subject);
    place_t *place = g_hash_table_lookup(layer->by_coordinates, coordinates);
    if (!place) {
        place = g_new(place_t, 1);
        *place = (place_t){request, 0};
        g_ptr_array_add(layer->places, place);
        g_hash_table_insert(layer->by_coordinates, g_bytes_ref(coordinates), place);
    }
    place->requests++;
    layer->requests++;
    g_bytes_unref(coordinates);
}

/* Returns the range of the farthest request, or 0 if none names a place. */
static double fill_layers(plan_layer_t layers[LAYERS], const collector_t *collector, const GArray *requests)
{
    double reach = 0;
    for (unsigned i = 0; i < requests->len; i++) {
        uint32_t request = g_array_index(requests, uint32_t, i);
        const transaction_t transaction = certainty_of(collector, request).transaction;
        double own_reach = reach_of(&transaction.subject);
        int layer = is_failure(transaction.outcome) ? LAYER_FAILURES
                    : transaction.subject.window    ? LAYER_WINDOWS
                                                    : LAYER_POSITIONS;
        reach = MAX(reach, own_reach);
        if (own_reach > 0)
            add_to_layer(&layers[layer], request, &transaction.subject);
    }
    return reach;
}

static void draw_layer(const plan_t *plan, const collector_t *collector, const plan_layer_t *layer,
                       uint32_t most)
{
    g_string_append_printf(plan->out, "<g class='%s%s'>", layer->style,
                           layer->places->len > MOST_UNCROWDED ? " crowded" : "");
    for (unsigned i = 0; i < layer->places->len; i++) {
        const place_t *place = layer->places->pdata[i];
        if (is_evenly_chosen(i, layer->places->len, most)) {
            const transaction_t transaction = certainty_of(collector, place->first_request).transaction;
            draw_place(plan, &transaction, place->requests);
        }
    }
    g_string_append(plan->out, "</g>\n");
}

static void draw_targets(const plan_t *plan, const sample_series_t *targets, uint32_t most)
{
    g_string_append(plan->out, "<path class=targets d='");
    for (unsigned i = 0; i < kept_count(targets); i++) {
        if (is_evenly_chosen(i, kept_count(targets), most)) {
            const target_t target = g_array_index(targets->kept, target_t, i);
            add_point(plan, "M", target.east, target.north);
            g_string_append(plan->out, "h0");
        }
    }
    g_string_append(plan->out, "'/>\n");
}

static void write_caption(GString *out, const sensor_stats_t *sensor, const plan_layer_t layers[LAYERS],
                          uint32_t requests, uint32_t most)
{
    g_string_append(
        out, "<figcaption><span class='key window'>window</span><span class='key position'>position</span>"
             "<span class='key target'>target found</span><span class='key failed'>failed</span><br>");
    uint32_t placed = 0;
    uint32_t places = 0;
    for (const plan_layer_t *layer = layers; layer < layers + LAYERS; layer++) {
        placed += layer->requests;
        places += layer->places->len;
    }
    if (places < placed)
        g_string_append(out, "Requests for the same place are drawn once. ");
    if (placed < requests)
        g_string_append_printf(out,
                               "Not drawn: %s request%s without a position or window, of which %s failed.",
                               grouped(requests - placed).chars, by_count(requests - placed, "", "s"),
                               grouped(sensor->all.failed - layers[LAYER_FAILURES].requests).chars);
    for (const plan_layer_t *layer = layers; layer < layers + LAYERS; layer++)
        add_left_out(out, most, layer->places->len, layer->noun);
    const sample_series_t *targets = &sensor->counts->targets;
    add_left_out(out, MIN(most, kept_count(targets)), targets->offered, "targets");
    g_string_append(out, "</figcaption>");
}

void draw_plan_view(GString *out, const link_stats_t *stats, const sensor_stats_t *sensor,
                    const GArray *requests)
{
    const sample_series_t *targets = &sensor->counts->targets;
    uint32_t most = CLAMP(MOST_ON_THE_PAGE / stats->sensors->len, 1, MOST_OF_A_KIND);
    plan_layer_t layers[LAYERS] = {[LAYER_WINDOWS] = new_layer("windows", "windows"),
                                   [LAYER_POSITIONS] = new_layer("positions", "positions"),
                                   [LAYER_FAILURES] = new_layer("failures", "places of failed requests")};
    double reach = fill_layers(layers, stats->collector, requests);
    for (unsigned i = 0; i < kept_count(targets); i++) {
        target_t target = g_array_index(targets->kept, target_t, i);
        reach = MAX(reach, MAX(hypotf(target.east, target.north), 1));
    }
    if (reach > 0) {
        double step = round_step(reach / 5);
        int rings = (int)ceil(reach / step);
        const plan_t plan = {out, RADIUS / (rings * step)};
        g_string_append_printf(
            out,
            "<figure class=plan><svg viewBox='-275 -268 550 536' role=img aria-label='Plan view of %s'>\n",
            sensor->name);
        draw_layer(&plan, stats->collector, &layers[LAYER_WINDOWS], most);
        draw_layer(&plan, stats->collector, &layers[LAYER_POSITIONS], most);
        draw_targets(&plan, targets, most);
        draw_layer(&plan, stats->collector, &layers[LAYER_FAILURES], most);
        draw_rings(&plan, rings, step);
        g_string_append(out, "</svg>");
        write_caption(out, sensor, layers, requests->len, most);
        g_string_append(out, "</figure>\n");
    }
    for (const plan_layer_t *layer = layers; layer < layers + LAYERS; layer++) {
        g_hash_table_unref(layer->by_coordinates);
        g_ptr_array_unref(layer->places);
    }
}
