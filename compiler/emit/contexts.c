// The struct that `ctx` points to. Each scope's holds its module's fields and then the contexts of
// its instances. Instances whose fields come out alike share a type.
#include <string.h>

#include "compiler/emit/c_names.h"
#include "compiler/emit/parts.h"
#include "compiler/ir/identifiers.h"

typedef struct {
    Writer *writer;
    Symbols *symbols;
    Plan *plan;
    IndexVec *children;
    const char **subscripts; // "[2]" for an element of an array member
    bool *wanted;            // the scope's C mentions `ctx`
    uint32_t *variants;      // for each module, how many types it has so far
    Map layouts;             // to the scope that first had each
    Map type_names;
} Builder;

static void note_text(Builder *builder, uint32_t scope, CText text) {
    symbols_read(builder->symbols, text.text);
    builder->wanted[scope] |= text.text && symbols_mentioned(builder->symbols, "ctx");
}

static void find_wanted(Builder *builder) {
    const Plan *plan = builder->plan;
    const Model *model = plan->model;
    for (size_t i = 0; i < model->transitions.count; i++) {
        for (size_t k = 0; k < model->transitions.items[i].actions.count; k++) {
            const Action *action = &model->transitions.items[i].actions.items[k];
            for (Piece piece = PIECE_GUARD; piece < PIECE_COUNT; piece++) {
                note_text(builder, action->scope, action_text(action, piece));
            }
        }
    }
    for (size_t i = 0; i < plan->signals.count; i++) {
        note_text(builder, plan->signals.items[i].scope, plan->signals.items[i].text);
    }
}

// A module's type gives way to a function of the interface.
static void reserve_function_names(Builder *builder) {
    const Plan *plan = builder->plan;
    const uint32_t no_scope = (uint32_t)plan->model->scopes.count;
    for (size_t i = 0; i < plan->signals.count; i++) {
        map_intern(&builder->type_names, plan->signals.items[i].accessor, no_scope);
    }
    for (size_t i = 0; i < plan->model->events.count; i++) {
        if (plan->post_functions[i]) {
            map_intern(&builder->type_names, plan->post_functions[i], no_scope);
        }
    }
}

static Map words_of(const Module *module) {
    Map words = {0};
    for (size_t i = 0; i < module->contexts.count; i++) {
        for (CNames names = {.text = module->contexts.items[i].text}; c_names_next(&names);) {
            map_intern(&words, names.name, 0);
        }
    }
    return words;
}

// Names the members for one instance, or one array of them, and lists them.
static void add_members(Builder *builder, Map *taken, const uint32_t *scopes, uint32_t count,
                        StringVec *lines) {
    Plan *plan = builder->plan;
    const Scope *first = &plan->model->scopes.items[scopes[0]];
    const char *type = plan->contexts[scopes[0]].type;
    const char *name = identifier_of_member(&plan->arena, first->local_name);
    while (map_intern(taken, name, scopes[0]) != scopes[0]) {
        name = plan_text(plan, "%s_", name);
    }
    bool alike = true;
    for (uint32_t i = 0; i < count; i++) {
        alike &= plan->contexts[scopes[i]].type == type;
    }
    const bool as_array = alike && first->array_index != NO_INDEX;
    for (uint32_t i = 0; i < count; i++) {
        Context *context = &plan->contexts[scopes[i]];
        context->member = alike ? name : plan_text(plan, "%s_%u", name, i);
        builder->subscripts[scopes[i]] = as_array ? plan_text(plan, "[%u]", i) : "";
        if (context->type && (!alike || !i)) {
            vec_push(lines, context->member);
            vec_push(lines, plan_text(plan, "%s %s%s;\n", context->type, context->member,
                                      as_array ? plan_text(plan, "[%u]", count) : ""));
        }
    }
}

// Each member's name, then its declaration.
static StringVec list_members(Builder *builder, uint32_t scope, const Module *module) {
    const Scope *scopes = builder->plan->model->scopes.items;
    const IndexVec *children = &builder->children[scope];
    StringVec lines = {0};
    SCOPED(map) Map taken = words_of(module);
    for (size_t i = 0, end = 0; i < children->count; i = end) {
        const char *name = scopes[children->items[i]].local_name;
        while (end < children->count &&
               strcmp(scopes[children->items[end]].local_name, name) == 0) {
            end++;
        }
        add_members(builder, &taken, &children->items[i], (uint32_t)(end - i), &lines);
    }
    return lines;
}

static const char *fresh_type_name(Builder *builder, uint32_t scope) {
    Plan *plan = builder->plan;
    const uint32_t module = plan->model->scopes.items[scope].module;
    const char *base = identifier_part(&plan->arena, plan->model->modules.items[module].name);
    const char *name = "";
    do {
        const uint32_t variant = ++builder->variants[module];
        name = !scope        ? plan_text(plan, "$_context")
               : variant > 1 ? plan_text(plan, "$_%s_context_%u", base, variant)
                             : plan_text(plan, "$_%s_context", base);
    } while (map_intern(&builder->type_names, name, scope) != scope);
    return name;
}

static void put_type(Builder *builder, uint32_t scope, const Module *module,
                     const StringVec *members) {
    Writer *writer = builder->writer;
    const char *type = builder->plan->contexts[scope].type;
    put(writer, "%s", writer->text.length ? "\n" : "");
    for (size_t i = 0; i < members->count; i += 2) {
        put_room_for(writer, builder->symbols, 0, members->items[i]);
    }
    put(writer, "typedef struct %s {\n", type);
    for (size_t i = 0; i < module->contexts.count; i++) {
        put_user_text(writer, "",
                      symbols_for_header(builder->symbols, scope, module->contexts.items[i]), "");
    }
    for (size_t i = 1; i < members->count; i += 2) {
        put(writer, "%s", members->items[i]);
    }
    SCOPED(map) Map words = words_of(module);
    put(writer, "%s", members->count || words.entries.count ? "" : "uint8_t unused_;\n");
    put(writer, "} %s;\n", type);
    put_piece_end(writer, builder->symbols);
}

// Children before their parent. Instances nest only a few dozen deep.
static void give_types(Builder *builder, uint32_t scope) {
    Plan *plan = builder->plan;
    for (size_t i = 0; i < builder->children[scope].count; i++) {
        give_types(builder, builder->children[scope].items[i]);
    }
    const uint32_t module_index = plan->model->scopes.items[scope].module;
    const Module *module = &plan->model->modules.items[module_index];
    SCOPED(vec) StringVec members = list_members(builder, scope, module);
    if (!members.count && !module->contexts.count && !builder->wanted[scope]) {
        return;
    }
    SCOPED(strbuf) StrBuf layout = {0};
    strbuf_printf(&layout, "%u", module_index);
    for (size_t i = 0; i < module->contexts.count; i++) {
        strbuf_add(&layout,
                   symbols_for_header(builder->symbols, scope, module->contexts.items[i]).text);
    }
    for (size_t i = 0; i < members.count; i++) {
        strbuf_add(&layout, members.items[i]);
    }
    const uint32_t like = map_intern(&builder->layouts, layout.bytes, scope);
    Context *context = &plan->contexts[scope];
    context->type = like == scope ? fresh_type_name(builder, scope) : plan->contexts[like].type;
    if (like == scope) {
        put_type(builder, scope, module, &members);
    }
    if (scope) {
        const char *alias = plan_text(plan, "%s_context", module->name);
        symbols_add(builder->symbols, scope, (Symbol){.name = alias, .value = context->type});
    }
}

void put_contexts(Writer *writer, Symbols *symbols) {
    Plan *plan = writer->plan;
    const Scope *scopes = plan->model->scopes.items;
    const size_t count = plan->model->scopes.count;
    Writer types = {.plan = plan};
    plan->contexts = arena_new(&plan->arena, Context, count);
    Builder builder = {.writer = &types,
                       .symbols = symbols,
                       .plan = plan,
                       .children = arena_new(&plan->arena, IndexVec, count),
                       .subscripts = arena_new(&plan->arena, const char *, count),
                       .wanted = arena_new(&plan->arena, bool, count),
                       .variants = arena_new(&plan->arena, uint32_t, plan->model->modules.count)};
    for (uint32_t i = 1; i < count; i++) {
        vec_push(&builder.children[scopes[i].parent], i);
    }
    find_wanted(&builder);
    reserve_function_names(&builder);
    give_types(&builder, 0);
    put_outside_harness(writer, &types);
    for (uint32_t i = 0; i < count; i++) {
        Context *context = &plan->contexts[i];
        if (context->type) {
            context->path = i ? plan_text(plan, "%s.%s%s", plan->contexts[scopes[i].parent].path,
                                          context->member, builder.subscripts[i])
                              : "m_->ctx";
        }
        vec_free(&builder.children[i]);
    }
    map_free(&builder.layouts);
    map_free(&builder.type_names);
}
