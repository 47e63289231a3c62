// Writes Tina's .net format. Places come first, so that reading it back keeps their order.
#include <inttypes.h>
#include <string.h>

#include "compiler/formats/export/pt_net.h"
#include "compiler/formats/import/readers.h"
#include "support/heap.h"

static void write_name(StrBuf *out, const char *name) {
    const size_t length = strlen(name);
    const size_t bare =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_'");
    strbuf_add_char(out, ' ');
    if (bare == length && !tina_is_keyword(name, length)) {
        strbuf_add(out, name);
        return;
    }
    strbuf_add_char(out, '{');
    for (; *name; name++) {
        strbuf_add(out, strchr("{}\\", *name) ? "\\" : "");
        strbuf_add_char(out, *name);
    }
    strbuf_add_char(out, '}');
}

static void write_arcs(StrBuf *out, const PtNet *pt, Arcs arcs) {
    for (uint32_t i = 0; i < arcs.count; i++) {
        write_name(out, pt->places.items[arcs.items[i].place].name);
        if (arcs.items[i].weight > 1) {
            strbuf_printf(out, "*%" PRId64, arcs.items[i].weight);
        }
    }
}

static void write_transition(StrBuf *out, const PtNet *pt, const PtTransition *transition) {
    strbuf_add(out, "tr");
    write_name(out, transition->name);
    write_arcs(out, pt, pt_inputs(pt, transition));
    for (uint32_t i = 0; i < transition->box.count; i++) {
        const Demand demand = transition->box.items[i];
        if (demand.most < TOKENS_MAX) {
            write_name(out, pt->places.items[demand.place].name);
            strbuf_printf(out, "?-%" PRId64, demand.most + 1);
        }
    }
    strbuf_add(out, " ->");
    write_arcs(out, pt, pt_outputs(pt, transition));
    strbuf_add(out, "\n");
}

// Puts each level under the nearest winners above it: those that wait for nothing. Tina's order is
// transitive.
static void write_priorities(StrBuf *out, const PtNet *pt) {
    const Binding *bindings = pt->export->plain.net.bindings;
    Heap ranked = {0}; // by falling priority, then by position
    for (uint32_t t = 0; t < pt->transitions.count; t++) {
        const uint32_t binding = pt->transitions.items[t].binding;
        if (binding != NO_INDEX) {
            heap_push(&ranked, (HeapEntry){-(int64_t)bindings[binding].priority, .first = t});
        }
    }
    SCOPED(strbuf) StrBuf winners = {0};
    bool line_is_open = false;
    for (int32_t level = 0; ranked.entries.count;) {
        const PtTransition *piece = &pt->transitions.items[heap_pop(&ranked).first];
        const Binding *binding = &bindings[piece->binding];
        if (binding->priority != level && winners.length) {
            strbuf_printf(out, "%spr%s >", line_is_open ? "\n" : "", strbuf_text(&winners));
            strbuf_truncate(&winners, 0);
            line_is_open = true;
        }
        level = binding->priority;
        if (line_is_open) {
            write_name(out, piece->name);
        }
        if (binding_is_unconditional(binding)) {
            write_name(&winners, piece->name);
        }
    }
    strbuf_add(out, line_is_open ? "\n" : "");
    vec_free(&ranked.entries);
}

static void write_net(Export *export, const PtNet *pt) {
    StrBuf *out = export->text;
    strbuf_add(out, "# Written " EXPORT_STAMP ".\nnet");
    write_name(out, export->model->name);
    strbuf_add(out, "\n");
    for (size_t p = 0; p < pt->places.count; p++) {
        strbuf_add(out, "pl");
        write_name(out, pt->places.items[p].name);
        strbuf_printf(out, " (%" PRId64 ")\n", pt->places.items[p].initial);
    }
    for (size_t t = 0; t < pt->transitions.count; t++) {
        write_transition(out, pt, &pt->transitions.items[t]);
    }
    write_priorities(out, pt);
}

bool write_tina(Export *export) {
    return pt_net_export(export, KEEP_PRIORITIES | KEEP_INHIBITORS, write_net);
}
