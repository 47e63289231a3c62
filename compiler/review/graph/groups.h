// Where the groups of a net stand in its picture. A group is a frame round its members if it nests
// with the other frames, and otherwise a node that lists them.
#ifndef PNC_COMPILER_REVIEW_GRAPH_GROUPS_H
#define PNC_COMPILER_REVIEW_GRAPH_GROUPS_H

#include "compiler/review/graph/picture.h"

// Frames are numbered as the scopes are, and group g has the number of scopes plus g.
typedef struct {
    const Model *model;
    uint32_t *of_place; // the innermost frame round each Place
    uint32_t *parents;  // for each frame; NO_INDEX for frame 0, and for a group that is no frame
} Frames;

Frames frames_of_model(const Model *model, Arena *arena);

static inline uint32_t frame_of_group(const Frames *frames, uint32_t group) {
    return (uint32_t)frames->model->scopes.count + group;
}

static inline bool group_is_framed(const Frames *frames, uint32_t group) {
    return frames->parents[frame_of_group(frames, group)] != NO_INDEX;
}

// The innermost frame that holds all that the edges reach, or else the transition's scope.
uint32_t frame_of_transition(const Frames *frames, const Transition *transition,
                             const EdgeVec *edges);

// Replaces the like edges to all the members of a group by one edge to the group.
void edges_join_groups(EdgeVec *edges, const Model *model);

#endif
