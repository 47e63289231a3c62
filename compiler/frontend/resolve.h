// From pieces of syntax to what they mean: symbols, colours, expressions, references and markings.
#ifndef PNC_COMPILER_FRONTEND_RESOLVE_H
#define PNC_COMPILER_FRONTEND_RESOLVE_H

#include "compiler/frontend/frontend.h"

// symbols.c. Each kind of name has one table for all instances, keyed by qualified name, so
// `left.ready` means the same in a source file, on the command line and in a trace.

enum { MAX_PARAMETERS = 64 }; // of a transition, with each part of a product

const char *symbol_kind_name(SymbolKind kind);
const char *role_name(Role role);

// "a place", "an input".
const char *symbol_title(Frontend *frontend, const Symbol *symbol);

// Adds a ready symbol, unless that qualified name is taken. Returns it or NULL.
Symbol *symbol_add(Frontend *frontend, SymbolKind kind, const char *name);

// Reports the limit before the work of reaching it is done.
bool symbols_have_room(Frontend *frontend, Span span, uint64_t count);

// Adds a pending symbol to a scope, or reports a clash and returns NULL.
Symbol *symbol_declare(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *name,
                       Span span);

// `path` is relative to the scope.
Symbol *symbol_find(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *path);

// Also looks at the top level, for the kinds that modules may share.
Symbol *symbol_find_visible(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *name);

// Reports that nothing of this kind has the name, with what was perhaps meant. Always false.
bool symbol_report_unknown(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *path,
                           Span span);

// Whether a dropped declaration may have declared a part of this path.
bool symbol_may_be_lost(const Frontend *frontend, const char *path);

// Works out what a symbol stands for, once, and reports a definition that depends on itself
// (definitions.c).
bool symbol_resolve(Frontend *frontend, Symbol *symbol);

const Local *site_find_local(Site site, const char *name);

// A copy whose locals, *room, have space for these parameters too. If there are too many of them,
// it reports that and leaves *room alone.
Site site_extend(Frontend *frontend, Site site, const Node *parameters, Local **room);

// colours.c. Colours, from declarations and from expressions such as `0..5` and `Joint * Check`.

enum { COLOUR_MAX_VALUES = 1000000, SOURCE_MAX_PARTS = 32 };

// A colour that the expression itself makes gets `name`, which may be NULL. NULL after an error.
const Colour *colour_compile(Frontend *frontend, Site site, const Node *node, const char *name);

// Defines a colour that lists its values, and makes these visible in its scope.
void colour_declare_values(Frontend *frontend, Symbol *symbol);
void colour_add_value_symbols(Frontend *frontend, const Colour *colour, uint32_t scope);

// In a named colour. NO_INDEX if there is none.
uint32_t colour_find_value(Frontend *frontend, const Colour *colour, const char *name);
void colour_suggest_value(Frontend *frontend, const Colour *colour, const char *name);

// expression.c. Integer expressions, from syntax to the trees of the coloured net.

// These return NULL after an error. `colour` is named or a range, or NULL for a plain number.
const Expression *expression_compile(Frontend *frontend, Site site, const Node *node,
                                     const Colour *colour);
const Expression *expression_compile_any(Frontend *frontend, Site site, const Node *node);

// One part of a parameter, which has just one unless its colour is a product.
const Expression *expression_of_slot(Frontend *frontend, const Local *local, uint32_t part,
                                     Span span);

// For a tree that does not vary. Compiling it has paid for the steps.
bool expression_value(Frontend *frontend, const Expression *constant, int64_t *result);

// A number that depends on no parameter and lies in least..most. `what` names it in errors.
bool expression_constant(Frontend *frontend, Site site, const Node *node, const char *what,
                         int64_t least, int64_t most, int64_t *result);

// Any number, taken as true if it is not 0, where the site sees the marking.
const Expression *expression_compile_truth(Frontend *frontend, Site site, const Node *node);

// `true` and `false` are 1 and 0 wherever nothing else has those names.
bool name_is_truth(const char *name);

// observations.c. What a condition can see of the marking.

// Whether a name or a call stands for something in the marking. `hint` is the named colour whose
// values come first, or NULL. False after an error.
bool node_observes(Frontend *frontend, Site site, const Node *node, const Colour *hint,
                   bool *observes);

// Whether it is such a count of tokens, or several joined by `|`.
bool node_counts_tokens(Frontend *frontend, Site site, const Node *node);

// Whether all its names are constants or named values.
bool node_is_constant(Frontend *frontend, Site site, const Node *node);

// For a node that observes or counts tokens.
const Expression *observation_compile(Frontend *frontend, Site site, const Node *node);

// The tokens on these arcs together, with each place counted once.
const Expression *arcs_count_once(Frontend *frontend, const ColouredArc *arcs, size_t count);

// `a => 2` would always hold, and is a slip for `a >= 2`.
bool check_conclusion(Frontend *frontend, Site site, const Node *node);

// signals.c. These are for symbol_resolve.
bool resolve_group(Frontend *frontend, Symbol *symbol);
bool resolve_output(Frontend *frontend, Symbol *symbol);

// references.c. Names with parts and indices, as in `arm.joint[i].ready` and `motor[all].stop`.

// Appends selectors for a list of values that together make one of the colour. Tuples and
// parameters of products give several each. `selectors` has room for each part of the colour.
bool selectors_compile(Frontend *frontend, Site site, const Node *first, const Node *end,
                       const Colour *colour, Selector *selectors);

typedef struct ReferencePart {
    const Node *node; // a name, or NODE_INDEX
    Selector index;
    const struct ReferencePart *next;
} ReferencePart;

typedef struct {
    const Node *node;
    SymbolKind kind;
    uint32_t scope;
    const ReferencePart *parts;
    Dependence dependence;
} Reference;

bool reference_compile(Frontend *frontend, Site site, const Node *node, SymbolKind kind,
                       Reference *reference);

// Appends the resolved symbols that it stands for. An index that varies is taken as 0.
bool reference_expand(Frontend *frontend, const Reference *reference, SymbolVec *symbols);

// Appends the names up to the next index, which it returns, or else NULL.
const ReferencePart *reference_spell_names(StrBuf *path, const ReferencePart *part);

// For a reference to a place that varies (place_choice.c).
const PlaceChoice *place_choice_compile(Frontend *frontend, const Reference *reference);

// Whether a range or `all` stands in one of its indices.
bool reference_has_range(const Reference *reference);

// These two want a reference that depends on no parameter.
bool reference_list(Frontend *frontend, Site site, const Node *node, SymbolKind kind,
                    SymbolVec *symbols);
Symbol *reference_find(Frontend *frontend, Site site, const Node *node, SymbolKind kind);

// The first symbol that it stands for, unresolved. NULL, and no error, if there is none.
Symbol *reference_peek(Frontend *frontend, Site site, const Node *node, SymbolKind kind);

// markings.c. Markings such as `2*bolt + raw(c)`, as arcs of the coloured net.

typedef enum {
    MARKING_ON_ARCS,
    MARKING_EXACT, // initial, or in brackets
    MARKING_COUNT, // in a condition or a group, or as an argument of a module
} MarkingUse;

// Appends an arc for each term. Each starts as a copy of `pattern`, which gives its kind; but where
// that is to take or read, a group or an `a | b` gives ARC_ALTERNATIVE.
bool marking_to_arcs(Frontend *frontend, Site site, const Node *marking, MarkingUse use,
                     ColouredArc pattern, ColouredArcVec *arcs);

// Evaluates a marking that depends on no parameter. With `place` set, its terms are bare values.
bool marking_evaluate(Frontend *frontend, Site site, const Node *marking, MarkingUse use,
                      const Symbol *place, FlatArcVec *flat);

// The word of an ordered place that holds these tokens, oldest first.
bool marking_encode_word(Frontend *frontend, const FlatArc *flat, size_t count, const Place *place,
                         Tokens *word);

#endif
