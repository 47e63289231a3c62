// Writes an imported net as a source to which its user can add bodies; names become identifiers.
// A .pn input is copied, since only its text has its modules, constants and comments.
#include <inttypes.h>
#include <string.h>

#include "compiler/formats/export/pn_writer.h"
#include "compiler/ir/names.h"

static void write_colours(PnWriter *writer) {
    for (size_t i = 0; i < writer->model->colours.count; i++) {
        const Colour *colour = writer->model->colours.items[i];
        strbuf_printf(writer->out, "colour %s %s ", writer->colours[i],
                      writer->values[i] ? "{" : "=");
        for (uint32_t v = 0; writer->values[i] && v < colour->size; v++) {
            strbuf_add(writer->out, v ? "," GAP : "");
            pn_value(writer, colour, v);
        }
        if (!writer->values[i]) {
            pn_colour(writer, colour, false);
        }
        pn_end_line(writer, writer->values[i] ? " };" : ";");
    }
    if (writer->model->colours.count) {
        pn_end_line(writer, "");
    }
}

static void write_initial_tokens(PnWriter *writer, const Place *place) {
    const char *separator = " = ";
    for (uint32_t v = 0; v < place->count; v++) {
        const Tokens count = writer->model->net.initial[place->first + v];
        if (!count) {
            continue;
        }
        strbuf_add(writer->out, separator);
        separator = " +" GAP;
        if (!place->colour) {
            strbuf_printf(writer->out, "%" PRId64, count);
            continue;
        }
        const bool bare = place->colour->kind == COLOUR_NAMED;
        pn_weight(writer, count);
        strbuf_add(writer->out, bare ? "" : "(");
        pn_parts(writer, place->colour, v);
        strbuf_add(writer->out, bare ? "" : ")");
    }
}

static void write_place(PnWriter *writer, size_t index) {
    const Place *place = &writer->model->places.items[index];
    pn_comment(writer, place->name, writer->places[index], place->comment);
    strbuf_printf(writer->out, "place %s%s", writer->places[index], place->colour ? ": " : "");
    if (place->colour) {
        pn_colour(writer, place->colour, true);
    }
    write_initial_tokens(writer, place);
    if (place->capacity != NO_BOUND) {
        strbuf_printf(writer->out, " capacity %" PRId64, place->capacity);
    }
    pn_end_line(writer, ";");
}

// From its meaning, for when the names in its text have changed.
static void rewrite_claim(PnWriter *writer, const Claim *claim) {
    static const char *const keywords[] = {
        [CLAIM_NEVER] = "never ", [CLAIM_ALWAYS] = "always ",   [CLAIM_REACHABLE] = "reachable ",
        [CLAIM_HOME] = "home ",   [CLAIM_SETTLED] = "settled ", [CLAIM_WITHIN] = "whenever ",
        [CLAIM_FOR] = "whenever "};
    const bool has_trigger = claim->kind == CLAIM_WITHIN || claim->kind == CLAIM_FOR;
    name_label_of_claim(writer->out, claim);
    strbuf_add(writer->out, keywords[claim->kind]);
    if (has_trigger) {
        ASSERT(claim->trigger.condition && claim->in_steps); // an import has no events or clock
        pn_predicate(writer, claim->trigger.condition, false);
        strbuf_add(writer->out, BREAK "then ");
    }
    pn_predicate(writer, claim->condition, false);
    if (has_trigger) {
        strbuf_printf(writer->out, BREAK "%s %" PRIu64 " step%s",
                      claim->kind == CLAIM_FOR ? "for" : "within", claim->bound,
                      claim->bound == 1 ? "" : "s");
    }
}

static void write_claims(PnWriter *writer) {
    const Model *model = writer->model;
    if (model->final || model->claims.count) {
        pn_end_line(writer, "");
    }
    if (model->final) {
        strbuf_add(writer->out, "final ");
        pn_predicate(writer, model->final, false);
        pn_end_line(writer, ";");
    }
    for (size_t i = 0; i < model->claims.count; i++) {
        const Claim *claim = &model->claims.items[i];
        if (writer->renamed) {
            rewrite_claim(writer, claim);
        } else {
            name_claim_with_label(writer->out, claim);
        }
        pn_end_line(writer, ";");
    }
}

// The language has limits of its own, and a file that is past one is of no use.
static bool reads_back(Export *export) {
    SCOPED(model) Model model;
    SCOPED(diagnostics) Diagnostics messages = {0};
    const bool loaded = model_load_bytes(&model, "output", strbuf_text(export->text),
                                         export->text->length, &(LoadOptions){0}, &messages);
    if (!loaded) {
        const char *text = strbuf_text(&messages.text);
        diagnose_error(export->diagnostics, (Span){0}, "the net cannot be written as a .pn source");
        diagnose_detail(export->diagnostics, "cause", "%.*s", (int)strcspn(text, "\n"), text);
    }
    return loaded;
}

static bool copy_source(Export *export) {
    const Model *model = export->model;
    if (export->options->defines.count || export->options->module) {
        return diagnose_error(export->diagnostics, (Span){0},
                              "a .pn source is copied as it is, so %s would be lost",
                              export->options->module ? "--module" : "-D");
    }
    const Source *source = model->sources.items[0];
    strbuf_add_bytes(export->text, source->text, source->length);
    strbuf_add(export->text,
               source->length && source->text[source->length - 1] != '\n' ? "\n" : "");
    for (size_t i = model->claims.count - export->options->claims.count; i < model->claims.count;
         i++) {
        strbuf_add(export->text, "\n");
        name_claim_with_label(export->text, &model->claims.items[i]);
        strbuf_add(export->text, ";\n");
    }
    if (model->sources.count > 1) {
        diagnose_warning(
            export->diagnostics, (Span){0},
            "imports such as '%s' are not copied; keep them beside the output, or on -I",
            model->sources.items[1]->path);
    }
    return true;
}

bool write_pn(Export *export) {
    const Model *model = export->model;
    if (source_is_pn(model->sources.items[0])) {
        return copy_source(export);
    }
    PnWriter writer = {export, model, &export->arena, .out = export->text};
    pn_choose_names(&writer);
    strbuf_printf(writer.out,
                  "// Written " EXPORT_STAMP ". To give a transition a body, put { C } in place of "
                  "its `;`.\n\nnet %s;\nschedule random;\n",
                  export_identifier(writer.arena, model->name, "net_"));
    writer.line_start = writer.out->length;
    pn_end_line(&writer, "");
    write_colours(&writer);
    for (size_t p = 0; p < model->places.count; p++) {
        write_place(&writer, p);
    }
    pn_end_line(&writer, "");
    pn_transitions(&writer);
    write_claims(&writer);
    map_free(&writer.colour_index);
    map_free(&writer.in_use);
    map_free(&writer.shared_values);
    return reads_back(export);
}
