// The graph that a PNML file draws, with its structure dissolved: pages, reference nodes, WoPeD's
// subprocesses and TAPAAL's components. Labels are left to the caller.
#ifndef PNC_COMPILER_FORMATS_PNML_DRAWING_H
#define PNC_COMPILER_FORMATS_PNML_DRAWING_H

#include "compiler/formats/pnml/labels.h"

typedef struct {
    const XmlElement *element;
    const char *id;
    const char *component;        // what qualifies its name, or NULL
    const char *name;             // unique among the nodes of its kind
    uint32_t first_arc, last_arc; // of a transition; the first is NO_INDEX if it has none
    bool left_out;                // a subprocess with a page, or a shared transition not in use
} DrawnNode;

typedef VEC(DrawnNode) DrawnNodes;

typedef struct {
    const XmlElement *element;
    uint32_t place;
    bool from_place;
    uint32_t next; // of the same transition, or NO_INDEX
} DrawnArc;

typedef struct {
    uint32_t marking, place; // markings are numbered from 0, and their entries are adjacent
    Label count;
} FinalEntry;

typedef struct {
    const XmlElement *net; // the one chosen, or the first component
    const char *name;
    DrawnNodes places, transitions;
    VEC(DrawnArc) arcs;
    VEC(FinalEntry) finals;
    XmlElements declarations, token_classes, constants;
} Drawing;

// Fills in a zeroed drawing from the net that `choice` names, or the first if it is NULL.
// Names live in `scratch`. False after reporting errors. Free the drawing either way.
bool drawing_read(Drawing *drawing, const XmlElement *root, const char *choice, Import *import,
                  Arena *scratch);
void drawing_free(Drawing *drawing);

#endif
