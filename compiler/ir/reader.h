// What a reader of an input format is.
#ifndef PNC_COMPILER_IR_READER_H
#define PNC_COMPILER_IR_READER_H

#include "compiler/ir/model.h"
#include "grammar/diagnostics.h"

typedef struct {
    StringVec defines;      // -D NAME=N
    StringVec import_paths; // -I DIR
    StringVec claims;       // --claim 'never a && b'
    const char *net;        // --net: which of a file's several nets, by id, name or number
    const char *module;     // --module: load this module alone, in its stated environment
    const Source *const
        *texts; // an import with the path of one of these gets its text, not the file's
    size_t text_count;
} LoadOptions;

// Whether a source opens as that format's files do.
typedef bool FormatTest(const Source *source);

// Builds the coloured net in a model from model_init, whose sources already hold `source`, and has
// it unfolded. False after reporting errors.
typedef bool ModelReader(Model *model, const Source *source, const LoadOptions *options,
                         Diagnostics *diagnostics);

#endif
