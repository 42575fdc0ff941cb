/* Sorts flows into paths, and paths into LANs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "core/watch/paths.h"

#define MOST_ON_ONE_PORT 16 /* The most paths that are told apart with the same addresses and port. */

typedef struct {
    flow_name_t name;
    path_t *path;
    /* The count of records that also came by a flow of the same path with other MAC addresses. */
    uint64_t shared;
} named_flow_t;

struct paths {
    GPtrArray *all;
    GArray *flows;            /* It holds a named_flow_t for each flow number. */
    GHashTable *by_addresses; /* It maps two addresses to one path in the ring of paths between them. */
    GHashTable *by_port;      /* It maps two addresses and a port to a GPtrArray of their paths. */
    GHashTable *lans;         /* It maps the name of a LAN or of a sender's cable to its lan_t. */
    GPtrArray *all_redundant;
    GStringChunk *names;
};

paths_t *paths_new(void)
{
    paths_t *paths = g_new(paths_t, 1);
    *paths =
        (paths_t){g_ptr_array_new_with_free_func(g_free),
                  g_array_new(false, false, sizeof(named_flow_t)),
                  g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                  g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref),
                  g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                  g_ptr_array_new_with_free_func(g_free),
                  g_string_chunk_new(256)};
    return paths;
}

void paths_free(paths_t *paths)
{
    g_ptr_array_unref(paths->all);
    g_array_unref(paths->flows);
    g_hash_table_unref(paths->by_addresses);
    g_hash_table_unref(paths->by_port);
    g_hash_table_unref(paths->lans);
    g_ptr_array_unref(paths->all_redundant);
    g_string_chunk_free(paths->names);
    g_free(paths);
}

static named_flow_t *named_flow(const paths_t *paths, unsigned number)
{
    return &g_array_index(paths->flows, named_flow_t, number);
}

const path_t *path_of_flow(const paths_t *paths, uint16_t flow)
{
    return named_flow(paths, flow)->path;
}

const flow_name_t *name_of_flow(const paths_t *paths, uint16_t flow)
{
    return &named_flow(paths, flow)->name;
}

const GPtrArray *all_paths(const paths_t *paths)
{
    return paths->all;
}

unsigned lan_count(const paths_t *paths)
{
    return g_hash_table_size(paths->lans);
}

text_t path_title(const path_t *path)
{
    const flow_name_t *name = &path->name;
    text_t text;
    text_start(&text);
    if (!name->source[0])
        text_add(&text, name->via);
    else if (path->next_with_same_addresses == path)
        text_add_formatted(&text, "%s -> %s", name->source, name->destination);
    else
        text_add_formatted(&text, "%s -> %s (%s)", name->source, name->destination, name->via);
    return text;
}

const char *lane_name(unsigned lane)
{
    static const char *const names[] = {[NO_LANE] = "",
                                        [PRP_LAN_A] = "PRP LAN A",
                                        [PRP_LAN_B] = "PRP LAN B",
                                        [HSR_LANE_A] = "HSR lane A",
                                        [HSR_LANE_B] = "HSR lane B"};
    return names[lane < COUNT_OF(names) ? lane : NO_LANE];
}

text_t mac_text(uint64_t mac)
{
    text_t text;
    text_start(&text);
    for (int shift = 40; shift >= 0; shift -= 8)
        text_add_formatted(&text, "%02x%s", (uint8_t)(mac >> shift), shift ? ":" : "");
    return text;
}

/* A frame without a PRP or HSR mark may be on either LAN, because a snap length cuts off PRP's trailer. */
static bool lanes_differ(const flow_name_t *one, const flow_name_t *other)
{
    return one->link.lane && other->link.lane && one->link.lane != other->link.lane;
}

static bool have_same_link(const flow_name_t *one, const flow_name_t *other)
{
    return one->interface == other->interface && one->link.interface_index == other->link.interface_index &&
           one->link.vlan == other->link.vlan && one->link.inner_vlan == other->link.inner_vlan &&
           !lanes_differ(one, other);
}

/* Returns whether `tagged` has all the VLAN tags of `plain`, and more. */
static bool has_added_tag(const link_marks_t *tagged, const link_marks_t *plain)
{
    if (!plain->vlan)
        return tagged->vlan;
    return tagged->inner_vlan && !plain->inner_vlan &&
           (plain->vlan == tagged->vlan || plain->vlan == tagged->inner_vlan);
}

/* Returns whether one flow could be the other after it has passed a router, a switch that adds a tag, or a
 * bridge in the capturing machine. */
static bool may_be_passed_on(const flow_name_t *one, const flow_name_t *other)
{
    return !lanes_differ(one, other) &&
           (one->ttl != other->ttl || has_added_tag(&one->link, &other->link) ||
            has_added_tag(&other->link, &one->link) ||
            (one->interface == other->interface && one->link.is_outgoing != other->link.is_outgoing));
}

/* Returns NULL if the flow is on none of the paths that have its addresses and port. */
static path_t *path_seen_again(const GPtrArray *on_port, const flow_name_t *name)
{
    path_t *passed_on = NULL;
    for (unsigned i = 0; i < on_port->len; i++) {
        path_t *path = on_port->pdata[i];
        if (have_same_link(&path->name, name))
            return path;
        if (may_be_passed_on(&path->name, name) &&
            (!passed_on ||
             (path->name.source_mac == name->source_mac && passed_on->name.source_mac != name->source_mac)))
            passed_on = path;
    }
    return passed_on || on_port->len < MOST_ON_ONE_PORT ? passed_on : on_port->pdata[0];
}

static path_t *keep_new_path(paths_t *paths, const flow_name_t *name)
{
    path_t *path = g_new(path_t, 1);
    *path = (path_t){.name = *name, .number = paths->all->len, .next_with_same_addresses = path};
    g_ptr_array_add(paths->all, path);
    char *addresses = g_strjoin(" ", name->source, name->destination, NULL);
    path_t *alike = g_hash_table_lookup(paths->by_addresses, addresses);
    if (alike) {
        path->next_with_same_addresses = alike->next_with_same_addresses;
        alike->next_with_same_addresses = path;
    }
    g_hash_table_insert(paths->by_addresses, addresses, path);
    return path;
}

static path_t *path_for(paths_t *paths, const flow_name_t *name)
{
    char *key = g_strdup_printf("%s %s %u", name->source, name->destination, name->port);
    GPtrArray *on_port = g_hash_table_lookup(paths->by_port, key);
    if (!on_port)
        g_hash_table_insert(paths->by_port, g_strdup(key), on_port = g_ptr_array_new());
    g_free(key);
    path_t *path = path_seen_again(on_port, name);
    if (!path)
        g_ptr_array_add(on_port, path = keep_new_path(paths, name));
    link_marks_t *link = &path->name.link;
    if (has_added_tag(&name->link, link)) {
        link->vlan = name->link.vlan;
        link->inner_vlan = name->link.inner_vlan;
    }
    if (!link->lane)
        link->lane = name->link.lane;
    return path;
}

void paths_add_flow(paths_t *paths, const flow_name_t *name)
{
    static const flow_name_t overflow = {.via = "all further flows"};
    const named_flow_t flow = paths->flows->len == OVERFLOW_FLOW
                                  ? (named_flow_t){overflow, keep_new_path(paths, &overflow), 0}
                                  : (named_flow_t){*name, path_for(paths, name), 0};
    g_array_append_val(paths->flows, flow);
}

/* Adds a name such as 10.2.x.x or 2001:db8:2::/48, or nothing if the address has no such beginning. */
static void add_subnet(text_t *text, const char *address, unsigned parts)
{
    bool is_ipv6 = strchr(address, ':');
    const char *end = address;
    for (unsigned part = 0; end && part < parts; part++)
        end = *end ? strchr(end + 1, is_ipv6 ? ':' : '.') : NULL;
    const char *zeros = strstr(address, "::");
    if (zeros && (!end || zeros < end))
        end = zeros;
    if (!end)
        return;
    text_add_chars(text, address, (size_t)(end - address));
    if (is_ipv6)
        text_add_formatted(text, "::/%u", 16 * parts);
    for (; !is_ipv6 && parts < 4; parts++)
        text_add(text, ".x");
}

/* The features that may tell LANs apart, with the likeliest first. A subnet is the first two, three or four
 * parts of an address. */
enum {
    FEWEST_PARTS = 2,
    SUBNET_SIZES = 3,
    BY_SOURCE = 0,
    BY_LANE = BY_SOURCE + SUBNET_SIZES,
    BY_VLAN,
    BY_INNER_VLAN,
    BY_INTERFACE,
    BY_INTERFACE_INDEX,
    BY_DESTINATION,
    BY_LINE = BY_DESTINATION + SUBNET_SIZES,
    BY_PORT,
    BY_PATH
};

static text_t lan_name(const path_t *path, unsigned feature)
{
    const flow_name_t *name = &path->name;
    text_t text;
    text_start(&text);
    if (feature < BY_LANE)
        add_subnet(&text, name->source, FEWEST_PARTS + feature - BY_SOURCE);
    else if (feature == BY_LANE)
        text_add(&text, lane_name(name->link.lane));
    else if (feature == BY_VLAN && name->link.vlan)
        text_add_formatted(&text, "VLAN %u", name->link.vlan);
    else if (feature == BY_INNER_VLAN && name->link.inner_vlan)
        text_add_formatted(&text, "VLAN %u", name->link.inner_vlan);
    else if (feature == BY_INTERFACE_INDEX && name->link.interface_index)
        text_add_formatted(&text, "interface index %u", name->link.interface_index);
    else if (feature == BY_INTERFACE)
        text_add_formatted(&text, "interface %u", name->interface);
    else if (feature >= BY_DESTINATION && feature < BY_LINE)
        add_subnet(&text, name->destination, FEWEST_PARTS + feature - BY_DESTINATION);
    else if (feature == BY_LINE && !name->source[0])
        text_add_formatted(&text, "line %u", name->port);
    else if (feature == BY_PORT && name->source[0])
        text_add_formatted(&text, "port %u", name->port);
    return feature == BY_PATH ? path_title(path) : text;
}

static bool tells_apart(const redundant_paths_t *redundant, unsigned feature)
{
    text_t names[MOST_ARRIVALS];
    for (unsigned i = 0; i < redundant->count; i++) {
        names[i] = lan_name(redundant->paths[i], feature);
        bool is_distinct = names[i].length;
        for (unsigned k = 0; k < i; k++)
            is_distinct &= strcmp(names[i].chars, names[k].chars) != 0;
        if (!is_distinct)
            return false;
    }
    return true;
}

static const lan_t *lan_for(paths_t *paths, lan_t wanted)
{
    char *key = g_strjoin(" ", wanted.name, wanted.whole ? wanted.whole->name : NULL, NULL);
    lan_t *lan = g_hash_table_lookup(paths->lans, key);
    if (!lan) {
        *(lan = g_new(lan_t, 1)) = wanted;
        lan->name = g_string_chunk_insert(paths->names, wanted.name);
        lan->number = lan_count(paths);
        g_hash_table_insert(paths->lans, g_steal_pointer(&key), lan);
    }
    g_free(key);
    return lan;
}

static void name_lans(paths_t *paths, const redundant_paths_t *redundant)
{
    unsigned feature = 0;
    while (feature < BY_PATH && !tells_apart(redundant, feature))
        feature++;
    for (unsigned i = 0; i < redundant->count; i++) {
        path_t *path = redundant->paths[i];
        path->lan =
            lan_for(paths, (lan_t){.name = lan_name(path, feature).chars, .is_one_path = feature == BY_PATH});
        path->sender_cable = feature < BY_PATH && path->name.source[0]
                                 ? lan_for(paths, (lan_t){.name = path->name.source, .whole = path->lan})
                                 : NULL;
    }
}

/* Returns whether two paths differ at most in the port and the MAC addresses. Those tell LANs apart only
 * where nothing else does, because a sender may also serve two receivers on each LAN. */
static bool may_share_a_lan(const path_t *one, const path_t *other)
{
    return one->name.source[0] && strcmp(one->name.source, other->name.source) == 0 &&
           strcmp(one->name.destination, other->name.destination) == 0 &&
           have_same_link(&one->name, &other->name);
}

static bool are_on_distinct_lans(path_t *const *list, unsigned count)
{
    for (unsigned i = 1; i < count; i++) {
        if (!may_share_a_lan(list[0], list[i]))
            return true;
    }
    return false;
}

/* Of the paths that may share a LAN with `path`, returns the first that has the most records. */
static path_t *busiest_on_lan(path_t *const *list, unsigned count, const path_t *path)
{
    path_t *busiest = NULL;
    for (unsigned i = 0; i < count; i++) {
        if ((list[i] == path || may_share_a_lan(list[i], path)) &&
            (!busiest || list[i]->records > busiest->records))
            busiest = list[i];
    }
    return busiest;
}

static void merge_path(const paths_t *paths, path_t *path, path_t *into)
{
    for (unsigned number = 0; number < paths->flows->len; number++) {
        if (named_flow(paths, number)->path == path)
            named_flow(paths, number)->path = into;
    }
    path->redundant = NULL;
    path->lan = path->sender_cable = NULL;
}

/* Appends the path and its redundant paths to the list, and returns the new count. */
static unsigned list_redundant(path_t **list, unsigned count, path_t *path)
{
    const redundant_paths_t redundant = path->redundant ? *path->redundant : (redundant_paths_t){{path}, 1};
    for (unsigned i = 0; i < redundant.count; i++)
        list[count++] = redundant.paths[i];
    return count;
}

static void join_as_redundant(paths_t *paths, path_t *one, path_t *other)
{
    path_t *list[2 * MOST_ARRIVALS], *kept[2 * MOST_ARRIVALS];
    const unsigned count = list_redundant(list, list_redundant(list, 0, one), other);
    const bool has_distinct_lans = are_on_distinct_lans(list, count);
    unsigned kept_count = 0;
    for (unsigned i = 0; i < count; i++) {
        kept[i] = has_distinct_lans ? busiest_on_lan(list, count, list[i]) : list[i];
        kept_count += kept[i] == list[i];
    }
    if (kept_count > MOST_ARRIVALS)
        return;
    redundant_paths_t *redundant = g_new0(redundant_paths_t, 1);
    g_ptr_array_add(paths->all_redundant, redundant);
    for (unsigned i = 0; i < count; i++) {
        if (kept[i] == list[i]) {
            redundant->paths[redundant->count++] = list[i];
            list[i]->redundant = redundant;
        } else {
            merge_path(paths, list[i], kept[i]);
        }
    }
    name_lans(paths, redundant);
}

static bool have_same_macs(const flow_name_t *one, const flow_name_t *other)
{
    return one->source_mac == other->source_mac && one->destination_mac == other->destination_mac;
}

/* Call this when a record has come by both flows. New MAC addresses alone make no new path, because a standby
 * router or network card may have taken over. The path is split only when the old and the new addresses keep
 * delivering the same records. */
static void split_by_mac(paths_t *paths, named_flow_t *one, named_flow_t *other)
{
    const path_t *path = one->path;
    if (other->path != path || have_same_macs(&one->name, &other->name) ||
        !have_same_link(&one->name, &other->name) || may_be_passed_on(&one->name, &other->name) ||
        one->name.ttl != path->name.ttl ||
        (path->redundant && are_on_distinct_lans(path->redundant->paths, path->redundant->count)))
        return;
    named_flow_t *newer = have_same_macs(&one->name, &path->name) ? other : one;
    if (!is_enough_shared(++newer->shared, path->records))
        return;
    flow_name_t name = newer->name;
    if (name.source_mac == path->name.source_mac) {
        g_strlcat(name.via, " to ", sizeof name.via);
        g_strlcat(name.via, mac_text(name.destination_mac).chars, sizeof name.via);
    }
    newer->path = keep_new_path(paths, &name);
    newer->path->records = newer->path->shared = newer->shared - 1;
}

const path_t *paths_note_arrival(paths_t *paths, const recognition_t *recognition)
{
    if (!recognition->is_new_on_flow)
        return NULL;
    const original_t *original = recognition->original;
    named_flow_t *flow = named_flow(paths, recognition->flow);
    const named_flow_t *first_flow = named_flow(paths, original->flows[0]);
    bool was_alone = true;
    for (size_t i = 0; i + 1 < original->arrival_count; i++) {
        named_flow_t *earlier = named_flow(paths, original->flows[i]);
        split_by_mac(paths, flow, earlier);
        if (earlier->path == flow->path)
            return NULL;
        was_alone &= earlier->path == first_flow->path;
    }
    path_t *path = flow->path, *first = first_flow->path;
    path->records++;
    if (path == first || recognition->flow == OVERFLOW_FLOW || original->flows[0] == OVERFLOW_FLOW)
        return path;
    path->shared++;
    first->shared += was_alone;
    if ((!path->redundant || path->redundant != first->redundant) && shares_enough(path, first->records))
        join_as_redundant(paths, first, path);
    return flow->path;
}
