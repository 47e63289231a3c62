// A place/transition net with the same graph as a model's, for the formats that have little else.
// Capacities, inhibitors on several colours and the order in queues become places of their own.
// Priorities and inhibitor arcs are kept or replaced, as the format allows.
#ifndef PNC_COMPILER_FORMATS_EXPORT_PT_NET_H
#define PNC_COMPILER_FORMATS_EXPORT_PT_NET_H

#include "compiler/formats/export/export.h"
#include "compiler/formats/import/cases.h"

typedef struct {
    const char *name; // unique among the places
    Tokens initial;
    Tokens bound; // where its construction gives one, or NO_BOUND
    Span span;
} PtPlace;

// A binding of the plain net, or one of the pieces that it is split into. It takes the least that
// its box demands of each place, and gives that back with the change.
typedef struct {
    const char *name;    // unique among the transitions
    uint32_t binding;    // in the export's plain net, or NO_INDEX
    uint32_t transition; // in the model
    Box box;
    Arcs change;
} PtTransition;

typedef VEC(PtTransition) PtTransitions;

typedef struct {
    Export *export;
    VEC(PtPlace) places; // the model's flat places come first, but not its inputs
    PtTransitions transitions;
    bool has_priorities; // those of the bindings, by the rule of the net's graph
    Demands demands;     // these two gather what pt_set_arcs gives to a transition
    ArcVec change;
} PtNet;

typedef enum { KEEP_PRIORITIES = 1, KEEP_INHIBITORS = 2 } PtFeature;

// Makes the net and has `write` append it to the export's text. `keeps` is a union of features.
// False after reporting an error.
bool pt_net_export(Export *export, unsigned keeps, void (*write)(Export *export, const PtNet *pt));

// What a transition takes and gives, in the export's arena.
Arcs pt_inputs(const PtNet *pt, const PtTransition *piece);
Arcs pt_outputs(const PtNet *pt, const PtTransition *piece);

// The first step of pt_net_export, in pt_lower.c: all but priorities and inhibitor arcs.
bool pt_net_lower(PtNet *pt);

// Adds a place that holds `initial`, with a name made of another's and a suffix.
uint32_t pt_add_place(PtNet *pt, const char *name, const char *suffix, PtPlace place);

// Gives a transition what has been gathered, and has it demand the tokens that the change removes.
// False if a weight is too large.
bool pt_set_arcs(PtNet *pt, PtTransition *piece);

// Reports that the net outgrows a limit in this format, and returns false.
bool pt_too_large(const PtNet *pt, Span span, const char *cause);

#endif
