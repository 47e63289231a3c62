// Reads what an analysis found, for the gate and for the commands that print it.
#ifndef PNC_COMPILER_GATE_EVIDENCE_H
#define PNC_COMPILER_GATE_EVIDENCE_H

#include "analysis/portfolio/analysis.h"
#include "compiler/ir/names.h"
#include "compiler/ir/reader.h"

// The tokens that a binding must find. Any other test can only make it harder to enable.
Arcs binding_needs(const Binding *binding);

// Whether it touches a place in one of these ways, which are a union of Touch values.
bool binding_touches_place(const Binding *binding, uint32_t touches, uint32_t place);

// From the proof that a net is unbounded, the flat places known to have no bound: first those that
// the pump fills, then any others that the engine found. The caller frees the list.
IndexVec growing_places(const Net *net, const Answer *answer);

// Appends it as a condition that a claim could state: a + 2*b == 3.
void name_invariant(StrBuf *out, const Model *model, const Invariant *invariant);

// Appends the semiflows, which read best, and then the other flows. The texts live in the arena.
void list_invariants(StringVec *texts, const Model *model, const Structure *structure,
                     Arena *arena);

// Appends why a binding is not enabled, in words that follow its name: "lacks spi + 2*dma".
void name_obstacles(StrBuf *out, const Model *model, uint32_t binding, const Tokens *marking);

// STOP_INTERRUPT or STOP_TIME if one has ended the analysis, and else STOP_NONE.
StopReason limit_reached(const ResourceLimits *limits);

#endif
