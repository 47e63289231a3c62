// Why a binding fails one of the tests that are not plain, in words that follow its name. Each
// function appends to `out`.
#ifndef PNC_COMPILER_IR_OBSTACLE_TEXT_H
#define PNC_COMPILER_IR_OBSTACLE_TEXT_H

#include "compiler/ir/names.h"

// "finds no token in pre | cc | cv"
void name_empty_alternatives(StrBuf *out, const Model *model, Alternatives alternatives,
                             const Tokens *marking);

// "needs `tries < 3`, but tries = 3". Parts of the condition that hold are left out.
void name_unmet_condition(StrBuf *out, const Model *model, const Predicate *condition,
                          const Tokens *marking);

// "finds no room in 'tray' (capacity 2)", for the condition of a TEST_ROOM.
void name_lack_of_room(StrBuf *out, const Model *model, const Predicate *room,
                       const Tokens *marking);

#endif
