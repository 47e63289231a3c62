#include "compiler/review/graph/groups.h"

#include <stdlib.h>

static int compare_sizes(const void *left, const void *right, void *context) {
    const Group *groups = context;
    const uint32_t one = *(const uint32_t *)left;
    const uint32_t other = *(const uint32_t *)right;
    const int order = ORDER_OF(groups[other].member_count, groups[one].member_count);
    return order ? order : ORDER_OF(one, other);
}

static IndexVec groups_largest_first(const Model *model) {
    IndexVec order = {0};
    for (uint32_t g = 0; g < model->groups.count; g++) {
        vec_push(&order, g);
    }
    if (order.count) {
        qsort_r(order.items, order.count, sizeof *order.items, compare_sizes, model->groups.items);
    }
    return order;
}

static bool has_whole_places(const Model *model, const Group *group) {
    bool whole = group->member_count > 0;
    for (uint32_t i = 0; whole && i < group->member_count; i++) {
        whole = group->members[i].count == model->places.items[group->members[i].place].count;
    }
    return whole;
}

// Larger groups are framed first, so a group nests if its members all lie directly in one frame.
Frames frames_of_model(const Model *model, Arena *arena) {
    const Frames frames = {model, arena_new(arena, uint32_t, model->places.count),
                           arena_new(arena, uint32_t, model->scopes.count + model->groups.count)};
    for (size_t i = 0; i < model->scopes.count; i++) {
        frames.parents[i] = i ? model->scopes.items[i].parent : NO_INDEX;
    }
    for (size_t i = 0; i < model->places.count; i++) {
        frames.of_place[i] = model->places.items[i].scope;
    }
    SCOPED(vec) IndexVec order = groups_largest_first(model);
    for (size_t i = 0; i < order.count; i++) {
        const Group *group = &model->groups.items[order.items[i]];
        const uint32_t frame = frame_of_group(&frames, order.items[i]);
        uint32_t around =
            has_whole_places(model, group) ? frames.of_place[group->members[0].place] : NO_INDEX;
        for (uint32_t k = 0; k < group->member_count; k++) {
            around = frames.of_place[group->members[k].place] == around ? around : NO_INDEX;
        }
        frames.parents[frame] = around;
        for (uint32_t k = 0; around != NO_INDEX && k < group->member_count; k++) {
            frames.of_place[group->members[k].place] = frame;
        }
    }
    return frames;
}

static bool holds(const Frames *frames, uint32_t outer, uint32_t inner) {
    while (inner != outer && inner != NO_INDEX) {
        inner = frames->parents[inner];
    }
    return inner == outer;
}

uint32_t frame_of_transition(const Frames *frames, const Transition *transition,
                             const EdgeVec *edges) {
    const Model *model = frames->model;
    uint32_t frame = NO_INDEX;
    for (size_t i = 0; i < edges->count; i++) {
        const Edge *edge = &edges->items[i];
        const uint32_t reached = edge->group == NO_INDEX
                                     ? frames->of_place[edge->place]
                                     : frames->parents[frame_of_group(frames, edge->group)];
        if (reached == NO_INDEX || model->places.items[edge->place].scope != transition->scope) {
            return transition->scope;
        }
        frame = i ? frame : reached;
        while (!holds(frames, frame, reached)) {
            frame = frames->parents[frame];
        }
    }
    return frame == NO_INDEX ? transition->scope : frame;
}

static bool may_join(const Edge *edge) {
    return edge->group == NO_INDEX && !*edge->label &&
           (edge->kind == ARC_ALTERNATIVE || edge->kind == ARC_CLEAR ||
            edge->kind == ARC_INHIBITOR);
}

// The position of the edge that is like the one at `first` and reaches the nth member, or SIZE_MAX.
// Alternatives have to come in the group's order.
static size_t find_member(const EdgeVec *edges, size_t first, const Group *group, uint32_t n) {
    const Edge *like = &edges->items[first];
    for (size_t i = 0; i < edges->count; i++) {
        const Edge *edge = &edges->items[i];
        if (may_join(edge) && edge->kind == like->kind && edge->place == group->members[n].place &&
            (edge->kind != ARC_ALTERNATIVE ||
             (edge->list == like->list && edge->position == like->position + n))) {
            return i;
        }
    }
    return SIZE_MAX;
}

static bool join(EdgeVec *edges, size_t first, const Model *model, uint32_t index) {
    const Group *group = &model->groups.items[index];
    SCOPED(memory) bool *absorbed = memory_new(edges->count, sizeof *absorbed);
    for (uint32_t n = 1; n < group->member_count; n++) {
        const size_t found = find_member(edges, first, group, n);
        if (found == SIZE_MAX) {
            return false;
        }
        absorbed[found] = true;
    }
    edges->items[first].group = index;
    const Edge joined = edges->items[first];
    size_t kept = 0;
    for (size_t i = 0; i < edges->count; i++) {
        Edge edge = edges->items[i];
        if (joined.kind == ARC_ALTERNATIVE && edge.kind == ARC_ALTERNATIVE &&
            edge.list == joined.list && edge.position >= joined.position + group->member_count) {
            edge.position -= group->member_count - 1;
        }
        if (!absorbed[i]) {
            edges->items[kept++] = edge;
        }
    }
    edges->count = kept;
    return true;
}

void edges_join_groups(EdgeVec *edges, const Model *model) {
    bool any = false;
    for (size_t i = 0; i < edges->count; i++) {
        any |= may_join(&edges->items[i]);
    }
    SCOPED(vec) IndexVec order = any ? groups_largest_first(model) : (IndexVec){0};
    for (size_t g = 0; g < order.count; g++) {
        const Group *group = &model->groups.items[order.items[g]];
        const bool is_drawn = group->member_count > 1 && has_whole_places(model, group);
        for (size_t i = 0; is_drawn && i < edges->count;) {
            const Edge *edge = &edges->items[i];
            const bool starts = may_join(edge) && edge->place == group->members[0].place;
            i = starts && join(edges, i, model, order.items[g]) ? 0 : i + 1;
        }
    }
}
