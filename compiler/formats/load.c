// Tells a file's format by its content and hands it to that format's reader.
#include "compiler/formats/readers.h"

#include "support/memory.h"

typedef struct {
    FormatTest *recognises; // NULL takes whatever is left
    ModelReader *read;
} InputFormat;

static const InputFormat input_formats[] = {
    {looks_like_xml, model_read_pnml},
    {NULL, model_read_pn},
};

bool model_load(Model *model, const char *path, const LoadOptions *options,
                Diagnostics *diagnostics) {
    model_init(model);
    const char *problem = NULL;
    const Source *source = source_read(&model->arena, path, &problem);
    if (!source) {
        diagnose_error(diagnostics, (Span){0}, "cannot read '%s': %s", path, problem);
        return false;
    }
    vec_push(&model->sources, source);
    const InputFormat *format = input_formats;
    while (format->recognises && !format->recognises(source)) {
        format++;
    }
    if (!format->read(model, source, options, diagnostics)) {
        return false;
    }
    bool loaded = true;
    for (size_t i = 0; i < options->claims.count; i++) {
        loaded &= model_add_claim(model, "--claim", options->claims.items[i], diagnostics);
    }
    return loaded;
}
