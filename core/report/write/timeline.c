/* The incidents on one line of time, a row for each sensor or LAN that had any.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/format/format.h"
#include "core/report/collect/certainty.h"
#include "core/report/write/drawings.h"

#define LANE_LEFT 190
#define LANE_WIDTH 890
#define LANE_HEIGHT 24
#define MOST_LANES 16
#define MOST_DRAWN 2000
#define LONGEST_NAME 28

static double place_of(const extent_t *extent, int64_t time_ns)
{
    double share = (double)(time_ns - extent->first_ns) / (double)MAX(extent->last_ns - extent->first_ns, 1);
    return LANE_LEFT + LANE_WIDTH * CLAMP(share, 0, 1);
}

static void draw_row(GString *out, unsigned row, const char *name)
{
    g_string_append_printf(out, "<path class=grid d='M%d %uh%d'/><text class=end x=%d y=%u dy=4>", LANE_LEFT,
                           row * LANE_HEIGHT + LANE_HEIGHT / 2, LANE_WIDTH, LANE_LEFT - 8,
                           row * LANE_HEIGHT + LANE_HEIGHT / 2);
    char *shortened = g_strndup(name, LONGEST_NAME);
    append_html_text(out, shortened);
    g_string_append(out, strlen(name) > LONGEST_NAME ? ELLIPSIS "</text>\n" : "</text>\n");
    g_free(shortened);
}

static void draw_failures(GString *out, const link_stats_t *stats)
{
    const dialogue_state_t *state = collector_state(stats->collector);
    bool is_drawn[LANE_LEFT + LANE_WIDTH + 1] = {false};
    draw_row(out, 0, "failed requests");
    g_string_append(out, "<path class=failures d='");
    for (uint32_t number = 0; next_counted_request(state, &number);) {
        const transaction_t transaction = certainty_of(stats->collector, number).transaction;
        int x = (int)place_of(&stats->collector->selected, transaction.request->time_ns);
        if (is_failure(transaction.outcome) && !is_drawn[x])
            g_string_append_printf(out, "M%d 6v%d", x, LANE_HEIGHT - 12);
        is_drawn[x] |= is_failure(transaction.outcome);
    }
    g_string_append(out, "'/>\n");
}

static void draw_incident(GString *out, const extent_t *extent, unsigned row, const incident_t *incident)
{
    double start = place_of(extent, incident->start_ns);
    g_string_append_printf(out, "<rect class=%s x=%s y=%u width=%s height=%d><title>",
                           incident_names[incident->kind], fixed(start, 1).chars, row * LANE_HEIGHT + 4,
                           fixed(MAX(place_of(extent, incident->end_ns) - start, 3), 1).chars,
                           LANE_HEIGHT - 8);
    append_html_text(out, incident->text);
    g_string_append(out, "</title></rect>\n");
}

void draw_timeline(GString *out, const link_stats_t *stats)
{
    const extent_t *extent = &stats->collector->selected;
    text_t parties[MOST_LANES];
    unsigned rows = 1;
    unsigned drawn = 0;
    if (!stats->incidents->len)
        return;
    GString *shapes = g_string_new(NULL);
    draw_failures(shapes, stats);
    for (unsigned i = 0; i < stats->incidents->len && drawn < MOST_DRAWN; i++) {
        const incident_t *incident = incident_at(stats, i);
        unsigned row = 1;
        while (row < rows && strcmp(parties[row].chars, incident_party(incident).chars) != 0)
            row++;
        if (row == MOST_LANES)
            continue;
        if (row == rows) {
            parties[rows++] = incident_party(incident);
            draw_row(shapes, row, parties[row].chars);
        }
        draw_incident(shapes, extent, row, incident);
        drawn++;
    }
    draw_time_axis(shapes, &(time_axis_t){extent->first_ns, extent->last_ns, LANE_LEFT, LANE_WIDTH,
                                          (int)rows * LANE_HEIGHT, 10});
#define LEGEND_KEY(kind, name, legend) "<span class='key bar " name "'>" legend "</span>"
    g_string_append(
        out, "<figure id=timeline><figcaption><b>When it happened</b>, UTC " EACH_INCIDENT_KIND(LEGEND_KEY));
    if (drawn < stats->incidents->len)
        g_string_append_printf(out, " %s more are not drawn.", grouped(stats->incidents->len - drawn).chars);
    g_string_append_printf(out, "</figcaption><svg viewBox='0 0 1112 %u' role=img>%s</svg></figure>\n",
                           rows * LANE_HEIGHT + 22, shapes->str);
    g_string_free(shapes, true);
}
