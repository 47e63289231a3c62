#include "compiler/formats/export/export.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "compiler/io/path.h"
#include "compiler/ir/identifiers.h"
#include "compiler/ir/names.h"
#include "support/hash.h"

const OutputFormat OUTPUT_FORMATS[] = {
    {".pn", "pnc's language", write_pn},
    {".pnml", "PNML", write_pnml},
    {".net", "Tina's format", write_tina},
    {".lola", "LoLA's format", write_lola},
    {".pml", "Promela", write_promela},
    {".sing", "a Singular script", write_singular},
    {0},
};

const OutputFormat *output_format_of(const char *path) {
    for (const OutputFormat *format = OUTPUT_FORMATS; format->name; format++) {
        if (path_has_extension(path, format->extension)) {
            return format;
        }
    }
    return NULL;
}

enum { STAMP_DIGITS = 8 };

// Where the digits stand, and what they should be. NULL if the text has no stamp.
static char *find_stamp(const char *text, char digits[STAMP_DIGITS + 1]) {
    char *mark = strstr(text, EXPORT_MARK);
    if (!mark || strlen(mark) < strlen(EXPORT_STAMP)) {
        return NULL;
    }
    const char *rest = mark + strlen(EXPORT_STAMP);
    const uint32_t before = hash_portably(HASH_PORTABLE_START, text, (size_t)(mark - text));
    snprintf(digits, STAMP_DIGITS + 1, "%08X", hash_portably(before, rest, strlen(rest)));
    return mark + strlen(EXPORT_MARK);
}

bool export_is_unedited(const char *text) {
    char digits[STAMP_DIGITS + 1];
    const char *stamp = find_stamp(text, digits);
    return stamp && strncmp(stamp, digits, STAMP_DIGITS) == 0;
}

bool model_export(Export *export) {
    const bool written = export->format->write(export);
    char digits[STAMP_DIGITS + 1];
    char *stamp = find_stamp(strbuf_text(export->text), digits);
    if (stamp && strncmp(stamp, "00000000", STAMP_DIGITS) == 0) { // a copied source keeps its own
        memcpy(stamp, digits, STAMP_DIGITS);
    }
    unique_names_free(&export->names);
    arena_free(&export->arena);
    return written && !export->stop;
}

static const CText *find_c_text(const Model *model) {
    for (size_t t = 0; t < model->transitions.count; t++) {
        for (size_t i = 0; i < model->transitions.items[t].actions.count; i++) {
            if (model->transitions.items[t].actions.items[i].body.text) {
                return &model->transitions.items[t].actions.items[i].body;
            }
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        if (model->outputs.items[i].body.text) {
            return &model->outputs.items[i].body;
        }
    }
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        if (module->codes.count || module->contexts.count) {
            return module->codes.count ? module->codes.items : module->contexts.items;
        }
    }
    return NULL;
}

static void warn_of_time_and_ways_out(Export *export) {
    const Model *model = export->model;
    if (model->assumptions.count) {
        diagnose_warning(export->diagnostics, model->assumptions.items[0].span,
                         "%s has no clock, so the assumptions are left out", export->format->name);
    }
    for (size_t t = 0; t < model->transitions.count; t++) {
        if (model->transitions.items[t].abnormal) {
            diagnose_warning(export->diagnostics, model->transitions.items[t].span,
                             "%s cannot mark a transition as abnormal, so those such as this "
                             "become ordinary ones",
                             export->format->name);
            break;
        }
    }
}

static void warn_of_signals(Export *export) {
    const Model *model = export->model;
    Diagnostics *diagnostics = export->diagnostics;
    const char *target = export->format->name;
    if (model->net.input_count) {
        diagnose_warning(diagnostics, model_place_of(model, net_first_input(&model->net))->span,
                         "%s has no inputs, so they and their C are left out: a transition may "
                         "fire wherever some values of them would let it",
                         target);
    }
    if (model->outputs.count) {
        diagnose_warning(diagnostics, model->outputs.items[0].span,
                         "%s has no outputs, so they are left out; a condition that names one has "
                         "its definition instead",
                         target);
    }
    if (model->groups.count) {
        diagnose_warning(diagnostics, model->groups.items[0].span,
                         "%s has no groups, so their members take their place", target);
    }
    if (model->inboxes.count) {
        diagnose_warning(diagnostics, model->inboxes.items[0].span,
                         "%s has no inboxes, so the order and the values of posts are left out",
                         target);
    }
    for (size_t t = 0; t < model->transitions.count; t++) {
        if (model->transitions.items[t].restart_count) {
            diagnose_warning(diagnostics, model->transitions.items[t].restarts[0].span,
                             "%s has no timers, so each `restarts` is left out", target);
            break;
        }
    }
}

void export_warn_of_controller(Export *export) {
    const Model *model = export->model;
    const char *target = export->format->name;
    const CText *c_text = find_c_text(model);
    if (c_text) {
        diagnose_warning(export->diagnostics, c_text->span,
                         "%s has no room for C, so the bodies and code are left out", target);
    }
    for (uint32_t b = 0; b < model->net.binding_count; b++) {
        if (!binding_is_unconditional(&model->net.bindings[b])) {
            diagnose_warning(export->diagnostics,
                             model->transitions.items[model->net.bindings[b].transition].span,
                             "%s has no guards, events or timers: transitions such as this may "
                             "fire or wait, as the analysis assumes",
                             target);
            break;
        }
    }
    warn_of_signals(export);
    warn_of_time_and_ways_out(export);
    if (graphs_may_differ(&model->net)) {
        diagnose_warning(export->diagnostics, (Span){0},
                         "%s has no schedule: the export has the net's graph, and the controller's "
                         "may be smaller",
                         target);
    }
}

bool export_find_plain_net(Export *export) {
    if (plain_net_find(&export->plain, export->model, export->limits, &export->arena)) {
        return true;
    }
    if (export->plain.stop >= STOP_TIME) {
        export->stop = export->plain.stop;
    } else {
        plain_net_report(&export->plain, export->model, export->format->name, export->diagnostics);
        diagnose_detail(export->diagnostics, "help", "Promela (.pml) can say the net as it is");
    }
    return false;
}

void export_warn_of_lowering(Export *export) {
    const Model *model = export->model;
    const Net *net = &model->net;
    const char *target = export->format->name;
    for (uint32_t p = net_first_variable(net); p < net_first_input(net); p++) {
        SCOPED(strbuf) StrBuf ends = {0};
        name_value(&ends, model, p, 0);
        strbuf_printf(&ends, " and %" PRId64 " for ", net_highest_value(net, p));
        name_value(&ends, model, p, net_highest_value(net, p));
        diagnose_warning(export->diagnostics, model_place_of(model, p)->span,
                         "%s has no variables, so this becomes a place, with 0 tokens for %s",
                         target, strbuf_text(&ends));
    }
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        if (binding_needs_cases(binding)) {
            diagnose_warning(
                export->diagnostics, model->transitions.items[binding->transition].span,
                "%s gets plain arcs for `if`, `set`, `clears` and `a | b`, with a transition for "
                "each case; they are right for this initial marking, and may not be for another",
                target);
            break;
        }
    }
    if (export->plain.overflowing != NO_INDEX) {
        diagnose_warning(
            export->diagnostics,
            model->transitions.items[net->bindings[export->plain.overflowing].transition].span,
            "%s has no check `in_range`; if this sets a variable out of range, the value stops at "
            "the nearer end",
            target);
    }
}

// A quoted name in a source may hold a line break, which no other format allows.
static const char *finish_name(Export *export, StrBuf *name) {
    for (size_t i = 0; i < name->length; i++) {
        if ((unsigned char)name->bytes[i] < ' ' || name->bytes[i] == '\x7f') {
            name->bytes[i] = ' ';
        }
    }
    return strbuf_finish(name, &export->arena);
}

const char *export_place_name(Export *export, uint32_t place) {
    StrBuf name = {0};
    name_place(&name, export->model, place);
    return finish_name(export, &name);
}

const char *export_binding_name(Export *export, uint32_t binding) {
    StrBuf name = {0};
    name_binding(&name, export->model, binding);
    return finish_name(export, &name);
}

const char *export_claim_text(Export *export, const Claim *claim) {
    StrBuf text = {0};
    name_claim_with_label(&text, claim);
    return strbuf_finish(&text, &export->arena);
}

Arcs export_marking_arcs(Export *export, const Tokens *marking) {
    SCOPED(vec) ArcVec arcs = {0};
    for (uint32_t p = 0; p < export->plain.net.place_count; p++) {
        if (marking[p]) {
            vec_push(&arcs, (Arc){p, marking[p]});
        }
    }
    return arcs_copy(&export->arena, arcs_of(&arcs));
}

const char *export_identifier(Arena *arena, const char *name, const char *prefix) {
    enum { LONGEST = 200 }; // which every tool's scanner takes
    const char *part = identifier_part(arena, name);
    return arena_printf(arena, "%s%.*s", identifier_is_valid(part) ? "" : prefix, LONGEST, part);
}

const char *export_variable(Export *export, const char *prefix, const char *name) {
    const char *identifier = export_identifier(&export->arena, name, "");
    return unique_name(&export->names, arena_printf(&export->arena, "%s_%s", prefix, identifier));
}

void export_comment_text(StrBuf *out, const char *text) {
    for (char previous = ' '; *text; previous = *text++) {
        const bool makes_a_mark = (previous == '*' && *text == '/') ||
                                  (previous == '/' && *text == '*') ||
                                  (previous == '?' && *text == '?');
        strbuf_add(out, makes_a_mark ? " " : "");
        strbuf_add_bytes(out, (unsigned char)*text < ' ' ? " " : text, 1);
        strbuf_add(out, *text == '\\' && !text[1 + strspn(text + 1, " \t\n")] ? "." : "");
    }
}
