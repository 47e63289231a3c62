// Places are rounded and transitions square, each with its name inside, and each instance is a
// cluster, as is a group that nests. A place that many instances share, such as a bus, would draw
// arcs across everything, so a live picture repeats it inside each of them.
#include <inttypes.h>
#include <string.h>

#include "compiler/review/clauses.h"
#include "compiler/review/graph/groups.h"
#include "compiler/review/wording.h"

enum { MOST_DOTS = 4, LEAST_SHARERS_REPEATED = 3 };

#define GROUP_STYLE "style=\"rounded,filled\", color=\"#15803d\", fillcolor=\"#f0fdf4\""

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
    case ARC_ALTERNATIVE:
        return "arrowhead=empty, arrowsize=0.9, color=\"#15803d\", fontcolor=\"#15803d\", ";
    case ARC_CLEAR:
        return "arrowhead=normalnormal, color=\"#7e22ce\", fontcolor=\"#7e22ce\", ";
    }
    UNREACHABLE();
}

typedef struct {
    StrBuf nodes;
    IndexVec children;
    const char *last_note; // the id of the one above the next
} Cluster;

typedef struct {
    const Model *model;
    PictureKind kind;
    Arena *arena;
    Frames frames;
    Cluster *clusters; // one for each frame
    EdgeVec *edges;    // for each transition
    uint32_t *sharers; // for each place, the instances other than its own that use it
    StrBuf line;       // of a label, not yet escaped
} Drawing;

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
    StrBuf *out =
        &drawing->clusters[scope == place->scope ? drawing->frames.of_place[index] : scope].nodes;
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

// What has no arcs stands in a column at the side of its instance. The text is the drawing's line.
static void add_note(Drawing *drawing, uint32_t scope, char letter, size_t index,
                     const char *style) {
    Cluster *cluster = &drawing->clusters[scope];
    const char *id = arena_printf(drawing->arena, "%c%zu", letter, index);
    strbuf_printf(&cluster->nodes, "  %s [id=%s, label=\"", id, id);
    markup_dot(&cluster->nodes, strbuf_text(&drawing->line));
    strbuf_printf(&cluster->nodes, "\", style=filled, %s];\n", style);
    strbuf_truncate(&drawing->line, 0);
    if (cluster->last_note) {
        strbuf_printf(&cluster->nodes, "  %s -> %s [style=invis];\n", cluster->last_note, id);
    }
    cluster->last_note = id;
}

static void add_signal(Drawing *drawing, uint32_t index) {
    const Model *model = drawing->model;
    const Place *place = &model->places.items[index];
    const bool is_input = place->kind == PLACE_INPUT;
    StrBuf *line = &drawing->line;
    strbuf_printf(line, "%s %s", is_input ? "input" : "var",
                  local_name(model, place->scope, place->name));
    if (place->values) {
        strbuf_printf(line, ": %s", colour_title(drawing->arena, place->values));
    }
    if (!is_input && drawing->kind == PICTURE_STILL) {
        strbuf_add(line, " = ");
        name_value(line, model, place->first, model->net.initial[place->first]);
    }
    add_note(drawing, place->scope, 'p', index,
             is_input ? "shape=cds, margin=\"0.15,0.12\", fillcolor=\"#dbeafe\""
                      : "shape=note, fillcolor=\"#fef9c3\"");
}

static void add_notes(Drawing *drawing) {
    const Model *model = drawing->model;
    static const PlaceKind KINDS[] = {PLACE_INPUT, PLACE_VARIABLE};
    for (size_t k = 0; k < COUNT_OF(KINDS); k++) {
        for (uint32_t i = 0; i < model->places.count; i++) {
            if (model->places.items[i].kind == KINDS[k]) {
                add_signal(drawing, i);
            }
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Output *output = &model->outputs.items[i];
        strbuf_printf(&drawing->line, "output %s = %s",
                      local_name(model, output->scope, output->name), output->text);
        add_note(drawing, output->scope, 'o', i, "shape=component, fillcolor=\"#ffedd5\"");
    }
    for (size_t i = 0; i < model->inboxes.count; i++) {
        const Inbox *inbox = &model->inboxes.items[i];
        strbuf_printf(&drawing->line, "inbox %" PRIu32, inbox->capacity);
        for (uint32_t k = 0; k < inbox->event_count; k++) {
            const char *event = model->events.items[inbox->first_event + k].name;
            strbuf_printf(&drawing->line, "%s%s", k ? ", " : ": ",
                          local_name(model, inbox->scope, event));
        }
        add_note(drawing, inbox->scope, 'i', i, "shape=box3d, fillcolor=\"#dbeafe\"");
    }
}

static void add_group_node(Drawing *drawing, uint32_t index) {
    const Group *group = &drawing->model->groups.items[index];
    StrBuf *out = &drawing->clusters[group->scope].nodes;
    strbuf_printf(out, "  g%" PRIu32 " [id=g%" PRIu32 ", label=\"group ", index, index);
    markup_dot(out, local_name(drawing->model, group->scope, group->name));
    describe_members(&drawing->line, drawing->model, group);
    end_line(drawing, out);
    strbuf_add(out, "\", shape=box, " GROUP_STYLE "];\n");
}

static void add_clause(Drawing *drawing, StrBuf *out, const Transition *transition,
                       const char *word,
                       void (*describe)(StrBuf *, const Model *, const Transition *)) {
    strbuf_add(&drawing->line, word);
    describe(&drawing->line, drawing->model, transition);
    if (drawing->line.length == strlen(word)) {
        strbuf_truncate(&drawing->line, 0);
    }
    end_line(drawing, out);
}

static void add_conditions(Drawing *drawing, StrBuf *out, const Transition *transition) {
    StrBuf *line = &drawing->line;
    add_clause(drawing, out, transition, "if ", describe_condition);
    describe_waiting(line, drawing->model, transition, UNIT_HOURS);
    if (transition->guarded) {
        strbuf_add(line, line->length ? " when …" : "when …");
    }
    end_line(drawing, out);
    add_clause(drawing, out, transition, "set ", describe_assignments);
    add_clause(drawing, out, transition, "restarts ", describe_restarts);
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
    const uint32_t frame =
        frame_of_transition(&drawing->frames, transition, &drawing->edges[index]);
    StrBuf *out = &drawing->clusters[frame].nodes;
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
    strbuf_printf(out, "  subgraph cluster_%" PRIu32 " {\n  graph [label=\"", index);
    if (index >= model->scopes.count) {
        const Group *group = &model->groups.items[index - model->scopes.count];
        markup_dot(out, local_name(model, group->scope, group->name));
        strbuf_add(out, "\", labeljust=l, " GROUP_STYLE "];\n");
        return;
    }
    const Scope *scope = &model->scopes.items[index];
    const char *module = model->modules.items[scope->module].name;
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

static bool has_edge_in(const EdgeVec *edges, uint32_t list, uint32_t position) {
    bool has = false;
    for (const Edge *edge = edges->items; !has && edge < edges->items + edges->count; edge++) {
        has = edge->kind == ARC_ALTERNATIVE && edge->list == list && edge->position == position;
    }
    return has;
}

// "2nd", or with several lists "2nd of B". An only edge needs none.
static void add_turn(StrBuf *out, const EdgeVec *edges, const Edge *edge) {
    static const char *const ENDINGS[] = {"th", "st", "nd", "rd"};
    if (!has_edge_in(edges, edge->list, 1)) {
        return;
    }
    const uint32_t turn = edge->position + 1;
    strbuf_printf(out, " %" PRIu32 "%s", turn,
                  ENDINGS[turn % 10 <= 3 && turn / 10 % 10 != 1 ? turn % 10 : 0]);
    if (edge->list || has_edge_in(edges, 1, 0)) {
        strbuf_printf(out, " of %c", 'A' + (int)(edge->list % 26));
    }
    strbuf_add(out, *edge->label ? ":" : "");
}

static void add_edge(StrBuf *out, const Drawing *drawing, uint32_t transition, const Edge *edge) {
    const uint32_t scope = drawing->model->transitions.items[transition].scope;
    const bool back = points_back(drawing, edge, scope);
    const bool from_frame =
        edge->group != NO_INDEX && group_is_framed(&drawing->frames, edge->group);
    if (from_frame) {
        const Group *group = &drawing->model->groups.items[edge->group];
        strbuf_printf(out, "  p%" PRIu32 " -> t%" PRIu32,
                      group->members[group->member_count - 1].place, transition);
    } else if (edge->group != NO_INDEX) {
        strbuf_printf(out, "  g%" PRIu32 " -> t%" PRIu32, edge->group, transition);
    } else if (edge->kind == ARC_OUTPUT && !back) {
        strbuf_printf(out, "  t%" PRIu32 " -> ", transition);
        add_place_id(out, drawing, edge->place, scope);
    } else {
        strbuf_add(out, "  ");
        add_place_id(out, drawing, edge->place, scope);
        strbuf_printf(out, " -> t%" PRIu32, transition);
    }
    strbuf_printf(out, " [%s", back ? "dir=back, " : style_of(edge->kind));
    if (from_frame) {
        strbuf_printf(out, "ltail=cluster_%" PRIu32 ", ",
                      frame_of_group(&drawing->frames, edge->group));
    }
    strbuf_add(out, edge->kind == ARC_CLEAR ? "label=\" clears" : "label=\"");
    if (edge->kind == ARC_ALTERNATIVE) {
        add_turn(out, &drawing->edges[transition], edge);
    }
    strbuf_add(out, *edge->label ? " " : "");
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
        edges_join_groups(&drawing->edges[t], model);
        for (size_t i = 0; i < drawing->edges[t].count; i++) {
            const Use use = {drawing->edges[t].items[i].place, model->transitions.items[t].scope};
            if (drawing->edges[t].items[i].group == NO_INDEX && use.scope &&
                use.scope != model->places.items[use.place].scope) {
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
    for (uint32_t i = 0; i < model->groups.count; i++) {
        const uint32_t frame = frame_of_group(&drawing->frames, i);
        if (group_is_framed(&drawing->frames, i)) {
            vec_push(&drawing->clusters[drawing->frames.parents[frame]].children, frame);
        } else {
            add_group_node(drawing, i);
        }
    }
    for (uint32_t i = 0; i < model->places.count && model->places.items[i].kind == PLACE_TOKENS;
         i++) {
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
    add_notes(drawing);
}

size_t picture_of_net(StrBuf *out, const Model *model, PictureKind kind) {
    SCOPED(arena) Arena arena = {0};
    Drawing drawing = {.model = model,
                       .kind = kind,
                       .arena = &arena,
                       .frames = frames_of_model(model, &arena),
                       .clusters =
                           arena_new(&arena, Cluster, model->scopes.count + model->groups.count),
                       .edges = arena_new(&arena, EdgeVec, model->transitions.count),
                       .sharers = arena_new(&arena, uint32_t, model->places.count)};
    SCOPED(map) Map uses = find_edges(&drawing, &arena);
    add_nodes(&drawing, &uses);
    strbuf_add(out, HEADING);
    strbuf_add(out, model->groups.count ? "  graph [compound=true];\n" : "");
    add_clusters(out, &drawing);
    size_t size = model->places.count + model->transitions.count + model->groups.count +
                  model->outputs.count + model->inboxes.count;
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
