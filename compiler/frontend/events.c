// Events, and the inboxes that some of them are in.
#include "compiler/frontend/passes.h"
#include "grammar/c_text.h"
#include "grammar/c_token.h"

// Each event of an inbox has a node for it, and they follow one another.
static void enter_inbox(Frontend *frontend, const Entry *entry, const Node *node) {
    Model *model = frontend->model;
    const bool continues = model->inboxes.count &&
                           vec_last(&model->inboxes).scope == entry->scope &&
                           vec_last(&model->inboxes).span.source == node->span.source &&
                           vec_last(&model->inboxes).span.begin == node->span.begin;
    if (!continues) {
        int64_t capacity = 1;
        expression_constant(frontend, entry->symbol->site, node->first, "the capacity of an inbox",
                            1, INBOX_MAX_CAPACITY, &capacity);
        vec_push(&model->inboxes, (Inbox){node->span, entry->scope, (uint32_t)capacity,
                                          .first_event = entry->symbol->index});
    }
    if (++vec_last(&model->inboxes).event_count > INBOX_MAX_EVENTS) {
        frontend_stop(frontend, entry->symbol->span, INBOX_MAX_EVENTS, "events in an inbox");
    }
}

// The controller writes a name after the type, and copies values into variables of it.
static void check_carried_type(Frontend *frontend, const Node *type) {
    const char *text = c_text_on_one_line(&frontend->scratch, type->span);
    int depth = 0;
    bool is_array = false;
    bool is_function = false;
    bool is_const = false;
    for (CToken token = c_token_first(text); token.kind != C_END; token = c_token_after(token)) {
        if (!depth) {
            const CToken next = c_token_after(token);
            is_array = c_token_is(token, "[") && !c_token_is(next, "[");
            is_function |= c_token_is(token, "(") && c_token_is(next, "*") &&
                           c_token_is(c_token_after(next), ")");
            is_const = c_token_is(token, "const") || (is_const && !c_token_is(token, "*"));
        }
        depth += c_token_is(token, "(") || c_token_is(token, "[") || c_token_is(token, "{");
        depth -= c_token_is(token, ")") || c_token_is(token, "]") || c_token_is(token, "}");
    }
    if (!*text) {
        frontend_error(frontend, type->span, "expected a C type here");
    } else if (is_function) {
        frontend_error(frontend, type->span, "this type needs a name");
        frontend_help(frontend, "give it one with `typedef`, in a header that the net includes");
    } else if (is_array) {
        frontend_error(frontend, type->span, "a post cannot carry an array");
        frontend_help(frontend, "put the array in a struct, which C can pass by value");
    } else if (is_const) {
        frontend_error(frontend, type->span, "a post cannot carry a `const` value");
        frontend_help(frontend, "leave out `const`, as the inbox has to store the value");
    }
}

static void compile_event(Frontend *frontend, const Entry *entry, void *context) {
    (void)context;
    Symbol *symbol = entry->symbol;
    const Node *inbox = node_child(entry->node, NODE_INBOX);
    const Node *transient = node_child(entry->node, NODE_TRANSIENT);
    const Node *type = node_inside(entry->node, NODE_CARRIES);
    symbol->index = (uint32_t)frontend->model->events.count;
    symbol->state = SYMBOL_READY;
    vec_push(&frontend->model->events,
             (Event){symbol->name, entry->node->text, symbol->span, symbol->scope,
                     .transient = transient != NULL,
                     .abnormal = node_child(entry->node, NODE_ABNORMAL) != NULL,
                     .carries = c_text_of(type)});
    if (inbox) {
        enter_inbox(frontend, entry, inbox);
    }
    if (inbox && transient) {
        frontend_error(frontend, transient->span, "an event in an inbox cannot be `transient`");
        frontend_help(frontend, "an inbox already drops a post that nothing takes");
    } else if (type && !inbox) {
        frontend_error(frontend, node_child(entry->node, NODE_CARRIES)->span,
                       "only an event in an inbox can carry a value");
        frontend_help(frontend, "write `inbox 8:` in place of `event`");
    } else if (type && frontend_spend(frontend, type->span, type->span.end - type->span.begin)) {
        check_carried_type(frontend, type);
    }
}

void compile_events(Frontend *frontend) {
    frontend_visit(frontend, NODE_EVENT, NODE_EVENT, compile_event, NULL);
}
