// The reader of pnc's own language.
#ifndef PNC_COMPILER_FRONTEND_READ_H
#define PNC_COMPILER_FRONTEND_READ_H

#include "compiler/ir/reader.h"

ModelReader model_read_pn;

// These two resolve names against any model, whatever its format. `origin` names the text in
// messages, as in "--claim". A marking has net_cell_count() cells, with -1 for each input and for
// each variable that the text leaves out, as `a + b, n = 2` does all but n.
bool model_add_claim(Model *model, const char *origin, const char *text, Diagnostics *diagnostics);
bool model_parse_marking(Model *model, const char *origin, const char *text, Tokens *marking,
                         Diagnostics *diagnostics);

#endif
