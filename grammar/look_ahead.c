// Two choices that depend on later words. No word is reserved, so `whenever on` may go on with an
// event, or `on` may be a place: `whenever on stop then`, but `whenever on then` and
// `whenever on && a`. And `after (T) ms` holds a constant, but `after (T) in` holds C.
#include <string.h>

#include "grammar/c_token.h"
#include "grammar/parsing.h"

static CToken past_line_ends(CToken token) {
    while (token.kind == C_NEWLINE) {
        token = c_token_after(token);
    }
    return token;
}

static CToken after(CToken token) {
    return past_line_ends(c_token_after(token));
}

// Whether the last of a run of words is a keyword or a unit, rather than a name.
static bool ends_in_keyword(CToken last, CToken next) {
    if (next.kind == C_END || c_token_is(next, ";") || c_token_is(next, "!") ||
        c_token_is(next, "~") || next.kind == C_LITERAL ||
        (next.kind == C_NUMBER && *next.begin != '.')) {
        return true;
    }
    return c_token_is(next, "(") && (c_token_is(last, "within") || c_token_is(last, "for"));
}

bool on_precedes_event(const char *rest) {
    CToken last = past_line_ends(c_token_first(rest));
    if (!c_token_is(last, "then")) {
        return last.kind == C_IDENTIFIER || last.kind == C_LITERAL;
    }
    CToken next = after(last);
    if (!c_token_is(next, "then")) {
        return *next.begin == '.';
    }
    const CToken third = after(next);
    if (c_token_is(third, "(") || c_token_is(third, "[") || c_token_is(third, "-")) {
        return true; // both readings may be sound; the other can be had with quotes
    }
    // In `on then then`, either `then` may be the name. Names and keywords take turns, so the end
    // of the run of words decides.
    bool is_like_on = false;
    for (; next.kind == C_IDENTIFIER; next = after(next)) {
        last = next;
        is_like_on = !is_like_on;
    }
    return is_like_on == ends_in_keyword(last, next);
}

bool parentheses_precede_in(const char *opener, uint32_t *length) {
    CToken token = c_token_first(opener);
    for (size_t depth = 1; depth && token.kind != C_END;) {
        token = after(token);
        depth += c_token_is(token, "(");
        depth -= c_token_is(token, ")");
    }
    *length = (uint32_t)(token.end - opener);
    return token.kind != C_END && c_token_is(after(token), "in");
}
