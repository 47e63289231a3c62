// A line holds one step, after the other moves of the same time. In a part that repeats, times
// count from the start of the round and have a `+`.
#include "compiler/ir/story_text.h"

#include <inttypes.h>
#include <stdio.h>

#include "compiler/ir/machine.h"

enum { MOST_MOVES_BESIDE_HEADING = 4, FEWEST_LINES_WHEN_CUT = 6 };

typedef enum { LINE_PLAIN, LINE_HEADING, LINE_IN_ROUND } LineKind;

typedef struct {
    LineKind kind;
    const StoryPart *part;
    size_t first, end; // its moves
    uint64_t ms;
} Line;

typedef VEC(Line) LineVec;

const char *move_kind_word(MoveKind kind) {
    switch (kind) {
    case MOVE_POST:
        return "post";
    case MOVE_GUARD:
        return "guard";
    case MOVE_FIRE:
        return "fire";
    case MOVE_IDLE:
        return "idle";
    case MOVE_INPUT:
        return "input";
    case MOVE_EXPIRE:
        return "expire";
    case MOVE_PASS:
        return "pass";
    }
    UNREACHABLE();
}

static void note_fate(void *fates, size_t move, const MachineState *state) {
    ((uint8_t *)fates)[move] |= state->lost_post ? POST_LOST : POST_KEPT;
}

// The model's net does not say which timeouts come first. Where that matters the play is refused,
// and later posts go without remark.
uint8_t *story_post_fates(const Model *model, const Story *story) {
    uint8_t *fates = memory_new(story->moves.count, sizeof *fates);
    if (model->inboxes.count) {
        SCOPED(arena) Arena arena = {0};
        const Machine machine = model_machine(model, &model->net, &arena);
        SCOPED(machine_state) MachineState state = machine_state_start(&machine);
        story_play(story, &machine, &state, note_fate, fates);
    }
    for (size_t i = 0; i < story->moves.count; i++) {
        fates[i] = story->moves.items[i].kind == MOVE_POST ? fates[i] : 0;
    }
    return fates;
}

size_t story_bare_name_length(const char *text) {
    size_t length = 0;
    for (size_t depth = 0;;) {
        const char next = text[length];
        const size_t letter = letter_length(text + length);
        if (!letter && !(next && strchr(depth ? ".[](),-" : ".[](", next))) {
            return length;
        }
        depth += next == '(';
        depth -= next == ')';
        length += letter ? letter : 1;
    }
}

static bool needs_quotes(const char *name) {
    size_t depth = 0;
    for (const char *at = name; *at; at++) {
        depth += *at == '(';
        depth -= *at == ')';
    }
    return !letter_length(name) || depth || name[story_bare_name_length(name)] ||
           strcmp(name, "idle") == 0 || strcmp(name, "post") == 0 || strcmp(name, "guard") == 0;
}

void name_move_subject(StrBuf *out, const Model *model, StoryMove move) {
    switch (move.kind) {
    case MOVE_POST:
    case MOVE_PASS:
        strbuf_add(out, model->events.items[move.subject].name);
        break;
    case MOVE_GUARD:
    case MOVE_FIRE:
    case MOVE_EXPIRE:
        name_binding(out, model, move.subject);
        break;
    case MOVE_INPUT:
        name_place(out, model, input_change_of(&model->net, move.subject).place);
        break;
    case MOVE_IDLE:
        break;
    }
}

static void add_name(StrBuf *out, const char *name) {
    if (!needs_quotes(name)) {
        strbuf_add(out, name);
        return;
    }
    strbuf_add_char(out, '"');
    for (const char *at = name; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == '\x7F') {
            strbuf_printf(out, "\\x%02X", (unsigned)*at);
        } else {
            strbuf_add(out, *at == '"' || *at == '\\' ? "\\" : "");
            strbuf_add_char(out, *at);
        }
    }
    strbuf_add_char(out, '"');
}

static void add_subject(StrBuf *out, const Model *model, StoryMove move) {
    SCOPED(strbuf) StrBuf name = {0};
    name_move_subject(&name, model, move);
    add_name(out, strbuf_text(&name));
}

// Nothing else can stand after `=`, so a value needs quotes only for its punctuation.
static void add_value(StrBuf *out, const Model *model, InputChange change) {
    SCOPED(strbuf) StrBuf value = {0};
    name_value(&value, model, change.place, change.value);
    const char *text = strbuf_text(&value);
    const char *rest = text + (*text == '-');
    (*rest && !rest[story_bare_name_length(rest)] && !strchr(rest, '(') ? strbuf_add
                                                                        : add_name)(out, text);
}

static void add_move(StrBuf *out, const Model *model, StoryMove move, const char *if_guarded) {
    switch (move.kind) {
    case MOVE_POST:
        strbuf_add(out, "post ");
        add_subject(out, model, move);
        break;
    case MOVE_GUARD:
        strbuf_add(out, "guard of ");
        add_subject(out, model, move);
        strbuf_add(out, " is true");
        break;
    case MOVE_FIRE:
        add_subject(out, model, move);
        strbuf_add(out, model->net.bindings[move.subject].guarded ? if_guarded : "");
        break;
    case MOVE_IDLE:
        strbuf_add(out, "idle");
        break;
    case MOVE_INPUT:
        add_subject(out, model, move);
        strbuf_add(out, " = ");
        add_value(out, model, input_change_of(&model->net, move.subject));
        break;
    case MOVE_EXPIRE:
        strbuf_add(out, STORY_DELAY_OF " ");
        add_subject(out, model, move);
        strbuf_add(out, " " STORY_RUNS_OUT);
        break;
    case MOVE_PASS:
        strbuf_add(out, STORY_NO_GUARD_ACCEPTS " ");
        add_subject(out, model, move);
        break;
    }
}

void name_move(StrBuf *out, const Model *model, StoryMove move) {
    add_move(out, model, move, STORY_GUARD_IS_TRUE);
}

uint64_t story_round_ms(const Story *story, StoryPart part) {
    uint64_t ms = 0;
    for (size_t i = part.first; i < part.first + part.length; i++) {
        ms += move_is_step(story->moves.items[i]) ? story->moves.items[i].wait_ms : 0;
    }
    return ms;
}

// A round may stand beside its heading, with no times, if only its first step waits.
static bool fits_heading(const Story *story, StoryPart part) {
    const StoryMove *moves = story->moves.items + part.first;
    size_t step = 0;
    while (step < part.length && !move_is_step(moves[step])) {
        step++;
    }
    return part.length <= MOST_MOVES_BESIDE_HEADING &&
           (step == part.length || moves[step].wait_ms == story_round_ms(story, part));
}

static void list_moves(LineVec *lines, const Story *story, const StoryPart *part, uint64_t now) {
    const LineKind kind = part->repeats == 1 ? LINE_PLAIN : LINE_IN_ROUND;
    const size_t end = part->first + part->length;
    size_t first = part->first;
    size_t after_posts = first;
    for (size_t i = first; i < end; i++) {
        const StoryMove move = story->moves.items[i];
        after_posts = move_is_between_steps(move) ? i + 1 : after_posts;
        if (move_is_step(move)) {
            if (move.wait_ms && after_posts > first) {
                vec_push(lines, (Line){kind, part, first, after_posts, now});
                first = after_posts;
            }
            now += move.wait_ms;
            vec_push(lines, (Line){kind, part, first, i + 1, now});
            first = i + 1;
        }
    }
    if (first < end) {
        vec_push(lines, (Line){kind, part, first, end, now});
    }
}

static LineVec list_lines(const Story *story) {
    LineVec lines = {0};
    uint64_t now = 0;
    for (size_t i = 0; i < story->parts.count; i++) {
        const StoryPart *part = &story->parts.items[i];
        const uint64_t round = story_round_ms(story, *part);
        const bool beside = part->repeats > 1 && fits_heading(story, *part);
        if (part->repeats > 1) {
            const size_t end = part->first + (beside ? part->length : 0);
            vec_push(&lines, (Line){LINE_HEADING, part, part->first, end, now});
        }
        if (!beside) {
            list_moves(&lines, story, part, part->repeats == 1 ? now : 0);
        }
        now += part->repeats == FOR_EVER ? 0 : round * part->repeats;
    }
    return lines;
}

typedef struct {
    char text[sizeof "+18446744073709551615"];
} TimeText;

static TimeText time_of(const Line *line) {
    TimeText time = {{0}};
    if (line->kind != LINE_HEADING) {
        snprintf(time.text, sizeof time.text, "%s%" PRIu64, line->kind == LINE_IN_ROUND ? "+" : "",
                 line->ms);
    }
    return time;
}

void name_repeats(StrBuf *out, const Story *story, StoryPart part) {
    const uint64_t round_ms = story_round_ms(story, part);
    if (part.repeats == FOR_EVER) {
        strbuf_add(out, "then for ever");
    } else {
        strbuf_printf(out, "then %" PRIu64 " times", part.repeats);
    }
    if (round_ms) {
        strbuf_printf(out, ", every %" PRIu64 " ms", round_ms);
    }
    strbuf_add_char(out, ':');
}

static void add_line(StrBuf *out, const Model *model, const Story *story, const uint8_t *fates,
                     const Line *line, size_t width) {
    if (line->kind == LINE_HEADING) {
        strbuf_add(out, "  ");
        name_repeats(out, story, *line->part);
        strbuf_add(out, line->first < line->end ? " " : "");
    } else {
        const TimeText time = time_of(line);
        strbuf_printf(out, "  %*s ms  ", (int)width, time.text);
    }
    for (size_t i = line->first; i < line->end; i++) {
        strbuf_add(out, i > line->first ? "; " : "");
        add_move(out, model, story->moves.items[i],
                 line->part->repeats == FOR_EVER ? STORY_GUARD_STAYS_TRUE : STORY_GUARD_IS_TRUE);
        if (fates[i] & POST_LOST) {
            strbuf_add(out, fates[i] & POST_KEPT ? STORY_POST_MAY_BE_LOST : STORY_POST_IS_LOST);
        }
    }
    strbuf_add_char(out, '\n');
}

// The lines before `head` and from `tail` on are shown, and `heading` between them.
typedef struct {
    size_t head, heading, tail;
} Cut;

// Lines of a round make no sense without its heading, which may cost a second gap.
static Cut choose_cut(const LineVec *lines, size_t most_lines) {
    const size_t most = most_lines ? MAX(most_lines, FEWEST_LINES_WHEN_CUT) : SIZE_MAX;
    if (lines->count <= most) {
        return (Cut){lines->count, SIZE_MAX, lines->count};
    }
    const size_t head = (most - 1) / 2;
    const size_t tail = lines->count - (most - 1 - head);
    size_t heading = tail;
    while (lines->items[heading].kind == LINE_IN_ROUND) {
        heading--;
    }
    if (heading < head || heading == tail) {
        return (Cut){head, SIZE_MAX, tail};
    }
    return (Cut){head - 1, heading, tail + 1};
}

static bool is_shown(Cut cut, size_t line) {
    return line < cut.head || line == cut.heading || line >= cut.tail;
}

void name_story(StrBuf *out, const Model *model, const Story *story, size_t most_lines) {
    SCOPED(story) Story folded = story_folded(story);
    SCOPED(vec) LineVec lines = list_lines(&folded);
    SCOPED(memory) uint8_t *fates = story_post_fates(model, &folded);
    const Cut cut = choose_cut(&lines, most_lines);
    size_t width = 0;
    for (size_t i = 0; i < lines.count; i++) {
        const TimeText time = time_of(&lines.items[i]);
        width = is_shown(cut, i) ? MAX(width, strlen(time.text)) : width;
    }
    size_t gap = 0;
    for (size_t i = 0; i < lines.count; i++) {
        if (!is_shown(cut, i)) {
            gap++;
            continue;
        }
        if (gap) {
            strbuf_printf(out, "  " STORY_CUT "%zu more line%s; `pnc check --json` has all)\n", gap,
                          gap == 1 ? "" : "s");
            gap = 0;
        }
        add_line(out, model, &folded, fates, &lines.items[i], width);
    }
    strbuf_add(out, lines.count ? "" : "  0 ms  " STORY_START "\n");
}
