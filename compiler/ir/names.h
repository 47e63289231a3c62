// Parts of the flat net in the user's names. Each function appends to `out`.
#ifndef PNC_COMPILER_IR_NAMES_H
#define PNC_COMPILER_IR_NAMES_H

#include "analysis/net/trace.h"
#include "compiler/ir/model.h"
#include "support/strbuf.h"

void name_colour_value(StrBuf *out, const Colour *colour, uint32_t value); // pass; 3; pass,3
void name_place(StrBuf *out, const Model *model, uint32_t flat_place);     // tested(pass)
void name_binding(StrBuf *out, const Model *model, uint32_t binding);      // test(pass)

// "SR-1": never a && b, as a source would have it.
void name_claim_with_label(StrBuf *out, const Claim *claim);
void name_label_of_claim(StrBuf *out, const Claim *claim); // up to the claim itself, or nothing

// 2*bolt + nut, or 0. Negative weights are subtracted. Names are quoted where a source must
// quote them, so that the text can be read back.
void name_arcs(StrBuf *out, const Model *model, Arcs arcs);

// As name_arcs, with the tokens of a queue oldest first.
void name_marking(StrBuf *out, const Model *model, const Tokens *marking);

// ask, 3*read, 1000*(put, get). After `most_steps` names it says how many firings are left.
void name_trace(StrBuf *out, const Model *model, const Trace *trace, size_t most_steps);

#endif
