/* Where the requests and the targets of a sensor were, north up.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/format.h"
#include "core/report/collect/certainty.h"
#include "core/report/write/drawings.h"

#include <math.h>

#define RADIUS 240.0 /* of the outer ring, in the picture's units */
#define MOST_OF_A_KIND 1500
#define MOST_ON_THE_PAGE 6000 /* of a kind */

typedef struct {
    GString *out;
    double scale; /* units to a NM */
} plan_t;

typedef struct {
    double near, far, start, width; /* NM, and degrees clockwise */
} sector_t;

static sector_t sector_of(const uint8_t *window)
{
    double start = measure_of(known.theta_start, window);
    return (sector_t){measure_of(known.rho_start, window), measure_of(known.rho_end, window), start,
                      fmod(measure_of(known.theta_end, window) - start + 360, 360)};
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

/* In two halves, as an arc whose ends meet would vanish. */
static void add_arc(const plan_t *plan, double range, double from, double turn)
{
    for (int half = 1; half <= 2; half++) {
        g_string_append_printf(plan->out, "A%s %s 0 0 %d", fixed(range * plan->scale, 1).chars,
                               fixed(range * plan->scale, 1).chars, turn > 0);
        add_polar_point(plan, " ", range, from + turn * half / 2);
    }
}

static void draw_request(const plan_t *plan, const fate_t *fate)
{
    bool has_failed = is_failure(fate->outcome);
    target_t place;
    if (fate->subject.window) {
        sector_t sector = sector_of(fate->subject.window);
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
    } else if (locate(fate->subject.polar, fate->subject.cartesian, &place)) {
        g_string_append_printf(plan->out, "<path class='position%s' d='", has_failed ? " failed" : "");
        add_point(plan, "M", place.east, place.north);
        g_string_append(plan->out, has_failed ? "m-4-4l8 8m0-8l-8 8" : "m0-5l5 5l-5 5l-5-5z");
    }
    g_string_append_printf(plan->out, "'><title>Frame %u</title></path>\n", fate->request->frame);
}

/* 0 if the request names no place. */
static double reach_of(const subject_t *subject)
{
    target_t place;
    if (subject->window)
        return MAX(MAX(sector_of(subject->window).far, sector_of(subject->window).near), 1);
    return locate(subject->polar, subject->cartesian, &place) ? MAX(hypotf(place.east, place.north), 1) : 0;
}

static void draw_rings(plan_t *plan, double reach)
{
    double step = round_step(reach / 5);
    int rings = (int)ceil(reach / step);
    plan->scale = RADIUS / (rings * step);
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
        g_string_append_printf(out, " Of %s %s, an even choice of %s is drawn.", grouped(all).chars, what,
                               grouped(drawn).chars);
}

void draw_plan_view(GString *out, const link_stats_t *stats, const sensor_stats_t *sensor,
                    const GArray *requests)
{
    const sample_series_t *targets = &sensor->counts->targets;
    uint32_t most = CLAMP(MOST_ON_THE_PAGE / stats->sensors->len, 1, MOST_OF_A_KIND);
    GArray *placed[2] = {g_array_new(false, false, sizeof(uint32_t)),
                         g_array_new(false, false, sizeof(uint32_t))};
    double reach = 0;
    for (unsigned i = 0; i < requests->len; i++) {
        const fate_t fate = certainty_of(stats->collector, g_array_index(requests, uint32_t, i)).fate;
        double own_reach = reach_of(&fate.subject);
        reach = MAX(reach, own_reach);
        if (own_reach > 0)
            g_array_append_val(placed[is_failure(fate.outcome)], g_array_index(requests, uint32_t, i));
    }
    for (unsigned i = 0; i < kept_count(targets); i++) {
        target_t target = g_array_index(targets->kept, target_t, i);
        reach = MAX(reach, MAX(hypotf(target.east, target.north), 1));
    }
    if (reach > 0) {
        plan_t plan = {out, 0};
        g_string_append_printf(
            out,
            "<figure class=plan><svg viewBox='-275 -268 550 536' role=img aria-label='Plan view of %s'>\n",
            sensor->name);
        draw_rings(&plan, reach);
        for (size_t has_failed = 0; has_failed < 2; has_failed++) {
            const GArray *numbers = placed[has_failed];
            for (unsigned i = 0; i < numbers->len; i++) {
                if (is_evenly_chosen(i, numbers->len, most)) {
                    const fate_t fate =
                        certainty_of(stats->collector, g_array_index(numbers, uint32_t, i)).fate;
                    draw_request(&plan, &fate);
                }
            }
            if (has_failed)
                break;
            g_string_append(out, "<path class=targets d='");
            for (unsigned i = 0; i < kept_count(targets); i++) {
                if (is_evenly_chosen(i, kept_count(targets), most)) {
                    add_point(&plan, "M", g_array_index(targets->kept, target_t, i).east,
                              g_array_index(targets->kept, target_t, i).north);
                    g_string_append(out, "h0");
                }
            }
            g_string_append(out, "'/>\n");
        }
        g_string_append(
            out, "</svg><figcaption><span class='key window'>window</span><span class='key "
                 "position'>position</span>"
                 "<span class='key target'>target found</span><span class='key failed'>failed</span><br>");
        uint32_t placeless = requests->len - placed[0]->len - placed[1]->len;
        if (placeless)
            g_string_append_printf(out, "Not drawn: %s request%s without a place, of which %s failed.",
                                   grouped(placeless).chars, by_count(placeless, "", "s"),
                                   grouped(sensor->all.failed - placed[1]->len).chars);
        add_left_out(out, most, placed[1]->len, "failed requests");
        add_left_out(out, most, placed[0]->len, "other requests");
        add_left_out(out, MIN(most, kept_count(targets)), targets->offered, "targets");
        g_string_append(out, "</figcaption></figure>\n");
    }
    g_array_unref(placed[0]);
    g_array_unref(placed[1]);
}
