// Where parameters choose a place, as in `m[i].door`, every place that the name can stand for is
// looked up once, so that unfolding needs no names.
#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/resolve.h"

typedef struct {
    Frontend *frontend;
    const Reference *reference;
    StrBuf path;
} TreeBuilder;

typedef VEC(PlaceTree) PlaceTreeVec;

// With no array of that name, quoted names such as "q[2]" may still look like its elements.
static void list_lookalikes(TreeBuilder *builder, PlaceTreeVec *elements) {
    Frontend *frontend = builder->frontend;
    const char *scope = frontend->model->scopes.items[builder->reference->scope].name;
    const char *prefix =
        arena_printf(&frontend->scratch, "%s%s%s[", scope, *scope ? "." : "", builder->path.bytes);
    const size_t length = strlen(prefix);
    const Map *places = &frontend->names[SYMBOL_PLACE];
    for (size_t i = 0;
         i < places->entries.count && frontend_spend(frontend, builder->reference->node->span, 1);
         i++) {
        const char *name = places->entries.items[i].key;
        if (strncmp(name, prefix, length) == 0) {
            vec_push(elements, (PlaceTree){.index = strtoll(name + length, NULL, 10)});
        }
    }
    vec_sort(elements, compare_place_trees);
}

static PlaceTree make_leaf(TreeBuilder *builder) {
    Frontend *frontend = builder->frontend;
    const char *path = builder->path.bytes;
    const Symbol *place = symbol_find(frontend, SYMBOL_PLACE, builder->reference->scope, path);
    if (!place || place->state != SYMBOL_READY || place->role != ROLE_PLACE) {
        return (PlaceTree){.name = arena_string(&frontend->model->arena, path),
                           .member_count = place && place->members ? place->count : 0,
                           .members = place ? place->members : NULL,
                           .value = place && place->state == SYMBOL_READY ? place->value : NULL};
    }
    return (PlaceTree){.colour = place->colour, .place = symbol_slice(place)};
}

static PlaceTree make_tree(TreeBuilder *builder, const ReferencePart *part) {
    Frontend *frontend = builder->frontend;
    part = reference_spell_names(&builder->path, part);
    if (!part) {
        return make_leaf(builder);
    }
    const char *name = arena_string(&frontend->model->arena, builder->path.bytes);
    const Symbol *array = symbol_find(frontend, SYMBOL_INSTANCE, builder->reference->scope, name);
    const bool known = array && array->state == SYMBOL_READY && array->number >= 0;
    SCOPED(vec) PlaceTreeVec elements = {0};
    for (int64_t i = 0; i < (known ? array->number : !part->index.low); i++) {
        vec_push(&elements, (PlaceTree){.index = i});
    }
    if (!known && part->index.low) {
        list_lookalikes(builder, &elements);
    }
    for (size_t i = 0;
         i < elements.count && frontend_spend(frontend, part->node->span, STEPS_PER_ITEM); i++) {
        const int64_t index = elements.items[i].index;
        strbuf_truncate(&builder->path, strlen(name));
        strbuf_printf(&builder->path, "[%" PRId64 "]", index);
        elements.items[i] = make_tree(builder, part->next);
        elements.items[i].index = index;
    }
    const PlaceTree tree = {name, .colour = known ? array->colour : NULL,
                            .elements = arena_copy_vec(&frontend->model->arena, &elements),
                            .element_count = (uint32_t)elements.count};
    return tree;
}

// References that differ only in the values of their indices share one tree.
static const PlaceTree *find_tree(Frontend *frontend, const Reference *reference) {
    SCOPED(strbuf) StrBuf key = {0};
    strbuf_printf(&key, "%" PRIu32, reference->scope);
    for (const ReferencePart *part = reference->parts; part; part = part->next) {
        const bool is_name = part->node->kind == NODE_NAME;
        strbuf_add(&key, is_name ? "." : part->index.low ? "[" : "*");
        strbuf_add_bytes(&key, is_name ? part->node->text : "",
                         is_name ? strlen(part->node->text) + 1 : 0);
    }
    const uint32_t fresh = (uint32_t)frontend->place_trees.count;
    const uint32_t found =
        map_intern_bytes(&frontend->place_patterns, key.bytes, key.length, fresh);
    if (found == fresh) {
        TreeBuilder builder = {frontend, .reference = reference};
        const PlaceTree tree = make_tree(&builder, reference->parts);
        strbuf_free(&builder.path);
        vec_push(&frontend->place_trees,
                 arena_copy(&frontend->model->arena, &tree, 1, sizeof tree));
    }
    return frontend->place_trees.items[found];
}

const PlaceChoice *place_choice_compile(Frontend *frontend, const Reference *reference) {
    SCOPED(vec) VEC(PlaceIndexing) levels = {0};
    for (const ReferencePart *part = reference->parts; part; part = part->next) {
        if (part->node->kind == NODE_INDEX) {
            vec_push(&levels, (PlaceIndexing){part->index, part->node->first->next->span});
        }
    }
    const PlaceChoice choice = {find_tree(frontend, reference),
                                arena_copy_vec(frontend->trees, &levels),
                                .depth = (uint32_t)levels.count};
    return arena_copy(frontend->trees, &choice, 1, sizeof choice);
}
