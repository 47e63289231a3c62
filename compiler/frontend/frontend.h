// What the passes from a syntax tree to a model share; read_pn.c lists them in order. A function
// that fails has reported why, unless the cause was reported earlier, and its caller carries on
// with the next declaration.
#ifndef PNC_COMPILER_FRONTEND_FRONTEND_H
#define PNC_COMPILER_FRONTEND_FRONTEND_H

#include "compiler/ir/evaluator.h"
#include "grammar/syntax.h"

enum {
    FRONTEND_MAX_NAMES = 1000000,
    FRONTEND_MAX_DEPTH = 2000, // of expressions and the definitions that they lead through
};

typedef enum {
    SYMBOL_PLACE,      // or whatever else has a Role
    SYMBOL_TRANSITION, // or a sync
    SYMBOL_EVENT,
    SYMBOL_CONSTANT,
    SYMBOL_COLOUR,
    SYMBOL_VALUE,    // of a named colour
    SYMBOL_INSTANCE, // or an array, of instances or of syncs
    SYMBOL_MODULE,
    SYMBOL_KIND_COUNT,
} SymbolKind;

// What shares the names of places.
typedef enum { ROLE_PLACE, ROLE_GROUP, ROLE_VARIABLE, ROLE_INPUT, ROLE_OUTPUT } Role;

// What an expression may name.
typedef enum { SEES_CONSTANTS, SEES_MARKING, SEES_MARKING_IN_CLAIM } Sight;

// A transition's parameter, or the index of an element of an array.
typedef struct {
    const char *name;
    const Colour *colour; // NULL for a plain index
    uint32_t slot;        // its first in a binding, or NO_INDEX if `value` is fixed
    uint32_t value;
    bool is_out;
} Local;

// Where an expression stands, which decides what its names mean.
typedef struct {
    uint32_t scope;
    uint32_t local_count;
    const Local *locals;
    Sight sight;
    const char *without_inputs; // what this is in, if that may not depend on inputs: "an output"
} Site;

static inline Site site_of_constants(Site site) {
    site.sight = SEES_CONSTANTS;
    return site;
}

typedef enum { SYMBOL_PENDING, SYMBOL_RESOLVING, SYMBOL_READY, SYMBOL_BROKEN } SymbolState;

typedef struct Symbol Symbol;

typedef struct {
    Symbol *transition;
    const Node *node; // with its arguments, if it is a NODE_CALL
} Member;

// A transition of the model that a declared one is, or is a member of.
typedef struct Appearance {
    uint32_t transition;
    uint32_t first_slot, slot_count; // its own among the parameters
    const struct Appearance *next;
} Appearance;

struct Symbol {
    SymbolKind kind;
    Role role;
    SymbolState state;
    bool is_parameter; // of a module
    const char *name;  // qualified
    Span span;
    uint32_t scope;
    uint32_t index; // among the model's places, outputs, events or modules
    const Node *declaration;
    const Node *definition; // what it equals, or its argument
    Site site;              // of the definition; for a transition, of the declaration

    int64_t number;        // a constant's or a value's; an array's length, or -1 for no array
    const Colour *colour;  // also of a constant, a value or a place
    uint32_t first, count; // a place's flat places; a sync's members, among the frontend's

    const PlaceSlice *members; // of a group, `count` of them
    const Expression *value;   // of a variable, an input or an output
    const Symbol *original;    // what a parameter of one of those three stands for in the end
    const Appearance *appearances;

    const Node *action; // that replaces a transition's body
    uint32_t action_scope;
    bool joined;             // a sync has this transition among its members
    bool may_be_dead;        // `allow dead` names it
    uint32_t last_member_of; // the latest that it is part of, plus one
};

typedef VEC(Symbol *) SymbolVec;
typedef VEC(const Node *) NodeVec;

// A declaration in one instance.
typedef struct {
    const Node *node;
    uint32_t scope;
    Symbol *symbol; // if it declares a name
} Entry;

typedef struct {
    uint32_t first, end;
} PlaceRange;

// What -D gives a constant.
typedef struct {
    int64_t number;
    const char *word; // if it is no number
} Define;

// Start from frontend_begin().
typedef struct {
    Model *model;
    Diagnostics *diagnostics;
    Syntax syntax;
    Evaluator evaluator; // which also counts the steps and reports the errors of the rest
    Arena arena;         // lasts as long as the frontend
    Arena scratch;       // lasts for one declaration
    Arena *trees; // receives expressions: the model's arena for a transition, and else `scratch`

    SymbolVec symbols;
    Map names[SYMBOL_KIND_COUNT]; // by qualified name
    Map colour_values;
    Map named_colours; // by declaration, as all instances of a module share them
    Map defines;
    VEC(Define) define_values;
    VEC(Entry) entries; // in order, with those of an instance where it is declared
    VEC(Member) members;
    VEC(PlaceRange) scope_places; // with those of the instances inside it
    Map place_patterns;           // see place_choice.c
    VEC(const PlaceTree *) place_trees;
    Map labels; // of the claims, by scope and label
    StrBuf key;
    // In the part of a condition that is being compiled: a count over several instances, and a
    // number that is also the name of a place.
    const Node *spread, *namesake;
    bool has_clock; // the source assumes one, even if with an error

    uint32_t depth, errors_before, queue_count;
    uint64_t suggestions_tried;
} Frontend;

void frontend_begin(Frontend *frontend, Model *model, Diagnostics *diagnostics);

// Frees it, and tells whether it met no error.
bool frontend_end(Frontend *frontend);

bool frontend_is_sound(const Frontend *frontend);

// Whether a syntax error dropped a declaration, so that what seems to be missing may not be.
bool frontend_has_gaps(const Frontend *frontend);

// Short for the evaluator's functions.
#define frontend_error(frontend, ...) evaluator_error(&(frontend)->evaluator, __VA_ARGS__)
#define frontend_stop(frontend, ...) evaluator_stop(&(frontend)->evaluator, __VA_ARGS__)
#define frontend_spend(frontend, ...) evaluator_spend(&(frontend)->evaluator, __VA_ARGS__)

bool frontend_help(Frontend *frontend, const char *help); // under the last error; always false

// Guards a recursive call. If it returns true, frontend_leave must follow.
bool frontend_enter(Frontend *frontend, Span span);
void frontend_leave(Frontend *frontend);

// Calls `visit` on each entry whose kind is in first..last, with a fresh scratch arena.
typedef void EntryVisitor(Frontend *frontend, const Entry *entry, void *context);
void frontend_visit(Frontend *frontend, NodeKind first, NodeKind last, EntryVisitor *visit,
                    void *context);

static inline PlaceSlice symbol_slice(const Symbol *place) {
    return (PlaceSlice){place->index, place->first, place->count};
}

static inline CText c_text_of(const Node *node) {
    return node ? (CText){node->text, node->span} : (CText){0};
}

#endif
