// Pictures in the DOT language. Nodes are numbered, so users' names appear only in labels.
#ifndef PNC_COMPILER_REVIEW_GRAPH_PICTURE_H
#define PNC_COMPILER_REVIEW_GRAPH_PICTURE_H

#include "analysis/explicit/state_graph.h"
#include "compiler/ir/model.h"

#define PICTURE_FONT "fontname=\"Helvetica,Arial,sans-serif\""

typedef enum {
    PICTURE_STILL, // with the initial tokens
    PICTURE_LIVE,  // with none, for a script to add; a shared place may be repeated as `pi_scope`
} PictureKind;

// The net as declared. Place i has the id `pi`, Transition i has `ti`, and Output i has `oi`.
// Returns the number of nodes and edges.
size_t picture_of_net(StrBuf *out, const Model *model, PictureKind kind);

// The first `most_drawn` states. Those beyond still help to tell where there is no way back.
void picture_of_states(StrBuf *out, const Model *model, const StateGraph *graph,
                       uint32_t most_drawn);

typedef enum {
    RENDER_DONE,
    RENDER_FAILED,  // `dot` is missing or gave no picture
    RENDER_STOPPED, // by the time limit or an interrupt
} RenderResult;

// Runs Graphviz's `dot`, found on PATH, with no shell and no temporary file.
// `format` is "svg" or "png". Unless it is done, `problem` gets a sentence for the user.
RenderResult graphviz_render(StrBuf *picture, const StrBuf *dot, const char *format,
                             const ResourceLimits *limits, StrBuf *problem);

typedef struct {
    ArcKind kind;      // tokens that are taken and put back unchanged count as ARC_READ
    uint32_t place;    // a Place
    const char *label; // "" for one plain token; "2"; "pass + 2*fail"; "(i + 1) % 3"; "a | b"
    uint32_t group;    // NO_INDEX, or a Group for all of which it stands; `place` is then its first
    uint32_t list, position; // of an ARC_ALTERNATIVE: its `a | b`, and its turn in that, from 0
} Edge;

typedef VEC(Edge) EdgeVec;

// One edge of each kind for each place. An arc that comes to nothing in every binding has no edge.
// The labels live in the arena, and the caller frees the list.
EdgeVec edges_of_transition(const Model *model, const Transition *transition, Arena *arena);

#endif
