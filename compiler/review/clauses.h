// The clauses of a transition and the members of a group, as a source would have them. Each
// function appends to `out`, and appends nothing where there is no such clause.
#ifndef PNC_COMPILER_REVIEW_CLAUSES_H
#define PNC_COMPILER_REVIEW_CLAUSES_H

#include "compiler/ir/model.h"
#include "support/strbuf.h"

void describe_condition(StrBuf *out, const Model *model, const Transition *transition);   // n < 3
void describe_assignments(StrBuf *out, const Model *model, const Transition *transition); // n = 0
void describe_restarts(StrBuf *out, const Model *model, const Transition *transition);    // t, u(i)
void describe_members(StrBuf *out, const Model *model, const Group *group); // a | b(red)

// Inside its own instance, a name needs no qualifier.
const char *local_name(const Model *model, uint32_t scope, const char *name);

#endif
