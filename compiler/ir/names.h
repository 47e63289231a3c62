// Parts of the flat net in the user's names. Each function appends to `out`.
#ifndef PNC_COMPILER_IR_NAMES_H
#define PNC_COMPILER_IR_NAMES_H

#include "analysis/net/predicate.h"
#include "analysis/net/trace.h"
#include "compiler/ir/model.h"
#include "support/strbuf.h"

void name_colour_value(StrBuf *out, const Colour *colour, uint32_t value); // pass; 3; pass,3
void name_place(StrBuf *out, const Model *model, uint32_t flat_place);     // tested(pass)
void name_binding(StrBuf *out, const Model *model, uint32_t binding);      // test(pass)

void name_as_in_source(StrBuf *out, const char *name); // quoted unless it is a word
void name_place_as_in_source(StrBuf *out, const Model *model, uint32_t flat_place); // "a b"(pass)

// Of a variable or an input, by the number of its value.
void name_value(StrBuf *out, const Model *model, uint32_t flat_place, Tokens number);   // true; 3
void name_setting(StrBuf *out, const Model *model, uint32_t flat_place, Tokens number); // n = 3

// hot = true, cell = flat. Nothing if the net has no inputs.
void name_inputs(StrBuf *out, const Model *model, const Tokens *marking);

// A step of a trace: a binding, or the change of an input.
void name_step(StrBuf *out, const Model *model, uint32_t step);

// !hot && tries < 3 && cell != flat
void name_predicate(StrBuf *out, const Model *model, const Predicate *predicate);

// "SR-1": never a && b, as a source would have it.
void name_claim_with_label(StrBuf *out, const Claim *claim);
void name_label_of_claim(StrBuf *out, const Claim *claim); // up to the claim itself, or nothing

// 2*bolt + nut, or 0. Negative weights are subtracted. Names are quoted where a source must
// quote them, so that the text can be read back.
void name_arcs(StrBuf *out, const Model *model, Arcs arcs);

// As name_arcs, with the tokens of a queue oldest first, and then the variables: a + b, n = 2.
void name_marking(StrBuf *out, const Model *model, const Tokens *marking);

// ask, hot = true, 3*read, 1000*(put, get). After `most_steps` names it says how many are left.
void name_trace(StrBuf *out, const Model *model, const Trace *trace, size_t most_steps);

#endif
