// A place/transition net with the same graph as a model's, for the formats that have little else.
// Capacities, inhibitors on several colours and the order in queues become places of their own.
// Priorities and inhibitor arcs are kept or replaced, as the format allows.
#ifndef PNC_COMPILER_FORMATS_EXPORT_PLAIN_H
#define PNC_COMPILER_FORMATS_EXPORT_PLAIN_H

#include "compiler/formats/cases.h"
#include "compiler/formats/export/export.h"

typedef struct {
    const char *name; // unique among the places
    Tokens initial;
    Tokens bound; // where its construction gives one, or NO_BOUND
    Span span;
} PlainPlace;

// It takes the least that its box demands of each place, and gives that back with the change.
typedef struct {
    const char *name; // unique among the transitions
    uint32_t origin;  // its flat transition in the model, or NO_INDEX
    uint32_t group;
    Box box;
    Arcs change;
} PlainTransition;

typedef VEC(PlainTransition) PlainTransitions;

typedef struct {
    Export *export;
    VEC(PlainPlace) places; // the model's flat places come first
    PlainTransitions transitions;
    bool has_priorities; // those of the origins, by the rule of the net's graph
} PlainNet;

typedef enum { KEEP_PRIORITIES = 1, KEEP_INHIBITORS = 2 } PlainFeature;

// `keeps` is a union of features. False after reporting an error. Free the net either way.
bool plain_net_make(PlainNet *plain, Export *export, unsigned keeps);
void plain_net_free(PlainNet *plain);

// What a transition takes and gives, in the export's arena.
Arcs plain_inputs(const PlainNet *plain, const PlainTransition *transition);
Arcs plain_outputs(const PlainNet *plain, const PlainTransition *transition);

// The first step of plain_net_make, in lower.c: all but priorities and inhibitor arcs.
bool plain_net_lower(PlainNet *plain);

// Adds a place that holds `initial`, with a name made of another's and a suffix.
uint32_t plain_add_place(PlainNet *plain, const char *name, const char *suffix, PlainPlace place);

// Reports that the net outgrows a limit in this format, and returns false.
bool plain_too_large(const PlainNet *plain, Span span, const char *cause);

#endif
