// The encoding that an XML file declares, which outranks the guess that source_decode makes.
#ifndef PNC_COMPILER_FORMATS_PNML_ENCODING_H
#define PNC_COMPILER_FORMATS_PNML_ENCODING_H

#include "grammar/source.h"

// As source_decode, for a file of any format.
const Source *source_decode_as_declared(Arena *arena, const char *path, const char *bytes,
                                        size_t length, const char **problem);

#endif
