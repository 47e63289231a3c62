// Puts the parts of a controller in order. The transitions and the functions are written first,
// since what they call decides which helpers and which of the runtime go in front of them.
#include "compiler/emit/emit.h"

#include <string.h>

#include "analysis/net/serialise.h"
#include "compiler/emit/parts.h"
#include "compiler/io/path.h"
#include "support/hash.h"

static void put_section(Writer *writer, const char *title) {
    put(writer, "\n// ==== %s ====\n", title);
}

static void put_functions(Writer *writer, Symbols *symbols, Controller *controller) {
    const Plan *plan = writer->plan;
    if (plan->net->input_count) {
        put_section(writer, "The net's inputs");
        put_inputs(writer, symbols);
    }
    if (plan->model->outputs.count) {
        put_section(writer, "The net's outputs");
        put_outputs(writer, symbols);
    }
    put_section(writer, "The net's transitions");
    for (uint32_t t = 0; t < plan->model->transitions.count; t++) {
        put(writer, "\n");
        const size_t begin = writer->text.length;
        put_transition(writer, symbols, t);
        vec_push(&controller->excerpts, (TextRange){begin, writer->text.length});
    }
    put_section(writer, "The schedule");
    put_schedule(writer);
    put_section(writer, "The rest of the interface");
    put_api(writer);
    put_polls(writer);
    put_intact(writer);
    put_name_tables(writer);
    if (plan->options->with_main) {
        put(writer, "\n#ifndef @_HARNESS");
        put_template(writer, "compiler/emit/assets/main.c.in");
        put(writer, "#endif\n");
    }
}

// The runtime stands before the header, out of reach of the macros in users' includes.
static void put_source_start(Writer *source, const Writer *functions) {
    const Plan *plan = source->plan;
    put_banner(source, "The controller");
    put(source, "\n#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n");
    if (plan->options->with_main) {
        put(source, "#ifndef @_HARNESS\n#include <stdio.h>\n#endif\n");
    }
    if (plan->cell_bits > 8) {
        put(source, "\n#define @__CELL uint%u_t\n", plan->cell_bits);
    }
    put_section(source, "The runtime, which is the same in every controller that needs it");
    put_runtime(source, strbuf_text(&functions->text));
    put_section(source, "The net's declarations and code");
    put(source, "\n");
}

static void write_header(Writer *declarations, uint32_t fingerprint, StrBuf *out) {
    Writer header = {.plan = declarations->plan};
    put_banner(&header, "The interface to the controller");
    put(&header,
        "#ifndef @_CONTROLLER_H_\n#define @_CONTROLLER_H_\n\n"
        "#define @_FINGERPRINT 0x%08XU\n\n",
        fingerprint);
    writer_append(&header, declarations);
    put(&header, "\n#endif\n");
    writer_finish(&header, header.plan->options->header_path, out, NULL, 0);
}

// Of the net that was proved, and of all the text that was written for it.
static uint32_t fingerprint_of(const Net *net, const Writer *const *parts, size_t count) {
    SCOPED(strbuf) StrBuf bytes = {0};
    net_serialise(net, &bytes);
    uint32_t hash = hash_portably(HASH_PORTABLE_START, bytes.bytes, bytes.length);
    for (size_t i = 0; i < count; i++) {
        hash = hash_portably(hash, parts[i]->text.bytes, parts[i]->text.length);
    }
    return hash;
}

static bool write_files(Symbols *symbols, Controller *controller, Diagnostics *diagnostics) {
    Plan *plan = symbols->plan;
    Writer declarations = {.plan = plan};
    Writer support = {.plan = plan};
    Writer functions = {.plan = plan};
    Writer source = {.plan = plan};
    put_declarations(&declarations, symbols);
    const bool sound = put_code_blocks(&support, symbols, diagnostics);
    put_functions(&functions, symbols, controller);
    put_section(&support, "What the transitions share");
    put_schedule_declarations(&support);
    put_pace_declarations(&support);
    put_helpers(&support, strstr(strbuf_text(&functions.text), plan_text(plan, "$__at_most(")));
    put_source_start(&source, &functions);

    if (plan->options->header_path) {
        const Writer *const parts[] = {&source, &declarations, &support, &functions};
        const uint32_t fingerprint = fingerprint_of(plan->net, parts, COUNT_OF(parts));
        put(&source,
            "#include \"%s\"\n\n"
            "#if !defined(@_FINGERPRINT) || (@_FINGERPRINT != 0x%08XU)\n"
            "#error \"this file and its header come from different runs of pnc\"\n#endif\n",
            path_file_name(plan->options->header_path), fingerprint);
        write_header(&declarations, fingerprint, &controller->header);
    } else {
        writer_append(&source, &declarations);
    }
    writer_append(&source, &support);
    for (size_t i = 0; i < controller->excerpts.count; i++) {
        controller->excerpts.items[i].begin += source.text.length;
        controller->excerpts.items[i].end += source.text.length;
    }
    writer_append(&source, &functions);
    writer_finish(&source, plan->options->source_path, &controller->source,
                  controller->excerpts.items, controller->excerpts.count);
    return symbols_check(symbols, diagnostics) && check_formulas(plan, diagnostics) && sound;
}

bool emit_controller(Controller *controller, const Model *model, const Gate *gate,
                     const EmitOptions *options, Diagnostics *diagnostics) {
    if (!check_options(model, options, diagnostics)) {
        return false;
    }
    SCOPED(plan) Plan plan = plan_make(model, gate, options);
    SCOPED(symbols) Symbols symbols = symbols_collect(&plan);
    choose_added_names(&symbols);
    return check_passed_values(&symbols, diagnostics) &&
           write_files(&symbols, controller, diagnostics) &&
           (!options->harness_path || write_harness(&plan, &controller->harness, diagnostics));
}

void controller_free(Controller *controller) {
    strbuf_free(&controller->source);
    strbuf_free(&controller->header);
    strbuf_free(&controller->harness);
    vec_free(&controller->excerpts);
}

bool emit_recognises(const char *bytes, size_t length) {
    static const char BOM[] = "\xEF\xBB\xBF"; // an editor may have added one
    const size_t skipped =
        length >= strlen(BOM) && memcmp(bytes, BOM, strlen(BOM)) == 0 ? strlen(BOM) : 0;
    const size_t needed = strlen(EMIT_FIRST_WORDS);
    return length - skipped >= needed && memcmp(bytes + skipped, EMIT_FIRST_WORDS, needed) == 0;
}
