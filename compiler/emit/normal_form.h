// The part of `intact` that rewrites a copy of the marking by a Groebner basis, and compares what
// is left with the initial marking's normal form.
#ifndef PNC_COMPILER_EMIT_NORMAL_FORM_H
#define PNC_COMPILER_EMIT_NORMAL_FORM_H

#include "compiler/emit/writer.h"

typedef VEC(const Invariant *) InvariantVec;

// Writes `$__in_class`, which expects a marking within its bounds. Returns false, having written
// nothing, if the basis is too large or rejects nothing that these invariants let through.
bool put_class_test(Writer *writer, const InvariantVec *invariants);

#endif
