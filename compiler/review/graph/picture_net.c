// Places are rounded and transitions square, each with its name inside, and each instance is a
// cluster. A place that many instances share, such as a bus, would draw arcs across everything, so
// a live picture repeats it inside each of them.
#include <inttypes.h>
#include <string.h>

#include "compiler/review/graph/picture.h"
#include "compiler/review/wording.h"

enum { MOST_DOTS = 4, LEAST_SHARERS_REPEATED = 3 };

static const char HEADING[] =
    "digraph net {\n"
    "  graph [" PICTURE_FONT ", fontsize=14, nodesep=0.22, ranksep=0.25, pad=0.15,\n"
    "         newrank=true, outputorder=edgesfirst];\n"
    "  node [" PICTURE_FONT ", fontsize=13, width=0.5, height=0.32, color=\"#334155\"];\n"
    "  edge [" PICTURE_FONT ", fontsize=11, arrowsize=0.65, color=\"#64748b\"];\n";

static const char *style_of(ArcKind kind) {
    switch (kind) {
    case ARC_INPUT:
    case ARC_OUTPUT:
        return "";
    case ARC_READ:
    case ARC_TEST:
        return "dir=none, style=dashed, color=\"#2563eb\", ";
    case ARC_INHIBITOR:
        return "arrowhead=odot, arrowsize=0.9, color=\"#dc2626\", ";
    }
    UNREACHABLE();
}

typedef struct {
    StrBuf nodes;
    IndexVec children;
} Cluster;

typedef struct {
    const Model *model;
    PictureKind kind;
    Cluster *clusters; // one for each scope
    EdgeVec *edges;    // for each transition
    uint32_t *sharers; // for each place, the instances other than its own that use it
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

static bool is_repeated(const Drawing *drawing, uint32_t place, uint32_t scope) {
    return drawing->kind == PICTURE_LIVE && drawing->sharers[place] >= LEAST_SHARERS_REPEATED &&
           scope && scope != drawing->model->places.items[place].scope;
}

// The node that stands for a place where a scope's transitions use it.
static void add_place_id(StrBuf *out, const Drawing *drawing, uint32_t place, uint32_t scope) {
    strbuf_printf(out, "p%" PRIu32, place);
    if (is_repeated(drawing, place, scope)) {
        strbuf_printf(out, "_%" PRIu32, scope);
    }
}

static void add_place(Drawing *drawing, uint32_t index, uint32_t scope) {
    const Model *model = drawing->model;
    const Place *place = &model->places.items[index];
    StrBuf *out = &drawing->clusters[scope].nodes;
    strbuf_add(out, "  ");
    add_place_id(out, drawing, index, scope);
    strbuf_add(out, " [id=");
    add_place_id(out, drawing, index, scope);
    strbuf_add(out, ", label=\"");
    markup_dot(out, local_name(model, scope, place->name));
    if (place->colour && place->colour->name) {
        strbuf_add(out, ": ");
        const char *qualifier = strrchr(place->colour->name, '.');
        markup_dot(out, qualifier ? qualifier + 1 : place->colour->name);
    }
    if (place->capacity != NO_BOUND) {
        strbuf_printf(&drawing->line, "%s%scapacity %" PRId64, queue_word(place),
                      place->queue == NO_INDEX ? "" : ", ", place->capacity);
        end_line(drawing, out);
    }
    if (drawing->kind == PICTURE_STILL) {
        add_tokens(&drawing->line, model, place);
    }
    const bool marked = drawing->line.length > 0;
    end_line(drawing, out);
    strbuf_printf(out, "\", shape=ellipse, margin=0.03, style=\"filled%s\", fillcolor=\"%s\"];\n",
                  scope == place->scope ? "" : ",dashed", marked ? "#fde68a" : "#ffffff");
}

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
    if (transition->abnormal) {
        strbuf_add(line, "abnormal");
        end_line(drawing, out);
    }
}

static void add_transition(Drawing *drawing, uint32_t index) {
    const Model *model = drawing->model;
    const Transition *transition = &model->transitions.items[index];
    StrBuf *out = &drawing->clusters[transition->scope].nodes;
    SCOPED(strbuf) StrBuf name = {0};
    strbuf_add(&name, local_name(model, transition->scope, transition->name));
    for (size_t i = 0; i < transition->parameters.count; i++) {
        const Parameter *parameter = &transition->parameters.items[i];
        strbuf_printf(&name, "%s%s%s%s", i ? ", " : "(", parameter->is_out ? "out " : "",
                      parameter->name, i + 1 == transition->parameters.count ? ")" : "");
    }
    strbuf_printf(out, "  t%" PRIu32 " [id=t%" PRIu32 ", label=\"", index, index);
    markup_dot(out, strbuf_text(&name));
    if (transition->count) {
        add_conditions(drawing, out, transition);
    }
    strbuf_printf(out, "\", shape=box, margin=\"0.08,0.04\", style=%s, fillcolor=\"#e2e8f0\"];\n",
                  transition->abnormal ? "\"filled,dashed\", color=\"#c2410c\"" : "filled");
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
    SCOPED(vec) IndexVec stack = {0};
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
}

// In a live picture an arc into a marked place is laid out as if it left it. That puts the initial
// marking at the top, so that the tokens flow down the page.
static bool points_back(const Drawing *drawing, const Edge *edge, uint32_t scope) {
    const Place *place = &drawing->model->places.items[edge->place];
    const bool empty =
        limit_holds((TokenLimit){place->first, place->count, 0}, drawing->model->net.initial);
    return drawing->kind == PICTURE_LIVE && edge->kind == ARC_OUTPUT && !empty &&
           !is_repeated(drawing, edge->place, scope);
}

static void add_edge(StrBuf *out, const Drawing *drawing, uint32_t transition, const Edge *edge) {
    const uint32_t scope = drawing->model->transitions.items[transition].scope;
    const bool back = points_back(drawing, edge, scope);
    if (edge->kind == ARC_OUTPUT && !back) {
        strbuf_printf(out, "  t%" PRIu32 " -> ", transition);
        add_place_id(out, drawing, edge->place, scope);
    } else {
        strbuf_add(out, "  ");
        add_place_id(out, drawing, edge->place, scope);
        strbuf_printf(out, " -> t%" PRIu32, transition);
    }
    strbuf_printf(out, " [%slabel=\"%s", back ? "dir=back, " : style_of(edge->kind),
                  *edge->label ? " " : "");
    markup_dot(out, edge->label);
    strbuf_add(out, "\"];\n");
}

typedef struct {
    uint32_t place, scope;
} Use;

// Fills in the edges and the sharers. The keys of the result are the Uses by other instances.
static Map find_edges(Drawing *drawing, Arena *arena) {
    const Model *model = drawing->model;
    Map uses = {0};
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        drawing->edges[t] = edges_of_transition(model, &model->transitions.items[t], arena);
        for (size_t i = 0; i < drawing->edges[t].count; i++) {
            const Use use = {drawing->edges[t].items[i].place, model->transitions.items[t].scope};
            if (use.scope && use.scope != model->places.items[use.place].scope) {
                drawing->sharers[use.place] += map_add(&uses, &use, sizeof use);
            }
        }
    }
    return uses;
}

static void add_nodes(Drawing *drawing, const Map *uses) {
    const Model *model = drawing->model;
    for (uint32_t i = 1; i < model->scopes.count; i++) {
        vec_push(&drawing->clusters[model->scopes.items[i].parent].children, i);
    }
    for (uint32_t i = 0; i < model->places.count; i++) {
        add_place(drawing, i, model->places.items[i].scope);
    }
    for (size_t i = 0; i < uses->entries.count; i++) {
        const Use *use = (const void *)uses->entries.items[i].key;
        if (is_repeated(drawing, use->place, use->scope)) {
            add_place(drawing, use->place, use->scope);
        }
    }
    for (uint32_t i = 0; i < model->transitions.count; i++) {
        add_transition(drawing, i);
    }
}

size_t picture_of_net(StrBuf *out, const Model *model, PictureKind kind) {
    SCOPED(arena) Arena arena = {0};
    Drawing drawing = {.model = model,
                       .kind = kind,
                       .clusters = arena_new(&arena, Cluster, model->scopes.count),
                       .edges = arena_new(&arena, EdgeVec, model->transitions.count),
                       .sharers = arena_new(&arena, uint32_t, model->places.count)};
    SCOPED(map) Map uses = find_edges(&drawing, &arena);
    add_nodes(&drawing, &uses);
    strbuf_add(out, HEADING);
    add_clusters(out, &drawing);
    size_t size = model->places.count + model->transitions.count;
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        for (size_t i = 0; i < drawing.edges[t].count; i++) {
            add_edge(out, &drawing, t, &drawing.edges[t].items[i]);
        }
        size += drawing.edges[t].count;
        vec_free(&drawing.edges[t]);
    }
    strbuf_add(out, "}\n");
    strbuf_free(&drawing.line);
    return size;
}
