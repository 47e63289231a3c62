// The small slips that an author could have made, as edits of the source text.
#ifndef PNC_COMPILER_REVIEW_MUTATE_SLIPS_H
#define PNC_COMPILER_REVIEW_MUTATE_SLIPS_H

#include "compiler/ir/reader.h"

typedef enum {
    SLIP_TRANSITION, // drops a transition or a sync
    SLIP_CLAUSE,     // drops a whole clause
    SLIP_ITEM,       // drops one item of a clause's list
    SLIP_OPERAND,    // drops one operand of && or ||
    SLIP_MEMBER,     // drops a member of a group, of `a | b`, of a sum of places or of a sync
    SLIP_DELAY,      // these three change one
    SLIP_PRIORITY,
    SLIP_COMPARISON,
} SlipKind;

typedef struct {
    SlipKind kind;
    Span subject; // what is dropped or changed
    Span edited;  // the text that gives way to `replacement`
    const char *replacement;
    const char *owner;          // the name of the declaration
    const char *summary;        // "without `!hot`"
    const char *before, *after; // the clause or the declaration, on one line
} Slip;

typedef VEC(Slip) SlipVec;

// Lists the slips of a model that was read from .pn sources with these options, by source and then
// by position. Their texts live in the arena.
void slips_list(SlipVec *slips, const Model *model, const LoadOptions *options, Arena *arena);

// The slip's source, with the slip made. NULL if that is too large.
const Source *slip_apply(const Slip *slip, Arena *arena);

const char *slip_kind_word(SlipKind kind);

#endif
