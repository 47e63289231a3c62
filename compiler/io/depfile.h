// The rule that tells Make or Ninja which sources an output came from.
#ifndef PNC_COMPILER_IO_DEPFILE_H
#define PNC_COMPILER_IO_DEPFILE_H

#include "compiler/io/output.h"

// Appends the rule for the targets' paths. False after reporting a path that it cannot hold.
bool depfile_print(StrBuf *out, const OutputFile *targets, size_t count, const Model *model,
                   Diagnostics *diagnostics);

// Whether a text has the form that depfile_print gives.
bool depfile_recognises(const char *text);

#endif
