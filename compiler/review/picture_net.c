// Places are rounded and transitions square, each with its name inside, and each instance is a
// cluster. Scopes are nested by walking their tree with a stack.
#include <inttypes.h>
#include <string.h>

#include "compiler/review/links.h"
#include "compiler/review/markup.h"
#include "compiler/review/picture.h"
#include "compiler/review/wording.h"

enum { MOST_DOTS = 4 };

static const char HEADING[] =
    "digraph net {\n"
    "  graph [" PICTURE_FONT ", fontsize=14, nodesep=0.22, ranksep=0.28, pad=0.15];\n"
    "  node [" PICTURE_FONT ", fontsize=13, width=0.5, height=0.32, color=\"#334155\"];\n"
    "  edge [" PICTURE_FONT ", fontsize=11, arrowsize=0.65, color=\"#64748b\"];\n";

static const char *const LINK_STYLES[] = {
    [LINK_INPUT] = "",
    [LINK_OUTPUT] = "",
    [LINK_READ] = "dir=none, style=dashed, color=\"#2563eb\", ",
    [LINK_INHIBITOR] = "arrowhead=odot, arrowsize=0.9, color=\"#dc2626\", ",
};

typedef struct {
    StrBuf nodes;
    IndexVec children;
} Cluster;

typedef struct {
    const Model *model;
    PictureKind kind;
    Cluster *clusters; // one for each scope
    StrBuf line;       // of a label, not yet escaped
} Drawing;

// Inside its cluster, a name needs no qualifier.
static const char *local_name(const Model *model, uint32_t scope, const char *name) {
    const char *prefix = model->scopes.items[scope].name;
    const size_t length = strlen(prefix);
    const bool qualified = length && strncmp(name, prefix, length) == 0 && name[length] == '.';
    return qualified ? name + length + 1 : name;
}

static void end_line(Drawing *drawing, StrBuf *out) {
    if (drawing->line.length) {
        strbuf_add(out, "\\n");
        markup_dot(out, strbuf_text(&drawing->line));
        strbuf_truncate(&drawing->line, 0);
    }
}

static void add_tokens(StrBuf *line, const Model *model, const Place *place) {
    const Tokens count = model->net.initial[place->first];
    if (place->colour || count > MOST_DOTS) {
        describe_tokens(line, model, place, model->net.initial);
        return;
    }
    for (Tokens i = 0; i < count; i++) {
        strbuf_add(line, "●");
    }
}

static void add_place(Drawing *drawing, uint32_t index) {
    const Model *model = drawing->model;
    const Place *place = &model->places.items[index];
    StrBuf *out = &drawing->clusters[place->scope].nodes;
    strbuf_printf(out, "  p%" PRIu32 " [id=p%" PRIu32 ", label=\"", index, index);
    markup_dot(out, local_name(model, place->scope, place->name));
    if (place->colour && place->colour->name) {
        strbuf_add(out, ": ");
        markup_dot(out, local_name(model, place->scope, place->colour->name));
    }
    if (place->capacity != NO_BOUND) {
        strbuf_printf(&drawing->line, "%s%scapacity %" PRId64, queue_word(model, place),
                      place->queue == NO_INDEX ? "" : ", ", place->capacity);
        end_line(drawing, out);
    }
    if (drawing->kind == PICTURE_STILL) {
        add_tokens(&drawing->line, model, place);
    }
    const bool marked = drawing->line.length > 0;
    end_line(drawing, out);
    strbuf_printf(out, "\", shape=ellipse, margin=0.03, style=filled, fillcolor=\"%s\"];\n",
                  marked ? "#fde68a" : "#ffffff");
}

// The first binding speaks for all.
static void add_conditions(Drawing *drawing, StrBuf *out, const Transition *transition) {
    StrBuf *line = &drawing->line;
    describe_waiting(line, drawing->model, transition);
    if (transition->guarded) {
        strbuf_add(line, line->length ? " when …" : "when …");
    }
    end_line(drawing, out);
    if (transition->priority) {
        strbuf_printf(line, "priority %" PRId32, transition->priority);
        end_line(drawing, out);
    }
}

static void add_transition(Drawing *drawing, uint32_t index) {
    const Model *model = drawing->model;
    const Group *group = &model->groups.items[index];
    StrBuf *out = &drawing->clusters[group->scope].nodes;
    StrBuf name = {0};
    strbuf_add(&name, local_name(model, group->scope, group->name));
    for (size_t i = 0; i < group->parameters.count; i++) {
        const Parameter *parameter = &group->parameters.items[i];
        strbuf_printf(&name, "%s%s%s%s", i ? ", " : "(", parameter->is_out ? "out " : "",
                      parameter->name, i + 1 == group->parameters.count ? ")" : "");
    }
    strbuf_printf(out, "  t%" PRIu32 " [id=t%" PRIu32 ", label=\"", index, index);
    markup_dot(out, strbuf_text(&name));
    strbuf_free(&name);
    if (group->count) {
        add_conditions(drawing, out, &model->net.transitions[group->first]);
    }
    strbuf_add(out, "\", shape=box, margin=\"0.08,0.04\", style=filled, fillcolor=\"#e2e8f0\"];\n");
}

static void open_cluster(StrBuf *out, const Model *model, uint32_t index) {
    const Scope *scope = &model->scopes.items[index];
    const char *module = model->modules.items[scope->module].name;
    strbuf_printf(out, "  subgraph cluster_%" PRIu32 " {\n  graph [label=\"", index);
    markup_dot(out, scope->name);
    strbuf_add(out, *module ? ": " : "");
    markup_dot(out, module);
    strbuf_add(out, "\", labeljust=l, style=\"rounded,filled\", color=\"#94a3b8\", "
                    "fillcolor=\"#f8fafc\"];\n");
}

// NO_INDEX on the stack closes a cluster.
static void add_clusters(StrBuf *out, const Drawing *drawing) {
    IndexVec stack = {0};
    vec_push(&stack, 0);
    while (stack.count) {
        const uint32_t scope = vec_pop(&stack);
        if (scope == NO_INDEX) {
            strbuf_add(out, "  }\n");
            continue;
        }
        if (scope) {
            open_cluster(out, drawing->model, scope);
            vec_push(&stack, NO_INDEX);
        }
        Cluster *cluster = &drawing->clusters[scope];
        strbuf_add(out, strbuf_text(&cluster->nodes));
        while (cluster->children.count) {
            vec_push(&stack, vec_pop(&cluster->children));
        }
        strbuf_free(&cluster->nodes);
        vec_free(&cluster->children);
    }
    vec_free(&stack);
}

static size_t add_links(StrBuf *out, const Model *model, uint32_t group, Arena *arena) {
    LinkVec links = links_of_group(model, &model->groups.items[group], arena);
    for (size_t i = 0; i < links.count; i++) {
        const Link *link = &links.items[i];
        if (link->kind == LINK_OUTPUT) {
            strbuf_printf(out, "  t%" PRIu32 " -> p%" PRIu32, group, link->place);
        } else {
            strbuf_printf(out, "  p%" PRIu32 " -> t%" PRIu32, link->place, group);
        }
        strbuf_printf(out, " [%slabel=\"%s", LINK_STYLES[link->kind], *link->label ? " " : "");
        markup_dot(out, link->label);
        strbuf_add(out, "\"];\n");
    }
    const size_t count = links.count;
    vec_free(&links);
    return count;
}

size_t picture_of_net(StrBuf *out, const Model *model, PictureKind kind) {
    Arena arena = {0};
    Drawing drawing = {model, kind, arena_new(&arena, Cluster, model->scopes.count), {0}};
    for (uint32_t i = 1; i < model->scopes.count; i++) {
        vec_push(&drawing.clusters[model->scopes.items[i].parent].children, i);
    }
    for (uint32_t i = 0; i < model->places.count; i++) {
        add_place(&drawing, i);
    }
    for (uint32_t i = 0; i < model->groups.count; i++) {
        add_transition(&drawing, i);
    }
    strbuf_add(out, HEADING);
    add_clusters(out, &drawing);
    size_t size = model->places.count + model->groups.count;
    for (uint32_t i = 0; i < model->groups.count; i++) {
        size += add_links(out, model, i, &arena);
    }
    strbuf_add(out, "}\n");
    strbuf_free(&drawing.line);
    arena_free(&arena);
    return size;
}
