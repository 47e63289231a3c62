// Claims, from a file or from the command line.
#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/passes.h"

#define MAX_BOUND ((int64_t)LONGEST_BOUND)

static const DurationUse WITHIN_BOUND = {
    "bound", MAX_BOUND, .may_be_steps = true,
    .example = "write `within 2 steps`, `within 20ms` or `within LIMIT ms`"};

static const DurationUse FOR_BOUND = {
    "time to hold", MAX_BOUND, .may_be_steps = true,
    .why_not_zero = "it would prove nothing of time; for the moment itself, write `within 0 steps`",
    .example = "write `for 50ms`, `for REST ms` or `for 1 step`"};

// `whenever stop then`, where `stop` is only an event.
static bool lacks_on(Frontend *frontend, Site site, const Node *node) {
    return reference_peek(frontend, site, node, SYMBOL_EVENT) &&
           !reference_peek(frontend, site, node, SYMBOL_PLACE) &&
           !reference_peek(frontend, site, node, SYMBOL_CONSTANT) && !frontend_has_gaps(frontend);
}

static bool compile_trigger(Frontend *frontend, uint32_t scope, const Node *node,
                            Trigger *trigger) {
    const Site site = {.scope = scope};
    if (node->kind == NODE_CONDITION && lacks_on(frontend, site, node->first)) {
        frontend_error(frontend, node->span, "'%s' is an event, not a condition", node->text);
        diagnose_detail(frontend->diagnostics, "help", "for the moment of a post, write `on %s`",
                        node->text);
        return false;
    }
    if (node->kind == NODE_CONDITION) {
        *trigger = (Trigger){condition_compile(frontend, scope, node->first), NO_INDEX};
        return trigger->condition != NULL;
    }
    const Symbol *event = reference_find(frontend, site, node->first, SYMBOL_EVENT);
    *trigger = (Trigger){NULL, event ? event->index : NO_INDEX};
    return event != NULL;
}

static bool compile_bound(Frontend *frontend, const Node *duration, Claim *claim) {
    const bool is_for = claim->kind == CLAIM_FOR;
    claim->in_steps = duration_is_in_steps(duration);
    if (!duration_compile(frontend, (Site){.scope = claim->scope}, duration,
                          is_for ? &FOR_BOUND : &WITHIN_BOUND, &claim->bound)) {
        return false;
    }
    if (claim->in_steps || frontend->has_clock || symbol_may_be_lost(frontend, "assume every")) {
        return true;
    }
    frontend_error(frontend, duration->span,
                   "a claim about time needs an assumption on the clock, and the net has none");
    diagnose_detail(frontend->diagnostics, "help",
                    "add `assume step every 1ms;` for a main loop, or `assume idle every 10ms;` "
                    "for a periodic task; or give the bound in steps");
    return false;
}

static bool compile_whenever(Frontend *frontend, const Node *node, Claim *claim) {
    const Node *trigger = node->first;
    const Node *response = trigger->next;
    claim->trigger_text = trigger->text;
    claim->response_text = response->text;
    const bool has_trigger = compile_trigger(frontend, claim->scope, trigger, &claim->trigger);
    claim->condition = condition_compile(frontend, claim->scope, response->first);
    return compile_bound(frontend, response->next, claim) && has_trigger && claim->condition;
}

uint32_t claim_enter_label(Frontend *frontend, const Claim *claim, uint32_t index) {
    const char *key =
        arena_printf(&frontend->scratch, "%" PRIu32 " %s", claim->scope, claim->label);
    return map_intern(&frontend->labels, key, index);
}

static bool check_label(Frontend *frontend, const Claim *claim, Span span) {
    const Model *model = frontend->model;
    if (!frontend_spend(frontend, span, STEPS_PER_NAME + strlen(claim->label))) {
        return false;
    }
    const uint32_t first = claim_enter_label(frontend, claim, (uint32_t)model->claims.count);
    if (first == model->claims.count) {
        return true;
    }
    frontend_error(frontend, span, "two claims have the label '%s'", claim->label);
    diagnose_note(frontend->diagnostics, model->claims.items[first].span, "the first is here");
    return frontend_help(frontend, "give each its own, so that a result can be traced to it");
}

void compile_claim(Frontend *frontend, uint32_t scope, const Node *node) {
    static const ClaimKind kinds[] = {
        [NODE_NEVER] = CLAIM_NEVER,
        [NODE_ALWAYS] = CLAIM_ALWAYS,
        [NODE_REACHABLE] = CLAIM_REACHABLE,
        [NODE_HOME] = CLAIM_HOME,
        [NODE_SETTLED] = CLAIM_SETTLED,
        [NODE_WITHIN] = CLAIM_WITHIN,
        [NODE_FOR] = CLAIM_FOR,
    };
    const Node *label = node_child(node, NODE_LABEL);
    Claim claim = {kinds[node->kind], .text = node->text, .span = node->span, .scope = scope,
                   .label = label ? label->text : NULL};
    bool sound = false;
    if (node->kind == NODE_WITHIN || node->kind == NODE_FOR) {
        sound = compile_whenever(frontend, node, &claim);
    } else {
        claim.condition = condition_compile(frontend, scope, node->first);
        sound = claim.condition != NULL;
    }
    if (sound && (!label || check_label(frontend, &claim, label->span))) {
        vec_push(&frontend->model->claims, claim);
    }
}
