#include "compiler/ir/model.h"

void model_init(Model *model) {
    *model = (Model){.name = ""};
    vec_push(&model->modules, (Module){.name = ""});
    vec_push(&model->scopes,
             (Scope){.name = "", .local_name = "", .array_index = NO_INDEX, .parent = NO_INDEX});
}

static void free_transition(const Transition *transition) {
    for (size_t i = 0; i < transition->actions.count; i++) {
        vec_free(&transition->actions.items[i].values);
        vec_free(&transition->actions.items[i].posted);
    }
    free(transition->actions.items);
    free(transition->parameters.items);
}

void model_free(Model *model) {
    for (size_t i = 0; i < model->modules.count; i++) {
        vec_free(&model->modules.items[i].includes);
        vec_free(&model->modules.items[i].contexts);
        vec_free(&model->modules.items[i].codes);
    }
    for (size_t i = 0; i < model->scopes.count; i++) {
        vec_free(&model->scopes.items[i].constants);
        vec_free(&model->scopes.items[i].colours);
        vec_free(&model->scopes.items[i].signals);
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        free_transition(&model->transitions.items[i]);
    }
    vec_free(&model->sources);
    vec_free(&model->modules);
    vec_free(&model->scopes);
    vec_free(&model->colours);
    vec_free(&model->places);
    vec_free(&model->initial);
    vec_free(&model->groups);
    vec_free(&model->outputs);
    vec_free(&model->events);
    vec_free(&model->inboxes);
    vec_free(&model->silences);
    vec_free(&model->transitions);
    vec_free(&model->claims);
    vec_free(&model->assumptions);
    vec_free(&model->waivers);
    vec_free(&model->caveats);
    vec_free(&model->binding_values);
    arena_free(&model->arena);
    *model = (Model){0};
}

const Place *model_place_of(const Model *model, uint32_t flat_place) {
    // Up to the first coloured place, the two numberings agree.
    if (flat_place < model->places.count && model->places.items[flat_place].first == flat_place) {
        return &model->places.items[flat_place];
    }
    size_t low = 0;
    size_t high = model->places.count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (model->places.items[middle].first <= flat_place) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return &model->places.items[low];
}

uint32_t model_inbox_of(const Model *model, uint32_t event) {
    for (uint32_t i = 0; i < model->inboxes.count; i++) {
        if (event - model->inboxes.items[i].first_event < model->inboxes.items[i].event_count) {
            return i;
        }
    }
    return NO_INDEX;
}
