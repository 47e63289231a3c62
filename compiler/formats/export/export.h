// Writes a model in another format. A writer either keeps the net's graph exactly or reports an
// error, and it warns of all else that the format has no room for.
#ifndef PNC_COMPILER_FORMATS_EXPORT_EXPORT_H
#define PNC_COMPILER_FORMATS_EXPORT_EXPORT_H

#include "compiler/algebra/plain_net.h"
#include "compiler/formats/import/unique.h"
#include "compiler/formats/load.h"

// Each export says this in a comment at its top. model_export puts a hash of all the rest in
// place of the zeros, by which a later conversion sees any edit.
#define EXPORT_MARK "by pnc convert ("
#define EXPORT_STAMP EXPORT_MARK "00000000)"

bool export_is_unedited(const char *text);

typedef struct Export Export;

// Appends the file to the export's text. False after reporting an error.
typedef bool ModelWriter(Export *export);

typedef struct {
    const char *extension, *name;
    ModelWriter *write;
} OutputFormat;

struct Export {
    const OutputFormat *format;
    const Model *model;
    const LoadOptions *options;   // that it was loaded with
    const ResourceLimits *limits; // for the few questions that a writer puts to the analysis
    Diagnostics *diagnostics;
    Arena arena;
    UniqueNames names; // for a writer that needs one set of them
    StrBuf *text;
    PlainNet plain;  // after export_find_plain_net
    StopReason stop; // set if the clock or an interrupt cut the analysis short
};

extern const OutputFormat OUTPUT_FORMATS[]; // ends with a zeroed row

// By the path's extension, in any case, or NULL.
const OutputFormat *output_format_of(const char *path);

// Fills an export that has all but its arena, names and `stop` set. False after an error or a stop.
bool model_export(Export *export);

// The rest is for the writers.

ModelWriter write_pn, write_pnml, write_tina, write_lola, write_promela, write_singular;

// Warns of C text, of what transitions wait for, of assumptions, of abnormal transitions, of
// inputs, outputs, groups and inboxes, and of a schedule that narrows the graph.
void export_warn_of_controller(Export *export);

// False after reporting that the net has no plain form, or setting `stop`.
bool export_find_plain_net(Export *export);

// Warns of what the plain net has in place of variables and of transitions that are not plain.
void export_warn_of_lowering(Export *export);

// The user's names of a flat place and a binding, in the export's arena.
const char *export_place_name(Export *export, uint32_t place);
const char *export_binding_name(Export *export, uint32_t binding);

// With its label, in the export's arena.
const char *export_claim_text(Export *export, const Claim *claim);

// The places that hold tokens in a marking of the plain net, in the export's arena.
Arcs export_marking_arcs(Export *export, const Tokens *marking);

// Letters, digits and underscores of ASCII, with `prefix` in front if a digit would start it.
const char *export_identifier(Arena *arena, const char *name, const char *prefix);

// `prefix`, an underscore and the name as an identifier, which differs from all given before.
const char *export_variable(Export *export, const char *prefix, const char *name);

// Appends text that is harmless inside any format's comment, on one line.
void export_comment_text(StrBuf *out, const char *text);

#endif
