// Closes sets of markings under firing, forwards and backwards.
#ifndef PNC_ANALYSIS_SYMBOLIC_SATURATION_H
#define PNC_ANALYSIS_SYMBOLIC_SATURATION_H

#include "analysis/symbolic/diagram.h"

// What the initial marking reaches under the ceilings. If the budget stops, a part of that.
Node saturate_forwards(Diagram *diagram);

// The markings of `reachable` that can reach `goal`. `reachable` must be closed under firing, and
// must contain `goal`.
Node saturate_backwards(Diagram *diagram, Node goal, Node reachable);

// One step of saturate_forwards: fires a move on a node, and closes the result under the rules
// that start at its level or below.
Node saturate_image(Diagram *diagram, uint32_t level, Node node, Move move);

// How some markings first came into an image.
typedef struct {
    uint32_t transition; // NO_INDEX where the move itself brought them
    uint32_t from_code, to_code;
    Node from, to; // on the level below, where `to` is the image of `from` under `move`
    Move move;
} Arrival;

typedef VEC(Arrival) Arrivals;

// Goes through saturate_image again, and lists in order what added to it at its own level.
void saturate_recall(Diagram *diagram, uint32_t level, Node node, Move move, Arrivals *arrivals);

#endif
