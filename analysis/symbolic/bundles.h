// To count steps, every rule must fire exactly once. Firing them one by one would walk the diagram
// once for each, so they go down together as a bundle. At each level a bundle branches by the
// code that its moves leave there. Bundles are thus the nodes of the transition relation, of which
// only those that the markings call for are ever built.
#ifndef PNC_ANALYSIS_SYMBOLIC_BUNDLES_H
#define PNC_ANALYSIS_SYMBOLIC_BUNDLES_H

#include "analysis/symbolic/rules.h"

typedef uint32_t Bundle;
enum { BUNDLE_EMPTY };

// Some rules, by falling top, and the bundle of them all.
typedef struct {
    RuleRange rules;
    Bundle bundle;
} Relation;

typedef struct {
    RuleRange unstarted; // the relation's rules that lie wholly below
    const Move *moves;   // what is left of the others
    uint32_t move_count;
    uint32_t top; // the highest level that it looks at
} BundleEntry;

typedef struct {
    uint32_t code; // the new one, or CODE_TOO_HIGH
    Bundle below;
} Branch;

typedef struct {
    Moves *moves;
    VEC(BundleEntry) entries;
    VEC(Branch) branches; // lists, each ended by BUNDLE_EMPTY
    Map relations, numbers, lists;
    VEC(uint64_t) steps;
    IndexVec key;
} Bundles;

Bundles bundles_start(Moves *moves);
void bundles_free(Bundles *bundles);

// Copies the rules, but for those that are blocked. Equal rules give the same bundle again.
Relation relation_of_rules(Bundles *bundles, const SaturationRule *rules, size_t count);

// Where the list starts in `branches`, for a code at the bundle's top.
uint32_t bundle_branches(Bundles *bundles, Bundle bundle, uint32_t code);

#endif
