// The readers of other tools' formats. Each has a row in the table in load.c.
#ifndef PNC_COMPILER_FORMATS_READERS_H
#define PNC_COMPILER_FORMATS_READERS_H

#include "compiler/ir/load.h"

// Whether a source opens as that format's files do.
typedef bool FormatTest(const Source *source);

FormatTest looks_like_xml;
ModelReader model_read_pnml;

#endif
