// Lengths of time, as in `50ms`, `1.5s` and `2*T min`, and counts of steps.
#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/passes.h"

static const struct {
    const char *name;
    int64_t ms;
} UNITS[] = {{"ms", 1}, {"s", 1000}, {"min", 60000}, {"h", 3600000}};

// 0 for anything but a unit of time.
static int64_t unit_in_ms(const Node *unit) {
    for (size_t i = 0; unit && i < COUNT_OF(UNITS); i++) {
        if (strcmp(unit->text, UNITS[i].name) == 0) {
            return UNITS[i].ms;
        }
    }
    return 0;
}

bool duration_is_in_steps(const Node *duration) {
    const Node *unit = duration->first->next;
    return unit && (strcmp(unit->text, "steps") == 0 || strcmp(unit->text, "step") == 0);
}

// Multiplies digits such as "1.25" by `scale`, exactly. False if the product is not whole.
static bool scale_decimal(const char *digits, int64_t scale, WideTokens *product) {
    const char *point = strchr(digits, '.');
    int64_t carry = 0;
    for (const char *digit = point + strlen(point) - 1; digit > point; digit--) {
        carry += (*digit - '0') * scale;
        if (carry % 10) {
            return false;
        }
        carry /= 10;
    }
    *product = (WideTokens)strtoll(digits, NULL, 10) * scale + carry; // too many digits saturate
    return true;
}

static bool check_range(Frontend *frontend, const Node *duration, const DurationUse *use,
                        WideTokens length) {
    const Span span = duration->first->span;
    const char *unit = duration_is_in_steps(duration) ? "steps" : "ms";
    if (length < 0 || (!length && use->why_not_zero)) {
        frontend_error(frontend, span, "a %s cannot be %s", use->what, length ? "negative" : "0");
        return frontend_help(frontend, length ? use->example : use->why_not_zero);
    }
    if (length > use->most) {
        frontend_error(frontend, span, "this %s is longer than the limit of %" PRId64 " %s%s",
                       use->what, use->most, unit, use->most == MAX_DELAY_MS ? " (24 days)" : "");
        return frontend_help(frontend, "is the unit the one that you meant?");
    }
    return true;
}

bool duration_compile(Frontend *frontend, Site site, const Node *duration, const DurationUse *use,
                      uint64_t *result) {
    const Node *amount = duration->first;
    const Node *unit = amount->next;
    const bool in_steps = use->may_be_steps && duration_is_in_steps(duration);
    const int64_t scale = in_steps ? 1 : unit_in_ms(unit);
    if (!scale) {
        frontend_error(frontend, (unit ? unit : amount)->span,
                       "a %s needs the unit %s'ms', 's', 'min' or 'h'", use->what,
                       use->may_be_steps ? "'steps', " : "");
        return frontend_help(frontend, use->example);
    }
    WideTokens length = 0;
    if (amount->kind != NODE_DECIMAL) {
        const char *what = arena_printf(&frontend->scratch, "a %s", use->what);
        int64_t count = 0;
        if (!expression_constant(frontend, site, amount, what, INT64_MIN, INT64_MAX, &count)) {
            return false;
        }
        length = (WideTokens)count * scale;
    } else if (!frontend_spend(frontend, amount->span, amount->span.end - amount->span.begin)) {
        return false;
    } else if (!scale_decimal(amount->text, scale, &length)) {
        frontend_error(frontend, amount->span, "a %s is a whole number of %s", use->what,
                       in_steps ? "steps" : "milliseconds");
        return frontend_help(frontend, use->example);
    }
    *result = (uint64_t)length;
    return check_range(frontend, duration, use, length);
}
